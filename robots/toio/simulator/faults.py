"""What hands, batteries and a crowded radio band do to simulated cubes."""

import asyncio
import cmath
import math
from collections.abc import Iterable

from robots.driver import Hooks
from robots.events import Faulted
from robots.faults import MOMENTARY
from robots.geometry import Pose
from robots.options import CUBE_FAULTS, FaultKind, chosen
from robots.toio.protocol import Outcome
from robots.toio.simulator.cube import SimulatedCube
from robots.toio.simulator.world import World, anywhere

_PUSH = (30.0, 60.0)
_GLITCH = (40.0, 200.0)
_SHORTEST_HANDLING = 0.5
"""A hand that moves a cube stays on it for at least this long."""
_TRIES = 50


class Faults:
    """Faults of different kinds add up. A second of the same kind replaces the first."""

    def __init__(self, world: World, hooks: Hooks) -> None:
        self.world = world
        self._hooks = hooks
        self._active: dict[str, dict[FaultKind, asyncio.TimerHandle | None]] = {
            name: {} for name in world.cubes
        }

    def inject(self, robot: str, kind: FaultKind, seconds: float | None) -> None:
        chosen("fault", kind, CUBE_FAULTS)
        cube, active = self.world.cubes[robot], self._active[robot]
        seconds = None if seconds in (0, math.inf) else seconds
        if kind in MOMENTARY:
            seconds = max(seconds or 0, _SHORTEST_HANDLING)
        if earlier := active.pop(kind, None):
            earlier.cancel()
        later = asyncio.get_running_loop().call_later
        active[kind] = None if seconds is None else later(seconds, self._end, cube, kind)
        self._report(robot, kind, True, seconds)
        if kind == "push":
            self._move_to_first_with_room(cube, (self._pushed(cube) for _ in range(_TRIES)))
        elif kind == "button":
            cube.press_button()
        elif kind == "glitch":
            draw = self.world.chance.uniform
            cube.misreport(cmath.rect(draw(*_GLITCH), draw(0, math.tau)))
        elif kind == "jam":
            cube.body.jammed = self.world.chance.choice(("left", "right"))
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
            spots = (anywhere(self.world.mat, self.world.chance) for _ in range(_TRIES))
            self._move_to_first_with_room(cube, spots)
        self._apply(cube)
        self._report(cube.id, kind, False, None)

    def _report(self, name: str, kind: FaultKind, active: bool, seconds: float | None) -> None:
        self._hooks.stream.emit(Faulted, cube=name, fault=kind, active=active, seconds=seconds)
        self._hooks.fault(name, next(reversed(self._active[name]), None))

    def _apply(self, cube: SimulatedCube) -> None:
        active = self._active[cube.id]
        cube.body.strength = 0.5 if "slow" in active else 1.0
        cube.body.pinned = "hold" in active or "push" in active
        cube.body.lifted = "lift" in active or "carry" in active
        cube.body.jammed = cube.body.jammed if "jam" in active else None
        cube.hold_back_writes("lag" in active)
        cube.battery = 10 if "low-battery" in active else 100
        cube.answers = "drop-reply" not in active
        cube.in_range = "drop-link" not in active
        cube.powered = "power-off" not in active
        if cube.host and not (cube.in_range and cube.powered):
            cube.host.drop()
        cube.disturbed()

    def _pushed(self, cube: SimulatedCube) -> Pose:
        draw = self.world.chance.uniform
        shove = cmath.rect(draw(*_PUSH), draw(0, math.tau))
        return Pose(cube.body.centre + shove, cube.body.angle + draw(-45, 45))

    def _move_to_first_with_room(self, cube: SimulatedCube, poses: Iterable[Pose]) -> None:
        for pose in poses:
            if self.world.has_room(cube, pose.centre):
                self.world.move(cube, pose)
                return
