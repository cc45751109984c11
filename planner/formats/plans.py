"""Read anyone's plan, in any format but a picture, as paths to be judged."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches

from planner.errors import InputError, printable
from planner.formats import ros
from planner.formats.bounds import Bounds, max_plan_bytes
from planner.formats.detect import Kind, is_marked_up, kind_of_data, kind_of_lines, lowered
from planner.formats.document import Document, parse_document
from planner.formats.schedules import read_schedule
from planner.formats.steps import read_lines
from planner.formats.text import Source, decode
from planner.formats.values import cell, node_name, whole_number
from planner.formats.written import WrittenPlan
from planner.limits import DEFAULT_LIMITS, Limits
from planner.validation import CLAIMS

_FORMATS = (
    "JSON with paths, step lines, 'Agent 0:' lines, a Kei18/tswap result "
    "or a libMultiRobotPlanning schedule"
)
_MARKUP = re.compile(r"\s*+<")


def read_paths(source: Source, limits: Limits = DEFAULT_LIMITS) -> WrittenPlan:
    """Return the paths and the metrics that the file claims, whether they are right or not."""
    picture = InputError(f"{printable(source.name)}: a picture cannot be checked; give {_FORMATS}")
    if ros.is_image(source):
        raise picture
    text = decode(source, max_plan_bytes(limits), "max_plan_cells")
    if _MARKUP.match(text.content):
        raise picture
    if (kind := kind_of_lines(text)) is Kind.PLAN:
        return read_lines(text, limits)
    if kind is None and is_marked_up(text):
        document = parse_document(text, Bounds.of_plan(limits))
        if (kind := kind_of_data(document.data)) is Kind.PLAN or _has_paths(document.data):
            return paths_from(document, limits)
    what = f"{kind.value}, not a plan" if kind else "in no format that is known"
    raise InputError(f"{text.name}: this is {what}; a plan is {_FORMATS}")


def paths_from(document: Document, limits: Limits) -> WrittenPlan:
    """Read a mapping that has `paths` or a `schedule`."""
    if not isinstance(document.data, Mapping):
        raise document.error("it must be a mapping with paths")
    if get_close_matches("schedule", lowered(document.data), cutoff=0.85):
        return read_schedule(document, limits)
    # Other solvers may add fields of their own, but a misspelt claim must not go unchecked.
    ours = {
        key: value
        for key, value in document.data.items()
        if get_close_matches(str(key)[:60].strip().lower(), ("paths", *CLAIMS), cutoff=0.85)
    }
    fields = document.fields(ours, required=("paths",), optional=CLAIMS)
    claims = {name: whole_number(document, fields[name], name) for name in CLAIMS if name in fields}
    written = listed_paths(document, fields["paths"], "paths")
    limits.check_plan(len(written.nodes), document.name or "plan")
    return replace(written, claims=claims)


def listed_paths(document: Document, value: object, field: str) -> WrittenPlan:
    paths = document.entries(value, field, like="[[[0, 0], [1, 0]], [[0, 1]]]")
    for agent, path in enumerate(paths):
        document.entries(path, field, agent, like="[[0, 0], [1, 0]]")
    with suppress(InputError):
        return WrittenPlan.listing(paths)
    # Something is unusual, so look at each entry: it is either harmless or has a place to name.
    first = next(path[0] for path in paths if path)
    read = cell if isinstance(first, list | tuple) else node_name
    tidy = [
        [read(document, node, field, agent, time) for time, node in enumerate(path)]
        for agent, path in enumerate(paths)
    ]
    return WrittenPlan.listing(tidy)


def _has_paths(data: object) -> bool:
    """One file may hold an instance and its plan."""
    return isinstance(data, Mapping) and bool({"paths", "schedule"} & lowered(data).keys())
