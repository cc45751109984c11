"""Number a large grid's vertices and agents tile by tile, so that neighbours share cache lines."""

from copy import copy

import numpy as np

from planner.arrays import NONE, Ints, index_of
from planner.graph import Adjacency, Grid
from planner.instance import Instance
from planner.jit import kernel
from planner.paths import Paths

_LINE, _PAGE = 4, 32  # The sides of the squares whose numbers fill a cache line, and a page.

TILED_FROM = 2**17
"""Vertices. A smaller map stays in the cache anyway."""

_MOST_PER_AGENT = 100  # Vertices. Fewer agents never visit most of them.


def tiled(instance: Instance) -> "Tiled | None":
    """Renumber an instance, if that is worth its time."""
    graph, most = instance.graph, _MOST_PER_AGENT * len(instance.starts)
    if isinstance(graph, Grid) and TILED_FROM < len(graph) <= most:
        return Tiled(instance, graph)
    return None


class Tiled:
    """`instance` is for solvers alone: its graph has the new `adjacency`, but the old names."""

    def __init__(self, instance: Instance, grid: Grid) -> None:
        self._vertices = _tile_order(grid)
        number = index_of(self._vertices, len(grid))
        first, to, x, y = grid.adjacency
        adjacency = Adjacency(
            np.zeros_like(first), np.empty_like(to), x[self._vertices], y[self._vertices]
        )
        _renumber(grid.adjacency, self._vertices, number, adjacency)
        agents = np.argsort(number[instance.starts]).astype(np.int32)
        self._agent_number = index_of(agents, len(agents))
        self.instance = copy(instance)
        self.instance.graph = copy(grid)
        self.instance.graph.adjacency = adjacency
        self.instance.region = instance.region[self._vertices]
        self.instance.starts = number[instance.starts[agents]]
        self.instance.targets = np.sort(number[instance.targets])

    def restore(self, paths: Paths) -> Paths:
        """Return the paths in the first instance's order, and on its vertices."""
        lengths = np.diff(paths.offsets)[self._agent_number]
        offsets = np.concatenate([[0], np.cumsum(lengths)])
        entries = np.repeat(paths.offsets[self._agent_number] - offsets[:-1], lengths)
        entries += np.arange(len(entries))
        return Paths(self._vertices[paths.vertices[entries]], offsets)


def _tile_order(grid: Grid) -> Ints:
    margins = (0, -grid.height % _PAGE), (0, -grid.width % _PAGE)
    cells = np.pad(grid.vertex_at, margins, constant_values=NONE)
    nest = _PAGE // _LINE, _LINE
    cells = cells.reshape(len(cells) // _PAGE, *nest, -1, *nest).transpose(0, 3, 1, 4, 2, 5).ravel()
    order: Ints = cells[cells != NONE]
    return order


@kernel
def _renumber(old: Adjacency, vertices: Ints, number: Ints, new: Adjacency) -> None:
    count = 0
    for i in range(len(vertices)):
        for edge in range(old.first[vertices[i]], old.first[vertices[i] + 1]):
            new.to[count] = number[old.to[edge]]
            count += 1
        new.first[i + 1] = count
