"""A plan as an SVG that animates itself, with no script."""

from collections.abc import Iterator
from html import escape
from itertools import pairwise

import numpy as np
import orjson
from numpy.typing import NDArray

from planner.formats.text import printable
from planner.graph import Grid, NamedGraph
from planner.plan import Plan

_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7a5195")
_INK, _FLOOR, _FAINT = "#334155", "#f8fafc", "#cbd5e1"
_PICTURE_SIDE = 800
_SECONDS_A_STEP, _LONGEST_SECONDS = 0.5, 60
_REST_STEPS = 2
_MOST_LABELS = 400

Points = NDArray[np.int32] | NDArray[np.float64]


def write_svg(plan: Plan) -> bytes:
    """One unit is a cell, or on a graph its typical edge."""
    graph = plan.instance.graph
    points: Points
    if isinstance(graph, Grid):
        points = graph.cells(np.arange(len(graph), dtype=np.int32))
        width, height, ground = float(graph.width), float(graph.height), _draw_grid(graph)
    else:
        assert isinstance(graph, NamedGraph)
        points = _scaled_positions(graph)
        width, height = (points.max(axis=0) + 1.5).tolist()
        ground = _draw_graph(graph, points)
    zoom = _PICTURE_SIDE / max(width, height)
    box = f'x="-.5" y="-.5" width="{width:g}" height="{height:g}"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="-.5 -.5 {width:g} {height:g}" '
        f'width="{max(1, width * zoom):.0f}" height="{max(1, height * zoom):.0f}" role="img">',
        f"<title>{len(plan.instance.starts)} agents, makespan {plan.makespan}</title>",
        f'<rect {box} fill="{_FLOOR}"/>',
        *ground,
        f'<g fill="none" stroke="{_INK}" stroke-width=".05">',
        *(
            f'<rect x="{x - 0.4:g}" y="{y - 0.4:g}" width=".8" height=".8" rx=".1"/>'
            for x, y in points[plan.instance.targets].tolist()
        ),
        "</g>",
        *_draw_agents(plan, points),
        "</svg>\n",
    ]
    return "\n".join(parts).encode()


def _draw_grid(grid: Grid) -> Iterator[str]:
    rows = "".join(f"M0 {y}h{grid.width}" for y in range(1, grid.height))
    columns = "".join(f"M{x} 0v{grid.height}" for x in range(1, grid.width))
    edges = np.diff(~grid.free, axis=1, prepend=False, append=False)
    y, x = np.nonzero(edges)  # Each run of walls has two: where it begins and where it ends.
    runs = np.column_stack([x[::2], y[::2], x[1::2], x[::2]])
    walls = "M%d %dH%dv1H%dz" * len(runs) % tuple(runs.ravel().tolist())
    yield '<g transform="translate(-.5 -.5)">'
    yield f'<path d="{rows}{columns}" stroke="{_FAINT}" stroke-width=".02"/>'
    yield f'<path d="{walls}" fill="{_INK}" shape-rendering="crispEdges"/></g>'


def _scaled_positions(graph: NamedGraph) -> NDArray[np.float64]:
    points = np.array([graph.positions[name] for name in graph.names], np.float64)
    tails = np.repeat(np.arange(len(graph)), np.diff(graph.adjacency.first))
    lengths = np.hypot(*(points[tails] - points[graph.adjacency.to]).T)
    lengths = lengths[lengths > 1e-3]
    unit = np.median(lengths) if len(lengths) else 50
    scaled: NDArray[np.float64] = np.round((points - points.min(axis=0)) / unit + 0.5, 2)
    return scaled


def _draw_graph(graph: NamedGraph, points: Points) -> Iterator[str]:
    at = [f"{x:g} {y:g}" for x, y in points.tolist()]
    edges = "".join(
        f"M{at[a]}L{at[b]}" for a in range(len(graph)) for b in graph.neighbours(a) if a < b
    )
    dots = "".join(f"M{point}h0" for point in at)
    yield f'<path d="{edges}" stroke="{_FAINT}" stroke-width=".06"/>'
    yield f'<path d="{dots}" stroke="{_FAINT}" stroke-width=".25" stroke-linecap="round"/>'
    if len(graph) <= _MOST_LABELS:
        for name, point in zip(graph.names, at, strict=True):
            # Browsers round tiny fonts up, so the text is written large and scaled down.
            yield (
                f'<text transform="translate({point}) scale(.01)" x="14" y="26" font-size="16" '
                f'font-family="sans-serif" fill="{_INK}">{escape(printable(name))}</text>'
            )


def _draw_agents(plan: Plan, points: Points) -> Iterator[str]:
    times = np.arange(plan.makespan + 1 + _REST_STEPS)
    seconds = min(_LONGEST_SECONDS, _SECONDS_A_STEP * (len(times) - 1))
    for agent, (begin, end) in enumerate(pairwise(plan.offsets.tolist())):
        x, y = points[plan.vertices[begin]].tolist()
        colour = _COLOURS[agent % len(_COLOURS)]
        motion = ""
        if end - begin > 1:
            track = points[plan.vertices[np.minimum(begin + times, end - 1)]]
            pairs = orjson.dumps(track, option=orjson.OPT_SERIALIZE_NUMPY).decode()
            motion = (
                f'<animateTransform attributeName="transform" type="translate" dur="{seconds:g}s" '
                f'repeatCount="indefinite" values="{pairs[2:-2].replace("],[", ";")}"/>'
            )
        yield f'<circle r=".32" fill="{colour}" transform="translate({x} {y})">{motion}</circle>'
