"""Instances in the YAML of libMultiRobotPlanning: on a grid, a roadmap, or as in ITA-CBS a file."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from planner.errors import InputError, Node
from planner.formats.document import Document, Step, show
from planner.formats.listing import Listing, Reading
from planner.formats.values import cell, check_names, edges, node_name, positions, whole_cells
from planner.graph import Graph, Grid, NamedGraph
from planner.instance import Instance, Role
from planner.limits import Limits

SHARED_KEY = "potentialgoals"
"""All agents list the same goals, so YAML writers give all but the first an alias."""

_ROW_FIRST = "; this message gives (x, y), which the file writes as [row, column]"

ReadNode = Callable[..., Node]
"""Takes a document, a value and its path."""


def read_instance(document: Document, reading: Reading, grid: Grid | None = None) -> Instance:
    """`grid` is the map that the file names, if it names one. Its cells are then row first."""
    fields = document.fields(document.data, required=("agents",), optional=("map", "roadmap"))
    if ("map" in fields) == ("roadmap" in fields):
        raise document.error("give one of the fields map and roadmap")
    listed = document.entries(fields["agents"], "agents", like="[{start: ..., goal: ...}]")
    count = reading.count(len(listed), document.name)
    graph: Graph
    read: ReadNode
    if grid is not None:
        graph, read = grid, _row_first_cell
    elif "map" in fields:
        graph, read = _grid(document, fields["map"], reading.limits), cell
    else:
        graph, read = _roadmap(document, fields["roadmap"], reading), node_name
    optional = ("name", "goal", "potentialGoals")
    agents = [
        document.fields(agent, "agents", index, required=("start",), optional=optional)
        for index, agent in enumerate(listed[:count])
    ]
    starts = [read(document, a["start"], "agents", i, "start") for i, a in enumerate(agents)]
    shared = bool(agents) and "potentialGoals" in agents[0]
    key = "potentialGoals" if shared else "goal"
    for index, agent in enumerate(agents):
        if key not in agent or (not shared and "potentialGoals" in agent):
            cause = "give every agent a goal, or give every agent the same potentialGoals"
            raise document.error(cause, "agents", index)
    if shared:
        targets = _shared_goals(document, agents, read)
    else:
        targets = [read(document, a["goal"], "agents", i, "goal") for i, a in enumerate(agents)]
        if len(agents) > 1:
            reading.remarks.append(
                f"{document.name}: each agent has its own goal, but the goals were pooled; "
                "an agent may end on another's"
            )

    def place(role: Role, index: int) -> str:
        if role == "target" and shared:
            return document.place("agents", 0, key, index)
        return document.place("agents", index, "start" if role == "start" else key)

    names, note = _names(document, agents, reading), "" if grid is None else _ROW_FIRST
    return Listing(document.name, starts, targets, place, names, note).on(graph, reading)


def _row_first_cell(document: Document, value: object, *path: Step) -> tuple[int, int]:
    row, column = cell(document, value, *path, like="[row, column]")
    return column, row


def _names(document: Document, agents: Sequence[dict[str, Any]], reading: Reading) -> list[str]:
    """Return the agents' names, or none if they cannot tell the agents apart."""
    names: dict[str, None] = {}
    for index, agent in enumerate(agents):
        given, path = agent.get("name"), ("agents", index, "name")
        if isinstance(given, bool):
            given = str(given).lower()
        name = (
            f"agent{index}" if given is None else node_name(document, given, *path, of="an agent")
        )
        if name in names:
            cause = f"{show(name)} is given twice, so agents are known by their order"
            reading.remarks.append(f"{document.place(*path)}: {cause}")
            return []
        names[name] = None
    return [*names] if any("name" in agent for agent in agents) else []


def _grid(document: Document, value: object, limits: Limits) -> Grid:
    fields = document.fields(value, "map", required=("dimensions",), optional=("obstacles",))
    match whole_cells([fields["dimensions"]])[0]:
        case [width, height] if type(width) is type(height) is int and min(width, height) > 0:
            limits.check_map(width, height, document.place("map", "dimensions"))
        case _:
            cause = "write [width, height] in whole numbers above 0"
            raise document.error(cause, "map", "dimensions")
    walls = _nodes(document, fields.get("obstacles"), cell, "map", "obstacles")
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


def _roadmap(document: Document, value: object, reading: Reading) -> NamedGraph:
    optional = ("vertices", "allow_wait_actions", "conflicts")
    fields = document.fields(value, "roadmap", required=("edges", "undirected"), optional=optional)
    for name in ("undirected", "allow_wait_actions"):
        if not isinstance(fields.get(name, True), bool):
            raise document.error(f"{show(fields[name])} is not true or false", "roadmap", name)
    if fields.get("allow_wait_actions") is False:
        place = document.place("roadmap", "allow_wait_actions")
        reading.remarks.append(f"{place}: it is not obeyed; an agent may wait on any vertex")
    if fields.get("conflicts"):
        place = document.place("roadmap", "conflicts")
        reading.remarks.append(f"{place}: they are not used; only a shared vertex or edge is one")
    listed = edges(document, fields["edges"], "roadmap", "edges")
    placed = positions(document, fields.get("vertices"), "roadmap", "vertices")
    check_names(document, "roadmap", listed, placed, reading.limits)
    return NamedGraph(listed, placed) if fields["undirected"] else NamedGraph((), placed, listed)


def _shared_goals(
    document: Document, agents: Sequence[dict[str, Any]], read: ReadNode
) -> list[Node]:
    first = agents[0]["potentialGoals"]
    goals = _nodes(document, first, read, "agents", 0, "potentialGoals")
    distinct, checked = set(goals), {id(first)}
    for index, agent in enumerate(agents):
        own, path = agent["potentialGoals"], ("agents", index, "potentialGoals")
        if id(own) not in checked and set(_nodes(document, own, read, *path)) != distinct:
            raise document.error(
                "they differ from the first agent's, but agents are interchangeable here; "
                "list the same goals for all",
                *path,
            )
        checked.add(id(own))
    return goals


def _nodes(document: Document, value: object, read: ReadNode, *path: Step) -> list[Any]:
    like = "[a, b]" if read is node_name else "[[3, 0], [3, 1]]"
    listed = () if value is None else document.entries(value, *path, like=like)
    return [read(document, entry, *path, index) for index, entry in enumerate(listed)]
