"""Tell formats apart by their content. A file's name plays no part."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from enum import Enum
from itertools import islice
from typing import Any

from planner.formats.columns import is_header, names_coordinates
from planner.formats.maps import is_bare
from planner.formats.scenarios import looks_like_row
from planner.formats.text import MAX_HEADER_LINES, Text


class Kind(Enum):
    """What a file is, in the words that an error uses."""

    MAP = "a map"
    ROS_MAP = "a ROS occupancy map"
    SCENARIO = "a scenario"
    KEI18 = "a Kei18/tswap instance"
    NATIVE = "a whole instance"
    DEMO = "a demo"
    MULTI_ROBOT = "a libMultiRobotPlanning instance"
    LIF = "a LIF layout"
    TOIO_GRAPH = "a toio graph"
    TOIO_PROBLEM = "a toio problem"
    PLAN = "a plan"


AGENT_LINE = re.compile(r'"?agent[ _]*+([0-9]{1,9})\s*+:\s*+(?=\(|[0-9]++->)', re.IGNORECASE)

_SIGNS = {
    Kind.PLAN: r"(?:instance|solver|solved|solution)\s*=",
    Kind.KEI18: r"(?:map_file|agents|random_problem)\s*=",
    Kind.MAP: r'"?(?:(?:height|width)[ \t,;="]++-?[0-9]|type[ \t,;="]++octile|map"?$)',
    Kind.SCENARIO: r'"?version[ \t,;"]*+[0-9][0-9.,]*+"?$',
}
_STEP = re.compile(r"[0-9]++\s*:\s*\(")
_MARKED_UP = re.compile(r"^(?:[-\[{]|[^#]*?(?:: |:$|[\]}]$))")
_FILE_NAME = re.compile(r"(?![.@#TOWGSE]*$).+", re.IGNORECASE)
# The fields that tell a document's kind. The first kind that has one of them is taken.
_FIELDS = {
    Kind.NATIVE: ("starts", "targets", "graph", "walls", "free"),
    Kind.PLAN: ("paths", "schedule"),
    Kind.DEMO: ("instance",),
    Kind.MULTI_ROBOT: ("agents", "roadmap"),
    Kind.LIF: ("layouts",),
    Kind.ROS_MAP: ("image", "resolution"),
}
_JSON_START = re.compile(r'\s*+\{\s*+"')
_LOOKED_AT = 1000


def kind_of_lines(text: Text) -> Kind | None:
    """Return the kind of a file that is read line by line, or None for JSON and YAML."""
    if _JSON_START.match(text.content):
        return None
    lines = [line[:_LOOKED_AT] for _, line in islice(text.lines(), MAX_HEADER_LINES)]
    if lines == ["0:"] or any(map(_STEP.match, lines)):  # With no agents a step has no poses.
        return Kind.PLAN
    if any(map(AGENT_LINE.match, lines)):
        return Kind.PLAN
    unmarked = [line for line in lines if not _MARKED_UP.search(line)]
    for kind, sign in _SIGNS.items():
        if any(map(re.compile(sign, re.IGNORECASE).match, unmarked)):
            return kind
    if any(map(looks_like_row, unmarked)):
        return Kind.SCENARIO
    if len(lines) - len(unmarked) > 1:  # A title may be marked up; more than that is YAML.
        return None
    commented = (line for _, line in islice(text.lines(keep_comments=True), MAX_HEADER_LINES))
    if unmarked and (any(map(is_header, unmarked)) or any(map(names_coordinates, commented))):
        return Kind.SCENARIO
    return Kind.MAP if is_bare(text) else None


def is_marked_up(text: Text) -> bool:
    """Tell whether a file could be JSON or YAML, so that no other is blamed for their syntax."""
    lines = islice(text.lines(), MAX_HEADER_LINES)
    return any(_MARKED_UP.search(line[:_LOOKED_AT]) for _, line in lines)


def kind_of_data(data: object) -> Kind | None:
    """Return the kind of a JSON or YAML document, or None if it is nothing that we know."""
    if not isinstance(data, Mapping):
        return None
    fields = lowered(data)
    if all(isinstance(value, Mapping) for value in data.values()):
        inner = {key for value in islice(data.values(), 10) for key in lowered(value)}
        if inner & {"pos", "neigh"}:
            return Kind.TOIO_GRAPH
        if inner & {"v", "g"}:
            return Kind.TOIO_PROBLEM
    for kind, telling in _FIELDS.items():
        if fields.keys() & telling:
            return kind
    if "map" in fields:
        return Kind.MULTI_ROBOT if isinstance(fields["map"], Mapping) else Kind.NATIVE
    keys = [key[:60] for key in islice(fields, 20)]
    for kind, telling in _FIELDS.items():  # Its reader will then point out the slip.
        if any(get_close_matches(field, keys, cutoff=0.85) for field in telling):
            return kind
    return None


def named_map(data: Mapping[str, Any]) -> str | None:
    """Return the file that the field `map` names, if it names one."""
    value = lowered(data).get("map")
    return value if isinstance(value, str) and _FILE_NAME.fullmatch(value) else None


def lowered(mapping: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(key).strip().lower(): value for key, value in mapping.items()}
