"""`solve`: the one entry to every solver."""

from collections.abc import Callable
from functools import cache
from typing import get_args

from planner.assignment import match
from planner.assignment.matching import goals_of
from planner.budget import Budget, Progress
from planner.graph import Grid
from planner.instance import Instance
from planner.limits import DEFAULT_LIMITS, Limits
from planner.options import Assignment, Options, Routes, Solver
from planner.plan import Plan
from planner.solvers.flow import optimise
from planner.solvers.tswap import tswap

__all__ = ["Progress", "solve", "warm_up"]


def solve(
    instance: Instance,
    solver: Solver = "tswap",
    *,
    assignment: Assignment | None = None,
    routes: Routes | None = None,
    suboptimality: float | None = None,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Return a plan that fills every target. The same input gives the same plan.

    `assignment` and `routes` belong to `tswap`, `suboptimality` to `ecbs-ta`. After `time_limit`
    seconds the best plan so far is returned, or `OutOfTimeError` raised if there is none.
    `progress` is called often; an exception from it ends the solve.
    """
    options = Options(
        solver=solver,
        assignment=assignment,
        routes=routes,
        suboptimality=suboptimality,
        time_limit=time_limit,
    )
    seconds = options.seconds(limits)
    if progress:
        progress(Progress("loading kernels"))
    _rehearse(solver, assignment or "bottleneck")
    return _solve(instance, options, Budget(seconds, limits, progress))


def warm_up(*solvers: Solver) -> None:
    """Compile, or load from the cache, every kernel of these solvers, or of all."""
    for solver in solvers or get_args(Solver):
        for assignment in get_args(Assignment) if solver == "tswap" else ["bottleneck"]:
            _rehearse(solver, assignment)


@cache
def _rehearse(solver: Solver, assignment: Assignment) -> None:
    """Solve an instance that reaches every kernel, so that compiling is never on the clock."""
    door = Grid.from_rows(["..@..", ".....", "..@.."])
    left = [(x, y) for x in (0, 1) for y in range(3)][1:]
    instance = Instance(door, left, [(4 - x, y) for x, y in left])
    chosen = assignment if solver == "tswap" else None
    _solve(instance, Options(solver=solver, assignment=chosen), Budget())


def _solve(instance: Instance, options: Options, budget: Budget) -> Plan:
    matching, bound = match(instance, options.assignment or "bottleneck", budget)
    paths = tswap(instance, goals_of(matching), bound, options.routes != "shortest", budget)
    if options.solver != "tswap":
        paths = optimise(instance, paths, bound, budget)
    return Plan(instance, *paths, options.solver, budget.lower_bound or 0, budget.elapsed)
