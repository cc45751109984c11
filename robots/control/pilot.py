"""One cube's task: under the lock it takes the policy's atomic step, and then it moves."""

import asyncio
import math
import time
from collections.abc import Iterable
from itertools import pairwise

from planner.online.configuration import Exchange, Move, Wait
from robots.control.floor import ON_CELL
from robots.control.traffic import Traffic
from robots.geometry import ARRIVAL, axis_distance, distance_to_segment
from robots.options import CubeState
from robots.toio.protocol import Channel
from robots.toio.steering import Command, Steering
from robots.waiting import wait_for

HANDS_OFF = 0.4
"""Seconds to let pass after a cube is put down or found again, before it is driven."""

_STALL = 0.6
"""A cube that should be moving and has not for this long, plus its time to creep, is stuck."""

_CREEP = 20.0


class Pilot:
    def __init__(self, agent: int, traffic: Traffic) -> None:
        self.agent = agent
        self.cube = traffic.floor.cubes[agent]
        self.stuck_at: float | None = None
        self.obstructed_by: int | None = None
        """The cube whose body keeps this one from driving to a cell that it holds."""
        self.coming_from: complex | None = None
        """Where the cube stood when seats were last given out, until it has reached one."""
        self.waypoint: complex | None = None
        """Where a cube with no straight way to a seat is to go first."""
        self._traffic = traffic
        self._floor = traffic.floor
        self._points = traffic.floor.layout.points
        self._trail = traffic.floor.configuration.trails[agent]
        self._steering = Steering(agent, traffic)
        self._loop = asyncio.get_running_loop()
        self._tolerance = max(ON_CELL + 1, ARRIVAL + traffic.floor.layout.slack)
        self._pushing_since = 0.0
        self._retry_at = math.inf
        self._told_at = -math.inf

    @property
    def parked(self) -> bool:
        """True when the cube stands on the one cell that it holds."""
        trail = self._trail
        at_rest = len(trail) == 1 and not self.cube.orders.outstanding
        return at_rest and self._floor.centred(self.agent, trail[0])

    @property
    def in_place(self) -> bool:
        """True when the cube has got to the seat or the waypoint that it was given."""
        return self.parked or (not self._trail and self.waypoint is None)

    async def fly(self) -> None:
        while True:
            async with self._floor.lock:
                prompted_at, self.cube.prompted_at = self.cube.prompted_at, None
                command = self._step(self._loop.time(), prompted_at)
            if command is not None:
                await self.cube.write(Channel.MOTOR, command)
                if prompted_at is not None and self._traffic.on_latency:
                    self._traffic.on_latency(time.perf_counter() - prompted_at)
            await self._rest()

    async def _rest(self) -> None:
        """Sleep until the configuration changes. A baseline acts only on its period's ticks."""
        period = self._traffic.period
        if period is not None and self.cube.state in ("waiting", "moving"):
            self.cube.stirred.set()
        if self._retry_at < math.inf:
            await wait_for(self.cube.stirred, self._retry_at - self._loop.time())
        else:
            await self.cube.stirred.wait()
        if period is not None:
            await asyncio.sleep(period - (self._loop.time() + 1e-3) % period + 1e-3)
        self.cube.stirred.clear()

    def _step(self, now: float, prompted_at: float | None) -> bytes | None:
        self._retry_at, self.obstructed_by = math.inf, None
        if not self.cube.located:
            return None
        held = len(self._trail)
        if self._strayed():
            self._report_stray()
            return None
        self._release_passed_cells()
        command, changed = None, held != len(self._trail)
        if not self._traffic.halted:
            self._watch_progress(now)
            changed |= self._activate(prompted_at)
            command = self._steer(now)
        # Without news, two cubes that wait for each other would wake each other without end.
        if changed or self._told_at != self.cube.heard_at:
            self._told_at = self.cube.heard_at
            self._traffic.wake_followers(self.agent, prompted_at)
        self._show(self._activity(now), cells_changed=changed)
        return command

    def _strayed(self) -> bool:
        if self._traffic.disordered:
            return False
        if self._trail:
            if self._floor.centred(self.agent, self._trail[0]):
                return False
        elif self.coming_from is None or (self._traffic.rules and self.stuck_at is None):
            return True  # It was away when the seats were given out.
        here, way = self._floor.pose(self.agent).centre, self._way()
        gaps = (distance_to_segment(here, *leg) for leg in pairwise([way[0], *way]))
        return all(gap > self._tolerance for gap in gaps)

    def _way(self) -> list[complex]:
        points = [self.coming_from, self.waypoint, *(self._points[cell] for cell in self._trail)]
        return [point for point in points if point is not None]

    def _report_stray(self) -> None:
        cube, self.stuck_at = self.cube, None  # It has moved, so it can be given a new seat.
        self._traffic.warn(f"cube {cube.id} is off its cells; all stop, and regroup", cube.id)
        self._traffic.disorder()
        self._show("displaced")

    def _release_passed_cells(self) -> None:
        """Only a measured position frees a cell."""
        here, trail = self._floor.pose(self.agent).centre, self._trail
        if self.coming_from is not None:
            if trail and self._floor.centred(self.agent, trail[0]):
                self.coming_from = None
            return
        while len(trail) > 1 and not self._traffic.disordered and self._reached_next(here):
            self._floor.configuration.release(self.agent)
            self._traffic.on_arrival(self.agent)

    def _reached_next(self, here: complex) -> bool:
        behind, ahead = self._points[self._trail[0]], self._points[self._trail[1]]
        if axis_distance(here, ahead) <= ARRIVAL or self._floor.centred(self.agent, self._trail[1]):
            return True
        # A report can be missed, or the cube can pass a little to one side.
        return ((here - behind) / (ahead - behind)).real >= 1 - ARRIVAL / 2 / abs(ahead - behind)

    def _watch_progress(self, now: float) -> None:
        cube, order = self.cube, self.cube.orders.current(now)
        if self.stuck_at is not None and (cube.moved_at > self.stuck_at or self.parked):
            self.stuck_at = None
        if order is None or order.goal is None:
            self._pushing_since = now
            return
        still_for = now - max(cube.moved_at, self._pushing_since)
        if still_for > _STALL + _CREEP / self._traffic.velocity:
            self._traffic.brakes.apply([cube])
            there = self._trail and self._floor.centred(self.agent, self._trail[-1])
            if self.stuck_at is None and not there:
                self.stuck_at = now
                self._traffic.warn(f"cube {cube.id} is stuck; its move will be retried", cube.id)

    def _activate(self, prompted_at: float | None) -> bool:
        """Take atomic steps for as long as the cube needs more cells. Tell whether it got any."""
        traffic, moved = self._traffic, False
        while traffic.rules is not None and self._trail and self._needs_cells():
            match traffic.rules.activate(self.agent):
                case Move():
                    moved = True
                case Exchange() as exchange:
                    traffic.exchanged(exchange, prompted_at)
                    if traffic.period is not None:
                        break
                case Wait(blocker):
                    traffic.wait(self.agent, blocker)
                    break
                case None:
                    break
        return moved

    def _needs_cells(self) -> bool:
        """Cells are reserved just in time, so that they are not kept from crossing traffic."""
        if self.coming_from is not None or len(self._trail) == 1:
            return self.coming_from is None
        if self._traffic.period is not None:
            return False
        way = [self._floor.pose(self.agent).centre, *self._way()[1:]]
        return sum(abs(b - a) for a, b in pairwise(way)) <= self._traffic.look_ahead

    def _choices(self, now: float) -> Iterable[Command]:
        if self._trail:
            return self._steering.choices(self.cube.orders.current(now))
        if self.waypoint is None or self.cube.orders.outstanding:
            return ()
        if axis_distance(self._floor.pose(self.agent).centre, self.waypoint) <= ON_CELL:
            self.coming_from, self.waypoint = self.waypoint, None
            self._traffic.changed.set()
            return ()
        return [self._steering.drive_to(self.waypoint)]

    def _steer(self, now: float) -> bytes | None:
        cube = self.cube
        for command in self._choices(now):
            blocker = self._floor.in_the_way(self.agent, command.order.goal)
            if blocker is not None:
                self._traffic.wait(self.agent, blocker)
                self.obstructed_by = blocker
                continue
            ready_at = max(cube.writable_at, cube.found_at + HANDS_OFF)
            if now + 1e-3 < ready_at:
                self._retry_at = ready_at
                return None
            cube.issue(command.order)
            return self._steering.encode(command)
        return None

    def _activity(self, now: float) -> CubeState:
        rules, order = self._traffic.rules, self.cube.orders.current(now)
        if self.cube.activity == "displaced" and self._traffic.disordered:
            return "displaced"
        if self.stuck_at is not None:
            return "stuck"
        if order is not None and order.goal is not None:
            return "moving"
        if rules is None or len(self._trail) != 1 or rules.ahead(self.agent) is not None:
            return "waiting"
        return "arrived" if self.agent in rules.targets else "idle"

    def _show(self, activity: CubeState, *, cells_changed: bool = False) -> None:
        if cells_changed or activity != self.cube.activity:
            self.cube.activity = activity
            self._floor.publish_cells(self.agent)
        if self.cube.moved_at + 1 > self._loop.time() and self.parked:
            self._traffic.changed.set()
