"""Putting a map on a toio mat."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from planner.errors import InputError, LimitError
from planner.graph import Graph, Grid, NamedGraph
from robots.layout import Layout, Mat, edges, position
from robots.options import MAX_CELLS
from robots.toio.chassis import ARRIVAL, BODY, MIN_PITCH

BORDER = 30
"""Cell centres keep this far inside the mat, so that the sensor stays on it."""

LAST_COORDINATE = 65_534
_FIRST_CENTRE = 75
_MADE_BORDER = BORDER + int(ARRIVAL)
"""A mat that is made to fit also has room for a cube that stops well past its cell."""
_MAX_NODES, _MAX_EDGES = 2_000, 10_000
_BAY_ROWS = 20
"""Bays are looked for this many pitches round the map."""


def cells_on(mat: Mat, pitch: float) -> tuple[int, int]:
    """Return the width and height of the largest grid that fits."""
    spans = (mat.right - mat.left, mat.bottom - mat.top)
    width, height = (max(0, int((span - 2 * BORDER) // pitch) + 1) for span in spans)
    return width, height


def lay_out(graph: Graph, mat: Mat | None, pitch: float) -> Layout:
    """Put a map on `mat`, or on one made to fit it. `pitch` applies to grids only."""
    if isinstance(graph, Grid):
        return _lay_out_grid(graph, mat, pitch)
    assert isinstance(graph, NamedGraph)
    return _lay_out_graph(graph, mat)


def open_floor(mat: Mat, pitch: float) -> Layout:
    """Return the largest grid without walls that fits the mat."""
    width, height = (min(max(1, side), math.isqrt(MAX_CELLS)) for side in cells_on(mat, pitch))
    return lay_out(Grid(np.ones((height, width), np.bool_)), mat, pitch)


def with_bays(layout: Layout) -> Layout:
    """Add the places where spare cubes can park: a grid's walls, and the mat round any map."""
    graph, points = layout.graph, layout.points
    if isinstance(graph, Grid):
        assert layout.origin is not None
        columns, rows = (range(-_BAY_ROWS, n + _BAY_ROWS) for n in (graph.width, graph.height))
        taken = set(zip(graph.adjacency.x.tolist(), graph.adjacency.y.tolist(), strict=True))
        spots = (complex(*spot) for spot in product(columns, rows) if spot not in taken)
        return replace(layout, bays=_on_mat(layout, layout.origin, layout.pitch, spots))
    pitch, steps = min(layout.pitch, 2 * MIN_PITCH), range(-_BAY_ROWS, _BAY_ROWS + 1)
    spots = (complex(*spot) for spot in product(steps, steps))
    bays = np.array(_on_mat(layout, points[0], pitch, spots))
    for a, b in _nodes_and_edges(graph):
        bays = bays[_gaps(bays, points[a], points[b]) > pitch - 0.1]
    return replace(layout, bays=bays.tolist())


def _on_mat(
    layout: Layout, origin: complex, step: float, spots: Iterable[complex]
) -> list[complex]:
    return [point for spot in spots if layout.holds(point := origin + step * spot)]


def _nodes_and_edges(graph: Graph) -> list[tuple[int, int]]:
    return [*((node, node) for node in range(len(graph))), *edges(graph)]


def _gaps(points: NDArray[np.complex128], start: complex, end: complex) -> NDArray[np.float64]:
    """Return each point's distance from a segment."""
    offsets, way = points - start, end - start
    return np.abs(offsets - way * (offsets / way).real.clip(0, 1) if way else offsets)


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
    return Layout(grid, mat, points.tolist(), pitch, origin, BODY, BORDER)


def _check_fit(grid: Grid, mat: Mat, pitch: float) -> None:
    width, height = cells_on(mat, pitch)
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
                f"graph.positions: node {name!r:.60} at {position(point)} is not well inside the "
                f"{mat.name} mat; keep x from {mat.left + BORDER} to {mat.right - BORDER} and y "
                f"from {mat.top + BORDER} to {mat.bottom - BORDER}",
                name,
            )
    return Layout(graph, mat, points, pitch, None, BODY, BORDER)


def _clearance(graph: NamedGraph, points: list[complex]) -> float:
    """Return the least room round any node. Edges may cross: cubes then take turns."""
    everywhere = np.array(points)
    least = 2.0 * MIN_PITCH if len(points) == 1 else math.inf
    for a, b in _nodes_and_edges(graph):
        gaps = _gaps(everywhere, points[a], points[b])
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
