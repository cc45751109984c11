"""Chooses seats for robots that stand anywhere: one safe round of straight moves at a time."""

import cmath
import math
from collections import Counter, deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from planner.online.roadmap import Roadmap
from robots.control.rooms import closed_edges
from robots.geometry import Pose, Room, bearing, overlap
from robots.layout import Layout
from robots.robot import Chassis

_SEATS_TRIED = 40
# These lengths are in radii of a robot.
_SPARE_ROOM = 0.03
_DETOURS = [
    cmath.rect(length, math.tau * turn / 16)
    for length, turn in product((1.6, 3, 5, 7.5, 11, 16), range(16))
]
_WAYPOINT_MARGIN = 0.45
"""The way on from a waypoint must have this much in hand, since a robot stops only near it."""


@dataclass(frozen=True, kw_only=True)
class Scene:
    """Robots at rest, of which `crew` belong on the map, those that are `awaited` included."""

    layout: Layout
    chassis: Chassis
    poses: Mapping[int, Pose]
    settled: Mapping[int, int]
    """The cell or bay that a robot stands on already."""
    obstacles: Sequence[Room]
    dead: Sequence[Room]
    """Those of the obstacles that will stay."""
    taken: Collection[int]
    dead_cells: Collection[int]
    """Those of the taken cells that will stay so."""
    awaited: Sequence[int]
    """The cells of robots that are in trouble, but expected back."""
    goals: Sequence[int]
    crew: int
    reserves: frozenset[int]
    """Robots from bays, which get a cell only if the others are too few."""


@dataclass
class Round:
    """Each robot in `seats` has a cell. `movers` can all drive at once, there or to a waypoint."""

    seats: dict[int, int] = field(default_factory=dict)
    movers: list[int] = field(default_factory=list)
    waypoints: dict[int, complex] = field(default_factory=dict)


def jammed_pairs(chassis: Chassis, poses: Mapping[int, Pose]) -> list[tuple[int, int]]:
    """Return the pairs of robots of which neither can turn without touching the other."""

    def hemmed_in(one: Pose, by: Pose) -> bool:
        return overlap(chassis.room_to(one, None), chassis.outline(by))

    agents, centres = list(poses), np.array([pose.centre for pose in poses.values()])
    near = np.triu(np.abs(centres[:, None] - centres) < 2.5 * chassis.radius, 1)
    pairs = ((agents[i], agents[j]) for i, j in np.argwhere(near).tolist())
    return [
        (a, b) for a, b in pairs if hemmed_in(poses[a], poses[b]) and hemmed_in(poses[b], poses[a])
    ]


def next_round(scene: Scene, earlier: Collection[Round] = ()) -> Round:
    """A way out that is among the `earlier` rounds has been tried in vain."""
    if not scene.chassis.roams:
        seats = {cell: agent for agent, cell in scene.settled.items() if cell not in scene.taken}
        return Round({agent: cell for cell, agent in seats.items()})
    usher = _Usher(scene)
    usher.seat(bays_first=False)
    if usher.round.movers or len(usher.round.seats) == len(scene.poses):
        return usher.round
    other = _Usher(scene)
    other.seat(bays_first=True)
    helps = other.round.movers or len(other.round.seats) == len(scene.poses)
    if helps and other.round not in earlier:
        return other.round
    usher.unblock()
    return usher.round


