"""Reach every kernel that a solve may need, so that compiling is never on its clock."""

from dataclasses import replace
from functools import cache

from planner.assignment import match
from planner.assignment.bidding import Auction
from planner.assignment.matching import empty_matching, goals_of
from planner.assignment.sparse import match_sparsely
from planner.budget import Budget
from planner.graph import Grid, NamedGraph
from planner.instance import Instance
from planner.options import DEFAULT_SUBOPTIMALITY, Assignment, Solver
from planner.solvers.ecbs_ta import plan_ecbs_ta
from planner.solvers.flow.cut import least_horizon
from planner.solvers.flow.maximum import ALL_TECHNIQUES, Flows
from planner.solvers.flow.trails import fitted
from planner.solvers.tiling import Tiled
from planner.solvers.tswap import plan_tswap
from planner.solvers.tswap.blocks import straightened, uncrossed


@cache
def rehearse_large_maps() -> None:
    grid, budget = Grid.from_rows([".."]), Budget()
    step = Instance(grid, [(0, 0)], [(1, 0)])
    Tiled(step, grid)
    match_sparsely(step, empty_matching(step), budget)
    auction = Auction(grid.adjacency, empty_matching(step), budget)
    auction.run(step.targets * 0, step.starts * 0, 1, 1)


@cache
def rehearse(solver: Solver, assignment: Assignment, *, minimize_moves: bool) -> None:
    grid, budget = Grid.from_rows(["." * 9]), Budget()
    # Two of the line's targets have the same nearest agent. The hub needs 4 steps; its bound is 2.
    line = Instance(grid, [(1, 0), (6, 0), (8, 0)], [(0, 0), (2, 0), (7, 0)])
    hub = Instance(NamedGraph([("hub", leaf) for leaf in "abcdef"]), [*"abc"], [*"def"])

    for name in (assignment, "bottleneck-linear", "linear") if minimize_moves else (assignment,):
        match(hub, name, budget)
        goals = goals_of(match(line, name, budget)[0])
    if solver == "ecbs-ta":
        for instance in (hub, line):
            plan_ecbs_ta(instance, DEFAULT_SUBOPTIMALITY, budget)
        return
    routes = plan_tswap(line, goals, 0, "shortest", budget)
    uncrossed(grid, line.starts, goals, routes, budget)
    straightened(grid, routes)
    if solver == "flow":
        for use in (
            replace(ALL_TECHNIQUES, auction=False),
            replace(ALL_TECHNIQUES, searches=False),
        ):
            flows = Flows(hub, budget, use)
            if cut := flows.maximise(flows.standing, 2).cut:
                least_horizon(hub, cut, budget)
        flows.paths(flows.maximise(flows.standing, 4).trails)
        if minimize_moves:
            flows.auction(fitted(flows.standing, 4, flows.nearest)).run_cheaply(2)
