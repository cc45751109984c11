"""The motor commands that a cube may still be acting on."""

import math
from dataclasses import dataclass

from robots.toio.protocol import Outcome, Reply

_COASTING = 0.12
"""Seconds from the end of a command until the wheels have all but stopped."""

_GRACE = 0.5
"""Seconds to allow, beyond a command's own timeout, for the radio."""

_REFUSALS = (Outcome.NOTHING_TO_DO, Outcome.TOO_SLOW, Outcome.QUEUE_FULL)


@dataclass
class Order:
    """A drive to `goal`, which is `cell` or just past it, or a waypoint. With no goal, a turn."""

    cell: int | None
    goal: complex | None
    timeout: int
    queued: bool = False
    request: int = 0
    until: float = math.inf
    """By this time the cube has stopped acting on it, even if no reply has come."""
    live: bool = True
    """False once it has been answered, replaced or cancelled."""


class Orders:
    """An order is forgotten only when a position has been reported after it must have ended."""

    def __init__(self) -> None:
        self.outstanding: list[Order] = []
        self.arrived_at: int | None = None
        """The cell of the last drive, if the cube says that it got there."""
        self._requests = 0

    def current(self, now: float) -> Order | None:
        last = self.outstanding[-1] if self.outstanding else None
        return last if last and last.live and now < last.until else None

    def add(self, order: Order, now: float) -> None:
        self._requests = order.request = (self._requests + 1) % 256
        ahead = self.current(now) if order.queued else None
        order.until = (ahead.until if ahead else now) + order.timeout + _GRACE
        self.outstanding.append(order)
        if order.goal is not None:
            self.arrived_at = None

    def cancel(self) -> None:
        for order in self.outstanding:
            order.live = False

    def answer(self, reply: Reply, now: float) -> None:
        """A cube obeys in order, so a reply also ends every earlier order."""
        requests = [order.request for order in self.outstanding]
        if reply.request not in requests:
            return
        index = requests.index(reply.request)
        for order in self.outstanding[index if reply.outcome in _REFUSALS else 0 : index + 1]:
            order.live, order.until = False, min(order.until, now + _COASTING)
        answered = self.outstanding[index]
        if reply.outcome == Outcome.ARRIVED and answered.goal is not None:
            self.arrived_at = answered.cell

    def forget_ended(self, reported_at: float) -> None:
        self.outstanding = [order for order in self.outstanding if order.until > reported_at]
