"""Offline TSWAP: route each pair, then step until every target is occupied."""

from contextlib import suppress

from planner.arrays import FAR, Ints
from planner.budget import Budget
from planner.errors import LimitError, OutOfTimeError
from planner.instance import Instance
from planner.solvers.paths import TIME, Paths, paths_from_moves
from planner.solvers.tswap.routes import Router
from planner.solvers.tswap.stepping import follow_routes

# A vertex on as many routes as the bound has timesteps costs 1 + weight ** 2 steps.
_WEIGHTS = (2.5, 4.0, 1.5, 6.0)
_LEAST_SCALE = 20


def plan_tswap(instance: Instance, goals: Ints, bound: int, spread: bool, budget: Budget) -> Paths:
    """Plan on shortest routes. With `spread`, try others while the makespan is above `bound`."""
    router = Router(instance.graph, instance.starts, goals, budget)
    best = follow_routes(instance, router.route(0.0), goals, False, FAR, budget)
    assert best is not None
    # The first try gains most, so the others are made only while routing is cheap.
    allowance = 20 * (len(instance.starts) + len(instance.graph)) + 20_000
    with suppress(OutOfTimeError, LimitError):
        for weight in _WEIGHTS if spread else ():
            budget.makespan = makespan = int(best[-1, TIME]) if len(best) else 0
            if makespan == bound:
                break
            routes = router.route(weight / max(bound, _LEAST_SCALE))
            moves = follow_routes(instance, routes, goals, True, makespan, budget)
            best = best if moves is None else moves
            if router.work > allowance:
                break
    return paths_from_moves(instance.starts, best, budget.limits)
