"""Which motor commands take a cube along its way, and the room that each needs."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from robots.geometry import Pose, Room, bearing, turn_between
from robots.robot import Place
from robots.toio import protocol
from robots.toio.chassis import (
    ARRIVAL,
    UNITS_PER_SPEED_STEP,
    CubeChassis,
    axis_distance,
    axle,
    pivot_room,
)
from robots.toio.orders import Order, Orders
from robots.toio.pulses import pulses_to

Offer = tuple[Order, Room]

_SHORTEST_DRIVE = ARRIVAL + 3
"""A target command ignores a goal that is nearer than this, in x and in y."""

_SHORT_OF = 25.0
"""A cube may stop this far before a cell, and still be able to get there by a target command."""

_STRAIGHT = 0.02
"""Two edges are one leg if their directions differ by less than this many radians."""

_CORNER_ZONE = 45.0
"""A turn is queued no further out than this: if the leg before it is lost, it cuts the corner."""

_WORTH_AIMING = 14
"""Degrees. A pulse curves onto a goal that is less far aside."""
_WORTH_REVERSING = 20.0

_WORTH_TURNING = 30
_SAFE_TURN, _SAFE_TURN_IF_LAME = 105, 25
"""Degrees that a cube can turn in about its usual room, even if it swings round a jammed wheel."""

_SWUNG = 7.0
_NOT_YET_TURNING = 5


class Steering:
    def __init__(self, orders: Orders, chassis: CubeChassis) -> None:
        self.chassis = chassis
        self._orders = orders
        self._lame = False
        self._turned_from: Pose | None = None

    def offers(self, pose: Pose, way: Sequence[Place], intent: Iterable[Place]) -> Iterator[Offer]:
        """Yield the orders that would help now, the best first."""
        way = _with_halts(way) if self.chassis.closes_up else way
        current, corner = self._orders.current, _leg_end(way, 0)
        if self._orders.pulsing:
            return
        if current is None or current.place is None:
            ahead = [place for place in way[corner:0:-1] if self._in_range(pose, place)]
            for place in ahead:
                yield from self._set_out(pose, place)
            if len(way) > 1 and (self.chassis.cramped or not ahead):
                yield from self._pulses(pose, _lead(axle(pose), way[0].point, way[corner].point))
            elif current is None:
                yield from self._at_rest(pose, way, intent)
            return
        aimed_at = way.index(current.place) if current.place in way else 0
        queued = aimed_at == corner < len(way) - 1 and self._may_queue(pose, way[corner - 1 :])
        for place in way[_leg_end(way, corner) if queued else corner : aimed_at : -1]:
            if self._in_range(pose, place):
                yield self.drive(pose, place, queued=queued)

    def stands_on(self, pose: Pose, place: Place) -> bool:
        """A cube turns about its axle, so that is what belongs on the cell's centre."""
        return abs(axle(pose) - place.point) <= self.chassis.centred

    def has_reached(self, pose: Pose, behind: Place, ahead: Place) -> bool:
        if axis_distance(pose.centre, ahead.point) <= ARRIVAL or self.stands_on(pose, ahead):
            return True
        # A report can be missed, or the cube can pass a little to one side.
        edge = ahead.point - behind.point
        return ((pose.centre - behind.point) / edge).real >= 1 - ARRIVAL / 2 / abs(edge)

    def watch_wheels(self, pose: Pose) -> None:
        """A sound cube turns about its axle, and one with a jammed wheel gets nowhere."""
        if order := self._orders.current:
            if order.goal is not None and abs(self._turn_to(pose, order.goal)) < _WORTH_AIMING:
                order.swing = ()
            moved = abs(axle(pose) - axle(order.origin))
            turned = abs(turn_between(order.origin.angle, pose.angle))
            if self._turned_from and turned < _NOT_YET_TURNING:
                self._turned_from = pose  # It may still be rolling out from its last drive.
            elif self._turned_from:
                self._lame |= abs(axle(pose) - axle(self._turned_from)) > _SWUNG
            elif order.pulse and moved > _SWUNG:
                self._lame = turned > 3 * _WORTH_AIMING
            elif moved > 4 * _SWUNG:
                self._lame = False

    def _in_range(self, pose: Pose, place: Place) -> bool:
        """Tell whether a target command can take the cube there."""
        far = axis_distance(pose.centre, place.point) >= _SHORTEST_DRIVE
        return far and self.chassis.stays_on_mat(place.point)

    def _may_queue(self, pose: Pose, way: Sequence[Place]) -> bool:
        before, corner, after = (place.point for place in way[:3])
        bend = turn_between(bearing(corner - before), bearing(after - corner))
        near = abs(corner - pose.centre) <= min(self.chassis.look_ahead, _CORNER_ZONE)
        return near and abs(bend) <= _SAFE_TURN

    def _at_rest(
        self, pose: Pose, way: Sequence[Place], intent: Iterable[Place]
    ) -> Iterator[Offer]:
        """Get onto the middle of the cell; then use a wait to turn towards the next one."""
        if len(self._orders.unanswered) < len(self._orders.outstanding):
            return  # It may still be coasting.
        if not self.stands_on(pose, way[0]):
            if len(way) == 1 and self._worth_a_drive(pose, way[0]):
                yield from self._set_out(pose, way[0])
                if not self.chassis.cramped:
                    return
            if len(way) == 1 or axis_distance(pose.centre, way[0].point) <= ARRIVAL:
                yield from self._pulses(pose, way[0].point)
        elif len(way) == 1 and (ahead := next(iter(intent), None)):
            turn, tried = self._turn_to(pose, ahead.point), self._turned_from
            in_vain = tried and abs(turn_between(tried.angle, pose.angle)) < _WORTH_TURNING / 2
            if abs(turn) > _WORTH_TURNING and not (in_vain or self._lame):
                yield from self._turns(pose, turn)

    def _set_out(self, pose: Pose, place: Place) -> Iterator[Offer]:
        """A wide turn needs room for a jammed wheel. Without that room, it is taken in steps."""
        order, room = self.drive(pose, place)
        turn = self._turn_to(pose, place.point)
        if abs(turn) <= self._safe_turn:
            yield order, room
            return
        yield _swinging(order, room)
        if self._orders.current is None:
            yield self._turn(pose, math.copysign(min(90, self._safe_turn), turn))

    def _worth_a_drive(self, pose: Pose, place: Place) -> bool:
        """From within its own scatter, a target command might get no nearer."""
        beyond = axis_distance(pose.centre, place.point) > 2 * self.chassis.scatter
        return beyond and self._in_range(pose, place)

    def _pulses(self, pose: Pose, goal: complex) -> Iterator[Offer]:
        """Each starts from a pose reported at rest, with no order left that could change it."""
        if self._orders.outstanding or (distance := abs(goal - axle(pose))) < 1:
            return
        turn = self._turn_to(pose, goal)
        if abs(turn) > 90 and distance < _WORTH_REVERSING:
            turn = turn_between(180, turn)
        aside = distance * abs(math.sin(math.radians(turn)))
        if abs(turn) > 90 or (abs(turn) > _WORTH_AIMING and aside > self.chassis.centred / 2):
            most = _SAFE_TURN_IF_LAME if self._lame else 180
            yield from self._turns(pose, max(-most, min(most, turn)))
            return
        for pulse in pulses_to(pose, goal, self.chassis.speed_setting):
            yield Order(pose, self.chassis.speed_setting, 1, pulse=pulse), pulse.room(pose)

    def _turns(self, pose: Pose, degrees: float) -> Iterator[Offer]:
        order, room = self._turn(pose, degrees)
        if abs(degrees) <= _SAFE_TURN:
            yield order, room
        else:
            yield _swinging(order, room)
            yield self._turn(pose, math.copysign(90, degrees))

    @property
    def _safe_turn(self) -> int:
        return _SAFE_TURN_IF_LAME if self._lame else _SAFE_TURN

    def _turn_to(self, pose: Pose, point: complex) -> float:
        return turn_between(pose.angle, bearing(point - axle(pose)))

    def _turn(self, pose: Pose, degrees: float) -> Offer:
        speed = self.chassis.speed_setting
        order = Order(pose, speed, _timeout(0, speed), angle=pose.angle + degrees)
        return order, self.chassis.room_to(pose, None)

    def drive(self, pose: Pose, place: Place, *, queued: bool = False) -> Offer:
        goal, speed = place.point, self.chassis.speed_setting
        timeout = _timeout(abs(goal - pose.centre), speed)
        earlier = (order.goal for order in self._orders.outstanding if order.goal is not None)
        sweeps = (self.chassis.sweep(start, goal) for start in (axle(pose), *earlier))
        room = [capsule for sweep in sweeps for capsule in sweep]
        return Order(pose, speed, timeout, place, queued=queued), room

    def note_sent(self, order: Order) -> None:
        self._turned_from = order.origin if order.angle is not None else None


