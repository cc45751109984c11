"""Where a map's cells lie on a mat."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planner.errors import InputError, LimitError, Node
from planner.graph import Graph, Grid, NamedGraph
from robots.events import Json, Position
from robots.geometry import ARRIVAL, BODY
from robots.options import MAX_CELLS

BORDER = 30
"""Cell centres keep this far inside the mat, so that the sensor stays on it."""

MIN_PITCH = 44
"""Two neighbours can turn at once, if both stand dead on their cells."""

LAST_COORDINATE = 65_534
_FIRST_CENTRE = 75
_MADE_BORDER = BORDER + int(ARRIVAL)
"""A mat that is made to fit also has room for a cube that stops well past its cell."""
_MAX_NODES, _MAX_EDGES = 2_000, 10_000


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

    def cells(self, pitch: float) -> tuple[int, int]:
        """Return the width and height of the largest grid that fits."""
        spans = (self.right - self.left, self.bottom - self.top)
        width, height = (max(0, int((span - 2 * BORDER) // pitch) + 1) for span in spans)
        return width, height


@dataclass(frozen=True, eq=False)
class Layout:
    """`points[v]` is vertex v's centre. No cell is nearer than `pitch` to another, or to a lane."""

    graph: Graph
    mat: Mat
    points: list[complex]
    pitch: float
    origin: complex | None

    @cached_property
    def slack(self) -> float:
        """How far from its goal a cube is allowed for to stop: all that the pitch has room for."""
        return min((self.pitch - MIN_PITCH) / 2, ARRIVAL * math.sqrt(2))

    def edges(self) -> Iterator[tuple[int, int]]:
        return _edges(self.graph)

    def nearest(self, point: complex) -> int:
        return int(np.abs(self._point_array - point).argmin())

    @cached_property
    def _point_array(self) -> NDArray[np.complex128]:
        return np.array(self.points, np.complex128)

    def nodes(self, cells: Iterable[int]) -> tuple[Node, ...]:
        return tuple(map(self.graph.node, cells))

    def positions(self, cells: Iterable[int]) -> tuple[Position, ...]:
        return tuple(_position(self.points[cell]) for cell in cells)

    @cached_property
    def json(self) -> Json:
        drawing = self.graph.to_json()
        if isinstance(self.graph, NamedGraph):
            placed = map(list, self.positions(range(len(self.graph))))
            drawing["graph"]["positions"] = dict(zip(self.graph.names, placed, strict=True))
        origin = None if self.origin is None else list(_position(self.origin))
        extra = {"pitch": self.pitch, "origin": origin, "mat": asdict(self.mat), "body": BODY}
        return drawing | extra


def lay_out(graph: Graph, mat: Mat | None, pitch: float) -> Layout:
    """Put a map on `mat`, or on one made to fit it. `pitch` applies to grids only."""
    if isinstance(graph, Grid):
        return _lay_out_grid(graph, mat, pitch)
    assert isinstance(graph, NamedGraph)
    return _lay_out_graph(graph, mat)


def open_floor(mat: Mat, pitch: float) -> Layout:
    """Return the largest grid without walls that fits the mat."""
    width, height = (min(max(1, side), math.isqrt(MAX_CELLS)) for side in mat.cells(pitch))
    return lay_out(Grid(np.ones((height, width), np.bool_)), mat, pitch)


def _lay_out_grid(grid: Grid, mat: Mat | None, pitch: float) -> Layout:
    if len(grid) > MAX_CELLS:
        raise LimitError(
            f"map: {len(grid):,} free cells is past the fleet's limit of {MAX_CELLS:,}; "
            "plan it offline, or use a smaller map"
        )
    span = complex(grid.width - 1, grid.height - 1) * pitch
    if mat is None:
        origin = _FIRST_CENTRE * (1 + 1j)
        mat = _mat_around([origin, origin + span])
    else:
        _check_fit(grid, mat, pitch)
        origin = (complex(mat.left + mat.right, mat.top + mat.bottom) - span) / 2
    points = origin + pitch * (grid.adjacency.x + 1j * grid.adjacency.y)
    return Layout(grid, mat, points.tolist(), pitch, origin)


