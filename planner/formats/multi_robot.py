"""The YAML of libMultiRobotPlanning: instances in, schedules out."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from planner.errors import InputError
from planner.formats.document import Document, Step
from planner.formats.listing import Listing, Wanted
from planner.formats.values import cell, whole_cells
from planner.graph import Grid
from planner.instance import Instance, Role
from planner.limits import Limits
from planner.plan import Plan

SHARED_KEY = "potentialgoals"
"""All agents list the same goals, so YAML writers give all but the first an alias."""

STEP = b"    - x: %d\n      y: %d\n      t: %d\n"
_CELLS = "[[3, 0], [3, 1]]"


def read_instance(document: Document, wanted: Wanted) -> Instance:
    fields = document.fields(document.data, required=("map", "agents"))
    listed = document.entries(fields["agents"], "agents", like="[{start: [0, 0], goal: [3, 0]}]")
    count = wanted.count(len(listed), document.name)
    grid = _grid(document, fields["map"], wanted.limits)
    optional = ("name", "goal", "potentialGoals")
    agents = [
        document.fields(agent, "agents", index, required=("start",), optional=optional)
        for index, agent in enumerate(listed[:count])
    ]
    starts = [
        cell(document, agent["start"], "agents", i, "start") for i, agent in enumerate(agents)
    ]
    shared = bool(agents) and "potentialGoals" in agents[0]
    key = "potentialGoals" if shared else "goal"
    for index, agent in enumerate(agents):
        if key not in agent or (not shared and "potentialGoals" in agent):
            cause = "give every agent a goal, or give every agent the same potentialGoals"
            raise document.error(cause, "agents", index)
    if shared:
        targets = _shared_goals(document, agents)
    else:
        targets = [cell(document, a["goal"], "agents", i, "goal") for i, a in enumerate(agents)]

    def place(role: Role, index: int) -> str:
        if role == "target" and shared:
            return document.place("agents", 0, key, index)
        return document.place("agents", index, "start" if role == "start" else key)

    return Listing(document.name, starts, targets, place).on(grid, wanted)


def write_schedule(plan: Plan, grid: Grid) -> bytes:
    head = (
        f"statistics:\n  cost: {plan.sum_of_costs}\n  makespan: {plan.makespan}\n"
        f"  runtime: {plan.seconds:.6f}\nschedule:{'' if len(plan.vertices) else ' {}'}\n"
    )
    times = np.arange(len(plan.vertices)) - np.repeat(plan.offsets[:-1], np.diff(plan.offsets))
    steps = np.column_stack([grid.cells(plan.vertices), times.astype(np.int32)])
    parts = [head.encode()]
    for agent, (begin, end) in enumerate(pairwise(plan.offsets.tolist())):
        numbers = steps[begin:end].ravel().tolist()
        parts.append((b"  agent%d:\n" + STEP * (end - begin)) % (agent, *numbers))
    return b"".join(parts)


def _grid(document: Document, value: object, limits: Limits) -> Grid:
    fields = document.fields(value, "map", required=("dimensions",), optional=("obstacles",))
    match whole_cells([fields["dimensions"]])[0]:
        case [width, height] if type(width) is type(height) is int and min(width, height) > 0:
            limits.check_map(width, height, document.place("map", "dimensions"))
        case _:
            cause = "write [width, height] in whole numbers above 0"
            raise document.error(cause, "map", "dimensions")
    walls = _cells(document, fields.get("obstacles"), "map", "obstacles")
    free = np.ones((height, width), np.bool_)
    for index, (x, y) in enumerate(walls):
        if not (0 <= x < width and 0 <= y < height):
            swapped = all(0 <= b < width and 0 <= a < height for a, b in walls)
            raise InputError(
                f"{document.place('map', 'obstacles', index)}: obstacle ({x}, {y}) is outside the "
                f"{width} by {height} map; dimensions are [width, height]"
                + (", and with x and y swapped every obstacle would be legal" if swapped else ""),
                (x, y),
            )
        free[y, x] = False
    return Grid(free)


def _shared_goals(document: Document, agents: Sequence[dict[str, Any]]) -> list[tuple[int, int]]:
    first = agents[0]["potentialGoals"]
    goals = _cells(document, first, "agents", 0, "potentialGoals")
    distinct, checked = set(goals), {id(first)}
    for index, agent in enumerate(agents):
        own, path = agent["potentialGoals"], ("agents", index, "potentialGoals")
        if id(own) not in checked and set(_cells(document, own, *path)) != distinct:
            raise document.error(
                "they differ from the first agent's, but agents are interchangeable here; "
                "list the same goals for all",
                *path,
            )
        checked.add(id(own))
    return goals


def _cells(document: Document, value: object, *path: Step) -> list[tuple[int, int]]:
    listed = () if value is None else document.entries(value, *path, like=_CELLS)
    return [cell(document, entry, *path, index) for index, entry in enumerate(listed)]
