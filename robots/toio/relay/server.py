"""The relay: it lends one adapter to one fleet at a time."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Callable

from planner.errors import InputError
from robots.mqtt.bus import Bus, Message
from robots.toio.central import Central
from robots.toio.relay import wire
from robots.toio.relay.calls import Call, LinkCall, ScanCall
from robots.toio.relay.session import Session, fresh_token

_log = logging.getLogger(__name__)


class Relay:
    """`adapter` gives the adapter to lend, or raises `InputError` to refuse the fleet."""

    def __init__(self, bus: Bus, name: str, adapter: Callable[[wire.Site], Central]) -> None:
        self._bus, self._name, self._adapter = bus, name, adapter
        self._id, self._reports = fresh_token(), wire.reports_topic(name)
        self._will = wire.Frame(sender=self._id, body=wire.Bye()).message(self._reports)
        self._loan: _Loan | None = None

    async def __aenter__(self) -> None:
        topics = [wire.commands_topic(self._name)]
        await self._bus.open(topics, self._receive, self._changed, self._will)

    async def __aexit__(self, *_: object) -> None:
        self._bus.publish(self._will)
        await self._bus.close()  # First, so that no fleet begins a new session.
        if self._loan:
            self._loan.session.end("the relay is shutting down")
            await self._loan.over

    def _changed(self, connected: bool) -> None:
        if self._loan and not connected:
            self._loan.session.end("the broker was lost")

    def _receive(self, message: Message) -> None:
        for frame in wire.frames(message):
            if isinstance(frame.body, wire.Hello):
                self._greet(frame.sender, frame.body)
            elif self._loan:
                self._loan.session.receive(frame)

    def _greet(self, fleet: str, hello: wire.Hello) -> None:
        try:
            if hello.version != wire.VERSION:
                raise InputError("it runs another version of tswap-fleet; upgrade the older one")
            if self._loan and self._loan.session.open:
                raise InputError("it serves another fleet; disconnect that one first")
            if self._loan and not self._loan.over.done():
                raise InputError("it is still letting go of the last fleet's cubes; try again")
            central = self._adapter(hello.site)
        except InputError as error:
            refusal = wire.Refusal(ticket=hello.ticket, reason=str(error))
            self._bus.publish(wire.Frame(sender=self._id, body=refusal).message(self._reports))
        else:
            self._loan = _Loan(central, self._bus, self._reports, self._id, fleet)
            self._loan.session.send(wire.Welcome(ticket=hello.ticket))
            _log.info("serving a fleet")


class _Loan:
    """One session's use of the adapter. It is `over` once every cube is stopped and let go."""

    def __init__(self, central: Central, bus: Bus, topic: str, me: str, fleet: str) -> None:
        self._central = central
        self._calls: dict[int, Call] = {}
        self._turns: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._ended = asyncio.Event()
        # The relay picks the token, so nothing that was written before now can hold it.
        self.session = Session(
            bus, topic, token=fresh_token(), me=me, peer=fleet, on_body=self._obey, on_end=self._end
        )
        self.over = asyncio.create_task(self._last())

    def _obey(self, body: wire.Body) -> None:
        match body:
            case wire.Data(call=number) if isinstance(call := self._calls.get(number), LinkCall):
                call.write(body.channel, bytes.fromhex(body.data))
            case wire.Scan(call=number) if number not in self._calls:
                self._keep(number, ScanCall(number, self._central, self.session.send))
            case wire.Open(call=number) if number not in self._calls:
                turn = self._turns[body.address]
                self._keep(number, LinkCall(body, turn, self._central, self.session.send))
            case wire.End(call=number) if number in self._calls:
                self._calls[number].end()

    def _keep(self, number: int, call: Call) -> None:
        self._calls[number] = call
        call.task.add_done_callback(lambda _: self._calls.pop(number))

    def _end(self, reason: str) -> None:
        _log.info("the session is over (%s); stopping its cubes", reason)
        for call in self._calls.values():
            call.end()
        self._ended.set()

    async def _last(self) -> None:
        await self._ended.wait()
        await asyncio.gather(*[call.task for call in self._calls.values()], return_exceptions=True)
        await self._central.close()
