"""Judge a plan as people have it: pair its paths with the agents, then call the validator."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from planner.errors import InputError, printable
from planner.formats import Document, InstanceFiles, open_plan, read_paths
from planner.formats.files import warn
from planner.formats.objects import name_of, plain
from planner.formats.plans import paths_from
from planner.formats.schedules import NUMBERED_AGENT
from planner.formats.written import WrittenPlan
from planner.graph import Grid
from planner.instance import Instance
from planner.limits import DEFAULT_LIMITS, Limits
from planner.plan import Plan
from planner.validation import Verdict, Violation, judge

_AGENT_IN_MESSAGE = re.compile(r"(?:^|(?<=with )|(?<=follows ))agent ([0-9]+)")


@dataclass(frozen=True)
class Review:
    """`plan` has its paths in the order of the instance's agents, where they could be paired."""

    instance: Instance
    plan: WrittenPlan
    verdict: Verdict
    remarks: Sequence[str]

    def to_json(self) -> dict[str, Any]:
        return {
            "valid": self.verdict.valid,
            "agents": len(self.instance.starts),
            **self.verdict.metrics,
            "violation_count": self.verdict.count,
            "violations": [*map(asdict, self.verdict.violations)],
            "remarks": [*self.remarks],
        }


def check(
    instance: Instance,
    plan: Any,
    *,
    following: bool = True,
    limits: Limits = DEFAULT_LIMITS,
) -> list[Violation]:
    """Return the earliest violations of each rule, and so an empty list for a valid plan.

    `plan` is a `Plan`, a file in any format, a dict in the JSON form, a list of paths, or an
    array of agents by timesteps by `[x, y]`. Without `following`, no agent may enter a place in
    the timestep in which another leaves it.
    """
    if not isinstance(instance, Instance):
        raise InputError("instance: it must be an Instance, which planner.load makes")
    reviewed = review(instance, _written(instance, plan, limits), following=following)
    warn(reviewed.remarks[len(instance.remarks) :], stacklevel=2)
    return reviewed.verdict.violations


def as_planned(instance: Instance, files: InstanceFiles, plan: WrittenPlan) -> Instance:
    """Cut a scenario to as many agents as have paths. `instance` is the whole of `files`."""
    is_shorter = 0 < len(plan.lengths) < len(instance.starts)
    return files.instance(len(plan.lengths)) if is_shorter and files.is_pool else instance


def review(instance: Instance, plan: WrittenPlan, *, following: bool = True) -> Review:
    remarks = [*instance.remarks, *plan.remarks]
    if fault := _why_unpaired(instance, plan):
        return Review(instance, plan, Verdict([Violation("agents", fault)], 1), remarks)
    if plan.names and (order := _order(instance, plan, plan.names, remarks)):
        plan = plan.reordered(order)
    verdict = judge(instance, plan, following=following)
    if not verdict.valid and _is_transposed(instance, plan):
        remarks.append("with x and y swapped, every path would begin on its start; x is the column")
    if names := instance.names:
        verdict.violations = [_named(each, names) for each in verdict.violations]
    return Review(instance, plan, verdict, remarks)


def _written(instance: Instance, plan: Any, limits: Limits) -> WrittenPlan:
    if isinstance(plan, str | os.PathLike):
        return read_paths(open_plan(plan, limits), limits)
    if isinstance(plan, Plan):
        graph, lengths = plan.instance.graph, np.diff(plan.offsets)
        nodes = graph.cells if isinstance(graph, Grid) else graph.nodes_json
        return WrittenPlan(nodes(plan.vertices), lengths)
    fields = plain(dict(plan) if isinstance(plan, Mapping) else {"paths": plan})
    paths = fields.get("paths")
    if instance.own_nodes and isinstance(paths, list | tuple):
        fields["paths"] = [
            [*map(name_of, path)] if isinstance(path, list | tuple) else path for path in paths
        ]
    return paths_from(Document(fields), limits)


def _why_unpaired(instance: Instance, plan: WrittenPlan) -> str | None:
    if not plan.solved:
        return "the solver reported no solution (solved=0), so there is no plan to judge"
    agents, paths = instance.names or (), plan.names or ()
    if _are_numbered(agents) or _are_numbered(paths):
        return None
    if strangers := {*paths} - {*agents}:
        return f"the plan has a path for {min(strangers)!r:.60}, which is no agent of the instance"
    if idle := {*agents} - {*paths}:
        return f"the plan has no path for the agent {min(idle)!r:.60}"
    return None


def _order(
    instance: Instance, plan: WrittenPlan, names: Sequence[str], remarks: list[str]
) -> list[int] | None:
    """Return each agent's path: by name; where names cannot tell, by position or else by start."""
    if len(names) != len(instance.starts) or not plan.lengths.all():
        return None
    starts = [instance.graph.node(vertex) for vertex in instance.starts.tolist()]
    begins = [plan.node(entry) for entry in plan.offsets[:-1].tolist()]
    if instance.names and {*names} == {*instance.names}:
        # libMultiRobotPlanning numbers the paths itself, whatever the agents are called.
        if _are_numbered(names) and begins == starts:
            return None
        index = {name: path for path, name in enumerate(names)}
        return [index[name] for name in instance.names]
    if _are_numbered(names) or begins == starts or {*begins} != {*starts}:
        return None
    remarks.append("the instance does not name its agents, so paths were paired by their starts")
    path_from = {begin: path for path, begin in enumerate(begins)}
    return [path_from[start] for start in starts]


def _are_numbered(names: Sequence[str]) -> bool:
    """Tell whether these are no names, but `agent0`, `agent1` and so on, or none."""
    return all(map(NUMBERED_AGENT.fullmatch, names))


def _is_transposed(instance: Instance, plan: WrittenPlan) -> bool:
    if not isinstance(instance.graph, Grid) or not isinstance(plan.nodes, np.ndarray):
        return False
    starts = instance.graph.cells(instance.starts)
    begins = plan.nodes[plan.offsets[:-1][plan.lengths > 0]]
    return np.array_equal(starts, begins[:, ::-1]) and not np.array_equal(starts, begins)


def _named(violation: Violation, names: Sequence[str]) -> Violation:
    def with_name(found: re.Match[str]) -> str:
        name = names[agent] if (agent := int(found[1])) < len(names) else f"agent{agent}"
        return found[0] if name == f"agent{agent}" else f"{found[0]} ({printable(name)})"

    return replace(violation, message=_AGENT_IN_MESSAGE.sub(with_name, violation.message))
