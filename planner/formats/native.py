"""Our own instances and plans, in JSON or YAML."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import orjson

from planner.errors import InputError
from planner.formats.document import Document, show
from planner.formats.listing import Listing, Wanted
from planner.formats.values import check_nodes, is_pair, node_name, position, whole_cells
from planner.graph import Graph, Grid, NamedGraph
from planner.instance import Instance
from planner.limits import Limits
from planner.plan import Plan


def read_instance(document: Document, wanted: Wanted) -> Instance:
    fields = document.fields(
        document.data, required=("starts", "targets"), optional=("map", "graph")
    )
    rows, network = fields.get("map"), fields.get("graph")
    if (rows is None) == (network is None):
        raise document.error("give one of the fields map (rows such as '..@.') and graph")
    like = "[[0, 0], [1, 0]]" if network is None else '["a", "b"]'
    starts = document.entries(fields["starts"], "starts", like=like)
    targets = document.entries(fields["targets"], "targets", like=like)
    wanted.count(len(starts), document.name)
    graph: Graph
    if network is None:
        graph = _grid(document, rows, wanted.limits)
        starts, targets = whole_cells(starts), whole_cells(targets)
    else:
        graph = _graph(document, network, wanted.limits)
        starts = [node_name(document, node, "starts", i) for i, node in enumerate(starts)]
        targets = [node_name(document, node, "targets", i) for i, node in enumerate(targets)]
    listing = Listing(document.name, starts, targets, lambda role, i: document.place(f"{role}s", i))
    return listing.on(graph, wanted)


def write_plan(plan: Plan) -> bytes:
    graph = plan.instance.graph
    if not isinstance(graph, Grid):
        return orjson.dumps(plan.to_json(), option=orjson.OPT_APPEND_NEWLINE)
    cells = graph.cells(plan.vertices)
    paths = [cells[begin:end] for begin, end in pairwise(plan.offsets.tolist())]
    options = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE
    return orjson.dumps({**plan.summary(), "paths": paths}, option=options)


def _grid(document: Document, value: object, limits: Limits) -> Grid:
    if isinstance(value, str) and "\n" in value:  # A YAML block, one row a line.
        value = value.split(maxsplit=limits.max_side)
    rows = document.entries(value, "map", like='["..@.", "...."], one text for each row')
    for y, row in enumerate(rows[: limits.max_side]):
        if not isinstance(row, str):
            raise document.error(f"{show(row)} is not a row; write text such as '..@.'", "map", y)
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


def _graph(document: Document, value: object, limits: Limits) -> NamedGraph:
    fields = document.fields(value, "graph", required=("edges",), optional=("positions",))
    listed = document.entries(fields["edges"], "graph", "edges", like='[["a", "b"], ["b", "c"]]')
    edges = [_edge(document, edge, index) for index, edge in enumerate(listed)]
    placed = {} if fields.get("positions") is None else fields["positions"]
    path = ("graph", "positions")
    if not isinstance(placed, Mapping):
        raise document.error('it is not a mapping; write it like {"a": [100, 100]}', *path)
    positions = {
        node_name(document, name, *path): position(document, at, *path, str(name))
        for name, at in placed.items()
    }
    names = {name for edge in edges for name in edge} | positions.keys()
    if not names:
        raise document.error("it has no nodes; give at least one edge", "graph")
    check_nodes(len(names), document.name or "graph", limits)
    return NamedGraph(edges, positions)


def _edge(document: Document, edge: Any, index: int) -> tuple[str, str]:
    path = ("graph", "edges", index)
    if not is_pair(edge):
        raise document.error(f'{show(edge)} is not an edge; write two names: ["a", "b"]', *path)
    return node_name(document, edge[0], *path), node_name(document, edge[1], *path)