def encode(order: Order) -> bytes:
    if order.pulse:
        return protocol.run_wheels(*order.pulse)
    target = protocol.Target(order.goal, order.angle)
    return protocol.go_through(
        order.request, target, speed=order.speed, timeout=order.timeout, queued=order.queued
    )


def _swinging(order: Order, room: Room) -> Offer:
    order.swing = swing = pivot_room(order.origin)
    return order, room + swing


def _with_halts(way: Sequence[Place]) -> list[Place]:
    """Add a place short of each, to drive to while the cube ahead has yet to make room."""
    places = [way[0]]
    for (start, _), end in pairwise(way):
        if (length := axis_distance(start, end.point)) >= _SHORT_OF + _SHORTEST_DRIVE:
            places.append(Place(end.point + (start - end.point) * _SHORT_OF / length))
        places.append(end)
    return places


def _leg_end(way: Sequence[Place], first: int) -> int:
    """Return the index in the way where the straight leg from `first` ends."""
    last = min(first + 1, len(way) - 1)
    while last + 1 < len(way):
        bend = (way[last + 1].point - way[last].point) / (way[last].point - way[first].point)
        if bend.real < 0 or abs(bend.imag) > _STRAIGHT * bend.real:
            break
        last += 1
    return last


def _lead(here: complex, start: complex, end: complex) -> complex:
    """Return the point of a lane to head for. The further off it, the more steeply to rejoin it."""
    length = abs(end - start)
    at = (here - start) / (end - start) * length
    along = max(0, at.real + max(15, 54 - 4 * abs(at.imag)))
    return start + (end - start) * min(1, along / length)


def _timeout(distance: float, speed: int) -> int:
    """Short, since it is all that stops a cube whose link is lost; enough for half speed."""
    half_turn = 30
    return min(255, math.ceil(0.5 + 2.2 * (distance + half_turn) / (speed * UNITS_PER_SPEED_STEP)))
