"""Judges how a run ended, from where the simulated bodies truly are."""

from collections.abc import Collection, Mapping, Sequence

from planner.errors import Node
from robots.events import Run
from robots.fleet import Fleet
from robots.geometry import distance_to_segment
from robots.layout import Layout
from robots.toio.chassis import ARRIVAL, axis_distance
from robots.toio.simulator.cube import SimulatedCube

_ON_TARGET = ARRIVAL + 6
"""The specification's slack, plus the noise in a report and the coasting after it."""

_DEAD_CUBES_REACH = 1.5
"""In pitches. A dead cube closes the lanes from where it was last seen to its last cells."""


def wrong_with(
    run: Run, fleet: Fleet, excused: Collection[str], last_held: Mapping[str, Sequence[Node]]
) -> str | None:
    """Return what is untrue about the end of a run. `excused` cubes were handled just before it."""
    layout, world = fleet.simulation
    cubes = list(world.cubes.values())
    targets = [layout.graph.vertex(node) for node in run.targets]
    empty = [cell for cell in targets if not any(_stands_on(c, layout, cell) for c in cubes)]
    if run.state == "finished":
        if len(empty) > len(excused):
            return f"it finished, but no cube stands on {layout.nodes(empty)}"
        return None
    # One that never answers can be driven only until it is first stopped on its way.
    mute = [cube for cube in cubes if f"cube {cube.id} does not answer" in (run.reason or "")]
    dead = [c for c in cubes if not _works(c) or c.id in excused or (c in mute and not c.answers)]
    if not any(cube.id in (run.reason or "") for cube in dead):
        return f"it failed without a dead cube to blame: {run.reason}"
    # A dead cube can box another in before it has reached the map.
    parked = [cube for cube in cubes if any(_stands_at(cube, bay) for bay in layout.bays)]
    off_map = [cube for cube in cubes if not _stands_on(cube, layout, _cell_of(cube, layout))]
    dead += [cube for cube in off_map if cube not in parked]
    working = [cube for cube in cubes if cube not in dead]
    spares = [c for c in working if not any(_stands_on(c, layout, cell) for cell in targets)]
    reach = _DEAD_CUBES_REACH * layout.pitch
    closed = [(cube.body.centre, cube.body.centre) for cube in dead] + [
        (complex(status.x or 0, status.y or 0), layout.points[layout.graph.vertex(node)])
        for status in fleet.snapshot().cubes
        if world.cubes[status.id] in dead
        for node in last_held.get(status.id, ())
    ]

    def is_clear(point: complex) -> bool:
        return all(distance_to_segment(point, *way) > reach for way in closed)

    clear = {cell for cell, point in enumerate(layout.points) if is_clear(point)}
    for cube in (cube for cube in spares if is_clear(cube.body.centre)):
        within_reach = clear if cube in parked else _flood(layout, _cell_of(cube, layout), clear)
        if missed := within_reach.intersection(empty):
            return f"it failed, though cube {cube.id} could reach {layout.nodes(missed)}"
    return None


def _works(cube: SimulatedCube) -> bool:
    body = cube.body
    hindered = body.lifted or body.pinned or body.jammed or cube.lagging
    return cube.host is not None and not hindered


def _stands_on(cube: SimulatedCube, layout: Layout, cell: int) -> bool:
    return _stands_at(cube, layout.points[cell])


def _stands_at(cube: SimulatedCube, point: complex) -> bool:
    return axis_distance(cube.body.centre, point) <= _ON_TARGET and not cube.body.lifted


def _cell_of(cube: SimulatedCube, layout: Layout) -> int:
    return min(range(len(layout.points)), key=lambda c: abs(layout.points[c] - cube.body.centre))


def _flood(layout: Layout, start: int, cells: set[int]) -> set[int]:
    found = {start} & cells
    frontier = list(found)
    while frontier:
        onward = cells.intersection(layout.graph.neighbours(frontier.pop())) - found
        found |= onward
        frontier += onward
    return found
