"""Maps: grids and named graphs, both stored as compressed sparse rows."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from planner.arrays import NONE, Flags, Indices, Ints
from planner.errors import InputError, Node
from planner.limits import DEFAULT_LIMITS, Limits

FREE_CHARACTERS = ".GSE"
WALL_CHARACTERS = "@OTW#"


class Adjacency(NamedTuple):
    """What kernels see of a map. Vertex v's neighbours are `to[first[v]:first[v + 1]]`.

    The Manhattan distance in `x` and `y` never exceeds the true one. Off a grid both are zero.
    """

    first: Indices
    to: Indices
    x: Ints
    y: Ints


class Lane(NamedTuple):
    """What a layout tells vehicles of one direction of an edge. `max_speed` is in m/s."""

    id: str | None = None
    max_speed: float | None = None


class Graph(ABC):
    """A graph whose vertices are numbered from 0.

    `adjacency` and `neighbours` hold every edge both ways. An edge `(a, b)` of `one_way` may be
    taken only from a to b, so whatever moves agents must honour that set or refuse the graph.
    """

    adjacency: Adjacency
    one_way: frozenset[tuple[int, int]] = frozenset()

    def __len__(self) -> int:
        return len(self.adjacency.x)

    def neighbours(self, vertex: int) -> list[int]:
        first, to = self.adjacency.first, self.adjacency.to
        return list(to[first[vertex] : first[vertex + 1]].tolist())

    def refuse_one_way(self, who: str, remedy: str) -> None:
        """Raise an `InputError` that names a one-way edge, if there is any."""
        if self.one_way:
            tail, head = map(self.node, min(self.one_way))
            raise InputError(
                f"graph.one_way: {who} cannot honour one-way edges, such as the one from "
                f"{tail!r:.60} to {head!r:.60}; {remedy}",
                tail,
            )

    @abstractmethod
    def node(self, vertex: int) -> Node:
        """Return the user's name for a vertex."""

    @abstractmethod
    def vertex(self, node: object) -> int:
        """Return a node's vertex, or raise an `InputError` that says why it has none."""

    @abstractmethod
    def nodes_json(self, vertices: Ints) -> list[Any]:
        """Return many vertices as JSON writes them."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """Return the `map` or `graph` field of an instance."""


class Grid(Graph):
    """A four-connected grid. `free[y, x]` tells a free cell from a wall."""

    def __init__(self, free: Flags) -> None:
        self.free = free = np.array(free, np.bool_)
        self.height, self.width = free.shape
        y, x = np.nonzero(free)
        padded = np.full((self.height + 2, self.width + 2), NONE, np.int32)
        self.vertex_at: Ints = padded[1:-1, 1:-1]
        self.vertex_at[free] = np.arange(len(x), dtype=np.int32)
        sides = (padded[1:-1, 2:], padded[1:-1, :-2], padded[2:, 1:-1], padded[:-2, 1:-1])
        beside = np.stack([side[free] for side in sides], axis=1)
        first = np.zeros(len(x) + 1, np.uint32)
        first[1:] = np.cumsum(beside.ravel() != NONE, dtype=np.uint32)[3::4]
        self.adjacency = Adjacency(
            first, beside[beside != NONE].view(np.uint32), x.astype(np.int32), y.astype(np.int32)
        )

    @classmethod
    def from_rows(
        cls,
        rows: Sequence[str],
        places: Sequence[str] | None = None,
        limits: Limits = DEFAULT_LIMITS,
    ) -> "Grid":
        """Read rows of MovingAI characters. `places` names each row in errors."""
        if not rows or not rows[0]:
            raise InputError("map: it has no cells; give at least one row, such as '..@.'")
        width = len(rows[0])
        limits.check_map(width, len(rows))
        known = FREE_CHARACTERS + WALL_CHARACTERS
        drop_known = str.maketrans("", "", known + known.lower())
        for y, row in enumerate(rows):
            place = places[y] if places else f"map[{y}]"
            if len(row) != width:
                raise InputError(f"{place}: this row has {len(row)} cells, the first has {width}")
            if unknown := row.translate(drop_known):
                x = row.index(unknown[0])
                raise InputError(
                    f"{place}: unknown map character {unknown[0]!r} at ({x}, {y}); "
                    "write '.' for a free cell and '@' for a wall",
                    (x, y),
                )
        is_free = np.zeros(128, np.bool_)
        is_free[list(FREE_CHARACTERS.encode())] = True
        codes = np.frombuffer("".join(rows).upper().encode(), np.uint8)
        return cls(is_free[codes].reshape(len(rows), width))

    def node(self, vertex: int) -> tuple[int, int]:
        return int(self.adjacency.x[vertex]), int(self.adjacency.y[vertex])

    def vertex(self, node: object) -> int:
        match node:
            case [x, y] if _is_whole(x) and _is_whole(y):
                cell = column, row = int(x), int(y)
            case _:
                raise InputError(f"{node!r:.60} is not a cell; write [x, y] in whole numbers")
        if not (0 <= column < self.width and 0 <= row < self.height):
            raise InputError(f"{cell} is outside the {self.width} by {self.height} map", cell)
        if not self.free[row, column]:
            raise InputError(f"{cell} is on a wall", cell)
        return int(self.vertex_at[row, column])

    def cells(self, vertices: Ints) -> Ints:
        """Return one `[x, y]` row for each vertex."""
        return np.stack([self.adjacency.x[vertices], self.adjacency.y[vertices]], axis=-1)

    def nodes_json(self, vertices: Ints) -> list[Any]:
        return list(self.cells(vertices).tolist())

    def rows(self) -> list[str]:
        codes = np.where(self.free, ord("."), ord("@")).astype(np.uint8)
        return [row.tobytes().decode() for row in codes]

    def to_json(self) -> dict[str, Any]:
        return {"map": self.rows()}


class NamedGraph(Graph):
    """Any graph. A node exists once an edge or a position names it.

    A `one_way` edge whose reverse is given too, in either list, runs both ways.
    """

    def __init__(
        self,
        edges: Iterable[Sequence[str]],
        positions: Mapping[str, Sequence[float]] | None = None,
        one_way: Iterable[Sequence[str]] = (),
        lanes: Mapping[tuple[str, str], Lane] | None = None,
    ) -> None:
        index: dict[str, int] = {}
        ends = [index.setdefault(name, len(index)) for a, b in edges for name in (a, b)]
        arcs = [index.setdefault(name, len(index)) for a, b in one_way for name in (a, b)]
        if arcs:
            forward = set(_pairs(arcs))
            allowed = forward.union(_pairs(ends), _pairs(ends[::-1]))
            self.one_way = frozenset((a, b) for a, b in forward if (b, a) not in allowed)
        for name in positions or ():
            index.setdefault(name, len(index))
        self._index = index
        self.names = list(index)
        self.positions = {name: (x, y) for name, (x, y) in (positions or {}).items()}
        self.lanes = dict(lanes or {})
        pairs = np.array(ends + arcs, np.int64).reshape(-1, 2)
        a, b = pairs[pairs[:, 0] != pairs[:, 1]].T
        size = max(1, len(index))
        tails, heads = np.divmod(np.unique(np.concatenate([a * size + b, b * size + a])), size)
        first = np.searchsorted(tails, np.arange(len(index) + 1)).astype(np.uint32)
        nowhere = np.zeros(len(index), np.int32)
        self.adjacency = Adjacency(first, heads.astype(np.uint32), nowhere, nowhere)

    def node(self, vertex: int) -> str:
        return self.names[vertex]

    def vertex(self, node: object) -> int:
        if not isinstance(node, str):
            raise InputError(f"{node!r:.60} is not a node's name; a graph names nodes by text")
        if node not in self._index:
            raise InputError(f"{node!r:.60} is not a node of the graph", node)
        return self._index[node]

    def nodes_json(self, vertices: Ints) -> list[Any]:
        return [self.names[vertex] for vertex in vertices.tolist()]

    def to_json(self) -> dict[str, Any]:
        # A node without neighbours is written as a loop, so that it is still there when read.
        edges = [
            [name, self.names[other]]
            for vertex, name in enumerate(self.names)
            for other in self.neighbours(vertex) or [vertex]
            if other > vertex or (other == vertex and name not in self.positions)
            if (vertex, other) not in self.one_way and (other, vertex) not in self.one_way
        ]
        graph: dict[str, Any] = {"edges": edges}
        if self.one_way:
            graph["one_way"] = [[self.names[a], self.names[b]] for a, b in sorted(self.one_way)]
        if self.lanes:
            graph["lanes"] = [
                {"from": a, "to": b, **lane._asdict()} for (a, b), lane in self.lanes.items()
            ]
        if self.positions:
            graph["positions"] = {name: list(at) for name, at in self.positions.items()}
        return {"graph": graph}


def _pairs(ends: list[int]) -> Iterable[tuple[int, int]]:
    return zip(ends[::2], ends[1::2], strict=True)


def _is_whole(value: object) -> TypeGuard[int]:
    return isinstance(value, int | np.integer) and not isinstance(value, bool)
