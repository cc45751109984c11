"""`solve`: the one entry to every solver."""

from collections.abc import Callable
from typing import get_args

from planner.arrays import release_freed_memory
from planner.assignment import match
from planner.assignment.bottleneck import LARGE_MAP
from planner.assignment.matching import goals_of
from planner.budget import Budget, Progress
from planner.errors import InputError
from planner.instance import Instance
from planner.limits import DEFAULT_LIMITS, Limits
from planner.options import DEFAULT_SUBOPTIMALITY, Assignment, Options, Routes, Solver
from planner.paths import Paths
from planner.plan import Plan
from planner.solvers.ecbs_ta import plan_ecbs_ta
from planner.solvers.flow import ALL_TECHNIQUES, Techniques, optimise, with_few_moves
from planner.solvers.rehearsal import rehearse, rehearse_large_maps
from planner.solvers.tiling import TILED_FROM, tiled
from planner.solvers.tswap import plan_tswap

__all__ = ["Progress", "solve", "warm_up"]


def solve(
    instance: Instance,
    solver: Solver = "tswap",
    *,
    assignment: Assignment | None = None,
    routes: Routes | None = None,
    following: bool = True,
    minimize_moves: bool = False,
    suboptimality: float | None = None,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Return a plan that fills every target. The same input gives the same plan.

    `assignment`, `routes` and `following` belong to `tswap`; without following, no agent enters a
    vertex in the timestep in which another leaves it. `minimize_moves` belongs to `flow`, and
    `suboptimality` to `ecbs-ta`.

    After `time_limit` seconds the best plan so far is returned, or `OutOfTimeError` raised if there
    is none. `progress` is called often; an exception from it ends the solve.
    """
    if not isinstance(instance, Instance):
        raise InputError(
            f"instance: a {type(instance).__name__} is not an Instance; make one with planner.load"
        )
    instance.graph.refuse_one_way(
        f"the solver {solver}", "drive it with tswap run, whose policies tswap and tswap-paper do"
    )
    options = Options(
        solver=solver,
        assignment=assignment,
        routes=routes,
        following=following,
        minimize_moves=minimize_moves,
        suboptimality=suboptimality,
        time_limit=time_limit,
    )
    seconds = options.seconds(limits)
    if progress:
        progress(Progress("loading kernels"))
    rehearse(solver, assignment or "bottleneck", minimize_moves=options.minimize_moves)
    if len(instance.graph) >= LARGE_MAP:
        rehearse_large_maps()
    return run_solver(instance, options, Budget(seconds, limits, progress))


def warm_up(*solvers: Solver) -> None:
    """Compile, or load from the cache, every kernel of these solvers, or of all."""
    for solver in solvers or get_args(Solver):
        for assignment in get_args(Assignment) if solver == "tswap" else ["bottleneck"]:
            rehearse(solver, assignment, minimize_moves=solver == "flow")
    rehearse_large_maps()


def run_solver(
    instance: Instance, options: Options, budget: Budget, techniques: Techniques = ALL_TECHNIQUES
) -> Plan:
    if renumbered := tiled(instance):
        paths = renumbered.restore(_paths(renumbered.instance, options, budget, techniques))
        del renumbered
        release_freed_memory()
    else:
        paths = _paths(instance, options, budget, techniques)
    return Plan(instance, *paths, options.solver, budget.lower_bound or 0, budget.elapsed)


def _paths(instance: Instance, options: Options, budget: Budget, techniques: Techniques) -> Paths:
    matching, bound = match(instance, options.assignment or "bottleneck", budget)
    goals = goals_of(matching)
    del matching
    if len(instance.graph) > TILED_FROM:
        release_freed_memory()
    if options.solver == "ecbs-ta":
        return plan_ecbs_ta(instance, options.suboptimality or DEFAULT_SUBOPTIMALITY, budget)
    if options.solver == "tswap":
        routes = options.routes or "spread"
        return plan_tswap(instance, goals, bound, routes, budget, options.following)
    first = plan_tswap(instance, goals, bound, "spread alone", budget)
    best = optimise(instance, first, bound, budget, techniques)
    return with_few_moves(instance, best, budget) if options.minimize_moves else best
