"""Cells, node names and positions as documents write them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

from planner.errors import LimitError
from planner.formats.document import Document, Step, show
from planner.formats.scalars import WrittenFloat
from planner.limits import Limits

Edge = tuple[str, str]

LONGEST_NAME = 200
_FURTHEST_POSITION = 1e9


def whole(value: Any) -> Any:
    """Turn `3.0` into 3, and leave anything else for its reader to judge."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def whole_number(document: Document, value: object, *path: Step, most: float = math.inf) -> int:
    number = whole(value)
    if type(number) is not int:
        raise document.error(f"{show(value)} is not a whole number", *path)
    if abs(number) > most:
        raise document.error(f"{show(value)} is past {most:,}", *path)
    return number


def whole_cells(cells: Sequence[Any]) -> Sequence[Any]:
    with suppress(TypeError):
        if set(map(type, chain.from_iterable(cells))) <= {int}:
            return cells
    return [[*map(whole, cell)] if is_pair(cell) else cell for cell in cells]


def is_pair(value: object) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2


def cell(document: Document, value: Any, *path: Step, like: str = "[x, y]") -> tuple[int, int]:
    if is_pair(value):
        x, y = whole(value[0]), whole(value[1])
        if type(x) is type(y) is int and abs(x) + abs(y) < _FURTHEST_POSITION:
            return x, y
    raise document.error(f"{show(value)} is not a cell; write {like} in whole numbers", *path)


def node_name(document: Document, value: object, *path: Step, of: str = "a node") -> str:
    """Return a node's name. A number names the node that is spelt like it."""
    if isinstance(value, WrittenFloat):
        return value.spelling
    if type(value) is int and abs(value) < 10**18:
        return str(value)
    if not isinstance(value, str):
        raise document.error(f"{show(value)} is not {of}'s name; write a name in quotes", *path)
    if len(value) > LONGEST_NAME:
        raise document.error(f"{of}'s name may have {LONGEST_NAME} characters at most", *path)
    if not value.isascii() and value.encode(errors="ignore").decode() != value:
        raise document.error(f"{show(value)} holds half a Unicode character; retype it", *path)
    return value


def position(document: Document, value: Any, *path: Step) -> tuple[float, float]:
    if is_pair(value) and not any(isinstance(number, bool) for number in value):
        with suppress(TypeError, ValueError, OverflowError):
            x, y = map(float, value)
            if math.hypot(x, y) < _FURTHEST_POSITION:
                return whole(x), whole(y)
    raise document.error(f"{show(value)} is not a position; give two numbers, x and y", *path)


def positions(document: Document, value: object, *path: Step) -> dict[str, tuple[float, float]]:
    if not isinstance(value, Mapping | None):
        raise document.error('it is not a mapping; write it like {"a": [100, 100]}', *path)
    return {
        node_name(document, name, *path): position(document, at, *path, str(name))
        for name, at in (value or {}).items()
    }


def edges(document: Document, value: object, *path: Step) -> list[Edge]:
    like = '[["a", "b"], ["b", "c"]]'
    found = []
    for index, edge in enumerate(
        () if value is None else document.entries(value, *path, like=like)
    ):
        at = (*path, index)
        if not is_pair(edge):
            raise document.error(f'{show(edge)} is not an edge; write two names: ["a", "b"]', *at)
        found.append((node_name(document, edge[0], *at), node_name(document, edge[1], *at)))
    return found


def check_names(
    document: Document, field: str, listed: Iterable[Edge], placed: Iterable[str], limits: Limits
) -> None:
    names = {*chain.from_iterable(listed), *placed}
    if not names:
        raise document.error("it has no nodes; give at least one edge", field)
    check_nodes(len(names), document.name or field, limits)


def check_nodes(count: int, place: str, limits: Limits) -> None:
    if count > limits.max_side**2:
        raise LimitError(
            f"{place}: {count:,} nodes is past the limit of {limits.max_side**2:,}, "
            "as many as the largest grid has cells (max_side)"
        )
