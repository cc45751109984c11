"""The four policies: how each is planned, and how its cubes are driven."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import planner
from planner.arrays import NONE
from planner.assignment import assign
from planner.instance import Instance
from planner.online.configuration import Configuration, Rules
from planner.online.mcp import Mcp
from planner.online.roadmap import Roadmap
from planner.online.rollout import Motion
from planner.online.routing import choose_routes
from planner.online.tswap import PaperTswap, RouteTswap
from planner.options import Solver
from robots.options import Policy


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Everything that planning reads. It runs in a thread, so none of this may change meanwhile.

    `configuration` is only passed on to the rules. `progress` raises once the plan is not wanted.
    """

    configuration: Configuration
    roadmap: Roadmap
    cells: Mapping[int, int]
    targets: Sequence[int]
    motion: Motion
    effort: int
    given_plan: Sequence[Sequence[int]] | None
    progress: Callable[[object], None]

    def instance(self) -> Instance:
        return self.roadmap.fillable(list(self.cells.values()), self.targets)

    def assignment(self) -> dict[int, int]:
        goals = assign(self.instance(), "bottleneck-linear").tolist()
        return {agent: goal for agent, goal in zip(self.cells, goals, strict=True) if goal != NONE}


@dataclass(frozen=True)
class Conduct:
    """A baseline has a `period` between activations, and sends one cell at a time."""

    solver: Solver | None = None
    period: float | None = None

    def rules(self, problem: Problem) -> Rules:
        if self.solver is not None:
            return Mcp(problem.configuration, _paths(problem, self.solver), problem.targets)
        targets = problem.assignment()
        if self.period is not None:
            return PaperTswap(problem.configuration, targets, problem.roadmap)
        routes = choose_routes(
            problem.roadmap, problem.cells, targets, problem.motion, problem.effort
        )
        return RouteTswap(problem.configuration, routes)


CONDUCT: dict[Policy, Conduct] = {
    "tswap": Conduct(),
    "tswap-paper": Conduct(period=0.05),
    "mcp-flow": Conduct(solver="flow", period=0.05),
    "mcp-ecbs-ta": Conduct(solver="ecbs-ta", period=0.05),
}


def warm_up(policy: Policy) -> None:
    """Compile, or load from the cache, every kernel that a run with this policy may call."""
    door = planner.load({"map": ["..."], "starts": [[0, 0], [1, 0]], "targets": [[1, 0], [2, 0]]})
    Roadmap(door.graph).steps_to(0)
    planner.solve(door, assignment="bottleneck-linear")
    if solver := CONDUCT[policy].solver:
        planner.solve(door, solver)


def _paths(problem: Problem, solver: Solver) -> dict[int, Sequence[int]]:
    given = {path[0]: path for path in problem.given_plan or ()}
    if set(given) == set(problem.cells.values()):
        return {agent: given[cell] for agent, cell in problem.cells.items()}
    plan = planner.solve(problem.instance(), solver, progress=problem.progress)
    vertices, offsets = plan.vertices.tolist(), plan.offsets.tolist()
    return {agent: vertices[offsets[i] : offsets[i + 1]] for i, agent in enumerate(problem.cells)}
