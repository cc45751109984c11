"""What the planner raises. Every error survives pickling, so it can leave a worker process."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from planner.graph import Graph

Node = tuple[int, int] | str
"""A place as users name it: a grid cell `(x, y)` or a graph node's name."""


class PlannerError(Exception):
    """The root of the planner's errors."""


class InputError(PlannerError, ValueError):
    """A file, an instance or an option is wrong.

    `cell` is the place at fault, if it has one, and `graph` its map, if that could be read.
    """

    graph: "Graph | None" = None

    def __init__(self, message: str, cell: Node | None = None) -> None:
        super().__init__(message)
        self.cell = cell


class LimitError(InputError):
    """The input, or the plan that it needs, is larger than `Limits` allows."""


class OutOfTimeError(PlannerError, TimeoutError):
    """The time limit passed before any valid plan was found."""
