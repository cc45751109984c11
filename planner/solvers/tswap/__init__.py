"""Offline TSWAP: route each pair, then step until every target is occupied."""

from collections.abc import Generator
from contextlib import suppress
from typing import Literal, NamedTuple

from planner.arrays import FAR, Ints
from planner.budget import Budget
from planner.errors import LimitError, OutOfTimeError
from planner.instance import Instance
from planner.options import Routes
from planner.paths import TIME, Paths, paths_from_moves
from planner.routes import Router
from planner.solvers.tswap.blocks import straightened, uncrossed
from planner.solvers.tswap.stepping import follow_routes

# A vertex on as many routes as the bound has timesteps costs 1 + weight ** 2 steps.
_WEIGHTS = (2.5, 5.0, 1.5, 3.5)
_LEAST_SCALE = 20
_CHEAP_ROUTING = 20_000
"""Up to this much work, every weight is tried."""
_WEIGHTS_FOR_BLOCKS = 2
"""Past it, only blocks gain by more weights than the first."""
_CROWD = 8
"""Routes for each vertex that has any. From here on agents move in blocks, not one by one."""


class _Try(NamedTuple):
    routes: Paths
    goals: Ints
    eager: bool


def plan_tswap(
    instance: Instance,
    goals: Ints,
    bound: int,
    routes: Routes | Literal["spread alone"],
    budget: Budget,
    following: bool = True,
) -> Paths:
    """Return the best of several tries, or the first whose makespan is within `bound`.

    `spread alone` is a quick start for `flow`: it leaves out the tries that seldom win.
    """
    tries = _tries(instance, goals, bound, routes, budget)
    best = follow_routes(instance, *next(tries), FAR, budget, following)
    assert best is not None
    with suppress(OutOfTimeError, LimitError):
        while (makespan := int(best[-1, TIME]) if len(best) else 0) > bound:
            budget.makespan = makespan
            if (another := next(tries, None)) is None:
                break
            moves = follow_routes(instance, *another, makespan, budget, following)
            best = best if moves is None else moves
    tries.close()  # Its router's memory is needed for the paths.
    budget.makespan = makespan
    return paths_from_moves(instance.starts, best, budget.limits)


def _tries(
    instance: Instance, goals: Ints, bound: int, routes: str, budget: Budget
) -> Generator[_Try, None, None]:
    """The paper's plan comes last if it is expected to lose, when it can be given up early."""
    starts, router, scale = (
        instance.starts,
        Router(instance.graph, budget),
        max(bound, _LEAST_SCALE),
    )
    paper = _Try(router.route(starts, goals), goals, eager=False)
    jammed, crowded = router.heaviest_load > scale, router.usual_load >= _CROWD
    if routes == "shortest" or not (jammed or crowded):
        yield paper
    if routes == "shortest":
        return
    clear = False
    if crowded:
        goals = uncrossed(instance.graph, starts, goals, paper.routes, budget)
        if router.heaviest_load < 1.5 * scale:
            shortest = router.route(starts, goals)
            yield _Try(shortest, goals, eager=True)
            if routes == "spread":
                yield _Try(straightened(instance.graph, shortest), goals, eager=True)
            clear = router.heaviest_load < 0.75 * scale and router.work > _CHEAP_ROUTING
    least = _WEIGHTS_FOR_BLOCKS if crowded and routes == "spread" else 1
    for tried, weight in enumerate(() if clear else _WEIGHTS, 1):
        yield _Try(router.route(starts, goals, weight / scale), goals, eager=True)
        if tried >= least and router.work > _CHEAP_ROUTING:
            break
    if routes == "spread" and (jammed or crowded):
        yield paper
