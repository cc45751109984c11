"""The least makespan, by repairing a TSWAP plan as a flow over time."""

from planner.arrays import Ints
from planner.budget import Budget
from planner.errors import LimitError, OutOfTimeError
from planner.instance import Instance
from planner.paths import Paths
from planner.solvers.flow.cut import least_horizon
from planner.solvers.flow.descent import Descent
from planner.solvers.flow.maximum import ALL_TECHNIQUES, Flows, Techniques
from planner.solvers.flow.moves import with_few_moves
from planner.solvers.flow.trails import arrivals, trails_of

__all__ = ["ALL_TECHNIQUES", "Techniques", "optimise", "with_few_moves"]

WORTH_A_JUMP = 8
"""Empty targets. With fewer, the next horizon is as quickly tried as bounded."""


def optimise(
    instance: Instance, known: Paths, bound: int, budget: Budget, use: Techniques = ALL_TECHNIQUES
) -> Paths:
    """Return paths with the least makespan, or the best so far when time or memory runs out.

    Either way `budget.lower_bound` holds what was proved.
    """
    budget.makespan = known.makespan
    if bound == known.makespan and use.lower_bound:
        return known
    flows, descent = Flows(instance, budget, use), None
    if not use.lower_bound:
        bound = int(flows.early[instance.targets].max(initial=0))
    try:
        trails = trails_of(known, flows.nearest, budget)
        descent = Descent(instance, known, trails, budget)
        with descent.alongside():
            first = trails if use.warm_start else flows.standing
            best = _ascend(flows, first, bound, known.makespan, use) or known
    except (OutOfTimeError, LimitError, MemoryError):
        best = descent.best if descent else known
    budget.makespan = best.makespan
    return best


def _ascend(flows: Flows, first: Ints, horizon: int, known: int, use: Techniques) -> Paths | None:
    """Try the least horizon that is not ruled out, until one does or the `known` one is reached."""
    instance, budget, last = flows.instance, flows.budget, first
    while horizon < known:
        trails, cut = flows.maximise(flows.fullest(horizon, first, last), horizon)
        if cut is None:
            return flows.paths(trails)
        late = len(instance.targets) - arrivals(trails, horizon, flows.nearest)
        horizon, last = horizon + 1, trails if use.reuse else first
        budget.lower_bound = max(horizon, budget.lower_bound or 0)
        if use.jumps and horizon < known and late >= WORTH_A_JUMP:
            horizon = max(horizon, least_horizon(instance, cut, budget))
            budget.lower_bound = max(horizon, budget.lower_bound)
    return None
