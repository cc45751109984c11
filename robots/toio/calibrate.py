"""Measuring cubes: each drives to random goals in whatever room the others leave it."""

import asyncio
import cmath
import math
import random
import statistics
from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

from planner.errors import InputError
from robots.driver import Hooks
from robots.errors import StateError
from robots.events import Notice, Stream
from robots.fleet_file import FleetSpec
from robots.geometry import Pose, Room, overlap, turn_between
from robots.robot import Place
from robots.toio.calibration import Calibration
from robots.toio.chassis import ARRIVAL, axis_distance, cube_chassis, pivot_room
from robots.toio.cube import Cube
from robots.toio.driver import CubeDriver
from robots.toio.orders import Order
from robots.waiting import wait_for, within

STOPS = 12
"""At each of two speeds."""

_LEG = (55, 110)
_TRIES = 30
_SECONDS = 300.0
_SECONDS_WITHOUT_A_STOP = 40.0
_REPORTS_AT_REST = 2
_MOVED_UNITS, _MOVED_DEGREES = 5, 6


class Stop(NamedTuple):
    """One drive. `reports` are the seconds since its command was sent, each with a pose."""

    origin: Pose
    goal: complex
    reports: list[tuple[float, Pose]]

    @property
    def error(self) -> float:
        """Stopping short takes no room, so only what is beside or beyond the goal counts."""
        rest = sum(pose.centre for _, pose in self.reports[-_REPORTS_AT_REST:]) / _REPORTS_AT_REST
        way = self.goal - self.origin.centre
        short = max(0.0, ((self.goal - rest) / way).real)
        return min(axis_distance(rest, self.goal - way * short), axis_distance(rest, self.goal))

    @property
    def delay(self) -> float:
        """From the command to the first report of a movement."""
        return next(
            seconds
            for seconds, (centre, angle) in self.reports
            if abs(centre - self.origin.centre) > _MOVED_UNITS
            or abs(turn_between(angle, self.origin.angle)) > _MOVED_DEGREES
        )

    @property
    def cruise(self) -> list[tuple[float, complex]]:
        """The reports from well clear of both ends."""
        ends = self.origin.centre, self.reports[-1][1].centre
        reports = ((seconds, pose.centre) for seconds, pose in self.reports)
        return [each for each in reports if min(abs(each[1] - end) for end in ends) > ARRIVAL]


@dataclass
class Measurement:
    """One cube's stops, by speed setting."""

    stops: dict[int, list[Stop]] = field(default_factory=dict)
    problem: str | None = None

    def scatter(self, speed: int) -> float:
        """Return the worst error at this speed or a lower one."""
        stops = (stop for each in self.stops if each <= speed for stop in self.stops[each])
        return math.ceil(10 * max(stop.error for stop in stops)) / 10

    def calibration(self) -> Calibration:
        stops = self.stops[speed := max(self.stops)]
        steps = [
            (t1 - t0, abs(p1 - p0))
            for stop in stops
            for (t0, p0), (t1, p1) in pairwise(stop.cruise)
        ]
        seconds = sum(each for each, _ in steps)
        return Calibration(
            speed=speed,
            scatter=self.scatter(speed),
            delay_ms=round(1000 * statistics.median(stop.delay for stop in stops)),
            units_per_second=round(sum(each for _, each in steps) / seconds) if seconds else None,
            reports_per_second=round(len(steps) / seconds) if seconds else None,
        )


async def calibrate(
    spec: FleetSpec, only: Collection[str], tell: Callable[[str], object], seed: int = 0
) -> dict[str, Measurement]:
    """Drive the cubes in `only`, or else all. However this ends, they are stopped and let go."""
    loop = asyncio.get_running_loop()
    alarm: asyncio.Future[str] = loop.create_future()

    def raise_alarm(reason: str, failed: bool = True) -> None:
        if not alarm.done():
            alarm.set_result(reason)

    stream = Stream(loop.time)
    stream.subscribe(lambda event: tell(event.message) if isinstance(event, Notice) else None)
    hooks = Hooks(stream, raise_alarm, lambda *_: raise_alarm("two cubes touched"), lambda *_: None)
    driver = CubeDriver(replace(spec, calibration={}), seed, hooks, None)
    try:
        for lack in await driver.connect(None):
            tell(f"{lack}. Keep any such cube off the mat")
        cubes = [cube for cube in driver.robots if cube.link]
        if unknown := set(only) - {cube.id for cube in cubes}:
            linked = ", ".join(cube.id for cube in cubes)
            raise InputError(f"--cube: {min(unknown)!r:.40} is not one of those linked, {linked}")
        trials = [_Trials(cube, cubes, spec, seed) for cube in cubes if cube.id in only or not only]
        tell(f"driving {', '.join(each.cube.id for each in trials)}; Ctrl-C stops them")
        work = asyncio.gather(*(each.run(tell) for each in trials))
        try:
            either: list[asyncio.Future[Any]] = [work, alarm]
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            if alarm.done():
                raise StateError(f"nothing was saved: {alarm.result()}")
            await work
        finally:
            work.cancel()
            await asyncio.gather(work, return_exceptions=True)
        return {each.cube.id: each.result for each in trials}
    finally:
        await driver.close()


