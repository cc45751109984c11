"""Read anyone's plan, in any format but SVG, as paths to be judged."""

import re
from collections.abc import Mapping
from contextlib import suppress
from difflib import get_close_matches
from typing import Any

from planner.errors import InputError
from planner.formats.bounds import Bounds, max_plan_bytes
from planner.formats.detect import Kind, kind_of_data, kind_of_lines, lowered
from planner.formats.document import Document, Step, parse_document, show
from planner.formats.steps import read_steps
from planner.formats.text import Source, decode
from planner.formats.values import cell, node_name, whole
from planner.limits import DEFAULT_LIMITS, Limits
from planner.validation import CLAIMS, Paths

_FORMATS = "JSON with paths, step lines, a Kei18/tswap result or a libMultiRobotPlanning schedule"
_STATISTICS = {"cost": "sum_of_costs", "makespan": "makespan"}
_MARKUP = re.compile(r"\s*+<")


def read_paths(source: Source, limits: Limits = DEFAULT_LIMITS) -> Paths:
    """Return the paths and the metrics that the file claims, whether they are right or not."""
    text = decode(source, max_plan_bytes(limits), "max_plan_cells")
    if _MARKUP.match(text.content):
        raise InputError(f"{text.name}: a picture cannot be checked; give {_FORMATS}")
    if (kind := kind_of_lines(text)) is Kind.PLAN:
        return read_steps(text, limits)
    if kind is None:
        document = parse_document(text, Bounds.of_plan(limits))
        fields = lowered(document.data) if isinstance(document.data, Mapping) else {}
        if "schedule" in fields:
            return _read_schedule(document)
        kind = kind_of_data(document.data)
        if "paths" in fields or (kind is Kind.NATIVE and "starts" not in fields):
            return _read_native(document)
    what = f"{kind.value}, not a plan" if kind else "in no format that is known"
    raise InputError(f"{text.name}: this is {what}; the last file should be {_FORMATS}")


def _read_native(document: Document) -> Paths:
    # Other solvers may add fields of their own, but a misspelt claim must not go unchecked.
    ours = {
        key: value
        for key, value in document.data.items()
        if get_close_matches(key[:60].strip().lower(), ("paths", *CLAIMS), cutoff=0.85)
    }
    fields = document.fields(ours, required=("paths",), optional=CLAIMS)
    claims = {name: _claim(document, fields[name], name) for name in CLAIMS if name in fields}
    paths = document.entries(fields["paths"], "paths", like="[[[0, 0], [1, 0]], [[0, 1]]]")
    for agent, path in enumerate(paths):
        document.entries(path, "paths", agent, like="[[0, 0], [1, 0]]")
    with suppress(InputError):
        return Paths.of(paths, claims)
    # Something is unusual, so look at each entry: it is either harmless or has a place to name.
    read = cell if isinstance(next(path[0] for path in paths if path), list) else node_name
    tidy = [
        [read(document, node, "paths", agent, time) for time, node in enumerate(path)]
        for agent, path in enumerate(paths)
    ]
    return Paths.of(tidy, claims)


def _read_schedule(document: Document) -> Paths:
    fields = document.fields(document.data, required=("schedule",), optional=("statistics",))
    schedule, statistics = fields["schedule"] or {}, fields.get("statistics") or {}
    for name, value in (("schedule", schedule), ("statistics", statistics)):
        if not isinstance(value, Mapping):
            raise document.error(f"{show(value)} is not a mapping", name)
    claims = {
        _STATISTICS[name]: _claim(document, value, "statistics", name)
        for name, value in lowered(statistics).items()
        if name in _STATISTICS
    }
    names = list(schedule)
    if all(re.fullmatch(r"agent[0-9]{1,9}", name, re.IGNORECASE) for name in names):
        names.sort(key=lambda name: int(name[5:]))  # A YAML writer may put agent10 before agent2.
    return Paths.of([_read_track(document, name, schedule[name]) for name in names], claims)


def _read_track(document: Document, agent: str, value: object) -> list[tuple[int, int]]:
    track = []
    listed = document.entries(value, "schedule", agent, like="[{x: 0, y: 0, t: 0}]")
    for time, entry in enumerate(listed):
        path = ("schedule", agent, time)
        step = document.fields(entry, *path, required=("x", "y", "t"))
        if step["t"] != time:
            cause = f"t is {show(step['t'])} where {time} is due; list every timestep from 0"
            raise document.error(cause, *path)
        track.append(cell(document, (step["x"], step["y"]), *path))
    return track


def _claim(document: Document, value: Any, *path: Step) -> int:
    number = whole(value)
    if type(number) is not int:
        raise document.error(f"{show(value)} is not a whole number", *path)
    return number
