"""Where each vertex lies in a picture, and the colours. One unit is a cell, or a typical edge."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from planner.graph import Graph, Grid, NamedGraph

AGENT_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7a5195")
INK, FLOOR, FAINT = "#334155", "#f8fafc", "#cbd5e1"
AGENT_RADIUS, TARGET_RADIUS = 0.32, 0.4

Points = NDArray[np.int32] | NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Canvas:
    """It reaches from -0.5 to `width` - 0.5, so that a cell's centre is its `[x, y]`."""

    points: Points
    width: float
    height: float

    @classmethod
    def of(cls, graph: Graph) -> Self:
        if isinstance(graph, Grid):
            cells = graph.cells(np.arange(len(graph), dtype=np.int32))
            return cls(cells, graph.width, graph.height)
        assert isinstance(graph, NamedGraph)
        points = np.array([graph.positions[name] for name in graph.names], np.float64)
        tails, heads = _arcs(graph)
        lengths = np.hypot(*(points[tails] - points[heads]).T)
        lengths = lengths[lengths > 1e-3]
        unit = np.median(lengths) if len(lengths) else 50
        points = np.round((points - points.min(axis=0)) / unit + 0.5, 2)
        return cls(points, *(points.max(axis=0) + 1.5).tolist())

    def lanes(self, graph: Graph) -> NDArray[np.float64]:
        """Return the lines that draw the edges, as pairs of points. A one-way edge gets barbs."""
        tails, heads = _arcs(graph)
        lines = [self.points[np.column_stack([tails, heads])[tails < heads]].astype(np.float64)]
        ends = self.points[np.array(sorted(graph.one_way), np.intp).reshape(-1, 2)]
        tip, along = ends.mean(axis=1), (ends[:, 1] - ends[:, 0]).astype(np.float64)
        along *= 0.14 / np.hypot(*along.T).clip(1e-9)[:, None]
        for across in (along[:, ::-1] * (1, -1), along[:, ::-1] * (-1, 1)):
            lines.append(np.stack([tip - along + across, tip], axis=1))
        return np.concatenate(lines).round(2)


def unplaced(graph: Graph) -> str | None:
    """Return a node that has no position, and so cannot be drawn."""
    if not isinstance(graph, NamedGraph):
        return None
    return next((name for name in graph.names if name not in graph.positions), None)


def _arcs(graph: Graph) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    tails = np.repeat(np.arange(len(graph)), np.diff(graph.adjacency.first))
    return tails, graph.adjacency.to.astype(np.int64)
