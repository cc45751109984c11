"""Checks the floors and shows that users save, and writes each as plain JSON."""

import orjson

from planner.errors import InputError
from planner.formats import native
from planner.formats.listing import Reading
from planner.formats.values import cell, node_name
from planner.graph import Grid
from planner.limits import Limits
from robots.shows.document import read_show

from .child import Call
from .run_jobs import call_document

_MARKS = ("starts", "targets")


def check_show(limits: Limits, call: Call) -> bytes:
    document = call_document(limits, call)
    return orjson.dumps(read_show(document, document.data).to_json())


def check_floor(limits: Limits, call: Call) -> bytes:
    """A floor is an instance that may be half drawn, so it need not be solvable."""
    document = call_document(limits, call)
    fields = document.fields(document.data, required=(), optional=("map", "graph", *_MARKS))
    graph = native.read_map(document, Reading(None, limits))
    read = cell if isinstance(graph, Grid) else node_name
    floor = graph.to_json()
    for mark in _MARKS:
        entries = document.entries(fields.get(mark, []), mark, like="[[0, 0], [1, 0]]")
        limits.check_agents(len(entries), mark)
        floor[mark] = [read(document, entry, mark, index) for index, entry in enumerate(entries)]
        for index, node in enumerate(floor[mark]):
            try:
                graph.vertex(node)
            except InputError as error:
                raise InputError(f"{document.place(mark, index)}: {error}", error.cell) from None
    return orjson.dumps(floor)
