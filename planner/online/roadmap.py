"""A map as the online rules read it, less whatever is closed to traffic."""

import copy
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from planner.distances import distances_from, regions
from planner.graph import Graph
from planner.instance import Instance


class Roadmap:
    """`graph` without the `closed` edges. Vertices keep their numbers."""

    def __init__(self, graph: Graph, closed: Collection[tuple[int, int]] = ()) -> None:
        first, to = graph.adjacency.first.tolist(), graph.adjacency.to.tolist()
        self.neighbours: list[list[int]] = [to[begin:end] for begin, end in pairwise(first)]
        self.graph = graph
        if closed:
            self._close(closed)
        self.region: list[int] = regions(self.graph).tolist()
        self._tables: dict[int, Sequence[int]] = {}

    def steps_to(self, target: int) -> Sequence[int]:
        """Return every vertex's distance from `target`."""
        if target not in self._tables:
            self._tables[target] = self._steps_from([target])
        return self._tables[target]

    def fillable(self, cells: Sequence[int], targets: Sequence[int]) -> Instance:
        """Return the instance with as many of `targets`, nearest first, as agents can fill."""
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
        # A memoryview is as small as the array, and yields plain ints.
        return distances_from(self.graph, np.array(cells, np.int32)).data

    def _close(self, edges: Collection[tuple[int, int]]) -> None:
        for a, b in edges:
            self.neighbours[a] = [cell for cell in self.neighbours[a] if cell != b]
            self.neighbours[b] = [cell for cell in self.neighbours[b] if cell != a]
        self.graph = copy.copy(self.graph)
        self.graph.adjacency = self.graph.adjacency._replace(
            first=np.cumsum([0, *map(len, self.neighbours)], dtype=np.int32),
            to=np.array([cell for cells in self.neighbours for cell in cells], np.int32),
        )
