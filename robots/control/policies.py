"""The four policies: who goes where, and by which rules."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import planner
from planner.errors import LimitError, OutOfTimeError
from planner.online import pairing
from planner.online.configuration import Configuration, Rules
from planner.online.mcp import Mcp
from planner.online.planning import tswap_rules
from planner.online.roadmap import Roadmap
from planner.online.rollout import Motion
from planner.online.tswap import PaperTswap
from planner.options import Solver
from robots.errors import GiveUpError
from robots.options import DrivingName, Policy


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


@dataclass(frozen=True)
class Strategy:
    """`driving` is what a policy uses unless a run names another. With `detours`, it routes round
    a robot in trouble before that is given up.
    """

    rules: Callable[[Problem], Rules]
    driving: DrivingName = "cell-by-cell"
    detours: bool = False
    solver: Solver | None = None


def _route_tswap(problem: Problem) -> Rules:
    return tswap_rules(
        problem.configuration,
        problem.roadmap,
        problem.cells,
        problem.targets,
        problem.motion,
        problem.effort,
    )


def _paper_tswap(problem: Problem) -> Rules:
    targets = pairing.assign_targets(problem.roadmap, problem.cells, problem.targets)
    return PaperTswap(problem.configuration, targets, problem.roadmap)


def _mcp(solver: Solver, problem: Problem) -> Rules:
    given = {path[0]: path for path in problem.given_plan or ()}
    if set(given) == set(problem.cells.values()):
        paths = {agent: given[cell] for agent, cell in problem.cells.items()}
        return Mcp(problem.configuration, paths, problem.targets)
    instance = problem.roadmap.fillable([*problem.cells.values()], problem.targets)
    try:
        plan = planner.solve(instance, solver, progress=problem.progress)
    except (OutOfTimeError, LimitError) as error:  # Their remedies are options of the planner.
        lack = "time" if isinstance(error, OutOfTimeError) else "memory"
        raise GiveUpError(
            f"{solver} ran out of {lack} before it had a plan for {len(problem.cells)} robots; "
            "use the policy tswap, or fewer robots"
        ) from error
    vertices, offsets = plan.vertices.tolist(), plan.offsets.tolist()
    paths = {agent: vertices[offsets[i] : offsets[i + 1]] for i, agent in enumerate(problem.cells)}
    return Mcp(problem.configuration, paths, problem.targets)


STRATEGIES: dict[Policy, Strategy] = {
    "tswap": Strategy(_route_tswap, "look-ahead", detours=True),
    "tswap-paper": Strategy(_paper_tswap),
    "mcp-flow": Strategy(partial(_mcp, "flow"), solver="flow"),
    "mcp-ecbs-ta": Strategy(partial(_mcp, "ecbs-ta"), solver="ecbs-ta"),
}


def warm_up(policy: Policy) -> None:
    """Compile, or load from the cache, every kernel that a run with this policy may call."""
    door = planner.load({"map": ["..."], "starts": [[0, 0], [1, 0]], "targets": [[1, 0], [2, 0]]})
    Roadmap(door.graph).distances_to(0)
    pairing.warm_up()
    if solver := STRATEGIES[policy].solver:
        planner.solve(door, solver)
