"""Bringing cubes that stand anywhere onto cells, one safe round of straight moves at a time."""

import cmath
import heapq
import math
from collections import Counter, deque
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, product

from planner.online.roadmap import Roadmap
from robots.geometry import Capsule, Pose, aim_for, outline, overlap, sweep
from robots.layout import BORDER, Layout

_SEATS_TRIED = 40
_SPARE_ROOM = 0.5
_OUT_OF_REACH = 60
_DETOURS = [
    cmath.rect(length, math.tau * turn / 16)
    for length, turn in product((30, 55, 90, 140, 210, 300), range(16))
]
_WAYPOINT_MARGIN = 8.0
"""The way on from a waypoint must have this much in hand, since a cube stops only near it."""


@dataclass(frozen=True, kw_only=True)
class Scene:
    """Cubes at rest. `settled` gives a cell on which one is known to be centred."""

    layout: Layout
    poses: Mapping[int, Pose]
    settled: Mapping[int, int]
    obstacles: Sequence[list[Capsule]]
    taken: Collection[int]
    goals: Sequence[int]


@dataclass
class Round:
    """Each cube in `seats` has a cell. `movers` can all drive at once, there or to a waypoint."""

    seats: dict[int, int] = field(default_factory=dict)
    movers: list[int] = field(default_factory=list)
    waypoints: dict[int, complex] = field(default_factory=dict)


def jammed_pairs(poses: Mapping[int, Pose]) -> list[tuple[int, int]]:
    """Return the pairs of cubes of which neither can turn without touching the other."""

    def hemmed_in(one: Pose, by: Pose) -> bool:
        return overlap(sweep(one.axle, one.axle), outline(by))

    return [
        (a, b)
        for (a, one), (b, other) in combinations(poses.items(), 2)
        if abs(one.centre - other.centre) < _OUT_OF_REACH
        and hemmed_in(one, other)
        and hemmed_in(other, one)
    ]


def next_round(scene: Scene) -> Round:
    return _Usher(scene).seat()


class _Usher:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._points = scene.layout.points
        self._roadmap = Roadmap(scene.layout.graph)
        self._round = Round()
        self._occupant: dict[int, int] = {}
        self._rooms = {agent: outline(pose) for agent, pose in scene.poses.items()}
        # Each piece of the map needs as many cubes as it has goals; the rest may sit anywhere.
        self._needed = Counter(self._roadmap.region[goal] for goal in scene.goals)
        self._spares = max(0, len(scene.poses) - len(scene.goals))

    def seat(self) -> Round:
        for agent, cell in self._scene.settled.items():
            if self._is_free(cell):
                self._give(agent, cell)
        standing = [agent for agent in self._scene.poses if agent not in self._round.seats]
        options = sorted(option for agent in standing for option in self._options(agent))
        for _, agent, cell in options:
            if agent not in self._round.seats and self._is_free(cell) and self._send(agent, cell):
                self._give(agent, cell)
        if not self._round.movers:
            any(self._make_room(agent, cell) for _, agent, cell in options)
        if not self._round.movers:
            any(self._go_round(agent) for agent in standing)
        return self._round

    def _options(self, agent: int) -> list[tuple[float, int, int]]:
        here = self._scene.poses[agent].centre
        cells = (cell for cell in range(len(self._points)) if self._may_use(cell))
        ranked = ((abs(self._points[cell] - here), agent, cell) for cell in cells)
        return heapq.nsmallest(_SEATS_TRIED + len(self._occupant), ranked)

    def _may_use(self, cell: int) -> bool:
        wanted = self._spares > 0 or self._needed[self._roadmap.region[cell]] > 0
        return wanted and cell not in self._scene.taken

    def _is_free(self, cell: int) -> bool:
        return cell not in self._occupant and self._may_use(cell)

    def _give(self, agent: int, cell: int) -> None:
        self._round.seats[agent], self._occupant[cell] = cell, agent
        if self._needed[region := self._roadmap.region[cell]] > 0:
            self._needed[region] -= 1
        else:
            self._spares -= 1

    def _way(self, agent: int, cell: int, ignoring: int | None = None) -> list[Capsule] | None:
        """Return the room for a drive to `cell`, if it is clear."""
        pose = self._scene.poses[agent]
        return self._lane(pose.axle, aim_for(pose.centre, self._points[cell]), (agent, ignoring))

    def _lane(
        self, axle: complex, goal: complex, ignored: Collection[int | None], margin: float = 0.0
    ) -> list[Capsule] | None:
        needed, reach = sweep(axle, goal, self._scene.layout.slack), abs(goal - axle) + 100
        others = [
            room
            for other, room in self._rooms.items()
            if other not in ignored
            and abs(room[0].start - axle) < reach + abs(room[0].end - room[0].start)
        ]
        rooms = (*others, *self._scene.obstacles)
        return None if any(overlap(needed, r, _SPARE_ROOM + margin) for r in rooms) else needed

    def _send(self, agent: int, cell: int) -> bool:
        if way := self._way(agent, cell):
            self._rooms[agent] = way
            self._round.movers.append(agent)
        return way is not None

    def _make_room(self, agent: int, cell: int) -> bool:
        """If seated cubes wall the free cells in, shift one that way, to free `cell` in time."""
        if cell not in self._occupant or not self._way(agent, cell, self._occupant[cell]):
            return False
        queue, seen = deque([cell]), {cell}
        while queue:
            here = queue.popleft()
            for onward in self._roadmap.neighbours[here]:
                if onward in self._occupant and onward not in seen:
                    seen.add(onward)
                    queue.append(onward)
                elif self._is_free(onward) and self._send(self._occupant[here], onward):
                    self._round.seats[self._occupant[here]] = onward
                    return True
        return False

    def _go_round(self, agent: int) -> bool:
        """Send a cube that sees no free cell to a point from which it sees one."""
        pose, mat = self._scene.poses[agent], self._scene.layout.mat
        points = (pose.centre + detour for detour in _DETOURS)
        points = (point for point in points if mat.holds(point, BORDER))
        stops = [point for point in points if self._lane(pose.axle, point, [agent])]
        cells = [cell for _, _, cell in self._options(agent)]
        free = [cell for cell in cells if cell not in self._occupant]
        for cell, stop in product(free, stops):
            # The margin narrows towards the cell, where neighbours leave none.
            halfway = (stop + self._points[cell]) / 2
            if self._lane(stop, self._points[cell], [agent]) and self._lane(
                stop, halfway, [agent], _WAYPOINT_MARGIN
            ):
                self._round.movers, self._round.waypoints = [agent], {agent: stop}
                return True
        return False
