"""What hands, batteries and a crowded radio band do to simulated cubes."""

import asyncio
import cmath
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from planner.errors import InputError
from robots.geometry import Pose
from robots.options import FAULT_KINDS, FaultKind, chosen
from robots.toio.protocol import Outcome
from robots.toio.simulator.cube import SimulatedCube
from robots.toio.simulator.world import World, anywhere

_PUSH = (30.0, 60.0)
_SHORTEST_HANDLING = 0.5
"""A hand that moves a cube stays on it for at least this long."""
_TRIES = 50


@dataclass(frozen=True)
class ScheduledFault:
    """A fault for the cube on `starts[index]`, `at` seconds after gathering ends."""

    index: int
    kind: FaultKind
    at: float
    seconds: float | None

    def __post_init__(self) -> None:
        check_fault(self.kind, self.seconds)
        if self.index < 0 or not 0 <= self.at < math.inf:
            raise InputError("fault: its cube's index and its time must be 0 or more")

    @classmethod
    def parse(cls, text: str) -> "ScheduledFault":
        try:
            index, kind, at, seconds = text.split(":")
            numbers = int(index), float(at), float(seconds)
        except ValueError:
            raise InputError(
                f"fault: {text!r:.60} is not INDEX:KIND:AT:SECONDS, such as 0:hold:1.5:3"
            ) from None
        return cls(numbers[0], chosen("fault", kind.strip().lower(), FAULT_KINDS), *numbers[1:])


def check_fault(kind: object, seconds: float | None) -> None:
    chosen("fault", kind, FAULT_KINDS)
    if seconds is not None and not seconds >= 0:
        raise InputError(f"seconds: {seconds} is not 0 or more; 0 makes a fault last for good")


Report = Callable[[str, FaultKind, bool, float | None], None]
"""Told the cube, the kind, whether the fault begins or ends, and how long it is to last."""


class Faults:
    """Faults of different kinds add up. A second of the same kind replaces the first."""

    def __init__(self, world: World, report: Report) -> None:
        self._world = world
        self._report = report
        self._active: dict[str, dict[FaultKind, asyncio.TimerHandle | None]] = {
            name: {} for name in world.cubes
        }

    def latest(self, name: str) -> FaultKind | None:
        return next(reversed(self._active[name]), None)

    def inject(self, name: str, kind: FaultKind, seconds: float | None) -> None:
        check_fault(kind, seconds)
        cube, active = self._world.cubes[name], self._active[name]
        seconds = None if seconds in (0, math.inf) else seconds
        if kind in ("push", "carry", "button"):
            seconds = max(seconds or 0, _SHORTEST_HANDLING)
        if earlier := active.pop(kind, None):
            earlier.cancel()
        later = asyncio.get_running_loop().call_later
        active[kind] = None if seconds is None else later(seconds, self._end, cube, kind)
        self._report(name, kind, True, seconds)
        if kind == "push":
            self._move_to_first_with_room(cube, (self._pushed(cube) for _ in range(_TRIES)))
        elif kind == "button":
            cube.press_button()
        elif kind == "power-off":
            cube.cut_motors(Outcome.POWERING_OFF)
        self._apply(cube)

    def close(self) -> None:
        for active in self._active.values():
            for timer in filter(None, active.values()):
                timer.cancel()

    def _end(self, cube: SimulatedCube, kind: FaultKind) -> None:
        del self._active[cube.id][kind]
        if kind == "carry":
            spots = (anywhere(self._world.mat, self._world.chance) for _ in range(_TRIES))
            self._move_to_first_with_room(cube, spots)
        self._apply(cube)
        self._report(cube.id, kind, False, None)

    def _apply(self, cube: SimulatedCube) -> None:
        active = self._active[cube.id]
        cube.body.strength = 0.5 if "slow" in active else 1.0
        cube.body.pinned = "hold" in active or "push" in active
        cube.body.lifted = "lift" in active or "carry" in active
        cube.answers = "drop-reply" not in active
        cube.in_range = "drop-link" not in active
        cube.powered = "power-off" not in active
        if cube.host and not (cube.in_range and cube.powered):
            cube.host.drop()
        cube.disturbed()

    def _pushed(self, cube: SimulatedCube) -> Pose:
        draw = self._world.chance.uniform
        shove = cmath.rect(draw(*_PUSH), draw(0, math.tau))
        return Pose(cube.body.centre + shove, cube.body.angle + draw(-45, 45))

    def _move_to_first_with_room(self, cube: SimulatedCube, poses: Iterable[Pose]) -> None:
        for pose in poses:
            if self._world.has_room(cube, pose.centre):
                self._world.move(cube, pose)
                return