class _Usher:
    def __init__(self, scene: Scene) -> None:
        layout, chassis = scene.layout, scene.chassis
        self.round = Round()
        self._scene, self._chassis = scene, chassis
        self._points = [*layout.points, *layout.bays]
        self._cells = range(len(layout.points))
        self._bays = range(len(layout.points), len(self._points))
        self._occupant: dict[int, int] = {}
        self._rooms = {agent: chassis.outline(pose) for agent, pose in scene.poses.items()}
        # A reserve must step in on the side of a dead robot where it is missed.
        cut = closed_edges(layout, chassis, scene.dead_cells, scene.dead) if scene.reserves else ()
        self._roadmap = Roadmap(layout.graph, cut)
        # Each piece of the map needs as many robots as it has goals; the rest may sit anywhere.
        region, goals = self._roadmap.region, filter(self._is_clear, scene.goals)
        self._needed = Counter(region[goal] for goal in goals)
        self._needed -= Counter(region[cell] for cell in scene.awaited)
        crew = max(0, scene.crew - len(scene.awaited))
        if scene.reserves:  # One comes for each robot that stands in a piece with no goal for it.
            standing = Counter(region[c] for c in scene.settled.values() if c in self._cells)
            crew = max(crew, (standing | self._needed).total())
        on_map = min(len(scene.poses), crew)
        self._to_park = len(scene.poses) - on_map
        self._vacancies = on_map - len(scene.poses.keys() - scene.reserves)
        self._on_map, self._spares = on_map, max(0, on_map - self._needed.total())
        if self._to_park > (bays := sum(map(self._is_clear, self._bays))):
            self._on_map += self._to_park - bays
            self._spares += self._to_park - bays
            self._vacancies += self._to_park - bays

    def seat(self, *, bays_first: bool) -> None:
        for places in (self._bays, self._cells) if bays_first else (self._cells, self._bays):
            for agent, cell in self._scene.settled.items():
                if cell in places and self._may_take(agent, cell):
                    self._give(agent, cell)
            for agent, cell in self._options(places):
                if self._may_take(agent, cell) and self._send(agent, cell):
                    self._give(agent, cell)

    def unblock(self) -> None:
        """Make one move that may open a way, when no robot has a straight one to a seat."""
        options = [*self._options(self._cells), *self._options(self._bays)]
        if not any(self._make_room(agent, cell) for agent, cell in options):
            free = [(agent, cell) for agent, cell in options if self._may_take(agent, cell)]
            for agent in dict.fromkeys(agent for agent, _ in free):
                if self._go_round(agent, [cell for each, cell in free if each == agent]):
                    return

    def _options(self, places: range) -> list[tuple[int, int]]:
        """Return the seats near each robot that has none, the nearest pair first."""
        standing = [agent for agent in self._scene.poses if agent not in self.round.seats]
        wanted = [cell for cell in places if self._is_wanted(cell)] if standing else []
        options = []
        for agent in standing:
            here = self._scene.poses[agent].centre
            ranked = sorted((abs(self._points[cell] - here), agent, cell) for cell in wanted)
            options += ranked[: _SEATS_TRIED + len(self._occupant)]
        return [(agent, cell) for _, agent, cell in sorted(options)]

    def _is_clear(self, cell: int) -> bool:
        room = self._chassis.room_to(Pose(self._points[cell], 0), None)
        dead_cells, dead = self._scene.dead_cells, self._scene.dead
        return cell not in dead_cells and not any(overlap(room, each) for each in dead)

    def _is_wanted(self, cell: int) -> bool:
        if cell in self._scene.taken:
            return False
        if cell in self._bays:
            return self._to_park > 0
        return self._on_map > 0 and (self._spares > 0 or self._needed[self._region(cell)] > 0)

    def _may_take(self, agent: int, cell: int) -> bool:
        if agent in self.round.seats or cell in self._occupant or not self._is_wanted(cell):
            return False
        if agent in self._scene.reserves:
            return cell in self._bays or self._vacancies > 0
        return cell in self._cells or self._vacancies < 0

    def _give(self, agent: int, cell: int) -> None:
        self.round.seats[agent], self._occupant[cell] = cell, agent
        if cell in self._bays:
            self._to_park -= 1
            self._vacancies += agent not in self._scene.reserves
            return
        self._on_map -= 1
        self._vacancies -= agent in self._scene.reserves
        if self._needed[self._region(cell)] > 0:
            self._needed[self._region(cell)] -= 1
        else:
            self._spares -= 1

    def _region(self, cell: int) -> int:
        return self._roadmap.region[cell]

    def _lane(
        self, pose: Pose, goal: complex, ignored: Collection[int], margin: float = 0.0
    ) -> Room | None:
        """Return the room for a straight drive, if it is clear."""
        needed, radius = self._chassis.room_to(pose, goal), self._chassis.radius
        reach = abs(goal - pose.centre) + 6 * radius
        others = (
            room
            for other, room in self._rooms.items()
            if other not in ignored
            and abs(room[0].start - pose.centre) < reach + abs(room[0].end - room[0].start)
        )
        rooms, margin = (*others, *self._scene.obstacles), (_SPARE_ROOM + margin) * radius
        return None if any(overlap(needed, room, margin) for room in rooms) else needed

    def _send(self, agent: int, cell: int) -> bool:
        if lane := self._lane(self._scene.poses[agent], self._points[cell], [agent]):
            self._rooms[agent] = lane
            self.round.movers.append(agent)
        return lane is not None

    def _make_room(self, agent: int, cell: int) -> bool:
        """If seated robots wall the free cells in, shift one that way, to free `cell` in time."""
        sitter, pose = self._occupant.get(cell), self._scene.poses[agent]
        if sitter is None or cell in self._bays:
            return False
        if not self._lane(pose, self._points[cell], (agent, sitter)):
            return False
        queue, seen = deque([cell]), {cell}
        while queue:
            sitter = self._occupant[here := queue.popleft()]
            for onward in self._roadmap.neighbours[here]:
                if onward not in self._occupant:
                    if self._is_wanted(onward) and self._send(sitter, onward):
                        self.round.seats[sitter] = onward
                        return True
                elif onward not in seen:
                    seen.add(onward)
                    queue.append(onward)
        return False

    def _go_round(self, agent: int, cells: Iterable[int]) -> bool:
        """Send a robot that sees no free seat to a point from which it sees one."""
        pose = self._scene.poses[agent]
        points = (pose.centre + detour * self._chassis.radius for detour in _DETOURS)
        stops = [p for p in points if self._scene.layout.holds(p) and self._lane(pose, p, [agent])]
        for cell, stop in product(cells, stops):
            seat = self._points[cell]
            there = Pose(stop, bearing(seat - stop))
            # The margin narrows towards the seat, where neighbours leave none.
            if self._lane(there, seat, [agent]) and self._lane(
                there, (stop + seat) / 2, [agent], _WAYPOINT_MARGIN
            ):
                self.round.movers, self.round.waypoints = [agent], {agent: stop}
                return True
        return False
