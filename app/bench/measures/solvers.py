"""Our solvers, as they are and with parts switched off."""

from functools import cache

import numpy as np

from planner.budget import Budget
from planner.errors import OutOfTimeError
from planner.graph import Grid
from planner.instance import Instance
from planner.options import Options
from planner.plan import Plan
from planner.solvers import run_solver, warm_up
from planner.solvers.flow import ALL_TECHNIQUES, Techniques
from planner.validation import Paths, judge

from ..study import Figures, InvalidResultError
from ..workloads import Workload

warm = cache(warm_up)


def solve_workload(
    workload: Workload,
    seed: int,
    seconds: float,
    options: Options,
    use: Techniques = ALL_TECHNIQUES,
) -> Figures:
    warm()
    plan = run_solver(workload.instance(seed), options, Budget(seconds), use)
    if options.solver == "flow" and (not plan.optimal or plan.seconds > seconds):
        raise OutOfTimeError("the makespan was not proved in time")
    return plan_figures(plan, options.following)


def flow_by_deadline(workload: Workload, seed: int, seconds: float) -> Figures:
    """Give `flow` five times what TSWAP takes, or a second if that is more, proved or not."""
    quick = solve_workload(workload, seed, seconds, Options())["milliseconds"] / 1000
    plan = run_solver(workload.instance(seed), Options(solver="flow"), Budget(max(1, 5 * quick)))
    return {**plan_figures(plan), "lower_bound": plan.lower_bound}


def plan_figures(plan: Plan, following: bool = True) -> Figures:
    grid = plan.instance.graph
    assert isinstance(grid, Grid)
    paths = Paths(grid.cells(plan.vertices), np.diff(plan.offsets), claims=plan.summary())
    return judged_figures(plan.instance, paths, 1000 * plan.seconds, following)


def judged_figures(
    instance: Instance, paths: Paths, milliseconds: float, following: bool = True
) -> Figures:
    verdict = judge(instance, paths, following=following)
    if not verdict.valid:
        raise InvalidResultError(verdict.violations[0].message)
    metrics = {name: verdict.metrics[name] for name in ("makespan", "sum_of_costs", "sum_of_moves")}
    return {"milliseconds": milliseconds, **metrics}
