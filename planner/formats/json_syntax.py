"""JSON, with bounds that are checked before parsing and no repeated keys."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from planner.errors import InputError
from planner.formats.bounds import Bounds
from planner.formats.text import Text

_ALL_BUT_STRUCTURE = bytes(set(range(256)) - set(b'[]{},"'))
_GAP = re.compile(r"[\s,:]*")
_STRING_OR_BRACE = re.compile(r'("(?:[^"\\]++|\\.)*+")(\s*:)?|[{}]')


class _RepeatedKeyError(Exception):
    pass


def parse_json(text: Text, bounds: Bounds) -> Any:
    """Return plain data. Bad syntax stays a `JSONDecodeError`, since the text may be YAML."""
    _check_bounds(text, bounds)
    try:
        return json.loads(text.content, object_pairs_hook=_distinct)
    except _RepeatedKeyError:
        raise _first_repeat(text) from None
    except json.JSONDecodeError:
        raise
    except ValueError:
        raise InputError(f"{text.name}: a number has thousands of digits; shorten it") from None


def json_line(content: str, path: Sequence[str | int]) -> int:
    """Return the line of the value at a path that exists."""
    at = _skip_gap(content, 0)
    for step in path:
        at = next(start for key, start in _members(content, at) if key == step)
    return content.count("\n", 0, at) + 1


def _members(content: str, at: int) -> Iterator[tuple[str | int, int]]:
    """Yield the key or index, and the offset, of each value in the container at an offset."""
    decoder, is_mapping, index = json.JSONDecoder(), content[at] == "{", 0
    at = _skip_gap(content, at + 1)
    while content[at] not in "]}":
        key: str | int = index
        if is_mapping:
            key, at = decoder.raw_decode(content, at)
            at = _skip_gap(content, at)
        yield key, at
        at, index = _skip_gap(content, decoder.raw_decode(content, at)[1]), index + 1


def _skip_gap(content: str, at: int) -> int:
    gap = _GAP.match(content, at)
    return gap.end() if gap else at


def _check_bounds(text: Text, bounds: Bounds) -> None:
    data = text.content.encode()
    if b"\\" in data:
        data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(data.translate(None, _ALL_BUT_STRUCTURE), np.uint8)
    quotes = marks == ord('"')
    marks = marks[~(np.logical_xor.accumulate(quotes) | quotes)]
    brackets = marks[marks != ord(",")]
    head = brackets[: 2 * bounds.values]
    steps = ((head == ord("[")) | (head == ord("{"))).astype(np.int8) * 2 - 1
    if np.cumsum(steps, dtype=np.int32).max(initial=0) > bounds.depth:
        raise bounds.too_deep(text.name)
    if len(marks) - len(brackets) // 2 > bounds.values:
        raise bounds.too_many(text.name)


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise _RepeatedKeyError
    return mapping


def _first_repeat(text: Text) -> InputError:
    open_mappings: list[set[str]] = []
    for token in _STRING_OR_BRACE.finditer(text.content):
        if token[0] == "{":
            open_mappings.append(set())
        elif token[0] == "}":
            open_mappings.pop()
        elif token[2]:
            key = json.loads(token[1])
            if key in open_mappings[-1]:
                break
            open_mappings[-1].add(key)
    line = text.content.count("\n", 0, token.start()) + 1
    return text.error(line, f"the key {key!r:.60} is repeated; remove or rename one of the two")
