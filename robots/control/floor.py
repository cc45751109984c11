"""The one shared configuration: which cube holds which cells, and the room that each may take."""

import asyncio
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from planner.online.configuration import Configuration
from robots.geometry import (
    ARRIVAL,
    TURNING_RADIUS,
    Capsule,
    Pose,
    axis_distance,
    distance_to_segment,
    outline,
    overlap,
    sweep,
)
from robots.layout import Layout
from robots.toio.cube import Cube

CENTRED = 7.0
"""A cube this near its cell's centre leaves its neighbours room to turn."""

ON_CELL = ARRIVAL + 4
"""A cube that says it has arrived is believed up to here, in x and in y; reports are noisy."""

_SPARE_ROOM = 2.0
"""An edge is closed with this much in hand, so that noise cannot block one that is left open."""


class Floor:
    """Agents are indices into `cubes`. It outlives a run, since stopped cubes keep their cells.

    Cells keep the traffic live. Safety rests on geometry as well: no order is given unless the
    room that it needs is clear of the room that every other cube may take.
    """

    def __init__(self, layout: Layout, cubes: Sequence[Cube]) -> None:
        self.layout = layout
        self.cubes = cubes
        self.lock = asyncio.Lock()
        self.configuration = Configuration({})
        self._reach = TURNING_RADIUS + max(layout.slack, 0) + 10
        for cube in cubes:
            cube.held, cube.orders.arrived_at = (), None  # Those were cells of another map.

    def cells_in_use(self) -> list[int]:
        """Return the last cell of each cube that holds any."""
        return [trail[-1] for _, trail in sorted(self.configuration.trails.items()) if trail]

    def pose(self, agent: int) -> Pose:
        pose = self.cubes[agent].pose
        assert pose is not None, "a run starts only once every cube has reported"
        return pose

    def room(self, agent: int) -> list[Capsule]:
        """Return everywhere that a cube's body is, or may get to under its outstanding orders."""
        pose, orders = self.pose(agent), self.cubes[agent].orders.outstanding
        if not orders:
            return outline(pose)
        goals = [order.goal for order in orders if order.goal is not None]
        return self._swept(pose.axle, goals or [pose.axle])

    def in_the_way(self, agent: int, goal: complex | None) -> int | None:
        """Return a cube that this one could touch if it were now sent to `goal`, or turned."""
        axle, orders = self.pose(agent).axle, self.cubes[agent].orders.outstanding
        needed = sweep(axle, axle if goal is None else goal, self.layout.slack)
        if goal is not None and orders and orders[-1].live and orders[-1].goal is not None:
            needed += sweep(orders[-1].goal, goal, self.layout.slack)
        span = max(abs(capsule.end - axle) for capsule in needed) + self._reach
        for other, cube in enumerate(self.cubes):
            if (
                other != agent
                and self._may_reach(cube, axle, span)
                and overlap(needed, self.room(other))
            ):
                return other
        return None

    def centred(self, agent: int, cell: int) -> bool:
        """Tell whether the cube stands on the cell as well as it can."""
        here, point = self.pose(agent).centre, self.layout.points[cell]
        said_so = self.cubes[agent].orders.arrived_at == cell
        near = abs(here - point) <= max(CENTRED, min(self.layout.slack, ARRIVAL))
        return near or (said_so and axis_distance(here, point) <= ON_CELL)

    def seat(self, seats: Mapping[int, int], keep: Collection[int] = ()) -> None:
        """Give each cube its seat as its only cell. All others but `keep` are left with none."""
        movers = [agent for agent in range(len(self.cubes)) if agent not in keep]
        for agent in movers:
            trail = self.configuration.trails[agent]
            if list(trail) != [seats.get(agent)]:
                while trail:
                    self.configuration.release(agent)
                self.publish_cells(agent)
        for agent, cell in seats.items():
            if not self.configuration.trails[agent]:
                self.configuration.reserve(agent, cell)
                self.publish_cells(agent)

    def publish_cells(self, agent: int) -> None:
        self.cubes[agent].held = self.layout.nodes(self.configuration.trails[agent])
        self.cubes[agent].publish()

    def _swept(self, axle: complex, goals: list[complex]) -> list[Capsule]:
        """A cube may turn to each goal where it stands, or on reaching the goal before."""
        legs = [*((axle, goal) for goal in goals), *pairwise(goals)]
        return [capsule for leg in legs for capsule in sweep(*leg, self.layout.slack)]

    def _may_reach(self, cube: Cube, point: complex, span: float) -> bool:
        assert cube.pose is not None
        centre = cube.pose.centre
        gap = abs(centre - point) - span - self._reach
        goals = cube.orders.outstanding
        return gap < 0 or any(o.goal is not None and abs(o.goal - centre) > gap for o in goals)


def closed_edges(
    layout: Layout, cells: Collection[int], rooms: Sequence[list[Capsule]]
) -> list[tuple[int, int]]:
    """Return the edges that obstacles close, by holding these cells or taking up these rooms."""
    capsules = [capsule for room in rooms for capsule in room]
    points, closed = layout.points, []
    for a, b in layout.edges() if capsules else ():
        start, end = points[a], points[b]
        reach = abs(end - start) + layout.pitch + TURNING_RADIUS
        near = [c for c in capsules if distance_to_segment(start, c.start, c.end) < reach]
        lane = sweep(start, end, layout.slack) + sweep(end, start, layout.slack) if near else []
        if a in cells or b in cells or overlap(lane, near, _SPARE_ROOM):
            closed.append((a, b))
    return closed
