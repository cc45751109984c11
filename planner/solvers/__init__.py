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
from planner.options import DEFAULT_SUBOPTIMALITY, Assignment, Options, Routes, Solver
from planner.plan import Plan
from planner.solvers.ecbs_ta import plan_ecbs_ta
from planner.solvers.flow import optimise
from planner.solvers.tswap import plan_tswap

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
    """Solve instances that reach every kernel, so that compiling is never on the clock."""
    options = Options(solver=solver, assignment=assignment if solver == "tswap" else None)
    one_door = Grid.from_rows([".@.", "...", ".@."])
    left, right = ([(x, y) for y in range(3)] for x in (0, 2))
    _solve(Instance(one_door, left, right), options, Budget())
    line = Grid.from_rows(["." * 9])  # Two targets have the same nearest agent.
    _solve(Instance(line, [(1, 0), (6, 0), (8, 0)], [(0, 0), (2, 0), (7, 0)]), options, Budget())


def _solve(instance: Instance, options: Options, budget: Budget) -> Plan:
    matching, bound = match(instance, options.assignment or "bottleneck", budget)
    if options.solver == "ecbs-ta":
        paths = plan_ecbs_ta(instance, options.suboptimality or DEFAULT_SUBOPTIMALITY, budget)
    else:
        paths = plan_tswap(
            instance, goals_of(matching), bound, options.routes != "shortest", budget
        )
    if options.solver == "flow":
        paths = optimise(instance, paths, bound, budget)
    return Plan(instance, *paths, options.solver, budget.lower_bound or 0, budget.elapsed)
