"""Offline TSWAP: route each pair, then step until every target is occupied."""

from contextlib import suppress

from planner.arrays import FAR, Ints
from planner.budget import Budget
from planner.errors import LimitError, OutOfTimeError
from planner.instance import Instance
from planner.solvers.paths import TIME, Paths, paths_from_moves
from planner.solvers.tswap.routes import find_routes
from planner.solvers.tswap.stepping import follow_routes


def plan_tswap(instance: Instance, goals: Ints, bound: int, spread: bool, budget: Budget) -> Paths:
    """Plan on shortest routes. With `spread`, try others while the makespan is above `bound`."""
    graph, starts = instance.graph, instance.starts
    routes = find_routes(graph, starts, goals, 0.0, budget)
    best = follow_routes(instance, routes, goals, False, FAR, budget)
    assert best is not None
    with suppress(OutOfTimeError, LimitError):
        for weight in (0, 2, 4) if spread else ():
            budget.makespan = makespan = int(best[-1, TIME]) if len(best) else 0
            if makespan == bound:
                break
            if weight:
                routes = find_routes(graph, starts, goals, weight / max(bound, 20), budget)
            moves = follow_routes(instance, routes, goals, True, makespan, budget)
            best = best if moves is None else moves
    return paths_from_moves(starts, best, budget.limits)
