"""A VDA 5050 vehicle as a `Robot`. What it holds is its base, and its intent is its horizon.

Any message may be lost, so each is sent again until a state shows its effect. A base cannot be
taken back: it stays in the vehicle's room until a state shows it driven, or names a newer order.
"""

import asyncio
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice, pairwise

from robots.geometry import Capsule, Room
from robots.options import CubeState
from robots.robot import Command, Hindrance, Place, Status
from robots.vda5050.channel import Action, Channel
from robots.vda5050.order import Order
from robots.vda5050.site import Site
from robots.vda5050.telemetry import Telemetry

_RESEND_SECONDS = 0.5
_SLOWEST_RESEND_SECONDS = 4.0
"""Resends slow down to this, or they would swamp a broker or a vehicle that has fallen behind."""
_POLL_SECONDS = 1.0
_IDLE_POLL_SECONDS = 31.0
"""Just longer than the standard lets a vehicle keep quiet."""
_TRIES = 6
"""An update that is still not taken after these, by a vehicle that objects, counts as refused."""
_LONGEST_HORIZON = 100
_MOST_ACTIONS = 200
"""A vehicle lists every action until its next order, so an idle one is then given a new order."""


class Vehicle:
    def __init__(
        self, name: str, site: Site, channel: Channel, warn: Callable[[str], None]
    ) -> None:
        self.id = name
        self.on_news: Callable[[], None] = lambda: None
        self.telemetry = Telemetry(name, site.spec.map_id, self._hear_state, lambda: self.on_news())
        self._site, self._channel, self._warn = site, channel, warn
        self._order: Order | None = None
        self._retired: list[Order] = []
        """Orders that it has lost or refused. A late update could still revive one."""
        self._way: Sequence[Place] = ()
        self._halted: bool | None = None
        """None until it has been told either to halt or to drive."""
        self._refusal: str | None = None
        self._tries = 0
        self._sent_at: dict[str, float] = {}

    def status(self) -> Status:
        heard, order = self.telemetry, self._order
        hindrance = heard.hindrance()
        if hindrance is None and self._refusal and self._retired:
            hindrance = Hindrance("stuck", f"refuses orders ({self._refusal})")
        at_rest = heard.state is not None and not heard.state.driving and not self._owes_driving
        return Status(
            pose=heard.pose,
            linked=heard.linked,
            battery=heard.battery,
            hindrance=hindrance,
            unfit=hindrance.cause if hindrance else None,
            busy=self._halted is False and (not at_rest or order is None),
            at_rest=at_rest,
        )

    def room(self) -> Room:
        at = self.telemetry.at
        if at is None:
            return []
        room = [Capsule(at, at, self._site.spec.diameter / 2)]
        for order in filter(None, (*self._retired, self._order)):
            room += self._lane(order.path(at))
        return room

    def commands(self, way: Sequence[Place], intent: Iterable[Place]) -> Iterator[Command]:
        self._way, order = list(way), self._order
        if len(way) < 2 and not self._owes_driving:
            return
        if self._halted is not False:
            yield Command([], self._drive_on)
        elif order and not order.in_flight:
            end = self._locate(order.base[-1])
            if end is None:
                if not self._is_anchored(order):
                    yield Command([], self._retire)
                return
            onward = self._way[end + 1 :]
            ahead = [*onward, *islice(intent, _LONGEST_HORIZON)]
            for count in range(len(onward), 0, -1):
                needed = self._lane([place.point for place in (order.base[-1], *onward[:count])])
                yield Command(needed, partial(self._extend, order, ahead, count, way[end]))
            if ahead != order.update.horizon:
                yield Command([], partial(self._extend, order, ahead, 0, way[end]))

    def has_reached(self, behind: Place, ahead: Place) -> bool:
        reached = self._locate(self._order.base[0]) if self._order and not self._retired else None
        return reached is not None and (behind, ahead) in pairwise(self._way[: reached + 1])

    def stands_on(self, place: Place) -> bool:
        at = self.telemetry.at
        return at is not None and abs(at - place.point) <= self._site.spec.deviation

    def halt(self) -> None:
        """It keeps its base. A pause that a person set is left as theirs to lift."""
        self._halted = True
        if not self.telemetry.paused_by_hand:
            self.telemetry.pause_asked = True
            self._act("startPause", every=0)

    def show(self, state: CubeState) -> None:
        """The protocol has no lights."""

    @property
    def halting(self) -> bool:
        """Tell whether it has yet to confirm a halt."""
        return self._halted is True and not self.telemetry.paused

    @property
    def clearing(self) -> bool:
        """Tell whether it is being rid of an order that is not, or no longer, ours."""
        return self._order is None and self.telemetry.commanded and self.telemetry.has_order

    def forget_way(self) -> None:
        """Have it cancel what is left of its order, which was for another map."""
        if self._owes_driving:
            self._retire()

    def tend(self) -> None:
        """Send, again if need be, whatever the last state does not show. Call this often."""
        heard = self.telemetry
        resuming = self._halted is False and heard.paused and not heard.paused_by_hand
        if self.halting or resuming:
            self._act("startPause" if self.halting else "stopPause")
        if self.clearing:
            self._act("stateRequest" if heard.cancelling else "cancelOrder")
        elif heard.takes_orders:
            self._tend_order()
        watched = self._owes_driving or heard.has_order or heard.hindrance()
        if not heard.linked or heard.silent_for(_POLL_SECONDS if watched else _IDLE_POLL_SECONDS):
            self._act("stateRequest", _backed_off(heard.unanswered_for / 3))

    @property
    def _owes_driving(self) -> bool:
        if self._order is None:
            return bool(self._retired) or self.telemetry.has_order
        return bool(self._retired) or len(self._order.base) > 1

    def _tend_order(self) -> None:
        heard, order = self.telemetry, self._order
        if order is None:
            if self._retired or self._halted is False:
                self._anchor()
        elif order.in_flight and self._due("order", _backed_off(self._tries / 4)):
            self._tries += 1
            if self._tries < _TRIES or not heard.objection:
                self._channel.send(order)
                self._act("stateRequest")  # A vehicle does not answer an update that it has.
                return
            if self._refusal is None:
                self._warn(f"vehicle {self.id} refused an order ({heard.objection})")
            self._refusal = heard.objection
            self._retire()

    def _hear_state(self) -> None:
        state, at, order = self.telemetry.state, self.telemetry.at, self._order
        assert state is not None
        self._channel.version = state.version
        if order and at is not None:
            order.hear(state, at)
            if order.taken >= 0:
                self._retired.clear()
            if order.taken > 0:
                self._refusal = None
            worn = len(state.action_states) > _MOST_ACTIONS and not self._owes_driving
            astray = order.distance_off(at) > self._site.tolerance
            if order.dropped(state) or astray or (worn and not order.in_flight):
                self._retire()
        self.tend()

    def _drive_on(self) -> None:
        self._halted = self.telemetry.pause_asked = False
        self._sent_at.pop("stopPause", None)
        self.tend()
        self.on_news()

    def _anchor(self) -> None:
        """Begin an order where it stands. Its receipt shows that all earlier orders are over."""
        at = self.telemetry.at
        assert at is not None
        on_lane = self._retired[0].nearest(at) if self._retired else at
        anchor = self._site.node_at(at, self._way) or Place(on_lane)
        self._order = Order(self._channel.new_id(), anchor, self._site.spec.deviation)
        self._send(self._order)

    def _is_anchored(self, order: Order) -> bool:
        """Tell whether a new order would begin no differently."""
        at = self.telemetry.at
        assert at is not None
        node = self._site.node_at(at, self._way)
        return order.update_id == 0 and order.base[0] == (node or Place(order.base[0].point))

    def _extend(self, order: Order, ahead: Sequence[Place], count: int, behind: Place) -> None:
        order.extend(ahead[:count], ahead[count:], behind)
        self._send(order)

    def _retire(self) -> None:
        order, self._order = self._order, None
        if order and (order.taken >= 0 or not self._retired):
            self._retired.append(order)
        self.on_news()

    def _send(self, order: Order) -> None:
        self._tries = 0
        self._due("order", 0)
        self.telemetry.expect_answer()
        self._channel.send(order)

    def _act(self, kind: Action, every: float = _RESEND_SECONDS) -> None:
        if self._due(kind, every):
            self.telemetry.expect_answer()
            self._channel.act(kind)

    def _due(self, message: str, every: float) -> bool:
        now = asyncio.get_running_loop().time()
        if due := now - self._sent_at.get(message, -math.inf) >= every:
            self._sent_at[message] = now
        return due

    def _locate(self, place: Place) -> int | None:
        """Return where in its way a node is, or the start of the lane that an anchor lies on."""
        if place.node is not None:
            return self._way.index(place) if place in self._way else None
        return self._site.lane_under(place.point, self._way)

    def _lane(self, points: Sequence[complex]) -> Room:
        legs = pairwise(points) if len(points) > 1 else [(points[0], points[0])]
        return [Capsule(start, end, self._site.spec.radius) for start, end in legs]


def _backed_off(seconds: float) -> float:
    return min(max(_RESEND_SECONDS, seconds), _SLOWEST_RESEND_SECONDS)
