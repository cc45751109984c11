"""A plan as a still picture: each agent on its start, with a line along its path."""

from io import BytesIO
from itertools import cycle

import numpy as np
from PIL import Image, ImageColor, ImageDraw

from planner.graph import Grid
from planner.writing.canvas import (
    AGENT_COLOURS,
    AGENT_RADIUS,
    FAINT,
    FLOOR,
    INK,
    TARGET_RADIUS,
    Canvas,
)
from planner.writing.tracks import Tracks

_OVERSAMPLING = 2  # Pillow draws hard edges, which shrinking smooths.


def write_png(tracks: Tracks, pixels: int = 1200) -> bytes:
    graph, canvas = tracks.graph, Canvas.of(tracks.graph)
    zoom = pixels / max(canvas.width, canvas.height)
    if isinstance(graph, Grid):
        zoom = max(1, int(zoom))  # Cells of one size, and none lost.
    zoom *= _OVERSAMPLING
    size = max(1, round(canvas.width * zoom)), max(1, round(canvas.height * zoom))
    at = (canvas.points + 0.5) * zoom

    def thickness(units: float) -> int:
        return max(1, round(units * zoom))

    def squares(vertices: np.ndarray, radius: float) -> list[list[float]]:
        return list(
            np.hstack([at[vertices] - radius * zoom, at[vertices] + radius * zoom]).tolist()
        )

    picture = _floor(graph, size) if isinstance(graph, Grid) else Image.new("RGB", size, FLOOR)
    pen = ImageDraw.Draw(picture)
    if not isinstance(graph, Grid):
        for line in ((canvas.lanes(graph) + 0.5) * zoom).reshape(-1, 4).tolist():
            pen.line(line, FAINT, thickness(0.06))
        for square in squares(np.arange(len(graph)), 0.125):
            pen.ellipse(square, FAINT)
    for square in squares(tracks.targets, TARGET_RADIUS):
        pen.rectangle(square, outline=INK, width=thickness(0.05))
    for path, colour in zip(tracks.split(tracks.vertices), cycle(AGENT_COLOURS)):
        if len(path) > 1:
            pen.line(at[path].ravel().tolist(), colour, thickness(0.1))
    for square, colour in zip(squares(tracks.at(0), AGENT_RADIUS), cycle(AGENT_COLOURS)):
        pen.ellipse(square, colour)
    file = BytesIO()
    picture.reduce(_OVERSAMPLING).save(file, "PNG")
    return file.getvalue()


def _floor(grid: Grid, size: tuple[int, int]) -> Image.Image:
    colours = np.array([ImageColor.getrgb(INK), ImageColor.getrgb(FLOOR)], np.uint8)
    cells = Image.fromarray(colours[grid.free.astype(np.uint8)])
    return cells.resize(size, Image.Resampling.NEAREST)
