"""Our own instances, as JSON, YAML or a dict."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from planner.errors import InputError
from planner.formats import lif
from planner.formats.detect import lowered
from planner.formats.document import Document, show
from planner.formats.listing import Listing, Reading
from planner.formats.values import check_names, edges, node_name, positions, whole_cells
from planner.graph import Graph, Grid, NamedGraph
from planner.instance import Instance
from planner.limits import Limits

MAP_FIELDS = ("map", "graph", "walls", "free")
_AGENT_FIELDS = ("starts", "targets")
_UNUSED = ("remarks",)  # `POST /instance` adds them, and its answer must be an instance.


def read_instance(document: Document, reading: Reading, grid: Grid | None = None) -> Instance:
    """`grid` is the map that the field `map` names, if it names a file."""
    if _holds_layout(document.data):
        return lif.read_instance(document, reading)
    fields = document.fields(document.data, required=_AGENT_FIELDS, optional=MAP_FIELDS + _UNUSED)
    on_graph = _map_field(document, fields) == "graph"
    like = '["a", "b"]' if on_graph else "[[0, 0], [1, 0]]"
    starts, targets = (document.entries(fields[name], name, like=like) for name in _AGENT_FIELDS)
    reading.count(len(starts), document.name)
    graph = read_map(document, reading) if grid is None else grid
    if on_graph:
        starts = [node_name(document, node, "starts", i) for i, node in enumerate(starts)]
        targets = [node_name(document, node, "targets", i) for i, node in enumerate(targets)]
    else:
        starts, targets = whole_cells(starts), whole_cells(targets)
    listing = Listing(document.name, starts, targets, lambda role, i: document.place(f"{role}s", i))
    return listing.on(graph, reading)


def read_map(document: Document, reading: Reading) -> Graph:
    optional = MAP_FIELDS + _AGENT_FIELDS + _UNUSED
    fields = document.fields(document.data, required=(), optional=optional)
    match name := _map_field(document, fields):
        case "map":
            return _grid(document, fields[name], reading.limits)
        case "graph":
            return _graph(document, fields[name], reading.limits)
    return _array_grid(document, fields[name], name, reading.limits)


def _holds_layout(data: object) -> bool:
    graph = lowered(data).get("graph") if isinstance(data, Mapping) else None
    return isinstance(graph, Mapping) and "layouts" in lowered(graph)


def _map_field(document: Document, fields: dict[str, Any]) -> str:
    given = [name for name in MAP_FIELDS if fields.get(name) is not None]
    if len(given) != 1:
        raise document.error(
            "give one of the fields map (rows such as '..@.'), graph, walls and free (an array)"
        )
    return given[0]


def _grid(document: Document, value: object, limits: Limits) -> Grid:
    if isinstance(value, str) and "\n" in value:  # A YAML block, one row a line.
        value = value.split(maxsplit=limits.max_side)
    rows = document.entries(value, "map", like='["..@.", "...."], one text for each row')
    for y, row in enumerate(rows[: limits.max_side]):
        if not isinstance(row, str):
            hint = "write text such as '..@.', in quotes"
            if isinstance(row, list | tuple):
                hint += ", or call an array walls or free in place of map"
            raise document.error(f"{show(row)} is not a row; {hint}", "map", y)
    try:
        if len(rows) <= limits.max_side:
            rows = [row.strip() for row in rows]
        return Grid.from_rows(rows, limits=limits)
    except InputError as error:
        # Finding a line takes time, so only the row at fault is looked up.
        entry, cause = str(error).split(": ", 1)
        row_index = [int(entry[4:-1])] if entry.endswith("]") else []
        error.args = (f"{document.place('map', *row_index)}: {cause}",)
        raise


def _array_grid(document: Document, value: Any, name: str, limits: Limits) -> Grid:
    """Read an array that marks the walls, or the free cells."""
    marks = value if hasattr(value, "__array__") or _is_numbers(value) else ()
    marks = np.asarray(marks)
    if marks.ndim != 2 or not marks.size or marks.dtype.kind not in "biuf":
        cause = "it must be a table of 0 and 1, or of true and false, indexed [y, x]"
        raise document.error(cause + (f"; its shape is {marks.shape}" * bool(marks.size)), name)
    if max(marks.shape) > limits.max_side:
        limits.check_map(marks.shape[1], marks.shape[0], document.place(name))
    for y, x in np.argwhere((marks != 0) & (marks != 1))[:1].tolist():
        cause = f"{marks[y, x]} is neither 0 nor 1; compare first, as in {name} > 0"
        raise document.error(cause, name, y, x)
    return Grid(np.ascontiguousarray(marks == (name == "free")))


def _is_numbers(rows: object) -> bool:
    return isinstance(rows, list | tuple) and all(
        isinstance(row, list | tuple)
        and len(row) == len(rows[0])
        and all(isinstance(mark, int | float) for mark in row)
        for row in rows
    )


def _graph(document: Document, value: object, limits: Limits) -> NamedGraph:
    fields = document.fields(
        value, "graph", required=(), optional=("edges", "one_way", "lanes", "positions")
    )
    two_way, one_way = (
        edges(document, fields.get(name), "graph", name) for name in ("edges", "one_way")
    )
    placed = positions(document, fields.get("positions"), "graph", "positions")
    check_names(document, "graph", [*two_way, *one_way], placed, limits)
    lanes = lif.read_lanes(document, fields.get("lanes"), "graph", "lanes")
    return NamedGraph(two_way, placed, one_way, lanes)
