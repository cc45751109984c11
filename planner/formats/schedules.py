"""Plans as libMultiRobotPlanning and its ports write them: each agent's places and times."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain, pairwise
from typing import Any

import numpy as np

from planner.errors import Node
from planner.formats.detect import lowered
from planner.formats.document import Document, show
from planner.formats.values import node_name, whole_number
from planner.formats.written import WrittenPlan
from planner.limits import Limits

NUMBERED_AGENT = re.compile(r"agent[ _]?([0-9]{1,9})", re.IGNORECASE)

_METRICS = {"cost": "sum_of_costs", "makespan": "makespan"}
_POSITIONS_PER_SKIPPED_STEP = 10  # Or a file of a few bytes could ask for gigabytes.
_FURTHEST = 10**9


def read_schedule(document: Document, limits: Limits) -> WrittenPlan:
    optional = ("statistics", "runtime", *_METRICS)
    fields = document.fields(document.data, required=("schedule",), optional=optional)
    schedule, statistics = fields["schedule"] or {}, fields.get("statistics") or {}
    for name, value in (("schedule", schedule), ("statistics", statistics)):
        if not isinstance(value, Mapping):
            raise document.error(f"{show(value)} is not a mapping", name)
    claims = {
        _METRICS[name]: whole_number(document, value, *path, name)
        for path, stated in (((), fields), (("statistics",), lowered(statistics)))
        for name, value in stated.items()
        if name in _METRICS
    }
    keys = list(schedule)
    if all(NUMBERED_AGENT.fullmatch(str(key)) for key in keys):
        # A YAML writer may put agent10 before agent2.
        keys.sort(key=lambda key: int(key[5:].lstrip(" _")))
    on_roadmap = _is_on_roadmap(schedule)
    tracks = [_read_track(document, key, schedule[key], on_roadmap) for key in keys]
    stays = np.array([*chain.from_iterable(stays for _, stays in tracks)], np.int64)
    lengths = np.array([sum(stays) for _, stays in tracks], np.int64)
    skipped = int(lengths.sum()) - len(stays)
    limits.check_plan(len(stays) + _POSITIONS_PER_SKIPPED_STEP * skipped, document.name or "plan")
    remarks = []
    if "cost" in fields and len(lengths) and claims["sum_of_costs"] == lengths.sum():
        del claims["sum_of_costs"]
        remarks.append(f"{document.place('cost')}: it counts positions, where we count timesteps")
    listed = WrittenPlan.listing([nodes for nodes, _ in tracks])
    whole = listed.taking(np.repeat(np.arange(len(stays)), stays), lengths)
    return replace(whole, claims=claims, names=[*map(str, keys)], remarks=remarks)


def _is_on_roadmap(schedule: Mapping[str, Any]) -> bool:
    first = next((track[0] for track in schedule.values() if track and isinstance(track, list)), 0)
    return isinstance(first, Mapping) and "v" in lowered(first)


def _read_track(
    document: Document, agent: str, value: object, on_roadmap: bool
) -> tuple[list[Node], list[int]]:
    """Return an agent's places, and how long it stays on each. It waits through a gap in `t`."""
    like, axes = ("[{v: a, t: 0}]", "v") if on_roadmap else ("[{x: 0, y: 0, t: 0}]", "xy")
    nodes: list[Node] = []
    times: list[int] = []
    for index, entry in enumerate(document.entries(value, "schedule", agent, like=like)):
        path = ("schedule", agent, index)
        step = document.fields(entry, *path, required=(*axes, "t"))
        time = whole_number(document, step["t"], *path, "t", most=_FURTHEST)
        if not times and time:
            raise document.error(f"t is {time}, but a path begins at t 0, on the start", *path)
        if times and time <= times[-1]:
            raise document.error(f"t is {time}, after {times[-1]}; it must rise", *path)
        times.append(time)
        if on_roadmap:
            nodes.append(node_name(document, step["v"], *path, "v"))
        else:
            x, y = (
                whole_number(document, step[axis], *path, axis, most=_FURTHEST) for axis in axes
            )
            nodes.append((x, y))
    return nodes, [b - a for a, b in pairwise(times)] + [1] * bool(times)
