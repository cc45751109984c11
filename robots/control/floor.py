"""The one shared configuration, and every change that can be made to it.

Cells keep the traffic live, and rooms keep it safe: no command is sent unless its room is free.
"""

import asyncio
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache, wraps
from itertools import pairwise
from typing import Concatenate, ParamSpec, TypeVar

from planner.online.configuration import Configuration, Exchange, Move, Rules, Step
from robots.control.member import Member
from robots.control.rooms import Rooms
from robots.geometry import distance_to_segment
from robots.layout import Layout
from robots.robot import Chassis, Command, Place, Written

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_UNDER_WAY = 0.3
"""A robot that has driven this share of an edge is well under way."""


def _under_lock(
    change: Callable[Concatenate["Floor", _Arguments], _Result],
) -> Callable[Concatenate["Floor", _Arguments], _Result]:
    @wraps(change)
    def checked(floor: "Floor", /, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        if not floor.lock.locked():
            raise RuntimeError(f"Floor.{change.__name__} needs the lock")
        return change(floor, *args, **kwargs)

    return checked


class Floor:
    """Agents are indices into `members`. It outlives a run, since stopped robots keep their cells.

    Nothing is awaited while `lock` is held. Cells past the map's own are the layout's bays.
    """

    def __init__(self, layout: Layout, chassis: Chassis, members: Sequence[Member]) -> None:
        self.layout, self.chassis, self.members = layout, chassis, members
        self.lock = asyncio.Lock()
        self.rooms = Rooms(members)
        self.configuration = Configuration({})
        self.trails: Mapping[int, Sequence[int]] = self.configuration.trails
        self.place = cache(self._place)
        self._rules: Rules | None = None
        self._planned: Collection[int] = ()
        self._origins = {a: m.pose.centre for a, m in enumerate(members) if m.status.pose}
        self._waypoints: dict[int, Place] = {}
        self._approaching: set[int] = set()
        self._left: dict[int, int] = {}
        """A cell that a robot has let go of, though it has yet to reach the next."""
        for member in members:
            member.reset()

    @property
    def rules(self) -> Rules | None:
        """Without rules, robots drive to the cells that they hold, and reserve no more."""
        return self._rules

    def way(self, agent: int) -> list[Place]:
        if agent in self._waypoints:
            return [self._waypoints[agent]]
        left = [self._left[agent]] if agent in self._left else []
        return [self.place(cell) for cell in (*left, *self.trails[agent])]

    def intent(self, agent: int) -> Iterable[Place]:
        if self._rules is None or agent not in self._planned:
            return ()
        return map(self.place, self._rules.route(agent))

    def head(self, agent: int) -> int | None:
        """Return the last cell that the agent holds, if that is on the map."""
        trail = self.trails[agent]
        return trail[-1] if trail and trail[-1] < len(self.layout.points) else None

    def cells_in_use(self) -> list[int]:
        return [cell for cell in map(self.head, range(len(self.members))) if cell is not None]

    def bound_to_way(self, agent: int) -> bool:
        """A robot that cannot leave the lanes gets no new seat. It can only go on."""
        return not self.chassis.roams and bool(self.trails[agent])

    def there(self, agent: int) -> bool:
        """Tell whether the robot stands at the end of its way."""
        way = self.way(agent)
        return len(way) == 1 and self.members[agent].robot.stands_on(way[0])

    def parked(self, agent: int) -> bool:
        return self.members[agent].status.at_rest and self.there(agent)

    def content(self, agent: int) -> bool:
        """Tell whether the robot is parked where the rules want it."""
        if self._rules is None or not self.parked(agent):
            return False
        return agent not in self._planned or self._rules.ahead(agent) is None

    def distance_off_way(self, agent: int) -> float:
        here = self.members[agent].pose.centre
        points = [self._origins.setdefault(agent, here), *(p.point for p in self.way(agent))]
        return min(distance_to_segment(here, *leg) for leg in pairwise([points[0], *points]))

    @_under_lock
    def activate(self, agent: int) -> Step | None:
        """Take the agent's atomic step."""
        if self._rules is None or agent not in self._planned or agent in self._approaching:
            return None
        step = self._rules.activate(agent)
        if isinstance(step, Move):
            self._publish([agent])
        elif isinstance(step, Exchange):
            self._publish(step.agents)
        return step

    @_under_lock
    def release_passed_cells(self, agent: int, *, early: bool) -> int:
        """Free the cells that the robot is shown to have left, and return how many it has reached.

        `early` frees one once the robot is well under way, so that the next can close up.
        """
        member, way, passed = self.members[agent], self.way(agent), 0
        while len(way) > 1 and member.robot.has_reached(way[0], way[1]):
            self._origins[agent], passed = way.pop(0).point, passed + 1
            if self._left.pop(agent, None) is None:
                self.configuration.release(agent)
        if early and len(way) > 1 and agent not in self._left and member.status.busy:
            share = (member.pose.centre - way[0].point) / (way[1].point - way[0].point)
            if share.real > _UNDER_WAY:
                self._left[agent] = self.trails[agent][0]
                self.configuration.release(agent)
        if len(member.held) != len(self.trails[agent]):
            self._publish([agent])
        if self.there(agent):
            self._origins[agent] = way[0].point
            self._approaching.discard(agent)
        return passed

    @_under_lock
    def send(self, agent: int, command: Command) -> tuple[int | None, Written]:
        """Send the command if its room is free. If it is not, return who is in the way."""
        blocker = next(self.rooms.overlapping(command.room, but=agent), None)
        if blocker is not None:
            return blocker, None
        written = command.send()
        self.members[agent].refresh()
        return None, written

    @_under_lock
    def adopt(self, rules: Rules, cells: Mapping[int, int]) -> bool:
        """Follow rules that were planned from `cells`, unless some robot has lost its own since."""
        if any(self.head(agent) != cell for agent, cell in cells.items()):
            return False
        self._rules, self._planned = rules, cells.keys()
        self._publish(range(len(self.members)))
        return True

    @_under_lock
    def drop_rules(self) -> None:
        self._rules = None

    @_under_lock
    def unseat(self, agent: int) -> None:
        """Take all cells from a robot. Its room still keeps the others off."""
        self._rules = None
        for notes in (self._waypoints, self._origins, self._left):
            notes.pop(agent, None)
        if pose := self.members[agent].status.pose:
            self._origins[agent] = pose.centre
        while self.trails[agent]:
            self.configuration.release(agent)
        self._publish([agent])

    @_under_lock
    def seat(
        self, agents: Collection[int], seats: Mapping[int, int], waypoints: Mapping[int, complex]
    ) -> None:
        """Give each of `agents` its seat as its only cell, or its waypoint, or nothing."""
        for agent in agents:
            if agent in self._left or list(self.trails[agent]) != [seats.get(agent)]:
                self.unseat(agent)
        for agent, cell in seats.items():
            if not self.trails[agent]:
                self.configuration.reserve(agent, cell)
                self._approaching.add(agent)
        self._waypoints |= {agent: Place(point) for agent, point in waypoints.items()}
        self._publish(seats)

    def _place(self, cell: int) -> Place:
        points = self.layout.points
        if cell < len(points):
            return Place(points[cell], self.layout.graph.node(cell))
        return Place(self.layout.bays[cell - len(points)])

    def _publish(self, agents: Iterable[int]) -> None:
        for agent in agents:
            member = self.members[agent]
            member.held = tuple(
                n for c in self.trails[agent] if (n := self.place(c).node) is not None
            )
            if self._rules:
                target = self._rules.targets.get(agent)
                member.target = None if target is None else self.place(target).node
            member.publish()