def _check_fit(grid: Grid, mat: Mat, pitch: float) -> None:
    width, height = mat.cells(pitch)
    if grid.width <= width and grid.height <= height:
        return
    tightest = min(
        (mat.right - mat.left - 2 * BORDER) // max(1, grid.width - 1),
        (mat.bottom - mat.top - 2 * BORDER) // max(1, grid.height - 1),
    )
    remedy = f"a pitch of {tightest}" if tightest >= MIN_PITCH else "a larger mat"
    raise InputError(
        f"map: {grid.width} by {grid.height} cells do not fit the {mat.name} mat, which holds "
        f"{width} by {height} at pitch {pitch:g}; use a smaller map or {remedy}"
    )


def _lay_out_graph(graph: NamedGraph, mat: Mat | None) -> Layout:
    if not 0 < len(graph) <= _MAX_NODES or len(graph.adjacency.to) > 2 * _MAX_EDGES:
        raise LimitError(
            f"graph: the fleet's limit is 1 to {_MAX_NODES:,} nodes and {_MAX_EDGES:,} edges; "
            "plan this one offline"
        )
    for name in graph.names:
        if name not in graph.positions:
            raise InputError(
                f"graph.positions: node {name!r:.60} has no position; cubes can drive on a graph "
                "only if every node has one, in mat units",
                name,
            )
    points = [complex(*graph.positions[name]) for name in graph.names]
    pitch = _clearance(graph, points)
    if mat is None:
        # A mat has no negative positions, so a drawing that touches the axes is moved off them.
        least = complex(min(at.real for at in points), min(at.imag for at in points))
        shift = complex(max(0, _MADE_BORDER - least.real), max(0, _MADE_BORDER - least.imag))
        points = [point + shift for point in points]
        mat = _mat_around(points)
    for name, point in zip(graph.names, points, strict=True):
        if not mat.holds(point, BORDER):
            raise InputError(
                f"graph.positions: node {name!r:.60} at {_position(point)} is not well inside the "
                f"{mat.name} mat; keep x from {mat.left + BORDER} to {mat.right - BORDER} and y "
                f"from {mat.top + BORDER} to {mat.bottom - BORDER}",
                name,
            )
    return Layout(graph, mat, points, pitch, None)


def _clearance(graph: NamedGraph, points: list[complex]) -> float:
    """Return the least room round any node. Edges may cross: cubes then take turns."""
    everywhere = np.array(points)
    least = 2.0 * MIN_PITCH if len(points) == 1 else math.inf
    for a, b in [*zip(range(len(points)), range(len(points)), strict=True), *_edges(graph)]:
        offsets, way = everywhere - points[a], points[b] - points[a]
        gaps = np.abs(offsets - way * (offsets / way).real.clip(0, 1) if way else offsets)
        gaps[[a, b]] = math.inf
        nearest = int(gaps.argmin())
        least = min(least, round(float(gaps[nearest]), 1))
        if least < MIN_PITCH:
            near, one, other = (repr(graph.names[each])[:60] for each in (nearest, a, b))
            what = f"node {one}" if a == b else f"the edge from {one} to {other}"
            raise InputError(
                f"graph.positions: node {near} is {least:g} mat units from {what}, too close for "
                f"cubes to pass; leave at least {MIN_PITCH}",
                graph.names[nearest],
            )
    return int(least) if least.is_integer() else least


def _mat_around(points: list[complex]) -> Mat:
    xs, ys = [point.real for point in points], [point.imag for point in points]
    right, bottom = math.ceil(max(xs)) + _MADE_BORDER, math.ceil(max(ys)) + _MADE_BORDER
    if max(right, bottom) > LAST_COORDINATE:
        raise LimitError(
            f"map: it reaches {max(right, bottom):,} mat units, past the limit of "
            f"{LAST_COORDINATE:,} that a cube can report; use a smaller map"
        )
    left, top = math.floor(min(xs)) - _MADE_BORDER, math.floor(min(ys)) - _MADE_BORDER
    return Mat(name="simulated", left=left, top=top, right=right, bottom=bottom)


def _edges(graph: Graph) -> Iterator[tuple[int, int]]:
    return ((a, b) for a in range(len(graph)) for b in graph.neighbours(a) if a < b)


def _position(point: complex) -> Position:
    x, y = (int(each) if each.is_integer() else each for each in (point.real, point.imag))
    return x, y
