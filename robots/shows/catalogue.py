"""The list of shapes, for a page that offers them."""

from planner.graph import Grid
from robots.events import Json, Snapshot
from robots.shows.figures import shapes
from robots.shows.stage import Stage

_CUBES_IN_AN_ICON = 8
_AT_HAND = ("idle", "waiting", "moving", "arrived")


def catalogue(fleet: Snapshot) -> list[Json]:
    """Return each shape's icon, and its `targets` for this fleet if it fits whole."""
    fitted = _fitted(fleet)
    entries = []
    for name, figure in shapes().items():
        icon = figure.sizes(_CUBES_IN_AN_ICON)[0]
        drawn = {"cells": icon.cells, "width": icon.width, "height": icon.height}
        entries.append({"name": name, "title": figure.title, **drawn, "targets": fitted.get(name)})
    return entries


def _fitted(fleet: Snapshot) -> Json:
    if not fleet.layout or "map" not in fleet.layout:
        return {}
    grid = Grid.from_rows(fleet.layout["map"])
    working = [cube for cube in fleet.cubes if cube.in_service and cube.state in _AT_HAND]
    others = [cube for cube in fleet.cubes if cube not in working]
    standing = [grid.vertex(node) for cube in working for node in cube.held]
    blocked = {grid.vertex(node) for cube in others for node in cube.held}
    stage = Stage(grid, len(working), standing, blocked)
    found = {name: stage.whole(figure) for name, figure in shapes().items()}
    return {name: [*map(grid.node, cells)] for name, cells in found.items() if cells}
