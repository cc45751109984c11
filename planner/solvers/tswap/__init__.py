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
_CHEAP_ROUTING = 20_000
"""Weights after the first seldom gain, so they are tried only up to this much work."""


def plan_tswap(
    instance: Instance,
    goals: Ints,
    bound: int,
    spread: bool,
    budget: Budget,
    following: bool = True,
) -> Paths:
    """Plan on shortest routes. With `spread`, try others while the makespan is above `bound`."""
    router = Router(instance.graph, instance.starts, goals, budget)
    shortest = router.route(0.0)
    # A plan that is expected to lose is made second, when it can be given up early.
    jammed = spread and router.heaviest_load > max(bound, _LEAST_SCALE)
    first, second = (_WEIGHTS[0], 0.0) if jammed else (0.0, _WEIGHTS[0])

    def attempt(weight: float, give_up: int) -> Ints | None:
        routes = router.route(weight / max(bound, _LEAST_SCALE)) if weight else shortest
        return follow_routes(instance, routes, goals, weight > 0, give_up, budget, following)

    best = attempt(first, FAR)
    assert best is not None
    with suppress(OutOfTimeError, LimitError):
        for weight in (second, *_WEIGHTS[1:]) if spread else ():
            budget.makespan = makespan = int(best[-1, TIME]) if len(best) else 0
            if makespan == bound or (weight != second and router.work > _CHEAP_ROUTING):
                break
            moves = attempt(weight, makespan)
            best = best if moves is None else moves
    return paths_from_moves(instance.starts, best, budget.limits)
