"""Write a plan in any format, once it is known to fit that format and the limits."""

from collections.abc import Sequence

from planner.errors import InputError
from planner.formats import multi_robot, native, steps, svg
from planner.formats.bounds import BYTES_PER_POSITION
from planner.formats.detect import Kind, kind_of_lines
from planner.formats.document import show
from planner.formats.text import Source, decode
from planner.graph import Grid, NamedGraph
from planner.instance import Instance
from planner.limits import DEFAULT_LIMITS, Limits
from planner.options import PlanFormat
from planner.plan import Plan

MEDIA_TYPES: dict[PlanFormat, str] = {
    "json": "application/json",
    "visualizer": "text/plain; charset=utf-8",
    "tswap": "text/plain; charset=utf-8",
    "yaml": "application/yaml",
    "svg": "image/svg+xml",
}

_POSITIONS_PER_YAML_STEP = 4


def check_format(instance: Instance, format: PlanFormat) -> None:
    """Refuse a format that cannot hold this instance's plans. Call it before a long solve."""
    if format not in MEDIA_TYPES:
        raise InputError(f"format: {show(format)} is not one of {', '.join(MEDIA_TYPES)}")
    graph = instance.graph
    if not isinstance(graph, NamedGraph) or format == "json":
        return
    if format != "svg":
        raise InputError(f"format: {format} holds only plans on grids; for a graph use json or svg")
    for name in graph.names:
        if name not in graph.positions:
            raise InputError(
                f"format: svg draws the graph, but node {show(name)} has no position; "
                "add it to graph.positions, or use json",
                name,
            )


def write_plan(
    plan: Plan,
    format: PlanFormat = "json",
    *,
    sources: Sequence[Source] = (),
    limits: Limits = DEFAULT_LIMITS,
) -> bytes:
    """`sources` are the files that the instance came from, which a `tswap` result names."""
    check_format(plan.instance, format)
    limits.check_plan(_written_positions(plan, format), f"the plan in format {format}")
    if format == "json":
        return native.write_plan(plan)
    if format == "svg":
        return svg.write_svg(plan)
    grid = plan.instance.graph
    assert isinstance(grid, Grid)
    if format == "yaml":
        return multi_robot.write_schedule(plan, grid)
    if format == "visualizer":
        return steps.write_steps(plan, grid)
    is_map = {kind_of_lines(decode(s, limits.max_bytes)) is Kind.MAP: s.name for s in sources}
    return steps.write_result(plan, grid, is_map.get(False, "instance"), is_map.get(True, "map"))


def _written_positions(plan: Plan, format: PlanFormat) -> int:
    """Count a position that takes several times the usual bytes as several."""
    graph = plan.instance.graph
    if format == "yaml":
        return len(plan.vertices) * _POSITIONS_PER_YAML_STEP
    if format != "json":
        return len(plan.instance.starts) * (plan.makespan + 1)
    if isinstance(graph, NamedGraph):
        longest = max(len(name.encode()) for name in graph.names)
        return len(plan.vertices) * (1 + longest // BYTES_PER_POSITION)
    return len(plan.vertices)
