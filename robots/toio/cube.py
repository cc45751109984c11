"""What the fleet knows about one cube, and the writes that it makes to it."""

import asyncio
import math
import time
from collections.abc import Callable
from contextlib import suppress

from planner.errors import Node
from robots.errors import LinkError
from robots.events import CubeChanged, CubeStatus, Posed, Stream
from robots.geometry import Pose, turn_between
from robots.options import CubeState, FaultKind
from robots.toio import protocol
from robots.toio.link import Link
from robots.toio.orders import Order, Orders
from robots.toio.protocol import Channel

_MOVED_UNITS, _MOVED_DEGREES = 5, 10
_LOW_BATTERY = 20


class Cube:
    """`stirred` wakes its pilot, and `restated` its keeper."""

    def __init__(
        self, cube_id: str, stream: Stream, on_button: Callable[["Cube"], None] = lambda _: None
    ) -> None:
        self.id = cube_id
        self.link: Link | None = None
        self.wanted = False
        self.pose: Pose | None = None
        self.on_mat = False
        self.upright = True
        self.battery: int | None = None
        self.orders = Orders()
        self.heard_at = self.moved_at = self.found_at = self.writable_at = -math.inf
        self.activity: CubeState = "idle"
        self.dead = False
        self.held: tuple[Node, ...] = ()
        self.target: Node | None = None
        self.fault: FaultKind | None = None
        self.stirred, self.restated = asyncio.Event(), asyncio.Event()
        self.prompted_at: float | None = None
        """The `perf_counter` time of the earliest report that the pilot has yet to act on."""
        self._stream = stream
        self._on_button = on_button
        self._anchor = Pose(-1000, 0)
        self._published: object = None

    @property
    def located(self) -> bool:
        return self.link is not None and self.on_mat

    @property
    def state(self) -> CubeState:
        if not self.wanted:
            return "offline"
        if self.dead:
            return "dead"
        if self.link is None:
            return "lost"
        return self.activity if self.on_mat else "lifted"

    @property
    def unfit(self) -> str | None:
        """Say why the cube cannot start a run, if it cannot."""
        if self.link is None:
            return "is not connected; switch it on and bring it near"
        if not self.upright:
            return "is not upright; stand it on its wheels"
        if not self.on_mat:
            return "is not on the mat; put it down well inside the edge"
        if self.battery is not None and self.battery < _LOW_BATTERY:
            return f"has {self.battery}% battery; charge it"
        return None

    def status(self) -> CubeStatus:
        pose = self.pose
        return CubeStatus(
            id=self.id,
            state=self.state,
            x=None if pose is None else round(pose.centre.real),
            y=None if pose is None else round(pose.centre.imag),
            angle=None if pose is None else round(pose.angle),
            battery=self.battery,
            linked=self.link is not None,
            held=self.held,
            target=self.target,
            fault=self.fault,
        )

    def publish(self) -> None:
        """Emit an event if anything but the pose has changed."""
        fields = {
            "state": self.state,
            "battery": self.battery,
            "linked": self.link is not None,
            "held": self.held,
            "target": self.target,
            "fault": self.fault,
        }
        if fields != self._published:
            self._published = fields
            self._stream.emit(CubeChanged, cube=self.id, **fields)
            self.restated.set()

    def publish_pose(self) -> None:
        if self.pose is not None:
            (point, angle), emit = self.pose, self._stream.emit
            emit(Posed, cube=self.id, x=round(point.real), y=round(point.imag), angle=round(angle))

    def stir(self, prompted_at: float | None = None) -> None:
        self.prompted_at = self.prompted_at or prompted_at
        self.stirred.set()

    def set_link(self, link: Link | None) -> None:
        self.link = link
        self.found_at = self.heard_at = _now()
        self.orders.cancel()
        self.publish()
        self.stir()

    def receive(self, message: protocol.Message) -> None:
        match message:
            case protocol.Position(x, y, angle):
                self._locate(Pose(complex(x, y), angle))
                return
            case protocol.Reply():
                self.orders.answer(message, _now())
            case protocol.OffMat():
                self.on_mat = False
            case protocol.Posture(upright):
                self.upright = upright
            case protocol.Battery(percent):
                self.battery = percent
            case protocol.Button(pressed) if pressed:
                self._on_button(self)
        self.publish()
        self.stir()

    async def write(self, channel: Channel, data: bytes) -> None:
        """A failed write needs no handling here: its order runs out, and a dead link is noticed."""
        self.writable_at = max(self.writable_at, _now() + protocol.WRITE_GAP)
        if self.link is not None:
            with suppress(LinkError):
                await self.link.write(channel, data)

    def issue(self, order: Order) -> None:
        self.orders.add(order, _now())

    def countermand(self) -> None:
        """Call off all orders, and hold new ones back until both stop commands are out."""
        self.orders.cancel()
        self.writable_at = _now() + 2 * protocol.WRITE_GAP

    def _locate(self, pose: Pose) -> None:
        self.stir(time.perf_counter())
        self.pose, self.heard_at = pose, (now := _now())
        if (
            abs(pose.centre - self._anchor.centre) > _MOVED_UNITS
            or abs(turn_between(pose.angle, self._anchor.angle)) > _MOVED_DEGREES
        ):
            self._anchor, self.moved_at = pose, now
        self.orders.forget_ended(now)
        self.publish_pose()
        if not self.on_mat:
            self.on_mat, self.found_at = True, now
            self.publish()


def _now() -> float:
    return asyncio.get_running_loop().time()
