"""Tell formats apart by their content. A file's name plays no part."""

import re
from collections.abc import Mapping
from enum import Enum
from itertools import islice
from typing import Any

from planner.formats.movingai import MAX_HEADER_LINES, looks_like_row
from planner.formats.text import Text


class Kind(Enum):
    """What a file is, in the words that an error uses."""

    MAP = "a MovingAI map"
    SCENARIO = "a MovingAI scenario"
    KEI18 = "a Kei18/tswap instance"
    NATIVE = "a whole instance"
    MULTI_ROBOT = "a whole libMultiRobotPlanning instance"
    TOIO_GRAPH = "a toio graph"
    TOIO_PROBLEM = "a toio problem"
    PLAN = "a plan"


_SIGNS = {
    Kind.PLAN: r"(?:instance|solver|solved|solution)\s*=",
    Kind.KEI18: r"(?:map_file|agents|random_problem)\s*=",
    Kind.MAP: r'"?(?:(?:height|width)[ \t,;="]++-?[0-9]|type[ \t,;="]++octile|map"?$)',
    Kind.SCENARIO: r'"?version[ \t,;"]*+[0-9][0-9.,]*+"?$',
}
_STEP = re.compile(r"[0-9]++\s*:\s*\(")
_MARKED_UP = re.compile(r"^(?:[-\[{]|[^#]*?(?:: |:$|[\]}]$))")
_BARE_MAP_ROW = re.compile(r"[.@T]{2,}")
_JSON_START = re.compile(r'\s*+\{\s*+"')
_LOOKED_AT = 1000


def kind_of_lines(text: Text) -> Kind | None:
    """Return the kind of a file that is read line by line, or None for JSON and YAML."""
    if _JSON_START.match(text.content):
        return None
    lines = [line[:_LOOKED_AT] for _, line in islice(text.lines(), MAX_HEADER_LINES)]
    if lines == ["0:"] or any(map(_STEP.match, lines)):  # With no agents a step has no poses.
        return Kind.PLAN
    unmarked = [line for line in lines if not _MARKED_UP.search(line)]
    for kind, sign in _SIGNS.items():
        if any(map(re.compile(sign, re.IGNORECASE).match, unmarked)):
            return kind
    if any(map(looks_like_row, unmarked)):
        return Kind.SCENARIO
    if lines and _BARE_MAP_ROW.fullmatch(lines[0]):
        return Kind.MAP
    return None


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
    if fields.keys() & {"starts", "targets", "graph"}:
        return Kind.NATIVE
    if fields.keys() & {"paths", "schedule"}:
        return Kind.PLAN
    if isinstance(fields.get("map"), Mapping) or isinstance(fields.get("agents"), list):
        return Kind.MULTI_ROBOT
    return Kind.NATIVE


def lowered(mapping: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(key).strip().lower(): value for key, value in mapping.items()}