class _Trials:
    """As in a run, a command is sent only if its room, with the specification's error, is free."""

    def __init__(self, cube: Cube, fleet: Sequence[Cube], spec: FleetSpec, seed: int) -> None:
        self.cube, self.result = cube, Measurement()
        self._others = [other for other in fleet if other is not cube]
        self._spec, self._chance = spec, random.Random(f"calibrate {cube.id} {seed}")
        self._clock = asyncio.get_running_loop().time
        self._news = asyncio.Event()
        self._reports: deque[tuple[float, Pose]] = deque(maxlen=2000)
        cube.on_news = self._hear
        self._hear()

    async def run(self, tell: Callable[[str], object]) -> None:
        spec, cube = self._spec, self.cube
        try:
            async with asyncio.timeout(_SECONDS):
                for speed in sorted({max(10, spec.speed // 2), spec.speed}):
                    cube.steering.chassis = cube_chassis(speed, spec.report_ms, mat=spec.mat)
                    stops = self.result.stops[speed] = []
                    while len(stops) < STOPS:
                        stops.append(await within(_SECONDS_WITHOUT_A_STOP, self._stop()))
                    tell(f"cube {cube.id} has made {STOPS} stops at speed {speed}")
        except TimeoutError:
            cube.halt()
            cramped = "has too little clear space; take other cubes off the mat, and use --cube"
            self.result.problem = cube.status().unfit or self.result.problem or cramped
        else:
            self.result.problem = None

    def _hear(self) -> None:
        cube = self.cube
        if cube.pose and not (self._reports and self._reports[-1][1] is cube.pose):
            self._reports.append((self._clock(), cube.pose))
            self._halt_those_in_danger()
        self._news.set()

    def _halt_those_in_danger(self) -> None:
        """A hand may put a cube in another's way."""
        assert self.cube.pose is not None
        body = self.cube.steering.chassis.outline(self.cube.pose)
        for other in () if self.cube.orders.outstanding else self._others:
            if other.orders.current and overlap(body, other.room(), -_MOVED_UNITS):
                other.halt()

    async def _stop(self) -> Stop:
        """Drive until one drive ends with the cube saying that it has arrived."""
        cube = self.cube
        while True:
            while not (order := self._set_out()):
                await wait_for(self._news, 0.3)
            began = self._clock()
            while cube.orders.outstanding:
                await self._hear_more(1)
            await self._hear_more(_REPORTS_AT_REST - 1)
            reports = [(at - began, pose) for at, pose in self._reports if at > began]
            moved = abs(reports[-1][1].centre - order.origin.centre) > ARRIVAL
            if order.arrived and order.goal and moved:
                return Stop(order.origin, order.goal, reports)
            self.result.problem = "does not reach its goals; check its wheels"

    async def _hear_more(self, reports: int) -> None:
        for _ in range(reports):
            last = self._reports[-1]
            while self._reports[-1] is last:
                await wait_for(self._news, 1)

    def _set_out(self) -> Order | None:
        cube, status = self.cube, self.cube.status()
        ready = status.at_rest and not cube.orders.outstanding and self._clock() >= cube.writable_at
        if status.unfit or status.pose is None or not ready:
            return None
        taken: Room = [capsule for other in self._others for capsule in other.room()]
        for _ in range(_TRIES):
            leg = cmath.rect(self._chance.uniform(*_LEG), self._chance.uniform(0, math.tau))
            goal = status.pose.centre + leg
            goal = complex(round(goal.real), round(goal.imag))
            order, room = cube.steering.drive(status.pose, Place(goal))
            if (leg / status.pose.heading).real < 0:
                room += pivot_room(status.pose)
            if cube.steering.chassis.stays_on_mat(goal) and not overlap(room, taken):
                cube.send(order)
                return order
        return None
