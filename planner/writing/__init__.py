"""Write a plan in any format, once it is known to fit that format and the limits."""

from typing import Any

from planner.errors import InputError
from planner.graph import Graph, Grid, NamedGraph
from planner.limits import Limits
from planner.options import PlanFormat
from planner.writing import text
from planner.writing.canvas import unplaced
from planner.writing.svg import write_svg
from planner.writing.tracks import Tracks

MEDIA_TYPES: dict[PlanFormat, str] = {
    "json": "application/json",
    "visualizer": "text/plain; charset=utf-8",
    "tswap": "text/plain; charset=utf-8",
    "yaml": "application/yaml",
    "svg": "image/svg+xml",
    "png": "image/png",
}

BYTES_PER_POSITION = 12
"""What `max_plan_cells` allows one position of a written plan: `[2047,2047],`."""

_POSITIONS_PER_YAML_STEP = 4
_NOTEBOOK_PIXELS = 560
_NOTEBOOK_POSITIONS = 100_000


def check_format(graph: Graph, format: PlanFormat) -> None:
    """Refuse a format that cannot hold plans on this map. Call it before a long solve."""
    if format not in MEDIA_TYPES:
        raise InputError(f"format: {format!r:.60} is not one of {', '.join(MEDIA_TYPES)}")
    if format in ("visualizer", "tswap") and not isinstance(graph, Grid):
        raise InputError(
            f"format: {format} holds only plans on grids; for a graph use json or yaml"
        )
    if format in ("svg", "png") and (name := unplaced(graph)) is not None:
        raise InputError(
            f"format: {format} draws the graph, but node {name!r:.60} has no position; "
            "give every node one, or use json",
            name,
        )


def write(tracks: Tracks, heading: text.Heading, format: PlanFormat, limits: Limits) -> bytes:
    check_format(tracks.graph, format)
    limits.check_plan(_written_positions(tracks, format), f"the plan in format {format}")
    match format:
        case "json":
            return text.write_json(tracks, heading)
        case "yaml":
            return text.write_schedule(tracks, heading)
        case "tswap":
            return text.write_result(tracks, heading)
        case "visualizer":
            return text.write_steps(tracks)
        case "svg":
            return write_svg(tracks)
    return _write_png(tracks)


def notebook_picture(tracks: Tracks) -> dict[str, Any]:
    """Return a picture by its media type: moving, or still where that would swamp a notebook."""
    if unplaced(tracks.graph) is not None:
        return {}
    if len(tracks.graph) + _written_positions(tracks, "svg") > _NOTEBOOK_POSITIONS:
        return {MEDIA_TYPES["png"]: _write_png(tracks)}
    return {MEDIA_TYPES["svg"]: write_svg(tracks, _NOTEBOOK_PIXELS).decode()}


def _write_png(tracks: Tracks) -> bytes:
    from planner.writing.png import write_png  # Only pictures pay for importing Pillow.

    return write_png(tracks)


def _written_positions(tracks: Tracks, format: PlanFormat) -> int:
    """Count a position that takes several times the usual bytes as several."""
    if format in ("visualizer", "tswap", "svg"):
        return tracks.agents * (tracks.makespan + 1)
    weight = _POSITIONS_PER_YAML_STEP if format == "yaml" else 1
    if isinstance(tracks.graph, NamedGraph) and format != "png":
        weight += max(len(name.encode()) for name in tracks.graph.names) // BYTES_PER_POSITION
    return len(tracks.vertices) * weight
