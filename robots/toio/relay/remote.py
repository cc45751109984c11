"""A relay as the fleet sees it: one more adapter."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from itertools import count

from robots.errors import BluetoothError, LinkError, RefusedError
from robots.layout import Mat
from robots.mqtt.broker import Broker
from robots.mqtt.bus import BrokerError, Bus, Message
from robots.mqtt.client import Client
from robots.toio.central import Advert, Central
from robots.toio.link import Link, OnData
from robots.toio.protocol import Channel
from robots.toio.relay import wire
from robots.toio.relay.session import BEAT, Session, fresh_token
from robots.waiting import wait_for

_log = logging.getLogger(__name__)

_GREETINGS = 20
"""One goes out each beat. They outlast a relay's letting go of the cubes of its last session."""


def relays(broker: str, names: Sequence[str], mat: Mat) -> Callable[[str], Central]:
    """Return what makes the adapter for each of a fleet's relays."""
    site = wire.Site(mat=(mat.left, mat.top, mat.right, mat.bottom), relays=tuple(names))
    return lambda name: RemoteCentral(Client(Broker.parse(broker)), name, site)


class RemoteCentral:
    """It begins a session whenever it needs one. When that ends, so do all its links."""

    def __init__(self, bus: Bus, relay: str, site: wire.Site) -> None:
        self.name = f"relay {relay}"
        self._bus, self._relay, self._site = bus, relay, site
        self._id, self._commands = fresh_token(), wire.commands_topic(relay)
        self._online: bool | None = None
        """None while the bus is closed."""
        self._session: Session | None = None
        self._greeting, self._welcomed = asyncio.Lock(), asyncio.Event()
        self._ticket: str | None = None
        self._used_ticket: str | None = None
        self._refusal: str | None = None
        self._numbers = count()
        self._calls: dict[int, _Call] = {}

    @asynccontextmanager
    async def scanning(self, heard: Callable[[Advert], None]) -> AsyncIterator[None]:
        call = self._new_call(await self._greet())
        call.on_advert = heard
        try:
            await call.start(wire.Scan(call=call.number))
        except LinkError as error:
            raise BluetoothError(str(error)) from error
        try:
            yield
        finally:
            await call.close()

    async def open(
        self, address: str, report_ms: int, on_data: OnData, on_drop: Callable[[], None]
    ) -> Link:
        if self._session is None:  # The next scan begins one.
            raise LinkError(f"{self.name}: it is out of reach")
        call = self._new_call(self._session)
        call.on_data = on_data
        await call.start(wire.Open(call=call.number, address=address, report_ms=report_ms))
        call.on_drop = on_drop
        return call

    async def close(self) -> None:
        async with self._greeting:
            self._online = None
            if self._session:
                self._session.end("the fleet let it go")
            await self._bus.close()

    def _new_call(self, session: Session) -> "_Call":
        number = next(self._numbers)
        self._calls[number] = _Call(number, session, self.name)
        return self._calls[number]

    async def _greet(self) -> Session:
        async with self._greeting:
            if self._online is None:
                await self._open_bus()
            self._ticket, self._refusal = fresh_token(), None
            hello = wire.Frame(
                sender=self._id, body=wire.Hello(ticket=self._ticket, site=self._site)
            )
            for _ in range(_GREETINGS):
                if self._session is None:
                    self._bus.publish(hello.message(self._commands))
                    await wait_for(self._welcomed, BEAT)
            self._ticket = None
            if self._session is None:
                raise BluetoothError(f"{self.name}: {self._refusal or self._why_silent()}")
            return self._session

    async def _open_bus(self) -> None:
        will = wire.Frame(sender=self._id, body=wire.Bye()).message(self._commands)
        topics = [wire.reports_topic(self._relay)]
        try:
            await self._bus.open(topics, self._receive, self._changed, will)
        except BrokerError as error:
            raise BluetoothError(f"{self.name}: {error}") from error

    def _why_silent(self) -> str:
        if self._online:
            return "it does not answer; run `tswap relay` with this name and the same broker"
        return "the broker is out of reach; check that it runs"

    def _changed(self, connected: bool) -> None:
        self._online = connected
        if self._session and not connected:
            self._session.end("the broker was lost")

    def _receive(self, message: Message) -> None:
        for frame in wire.frames(message):
            self._take(frame)

    def _take(self, frame: wire.Frame) -> None:
        match frame.body:
            case wire.Refusal(ticket=self._ticket, reason=reason):
                self._refusal = reason
            case wire.Welcome(ticket=self._ticket) if self._session is None:
                self._session = Session(
                    self._bus,
                    self._commands,
                    token=frame.session,
                    me=self._id,
                    peer=frame.sender,
                    on_body=self._hear,
                    on_end=self._session_ended,
                )
                # A double of this frame must not begin the session again.
                self._used_ticket, self._ticket = self._ticket, None
                self._welcomed.set()
            case wire.Welcome(ticket=self._used_ticket) if self._session:
                if frame.sender != self._session.peer:
                    _log.warning("%s: two relays have this name; rename one of them", self.name)
        if self._session:
            self._session.receive(frame)

    def _hear(self, body: wire.Body) -> None:
        match body:
            case wire.Data(call=number) if call := self._calls.get(number):
                call.on_data(body.channel, bytes.fromhex(body.data))
            case wire.Heard(call=number) if call := self._calls.get(number):
                call.on_advert(Advert(body.address, body.name, body.in_use))
            case wire.Started(call=number) if call := self._calls.get(number):
                call.started(body)
            case wire.Ended(call=number) if call := self._calls.pop(number, None):
                call.ended(body)

    def _session_ended(self, reason: str) -> None:
        calls, self._calls, self._session = self._calls, {}, None
        if self._online is not None:
            _log.warning("%s: the session is over (%s)", self.name, reason)
        for number, call in calls.items():
            call.ended(wire.Ended(call=number, reason=reason))


