"""Which motor commands take a cube along its way, and the room that each needs."""

import math
from collections.abc import Iterable, Iterator, Sequence

from robots.geometry import Pose, Room, bearing, turn_between
from robots.robot import Place
from robots.toio import protocol
from robots.toio.chassis import (
    ARRIVAL,
    UNITS_PER_SPEED_STEP,
    CubeChassis,
    aim_for,
    axis_distance,
    axle,
    pivot_room,
)
from robots.toio.orders import Order, Orders

Offer = tuple[Order, Room]

CENTRED = 7.0
"""A cube this near its cell's centre leaves its neighbours room to turn."""

_ON_CELL = ARRIVAL + 4
"""A cube that says it has arrived is believed up to here, in x and in y; reports are noisy."""

_STRAIGHT = 0.02
"""Two edges are one leg if their directions differ by less than this many radians."""

_CORNER_ZONE = 45.0
"""A turn is queued no further out than this: if the leg before it is lost, it cuts the corner."""

_NUDGE_SPEED = 25
"""A cube that aims past its cell must not coast all the way."""

_WORTH_TURNING = 30
_SAFE_TURN, _SAFE_TURN_IF_LAME = 105, 25
"""Degrees that a cube can turn in about its usual room, even if it swings round a jammed wheel."""

_SWUNG = 7.0


class Steering:
    def __init__(self, orders: Orders, chassis: CubeChassis) -> None:
        self.chassis = chassis
        self._orders = orders
        self._lame = False
        self._turned_from: Pose | None = None

    def offers(self, pose: Pose, way: Sequence[Place], intent: Iterable[Place]) -> Iterator[Offer]:
        """Yield the orders that would help now, the best first."""
        current, corner = self._orders.current, _leg_end(way, 0)
        if current is None or current.place is None:
            for place in way[corner:0:-1]:
                yield from self._set_out(pose, place)
            if current is None:
                yield from self._at_rest(pose, way, intent)
            return
        aimed_at = way.index(current.place) if current.place in way else 0
        if aimed_at < corner:
            yield from (self._drive(pose, place) for place in way[corner:aimed_at:-1])
        elif aimed_at == corner < len(way) - 1 and self._may_queue(pose, way[corner - 1 :]):
            for place in way[_leg_end(way, corner) : corner : -1]:
                yield self._drive(pose, place, queued=True)

    def stands_on(self, pose: Pose, place: Place) -> bool:
        if abs(pose.centre - place.point) <= max(CENTRED, min(self.chassis.slack, ARRIVAL)):
            return True
        said_so = self._orders.arrived_at == place
        return said_so and axis_distance(pose.centre, place.point) <= _ON_CELL

    def has_reached(self, pose: Pose, behind: Place, ahead: Place) -> bool:
        if axis_distance(pose.centre, ahead.point) <= ARRIVAL or self.stands_on(pose, ahead):
            return True
        # A report can be missed, or the cube can pass a little to one side.
        edge = ahead.point - behind.point
        return ((pose.centre - behind.point) / edge).real >= 1 - ARRIVAL / 2 / abs(edge)

    def watch_wheels(self, pose: Pose) -> None:
        """A sound cube turns about its axle, and one with a jammed wheel gets nowhere."""
        if order := self._orders.current:
            moved = abs(axle(pose) - axle(order.origin))
            if order.goal is None:
                self._lame |= moved > _SWUNG
            elif moved > 4 * _SWUNG:
                self._lame = False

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
            if len(way) == 1 or axis_distance(pose.centre, way[0].point) <= ARRIVAL:
                yield from self._set_out(pose, way[0])
        elif len(way) == 1 and (ahead := next(iter(intent), None)):
            turn, tried = self._turn_to(pose, ahead.point), self._turned_from
            in_vain = tried and abs(turn_between(tried.angle, pose.angle)) < _WORTH_TURNING / 2
            if abs(turn) > _WORTH_TURNING and not (in_vain or self._lame):
                yield from self._turns(pose, turn)

    def _set_out(self, pose: Pose, place: Place) -> Iterator[Offer]:
        """A wide turn needs room for a jammed wheel. Without that room, it is taken in steps."""
        order, room = self._drive(pose, place)
        turn = self._turn_to(pose, place.point)
        if abs(turn) <= self._safe_turn:
            yield order, room
            return
        yield order, room + pivot_room(pose)
        if self._orders.current is None:
            yield self._turn(pose, math.copysign(min(90, self._safe_turn), turn))

    def _turns(self, pose: Pose, degrees: float) -> Iterator[Offer]:
        order, room = self._turn(pose, degrees)
        if abs(degrees) <= _SAFE_TURN:
            yield order, room
        else:
            yield order, room + pivot_room(pose)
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

    def _drive(self, pose: Pose, place: Place, *, queued: bool = False) -> Offer:
        goal, speed = aim_for(pose.centre, place.point), self.chassis.speed_setting
        speed = speed if goal == place.point else min(speed, _NUDGE_SPEED)
        timeout = _timeout(abs(goal - pose.centre), speed)
        earlier = (order.goal for order in self._orders.outstanding if order.goal is not None)
        sweeps = (self.chassis.sweep(start, goal) for start in (axle(pose), *earlier))
        room = [capsule for sweep in sweeps for capsule in sweep]
        return Order(pose, speed, timeout, place, goal, queued=queued), room

    def note_sent(self, order: Order) -> None:
        self._turned_from = order.origin if order.goal is None else None


def encode(order: Order) -> bytes:
    target = protocol.Target(order.goal, order.angle)
    return protocol.go_through(
        order.request, target, speed=order.speed, timeout=order.timeout, queued=order.queued
    )


def _leg_end(way: Sequence[Place], first: int) -> int:
    """Return the index in the way where the straight leg from `first` ends."""
    last = min(first + 1, len(way) - 1)
    while last + 1 < len(way):
        bend = (way[last + 1].point - way[last].point) / (way[last].point - way[first].point)
        if bend.real < 0 or abs(bend.imag) > _STRAIGHT * bend.real:
            break
        last += 1
    return last


def _timeout(distance: float, speed: int) -> int:
    """Short, since it is all that stops a cube whose link is lost; enough for half speed."""
    half_turn = 30
    return min(255, math.ceil(0.5 + 2.2 * (distance + half_turn) / (speed * UNITS_PER_SPEED_STEP)))
