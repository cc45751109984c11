"""A plan as an SVG that animates itself, with no script."""

from collections.abc import Iterator
from html import escape
from itertools import cycle

import numpy as np
import orjson

from planner.errors import printable
from planner.graph import Grid, NamedGraph
from planner.writing.canvas import (
    AGENT_COLOURS,
    AGENT_RADIUS,
    FAINT,
    FLOOR,
    INK,
    TARGET_RADIUS,
    Canvas,
    Points,
)
from planner.writing.tracks import Tracks

_SECONDS_A_STEP, _LONGEST_SECONDS = 0.5, 60
_REST_STEPS = 2
_MOST_LABELS = 400


def write_svg(tracks: Tracks, pixels: int = 800) -> bytes:
    graph, canvas = tracks.graph, Canvas.of(tracks.graph)
    width, height, half = canvas.width, canvas.height, TARGET_RADIUS
    zoom = pixels / max(width, height)
    assert isinstance(graph, Grid | NamedGraph)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="-.5 -.5 {width:g} {height:g}" '
        f'width="{max(1, width * zoom):.0f}" height="{max(1, height * zoom):.0f}" role="img">',
        f"<title>{tracks.agents} agents, {len(tracks.targets)} targets"
        + (f", makespan {tracks.makespan}</title>" if tracks.makespan else "</title>"),
        f'<rect x="-.5" y="-.5" width="{width:g}" height="{height:g}" fill="{FLOOR}"/>',
        *(_draw_grid(graph) if isinstance(graph, Grid) else _draw_graph(graph, canvas)),
        f'<g fill="none" stroke="{INK}" stroke-width=".05">',
        *(
            f'<rect x="{x - half:g}" y="{y - half:g}" width="{2 * half}" height="{2 * half}" '
            'rx=".1"/>'
            for x, y in canvas.points[tracks.targets].tolist()
        ),
        "</g>",
        *_draw_agents(tracks, canvas.points),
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
    yield f'<path d="{rows}{columns}" stroke="{FAINT}" stroke-width=".02"/>'
    yield f'<path d="{walls}" fill="{INK}" shape-rendering="crispEdges"/></g>'


def _draw_graph(graph: NamedGraph, canvas: Canvas) -> Iterator[str]:
    at = [f"{x:g} {y:g}" for x, y in canvas.points.tolist()]
    lanes = canvas.lanes(graph)
    edges = "M%g %gL%g %g" * len(lanes) % tuple(lanes.ravel().tolist())
    dots = "".join(f"M{point}h0" for point in at)
    yield f'<path d="{edges}" stroke="{FAINT}" stroke-width=".06"/>'
    yield f'<path d="{dots}" stroke="{FAINT}" stroke-width=".25" stroke-linecap="round"/>'
    if len(graph) <= _MOST_LABELS:
        for name, point in zip(graph.names, at, strict=True):
            # Browsers round tiny fonts up, so the text is written large and scaled down.
            yield (
                f'<text transform="translate({point}) scale(.01)" x="14" y="26" font-size="16" '
                f'font-family="sans-serif" fill="{INK}">{escape(printable(name))}</text>'
            )


def _draw_agents(tracks: Tracks, points: Points) -> Iterator[str]:
    times = np.arange(tracks.makespan + 1 + _REST_STEPS)
    seconds = min(_LONGEST_SECONDS, _SECONDS_A_STEP * (len(times) - 1))
    for path, colour in zip(tracks.split(tracks.vertices), cycle(AGENT_COLOURS)):
        x, y = points[path[0]].tolist()
        motion = ""
        if len(path) > 1:
            track = points[path[np.minimum(times, len(path) - 1)]]
            pairs = orjson.dumps(track, option=orjson.OPT_SERIALIZE_NUMPY).decode()
            motion = (
                f'<animateTransform attributeName="transform" type="translate" dur="{seconds:g}s" '
                f'repeatCount="indefinite" values="{pairs[2:-2].replace("],[", ";")}"/>'
            )
        yield (
            f'<circle r="{AGENT_RADIUS}" fill="{colour}" transform="translate({x} {y})">'
            f"{motion}</circle>"
        )
