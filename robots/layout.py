"""Where a map's cells lie on the floor."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planner.errors import Node
from planner.graph import Graph, NamedGraph
from robots.events import Json, Position


@dataclass(frozen=True, kw_only=True)
class Mat:
    name: str = "custom"
    left: int
    top: int
    right: int
    bottom: int

    def holds(self, point: complex, border: float = 0) -> bool:
        return (
            self.left + border <= point.real <= self.right - border
            and self.top + border <= point.imag <= self.bottom - border
        )


@dataclass(frozen=True, eq=False)
class Layout:
    """`points[v]` is vertex v's centre. No cell is nearer than `pitch` to another, or to a lane."""

    graph: Graph
    mat: Mat
    points: list[complex]
    pitch: float
    origin: complex | None
    """Where a grid's first cell lies."""
    body: float
    """A robot's width, for drawing."""
    border: float = 0
    """Robots are sent no nearer than this to the edge of the mat."""
    bays: Sequence[complex] = ()
    """Places off the map where a spare robot is in nobody's way."""
    extra: Mapping[str, object] = field(default_factory=dict)
    """More fields for `json`."""

    def holds(self, point: complex) -> bool:
        return self.mat.holds(point, self.border)

    def edges(self) -> Iterator[tuple[int, int]]:
        return edges(self.graph)

    def nearest(self, point: complex) -> int:
        """Return the nearest cell. The bays follow the map's own cells in number."""
        return int(np.abs(self._point_array - point).argmin())

    @cached_property
    def _point_array(self) -> NDArray[np.complex128]:
        return np.array([*self.points, *self.bays], np.complex128)

    def nodes(self, cells: Iterable[int]) -> tuple[Node, ...]:
        return tuple(map(self.graph.node, cells))

    def positions(self, cells: Iterable[int]) -> tuple[Position, ...]:
        return tuple(position(self.points[cell]) for cell in cells)

    @cached_property
    def json(self) -> Json:
        drawing = self.graph.to_json()
        if isinstance(self.graph, NamedGraph):
            placed = map(list, self.positions(range(len(self.graph))))
            drawing["graph"]["positions"] = dict(zip(self.graph.names, placed, strict=True))
        origin = None if self.origin is None else list(position(self.origin))
        sizes = {"pitch": self.pitch, "origin": origin, "mat": asdict(self.mat), "body": self.body}
        return {**drawing, **sizes, **self.extra}


def edges(graph: Graph) -> Iterator[tuple[int, int]]:
    return ((a, b) for a in range(len(graph)) for b in graph.neighbours(a) if a < b)


def position(point: complex) -> Position:
    x, y = (int(each) if each.is_integer() else each for each in (point.real, point.imag))
    return x, y
