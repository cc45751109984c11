"""Which motor command takes a cube along the cells that it holds."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from robots.control.traffic import Traffic
from robots.geometry import (
    ARRIVAL,
    UNITS_PER_SPEED_STEP,
    aim_for,
    axis_distance,
    bearing,
    turn_between,
)
from robots.toio import protocol
from robots.toio.orders import Order

_STRAIGHT = 0.02
"""Two edges are one leg if their directions differ by less than this many radians."""

_WORTH_TURNING = 30
_NUDGE_SPEED = 25
"""A cube that aims past its cell must not coast all the way."""
_CORNER_ZONE = 45.0
"""A turn is queued no further out than this: if the leg before it fails, it cuts the corner."""


class Command(NamedTuple):
    order: Order
    target: protocol.Target
    speed: int


class Steering:
    def __init__(self, agent: int, traffic: Traffic) -> None:
        self._agent = agent
        self._traffic = traffic
        self._floor = traffic.floor
        self._points = traffic.floor.layout.points
        self._trail = traffic.floor.configuration.trails[agent]

    def choices(self, current: Order | None) -> Iterator[Command]:
        """Yield the commands that would help now, the best first."""
        trail, corner = self._trail, self._leg_end(0)
        if current is None or current.cell is None:
            yield from self._drives(corner, 0)
            if current is None:
                yield from self._at_rest()
            return
        aimed_at = trail.index(current.cell) if current.cell in trail else 0
        if aimed_at < corner:
            yield from self._drives(corner, aimed_at)
        elif aimed_at == corner < len(trail) - 1:
            to_go = abs(self._points[trail[corner]] - self._floor.pose(self._agent).centre)
            if to_go <= min(self._traffic.look_ahead, _CORNER_ZONE):
                yield from self._drives(self._leg_end(corner), corner, queued=True)

    def drive_to(self, goal: complex) -> Command:
        """Return the command for a point that is no cell."""
        return self._command(None, goal, self._traffic.spec.speed)

    def encode(self, command: Command) -> bytes:
        order, speed = command.order, command.speed
        if self._traffic.period is not None:
            return protocol.go_to(order.request, command.target, speed=speed, timeout=order.timeout)
        return protocol.go_through(
            order.request, command.target, speed=speed, timeout=order.timeout, queued=order.queued
        )

    def _leg_end(self, first: int) -> int:
        """Return the index in the trail where the straight leg from `first` ends."""
        points = [self._points[cell] for cell in self._trail]
        last = min(first + 1, len(points) - 1)
        while last + 1 < len(points):
            bend = (points[last + 1] - points[last]) / (points[last] - points[first])
            if bend.real < 0 or abs(bend.imag) > _STRAIGHT * bend.real:
                break
            last += 1
        return last

    def _drives(self, last: int, after: int, *, queued: bool = False) -> Iterator[Command]:
        for index in range(last, after, -1):
            yield self._drive(self._trail[index], queued=queued)

    def _at_rest(self) -> Iterator[Command]:
        """Get onto the middle of the cell; then use a wait to turn towards the next one."""
        traffic, cell, pose = self._traffic, self._trail[0], self._floor.pose(self._agent)
        if self._floor.cubes[self._agent].orders.outstanding:
            return
        if not self._floor.centred(self._agent, cell):
            if len(self._trail) == 1 or axis_distance(pose.centre, self._points[cell]) <= ARRIVAL:
                yield self._drive(cell)
        elif traffic.period is None and traffic.rules is not None and len(self._trail) == 1:
            ahead = traffic.rules.ahead(self._agent)
            angle = pose.angle if ahead is None else bearing(self._points[ahead] - pose.axle)
            if abs(turn_between(pose.angle, angle)) > _WORTH_TURNING:
                speed = traffic.spec.speed
                turn = Order(None, None, _timeout(0, speed))
                yield Command(turn, protocol.Target(None, angle), speed)

    def _drive(self, cell: int, *, queued: bool = False) -> Command:
        point, speed = self._points[cell], self._traffic.spec.speed
        goal = aim_for(self._floor.pose(self._agent).centre, point)
        speed = speed if goal == point else min(speed, _NUDGE_SPEED)
        return self._command(cell, goal, speed, queued=queued)

    def _command(
        self, cell: int | None, goal: complex, speed: int, *, queued: bool = False
    ) -> Command:
        timeout = _timeout(abs(goal - self._floor.pose(self._agent).centre), speed)
        return Command(Order(cell, goal, timeout, queued), protocol.Target(goal), speed)


def _timeout(distance: float, speed: int) -> int:
    """Short, since it is all that stops a cube whose link is lost; enough for half speed."""
    half_turn = 30
    return min(255, math.ceil(0.5 + 2.2 * (distance + half_turn) / (speed * UNITS_PER_SPEED_STEP)))
