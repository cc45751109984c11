"""A toio cube as a `Robot`."""

import asyncio
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from robots.errors import LinkError
from robots.geometry import Pose, Room, turn_between
from robots.options import CubeState
from robots.robot import Command, Hindrance, Place, Status, Written
from robots.toio import protocol
from robots.toio.chassis import ARRIVAL, axis_distance, cube_chassis
from robots.toio.edges import Edges
from robots.toio.link import Link
from robots.toio.motor import Motor
from robots.toio.orders import Order, Orders
from robots.toio.steering import Steering
from robots.toio.tracking import Tracker

HANDS_OFF = 0.4
"""Seconds to let pass after a cube is put down, moved or found again, before it is driven."""

_LOW_BATTERY = 20
_HANDLED = 7.0
_REPLY_SECONDS = 0.7
"""By this long after a command is done, or has run out, its reply should have come."""


class Cube:
    """`restated` wakes the task that keeps its link and its light."""

    def __init__(
        self,
        cube_id: str,
        on_button: Callable[["Cube"], None] = lambda _: None,
        edges: Edges | None = None,
        on_edge: Callable[["Cube", str], None] = lambda cube, cause: None,
    ) -> None:
        self.id = cube_id
        self.on_news: Callable[[], None] = lambda: None
        self.link: Link | None = None
        self.outage: str | None = None
        """What is wrong with the adapters that reached it, if that is why it has no link."""
        self.wanted = False
        self.on_mat = False
        self.upright = True
        self.battery: int | None = None
        self.heard_at = -math.inf
        self.state: CubeState = "offline"
        self.restated = asyncio.Event()
        self.orders = Orders()
        self.steering = Steering(self.orders, cube_chassis())
        self._on_button, self._edges, self._on_edge = on_button, edges, on_edge
        self._loop = asyncio.get_running_loop()
        self._tracker = Tracker()
        self._motor: Motor | None = None
        self._left_at: Pose | None = None
        self._hands_off_at = self._sent_at = self._moved_at = self._reminder_at = -math.inf

    @property
    def pose(self) -> Pose | None:
        return self._tracker.pose

    @property
    def writable_at(self) -> float:
        return self._motor.writable_at if self._motor else 0.0

    def status(self) -> Status:
        return Status(
            pose=self.pose,
            doubted=self._tracker.doubted,
            linked=self.link is not None,
            battery=self.battery,
            hindrance=self._hindrance(),
            unfit=self._unfit(),
            busy=self.orders.current is not None,
            at_rest=self._at_rest(),
        )

    def room(self) -> Room:
        chassis, doubted = self.steering.chassis, self._tracker.doubted
        room = self.orders.room(chassis, self.pose) if self.pose else []
        return room + chassis.outline(doubted) if doubted else room

    def commands(self, way: Sequence[Place], intent: Iterable[Place]) -> Iterator[Command]:
        pose, orders = self.pose, self.orders
        if pose is None or self._hindrance() or self._tracker.doubted or orders.full:
            return
        # Orders that were called off may yet be obeyed, and no other is heaped on them.
        if orders.current is None and orders.lead_away_from(pose.centre):
            return
        for order, room in self.steering.offers(pose, way, intent):
            ready_at = max(self.writable_at, self._hands_off_at)
            if self._loop.time() + 1e-3 < ready_at:
                self._remind(ready_at)
                return
            yield Command(room, partial(self.send, order))

    def has_reached(self, behind: Place, ahead: Place) -> bool:
        return self.pose is not None and self.steering.has_reached(self.pose, behind, ahead)

    def stands_on(self, place: Place) -> bool:
        if self.pose is None:
            return False
        # One that never answers cannot be trimmed, since a pulse might follow a late turn.
        if self._motor and self._motor.silent:
            return axis_distance(self.pose.centre, place.point) <= ARRIVAL + 4
        return self.steering.stands_on(self.pose, place)

    def halt(self) -> Written:
        written = self._motor.stop() if self._motor else None
        self.on_news()
        return written

    def show(self, state: CubeState) -> None:
        self.state = state
        self.restated.set()

    async def flush(self) -> None:
        """Wait until all that was to be written to the motors has been."""
        if self._motor:
            await self._motor.flush()

    def set_link(self, link: Link | None) -> None:
        """A cube may have driven on without its link, so it is stopped when it has one again."""
        if self._motor:
            self._motor.close()
        self.link, self.heard_at = link, self._loop.time()
        self._motor = Motor(link, self.orders, lambda: self.on_news()) if link else None
        self.orders.call_off()
        self._keep_hands_off()
        if self._motor and self.orders.outstanding:
            self._motor.stop()
        self.restated.set()
        self.on_news()

    def receive(self, message: protocol.Message) -> None:
        match message:
            case protocol.Position(x, y, angle):
                self._locate(Pose(complex(x, y), angle))
            case protocol.Reply():
                self.orders.answer(message, self._loop.time())
                if self._motor:
                    self._motor.hear_reply()
            case protocol.OffMat():
                self._lose_mat()
            case protocol.Posture(upright):
                self.upright = upright
            case protocol.Battery(percent):
                self.battery = percent
            case protocol.Button(pressed) if pressed:
                self._on_button(self)
        self.on_news()

    async def write(self, channel: protocol.Channel, data: bytes) -> None:
        """Write to anything but the motors. A dead link is noticed elsewhere."""
        if self.link and self._motor:
            self._motor.writable_at = max(self.writable_at, self._loop.time() + protocol.WRITE_GAP)
            with suppress(LinkError):
                await self.link.write(channel, data)

    def send(self, order: Order) -> Written:
        """Only for an order whose room has been found free."""
        assert self._motor is not None
        self._sent_at, self._left_at = self._loop.time(), None
        self.steering.note_sent(order)
        return self._motor.send(order)

    def _locate(self, pose: Pose) -> None:
        self.heard_at = now = self._loop.time()
        interval = self.steering.chassis.report_seconds
        if not self._tracker.report(pose, interval):
            self._loop.call_later(0.05 + 2 * interval, self._halt_if_still_doubted, pose)
            return
        if self._tracker.jumped or not self.on_mat or self._moved_by_hand(pose):
            self.on_mat, self._left_at = True, None
            self._keep_hands_off()
        if self._edges:
            self._edges.see(pose)
        if not self._tracker.still:
            self._moved_at = now
        if self.orders.outstanding:
            self.steering.watch_wheels(pose)
            self.orders.locate(pose.centre, now, still=self._tracker.still)
            self._chase_replies(pose, now)

    def _lose_mat(self) -> None:
        was_driving, self.on_mat = self.on_mat and bool(self.orders.outstanding), False
        if self.orders.current:
            self.halt()
        if was_driving and self._edges and self.pose and (why := self._edges.explain(self.pose)):
            self._on_edge(self, why)

    def _moved_by_hand(self, pose: Pose) -> bool:
        if self.orders.outstanding:
            return False
        self._left_at = self._left_at or pose
        return abs(pose.centre - self._left_at.centre) > _HANDLED

    def _halt_if_still_doubted(self, doubted: Pose) -> None:
        """A cube that drove on would have reported again, so it may truly have been shoved."""
        if self._tracker.doubted is doubted and self.orders.current:
            self.halt()

    def _chase_replies(self, pose: Pose, now: float) -> None:
        """Stop waiting for an order that looks done, or has run out. That frees no room."""
        order, motor = self.orders.current, self._motor
        if motor is None or motor.fencing or not self.orders.unanswered:
            return
        if order is not None:
            if order.goal is not None:
                done = axis_distance(pose.centre, order.goal) <= ARRIVAL
            else:
                done = order.angle is not None and abs(turn_between(pose.angle, order.angle)) < 10
            waited = now - self._sent_at - _REPLY_SECONDS
            settled = done and waited > 0 and now - self._moved_at > _REPLY_SECONDS / 2
            if not settled and waited < order.timeout * (2 if order.queued else 1):
                return
        motor.stop()

    def _keep_hands_off(self) -> None:
        self._hands_off_at = self._loop.time() + HANDS_OFF
        self.orders.lose_track()
        self._loop.call_at(self._hands_off_at, lambda: self.on_news())

    def _remind(self, at: float) -> None:
        if at != self._reminder_at:
            self._reminder_at = at
            self._loop.call_at(at, lambda: self.on_news())

    def _at_rest(self) -> bool:
        pose, orders = self.pose, self.orders
        if self._tracker.doubted or self._loop.time() + 1e-3 < self._hands_off_at:
            return False
        if pose is None or not orders.outstanding:
            return True
        unsure = len(orders.unanswered) == len(orders.outstanding) and orders.current is None
        return unsure and self._tracker.still and not orders.lead_away_from(pose.centre)

    def _hindrance(self) -> Hindrance | None:
        if not self.wanted:
            return Hindrance("offline", "is not connected")
        if self._motor is None:
            cause = f"cannot be reached ({self.outage})" if self.outage else None
            return Hindrance("lost", cause or "is out of reach or switched off")
        if not self.on_mat or self.pose is None:
            return Hindrance("lifted", "is off the mat")
        needs_pulses = self.steering.chassis.cramped
        if self._motor.silent and (needs_pulses or self.orders.lead_away_from(self.pose.centre)):
            return Hindrance("stuck", "does not answer")
        return None

    def _unfit(self) -> str | None:
        if self.link is None:
            return f"is not connected; {self.outage or 'switch it on and bring it near'}"
        if not self.upright:
            return "is not upright; stand it on its wheels"
        if not self.on_mat:
            return "is not on the mat; put it down well inside the edge"
        if self.battery is not None and self.battery < _LOW_BATTERY:
            return f"has {self.battery}% battery; charge it"
        return None
