"""A robot as the fleet shows it: its status, its part in the run, and the events that tell."""

import asyncio
import time
from collections.abc import Callable
from typing import Any

from planner.errors import InputError, Node
from robots.errors import StateError
from robots.events import CubeChanged, CubeStatus, Posed, Stream
from robots.geometry import Pose
from robots.options import CubeState, FaultKind
from robots.robot import Robot, Status


class Member:
    """`woken` wakes its pilot. One that is `removed` is off the floor, and takes up no room."""

    def __init__(self, robot: Robot, stream: Stream) -> None:
        self.robot, self.id = robot, robot.id
        self.status: Status = robot.status()
        self.in_service, self.removed, self.given_up = True, False, False
        self.activity: CubeState = "idle"
        self.held: tuple[Node, ...] = ()
        self.target: Node | None = None
        self.fault: FaultKind | None = None
        self.woken = asyncio.Event()
        self.prompted_at: float | None = None
        """The `perf_counter` time of the earliest news that its pilot has yet to act on."""
        self.on_news: Callable[[], None] = lambda: None
        self._stream = stream
        self._published: object = None
        robot.on_news = self.refresh

    @property
    def pose(self) -> Pose:
        assert self.status.pose is not None, "a robot that was never seen is given no part"
        return self.status.pose

    @property
    def in_sight(self) -> bool:
        """True if its pose is where it is now, and not only where it was last seen."""
        hindrance = self.status.hindrance
        return self.status.pose is not None and (hindrance is None or hindrance.state == "stuck")

    @property
    def unfit(self) -> str | None:
        return self.status.unfit if self.in_service else "is out of service"

    @property
    def state(self) -> CubeState:
        hindrance = self.status.hindrance
        return "dead" if self.given_up else hindrance.state if hindrance else self.activity

    def set_service(self, in_service: bool | None, removed: bool | None) -> None:
        """To remove a robot takes it out of service. It is back on the floor once it is seen."""
        if removed and in_service:
            raise InputError("in_service: a robot that is removed cannot be; give one of the two")
        if removed and self.in_sight:
            raise StateError(f"{self.id} still reports its position; take it off the floor first")
        self.removed = self.removed if removed is None else removed
        self.in_service = not removed and (self.in_service if in_service is None else in_service)
        if not (self.in_service or self.status.at_rest):
            self.robot.halt()
        self.refresh()

    def reset(self) -> None:
        """Forget its part on the last map."""
        self.activity, self.held, self.target = "idle", (), None
        self.publish()

    def wake(self, prompted_at: float | None = None) -> None:
        self.prompted_at = self.prompted_at or prompted_at
        self.woken.set()

    def refresh(self) -> None:
        before, self.status = self.status, self.robot.status()
        if moved := self.status.pose is not before.pose:
            self.publish_pose()
        self.removed = self.removed and not self.in_sight
        self.on_news()
        self.publish()
        self.wake(time.perf_counter() if moved else None)

    def describe(self) -> CubeStatus:
        x, y, angle = self._coordinates() if self.status.pose else (None, None, None)
        return CubeStatus(id=self.id, x=x, y=y, angle=angle, **self._fields())

    def publish(self) -> None:
        """Emit an event if anything but the pose has changed."""
        if (fields := self._fields()) != self._published:
            self._published = fields
            self.robot.show(self.state)
            self._stream.emit(CubeChanged, cube=self.id, **fields)

    def publish_pose(self) -> None:
        if self.status.pose:
            x, y, angle = self._coordinates()
            self._stream.emit(Posed, cube=self.id, x=x, y=y, angle=angle)

    def _coordinates(self) -> tuple[float, float, int]:
        point, angle = self.pose
        x, y = (int(c) if c.is_integer() else round(c, 3) for c in (point.real, point.imag))
        return x, y, round(angle)

    def _fields(self) -> dict[str, Any]:
        return {
            "state": self.state,
            "battery": self.status.battery,
            "linked": self.status.linked,
            "held": self.held,
            "target": self.target,
            "fault": self.fault,
            "in_service": self.in_service,
            "removed": self.removed,
        }
