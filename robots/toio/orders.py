"""The motor commands that a cube may still act on, and the evidence that ends them.

A write can be lost, or late by any time, but never overtakes another. So time alone ends nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from robots.geometry import Capsule, Pose, Room, distance_to_segment
from robots.robot import Place
from robots.toio.chassis import ARRIVAL, CubeChassis, axis_distance, axle
from robots.toio.protocol import Outcome, Reply
from robots.toio.pulses import Pulse

_COASTING = 0.12
"""Seconds from the end of a command until the wheels have all but stopped."""

_ELSEWHERE = 28.0
"""No command takes a cube this far from the line to its goal."""

_FENCES = 2
"""The stop before a fence can be lost. The one before the next follows no burst of late writes."""

_MOST = 32
"""So few are outstanding at once that no request id is in use twice."""

_REFUSALS = (Outcome.NOTHING_TO_DO, Outcome.TOO_SLOW, Outcome.QUEUE_FULL)


@dataclass(eq=False)
class Order:
    """A drive from `origin` to `place`, a turn to `angle`, or a `pulse`."""

    origin: Pose
    speed: int
    timeout: int
    place: Place | None = None
    angle: float | None = None
    pulse: Pulse | None = None
    queued: bool = False
    swing: Sequence[Capsule] = ()
    """More room, until a wide turn is done: a jammed wheel would swing the cube through it."""
    request: int = 0
    live: bool = True
    """We still want it carried out. One that is called off may be obeyed all the same."""
    ended_at: float | None = None
    """When the cube showed that it is done with it."""
    arrived: bool = False
    fences: int = 0

    @property
    def goal(self) -> complex | None:
        return self.place.point if self.place else None


class Orders:
    def __init__(self) -> None:
        self.outstanding: list[Order] = []
        self._request = 0
        self._fence: int | None = None
        self._tracked = True

    @property
    def current(self) -> Order | None:
        return next((order for order in reversed(self.outstanding) if order.live), None)

    @property
    def unanswered(self) -> list[Order]:
        return [order for order in self.outstanding if order.ended_at is None]

    @property
    def pulsing(self) -> bool:
        return bool(self.outstanding and self.outstanding[0].pulse)

    @property
    def full(self) -> bool:
        return len(self.outstanding) >= _MOST

    def lead_away_from(self, point: complex) -> bool:
        """Tell whether a cube that stands on `point` could yet drive off."""
        goals = (order.goal for order in self.unanswered if order.goal is not None)
        pulsing = any(order.pulse for order in self.unanswered)
        return pulsing or any(axis_distance(goal, point) > ARRIVAL for goal in goals)

    def room(self, chassis: CubeChassis, pose: Pose) -> Room:
        """Any order may be lost, so the cube may head for each goal from here or any before it."""
        if not self.outstanding:
            return chassis.outline(pose)
        if pulse := (first := self.outstanding[0]).pulse:  # No other order stands beside one.
            moved = not self._tracked and first.ended_at is None
            return pulse.room(first.origin) + (pulse.room(pose) if moved else chassis.outline(pose))
        here = axle(pose)
        goals = [order.goal for order in self.outstanding if order.goal is not None]
        legs = combinations([here, *goals], 2) if goals else [(here, here)]
        swings = [capsule for order in self.outstanding for capsule in order.swing]
        return [capsule for leg in legs for capsule in chassis.sweep(*leg)] + swings

    def add(self, order: Order) -> None:
        self._tracked |= not self.outstanding
        order.request, self._fence = self._next_request(), None
        self.outstanding.append(order)

    def call_off(self) -> None:
        for order in self.outstanding:
            order.live = False

    def lose_track(self) -> None:
        """From here on, where the cube is says nothing of which orders it has had."""
        self._tracked = False

    def fence(self) -> int:
        """Return the request id for a fence: a command that does nothing but get a reply."""
        if self._fence is None:
            self._fence = self._next_request()
        return self._fence

    def answer(self, reply: Reply, now: float) -> None:
        """A cube obeys in order, so a reply also ends every earlier order."""
        if reply.request == self._fence:
            self._fence = None
            for order in self.unanswered:
                order.fences += 1
            self._end([order for order in self.unanswered if order.fences >= _FENCES], now)
        for index, order in enumerate(self.outstanding):
            if order.request == reply.request:
                order.arrived = reply.outcome == Outcome.ARRIVED
                if reply.outcome not in _REFUSALS:
                    self._end(self.outstanding[: index + 1], now)
                elif not order.pulse:  # What was refused is the command that should have ended it.
                    self._end([order], now)

    def locate(self, here: complex, now: float, *, still: bool) -> None:
        """Forget the ended orders under which the cube is shown to coast no more."""
        if self._tracked and len(self.outstanding) > 1:
            self._end(self._overtaken(here), now)
        onward = next((o.goal for o in reversed(self.unanswered) if o.goal is not None), None)

        def over(order: Order) -> bool:
            if order.ended_at is None or now < order.ended_at + _COASTING:
                return False
            if still or onward is None or order.goal is None:
                return still or onward is not None
            return abs(onward - here) <= abs(onward - order.goal)

        self.outstanding = [order for order in self.outstanding if not over(order)]

    def _overtaken(self, here: complex) -> list[Order]:
        """A cube that is where only a later order can have taken it is done with those before."""
        stops = [self.outstanding[0].origin.centre]
        for index, order in enumerate(self.outstanding):
            if order.goal is None:
                continue
            if axis_distance(here, order.goal) <= ARRIVAL:
                legs = combinations([stops[0], *stops], 2)
                if all(distance_to_segment(here, *leg) > _ELSEWHERE for leg in legs):
                    order.origin = Pose(here, order.origin.angle)
                    return self.outstanding[:index]
            stops.append(order.goal)
        return []

    def _end(self, orders: list[Order], now: float) -> None:
        for order in orders:
            if order.ended_at is None:
                order.live, order.ended_at = False, now

    def _next_request(self) -> int:
        self._request = (self._request + 1) % 256
        return self._request
