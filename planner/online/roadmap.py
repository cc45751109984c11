"""A map as the online rules read it: which way lanes run, how long they are, what is closed."""

import copy
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.arrays import FAR, Flags, Ints, empty
from planner.distances import distances_from, regions
from planner.graph import Graph, NamedGraph
from planner.instance import Instance
from planner.jit import kernel

_Floats = NDArray[np.float64]

_SHORTEST_LANE = 1e-3
"""Two nodes may share a spot, yet every step must bring an agent nearer."""
_ROUNDING = 1e-6


class _Inbound(NamedTuple):
    """The lanes into vertex v are `first[v]:first[v + 1]`."""

    first: Ints
    tail: Ints
    length: _Floats


class Roadmap:
    """`graph` without the `closed` edges. Vertices keep their numbers.

    `neighbours[v]` are the vertices to which an agent may drive from v. On a `uniform` map all
    lanes run both ways and are equally long, and distances count steps. Elsewhere they are in the
    unit of the graph's positions, if it has them.
    """

    def __init__(self, graph: Graph, closed: Collection[tuple[int, int]] = ()) -> None:
        first, to = graph.adjacency.first.tolist(), graph.adjacency.to.tolist()
        self.neighbours: list[list[int]] = [to[begin:end] for begin, end in pairwise(first)]
        self.graph = graph
        if closed:
            self._close(closed)
        for a, b in graph.one_way:
            self._forbid(b, a)
        self.region: list[int] = regions(self.graph).tolist()
        self._points = _points(graph)
        self._inbound = self._inbound_unless_uniform()
        self.uniform = self._inbound is None
        self._tables: dict[int, Sequence[float]] = {}

    def distances_to(self, target: int) -> Sequence[float]:
        """Return every vertex's distance to `target`, `FAR` where there is no way."""
        if target not in self._tables:
            self._tables[target] = (
                self._steps_from([target])
                if self._inbound is None
                else _distances_to(self._inbound, target).data
            )
        return self._tables[target]

    def leads(self, cell: int, target: int) -> bool:
        return self.distances_to(target)[cell] < FAR

    def shortest_ways(self, cell: int, target: int) -> list[int]:
        """Return the neighbours of `cell` that lie on a shortest path to `target`."""
        left = self.distances_to(target)
        return [
            onward
            for onward in self.neighbours[cell]
            if left[onward] + self.length(cell, onward) < left[cell] + _ROUNDING
        ]

    def shortest(self, cell: int, target: int) -> list[int]:
        """Return a shortest route, with both its ends. There must be one."""
        route = [cell]
        while route[-1] != target:
            route.append(self.shortest_ways(route[-1], target)[0])
        return route

    def length(self, a: int, b: int) -> float:
        return 1 if self.uniform else self._length(a, b)

    def fillable(self, cells: Sequence[int], targets: Sequence[int]) -> Instance:
        """Return the instance with as many of `targets`, nearest first, as each region can fill."""
        agents = Counter(self.region[cell] for cell in cells)
        chosen = set()
        for target in sorted(targets, key=self._steps_from(cells).__getitem__):
            if agents[self.region[target]]:
                agents[self.region[target]] -= 1
                chosen.add(target)
        node = self.graph.node
        kept = [node(target) for target in targets if target in chosen]
        return Instance(self.graph, [node(cell) for cell in cells], kept)

    def _steps_from(self, cells: Sequence[int]) -> Sequence[int]:
        # A memoryview is as small as the array, and yields plain numbers.
        return distances_from(self.graph, np.array(cells, np.int32)).data

    def _length(self, a: int, b: int) -> float:
        return max(abs(self._points[a] - self._points[b]), _SHORTEST_LANE) if self._points else 1

    def _forbid(self, tail: int, head: int) -> None:
        self.neighbours[tail] = [cell for cell in self.neighbours[tail] if cell != head]

    def _close(self, edges: Collection[tuple[int, int]]) -> None:
        for a, b in edges:
            self._forbid(a, b)
            self._forbid(b, a)
        self.graph = copy.copy(self.graph)
        # Other types than the map's own would make Numba compile again, while robots move.
        adjacency = self.graph.adjacency
        self.graph.adjacency = adjacency._replace(
            first=np.cumsum([0, *map(len, self.neighbours)], dtype=adjacency.first.dtype),
            to=np.array([cell for cells in self.neighbours for cell in cells], adjacency.to.dtype),
        )

    def _inbound_unless_uniform(self) -> _Inbound | None:
        if not self._points and not self.graph.one_way:
            return None
        lanes = sorted((b, a) for a, heads in enumerate(self.neighbours) for b in heads)
        lengths = np.array([self._length(a, b) for b, a in lanes], np.float64)
        if not lanes or (not self.graph.one_way and np.ptp(lengths) < _ROUNDING):
            return None
        heads, tails = np.array(lanes, np.int32).T.copy()
        first = np.searchsorted(heads, np.arange(len(self.graph) + 1)).astype(np.int32)
        return _Inbound(first, tails, lengths)


def _points(graph: Graph) -> list[complex]:
    """Return where a graph's nodes lie, or nothing if lengths are not known to differ."""
    if isinstance(graph, NamedGraph) and len(graph.positions) == len(graph):
        return [complex(*graph.positions[name]) for name in graph.names]
    return []


def _distances_to(lanes: _Inbound, target: int) -> _Floats:
    size = len(lanes.first) - 1
    distance = np.full(size, FAR, np.float64)
    distance[target] = 0
    _relax(lanes, distance, empty(size), np.zeros(size, np.bool_), target)
    return distance


@kernel
def _relax(lanes: _Inbound, distance: _Floats, ring: Ints, queued: Flags, target: int) -> None:
    """Bellman-Ford with a queue, which on a floor plan visits a vertex little more than once."""
    ring[0], head, tail = target, 0, 1
    while head < tail:
        v = ring[head % len(ring)]
        head, queued[v] = head + 1, False
        for lane in range(lanes.first[v], lanes.first[v + 1]):
            u = lanes.tail[lane]
            if distance[v] + lanes.length[lane] < distance[u]:
                distance[u] = distance[v] + lanes.length[lane]
                if not queued[u]:
                    ring[tail % len(ring)], queued[u] = u, True
                    tail += 1
