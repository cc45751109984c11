"""Few moves at a given makespan. Each way is tried only if those before left room to gain."""

from collections.abc import Iterator
from contextlib import suppress

from planner.assignment.matching import goals_of
from planner.assignment.min_cost import min_cost
from planner.assignment.transport import transport
from planner.budget import Budget
from planner.errors import LimitError, OutOfTimeError
from planner.instance import Instance
from planner.paths import Paths
from planner.solvers.flow.maximum import ALL_TECHNIQUES, Flows
from planner.solvers.flow.trails import fitted, trails_of
from planner.solvers.tswap import plan_tswap

_TOLERANCE = 1.03
_SCATTERED = 3  # Moves for each vertex. Past this, `min_cost` lists nearly all pairs.
_PRECISION = 200
"""The auction wastes some moves for each agent, and fewer the dearer that a move is."""
_MOVE_COSTS = 2, 256


def with_few_moves(instance: Instance, best: Paths, budget: Budget) -> Paths:
    """Return paths of no greater makespan, with the fewest moves found when time runs out."""
    with suppress(OutOfTimeError, LimitError, MemoryError), budget.phase("minimizing moves"):
        for paths, floor in _attempts(instance, best, budget) if best.makespan else ():
            best = min(best, paths, key=lambda one: (one.makespan, one.moves))
            if best.moves <= _TOLERANCE * floor:
                break
    return best


def _attempts(instance: Instance, known: Paths, budget: Budget) -> Iterator[tuple[Paths, int]]:
    """Yield plans, each with a number of moves that none can beat."""
    flows, horizon = Flows(instance, budget, ALL_TECHNIQUES), known.makespan
    if known.moves < _SCATTERED * len(instance.graph):
        matching = min_cost(instance, horizon, budget)
        floor = int(matching.length.sum())
        yield known, floor
        paths = plan_tswap(instance, goals_of(matching), horizon, "shortest", budget)
        if paths.makespan > horizon:
            late = trails_of(paths, flows.nearest, budget)
            paths = flows.paths(flows.maximise(late, horizon).trails)
        yield paths, floor
    else:
        floor = int(transport(instance, budget).length.sum())
        yield known, floor
    least, most = _MOVE_COSTS
    move = min(max(least, _PRECISION * len(instance.targets) // floor), most)
    auction = flows.auction(fitted(flows.standing, horizon, flows.nearest))
    yield flows.paths(auction.run_cheaply(move)), floor