class _Call:
    """A scan or a link. It keeps to its own session, so it can never write into a later one."""

    def __init__(self, number: int, session: Session, name: str) -> None:
        self.number, self._session, self._name = number, session, name
        self.up = False
        self.version: str | None = None
        self.interval_ms: float | None = None
        self.on_drop: Callable[[], None] = _ignore
        self.on_data: OnData = _ignore
        self.on_advert: Callable[[Advert], None] = _ignore
        self._outcome = wire.Ended(call=number)
        self._answered, self._over = asyncio.Event(), asyncio.Event()

    async def start(self, request: wire.Scan | wire.Open) -> None:
        self._session.send(request)
        try:
            await self._answered.wait()
        except asyncio.CancelledError:
            self._hang_up()
            raise
        if not self.up:
            raise self._error()

    async def write(self, channel: Channel, data: bytes) -> None:
        """Nothing waits for a receipt: if the write is lost, the link ends."""
        if not self.up:
            raise LinkError(f"{self._name}: {self._outcome.reason}")
        self._session.send(wire.Data(call=self.number, channel=channel, data=data.hex()))

    async def close(self) -> None:
        self._hang_up()
        await self._over.wait()

    def started(self, facts: wire.Started) -> None:
        self.up, self.version, self.interval_ms = True, facts.version, facts.interval_ms
        self._answered.set()

    def ended(self, outcome: wire.Ended) -> None:
        self.up, self._outcome = False, outcome
        self._answered.set()
        self._over.set()
        self.on_drop()

    def _hang_up(self) -> None:
        self.up, self.on_data, self.on_advert = False, _ignore, _ignore
        self._session.send(wire.End(call=self.number))

    def _error(self) -> Exception:
        words = f"{self._name}: {self._outcome.reason}"
        match self._outcome.failure:
            case "adapter":
                return BluetoothError(words)
            case "link":
                return LinkError(words)
            case failure:
                return RefusedError(words, timed_out=failure == "timed-out")


def _ignore(*_: object) -> None:
    pass
