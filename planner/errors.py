"""What the planner raises. Every error survives pickling, so it can leave a worker process."""

from typing import Any, Protocol

Node = tuple[int, int] | str
"""A place as users name it: a grid cell `(x, y)` or a graph node's name."""


class _Map(Protocol):
    def to_json(self) -> dict[str, Any]: ...


class PlannerError(Exception):
    """The root of the planner's errors."""


class InputError(PlannerError, ValueError):
    """A file, an instance or an option is wrong.

    `cell` is the place at fault, if it has one, and `graph` its map, if that could be read.
    """

    graph: _Map | None = None

    def __init__(self, message: str, cell: Node | None = None) -> None:
        super().__init__(message)
        self.cell = cell


class LimitError(InputError):
    """The input, or the plan that it needs, is larger than `Limits` allows."""


class OutOfTimeError(PlannerError, TimeoutError):
    """The time limit passed before any valid plan was found."""


class InputWarning(UserWarning):
    """A remark: the input was read, but perhaps not as its author meant it."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def printable(text: str) -> str:
    """Escape whatever could steer a terminal or break a line of a log."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
