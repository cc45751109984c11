"""Where a picture goes on the floor as it is now, and where the spare cubes park."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from planner.graph import Graph, Grid
from robots.shows.figures import Drawing, Figure

_CLEAR_OF_THE_PICTURE = 3
"""A spare cube this many cells away no longer reads as a part of it."""


class Stage:
    """The part of the floor that has the most of the `cubes` at hand, and those in it.

    `standing` are their cells, as far as they are known. Cubes that are out of the show take up
    the cells `blocked`, and close the edges `closed`.
    """

    def __init__(
        self,
        graph: Graph,
        cubes: int,
        standing: Collection[int] = (),
        blocked: Collection[int] = (),
        closed: Collection[tuple[int, int]] = (),
    ) -> None:
        self._graph, self._standing = graph, list(standing)
        occupied = set(standing)
        parts = _parts(graph, set(blocked), {*closed, *((b, a) for a, b in closed)})
        part = max(
            parts, key=lambda part: (len(occupied.intersection(part)), len(part)), default=[]
        )
        self._cubes = cubes - len(occupied.difference(part))
        self._open = np.zeros(len(graph), np.bool_)
        self._open[part] = True

    def whole(self, figure: Figure, shift: int = 0) -> list[int] | None:
        """Return the fullest drawing that fits, near the middle or `shift` cells right of it."""
        for drawing in figure.sizes(self._cubes):
            if len(cells := self._place(drawing, shift)) == len(drawing):
                return cells
        return None

    def draw(self, figure: Figure, shift: int = 0) -> list[int]:
        """Return the figure whole, or else as much of it as the cubes and the floor allow."""
        if cells := self.whole(figure, shift):
            return cells
        smallest = figure.smallest
        return self.fill(self._place(smallest, shift) or self._place(smallest.squat(), shift))

    def fill(self, cells: Sequence[int]) -> list[int]:
        """Return those of `cells` that can be filled. Gaps go where the eye will bridge them."""
        kept = [cell for cell in cells if self._open[cell]]
        x, y = self._graph.adjacency.x, self._graph.adjacency.y
        while len(kept) > self._cubes:
            points = x[kept] + 1j * y[kept]
            offsets = points - points[:, None]
            nearest = np.take_along_axis(offsets, np.abs(offsets).argsort(kind="stable")[:, 1:4], 1)
            # The most crowded cell, and of those one that lies midway between two others.
            lopsided = np.abs(nearest + np.roll(nearest, 1, axis=1)).min(axis=1, initial=9)
            del kept[int((np.abs(nearest).sum(axis=1) + lopsided).argmin())]
        return kept

    def park(self, picture: Sequence[int]) -> list[int]:
        """Return a cell for each cube that the picture does not need."""
        graph, free = self._graph, self._open.copy()
        free[list(picture)] = False
        cells = np.flatnonzero(free)
        gap = np.zeros(len(cells), np.int32)
        for axis in (graph.adjacency.x, graph.adjacency.y) if picture else ():
            low, high = axis[list(picture)].min(), axis[list(picture)].max()
            gap = np.maximum(gap, np.maximum(low - axis[cells], axis[cells] - high))
        beside = [other for cell in picture for other in graph.neighbours(cell)]
        preferences = (
            -np.minimum(gap, _CLEAR_OF_THE_PICTURE),
            np.isin(cells, beside),
            ~np.isin(cells, self._standing),
            gap,
            -graph.adjacency.y[cells],
        )
        best = cells[np.lexsort(preferences[::-1])]
        return list(best[: self._cubes - len(picture)].tolist())

    def _place(self, drawing: Drawing, shift: int) -> list[int]:
        """Return its open cells, where it has the most. There are none if it is too large."""
        grid = self._graph
        if not isinstance(grid, Grid):
            return []
        spare_x, spare_y = grid.width - drawing.width, grid.height - drawing.height
        if min(spare_x, spare_y) < 0:
            return []
        is_open = grid.free & self._open[grid.vertex_at]
        score = np.zeros((spare_y + 1, spare_x + 1))
        for x, y in drawing.cells:
            score += is_open[y : y + spare_y + 1, x : x + spare_x + 1]
        tops, lefts = np.nonzero(score == score.max())
        best = np.hypot(lefts - spare_x / 2 - shift, tops - spare_y / 2).argmin()
        placed = ((tops[best] + y, lefts[best] + x) for x, y in drawing.cells)
        return [int(grid.vertex_at[at]) for at in placed if is_open[at]]


def _parts(graph: Graph, blocked: set[int], closed: set[tuple[int, int]]) -> Iterator[list[int]]:
    """Yield the connected components."""
    seen = set(blocked)
    for first in range(len(graph)):
        if first not in seen:
            seen.add(first)
            part = [first]
            for cell in part:
                for other in graph.neighbours(cell):
                    if other not in seen and (cell, other) not in closed:
                        seen.add(other)
                        part.append(other)
            yield part
