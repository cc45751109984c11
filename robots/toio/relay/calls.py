"""What a relay does with its adapter on a fleet's word: scans and links."""

import asyncio
import logging
import math
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from robots.errors import BluetoothError, LinkError, RefusedError
from robots.toio.central import Advert, Central
from robots.toio.link import Link
from robots.toio.protocol import STOP, WRITE_GAP, Channel
from robots.toio.relay.wire import Body, Data, Ended, Heard, Open, Started

_log = logging.getLogger(__name__)

_GAP = WRITE_GAP - 0.004
"""A little under the fleet's own gap, so that a backlog drains."""

_MAX_BACKLOG = 32


class Call:
    """It starts at once. `Ended` is sent only when the adapter has let go of it."""

    def __init__(self, number: int, central: Central, send: Callable[[Body], None]) -> None:
        self._number, self._central, self._send = number, central, send
        self._ending = False
        self.task = asyncio.create_task(self._run())
        self.task.add_done_callback(lambda _: send(self._outcome()))

    def end(self) -> None:
        if not self._ending:  # A second cancel would cut its cleaning up short.
            self._ending = True
            self.task.cancel()

    async def _run(self) -> None:
        raise NotImplementedError

    def _outcome(self) -> Ended:
        call, error = self._number, None if self.task.cancelled() else self.task.exception()
        match error:
            case None:
                return Ended(call=call)
            case BluetoothError():
                return Ended(call=call, failure="adapter", reason=str(error))
            case RefusedError(timed_out=True):
                return Ended(call=call, failure="timed-out", reason=str(error))
            case RefusedError():
                return Ended(call=call, failure="refused", reason=str(error))
            case LinkError():
                return Ended(call=call, reason=str(error))
        _log.error("a call failed", exc_info=error)
        return Ended(call=call, failure="adapter", reason=f"internal error: {error!r}")


class ScanCall(Call):
    async def _run(self) -> None:
        told: dict[str, Advert] = {}

        def heard(advert: Advert) -> None:
            if told.get(advert.address) != advert:
                told[advert.address] = advert
                self._send(Heard(call=self._number, **advert._asdict()))

        async with self._central.scanning(heard):
            self._send(Started(call=self._number))
            if not self._ending:
                await asyncio.Future()


class LinkCall(Call):
    """However it ends, the cube is stopped first. `turn` keeps a cube's links one after another."""

    def __init__(
        self, order: Open, turn: asyncio.Lock, central: Central, send: Callable[[Body], None]
    ) -> None:
        self._order, self._turn = order, turn
        self._link: Link | None = None
        self._backlog: deque[tuple[Channel, bytes]] = deque()
        self._wake = asyncio.Event()
        self._written_at = -math.inf
        super().__init__(order.call, central, send)

    def write(self, channel: Channel, data: bytes) -> None:
        if (channel, data) == (Channel.MOTOR, STOP):  # It waits for nothing that it would undo.
            self._backlog = deque(each for each in self._backlog if each[0] is not channel)
        self._backlog.append((channel, data))
        self._wake.set()
        if len(self._backlog) > _MAX_BACKLOG:
            self.end()

    async def _run(self) -> None:
        async with self._turn:
            self._link = link = await self._central.open(
                self._order.address, self._order.report_ms, self._notified, self._dropped
            )
            try:
                facts = Started(
                    call=self._number, version=link.version, interval_ms=link.interval_ms
                )
                self._send(facts)
                await self._pass_writes_on(link)
            finally:
                self._ending = True
                await self._stop(link)
                await link.close()

    async def _pass_writes_on(self, link: Link) -> None:
        """A failed write ends the link, since it may have been a stop."""
        while link.up and not self._ending:  # A library may have swallowed the cancel.
            if self._backlog:
                await self._wait_out_the_gap()
                await self._write(link, *self._backlog.popleft())
            else:
                self._wake.clear()
                await self._wake.wait()

    async def _stop(self, link: Link) -> None:
        """Twice, since a write to the motors is not acknowledged."""
        for _ in range(2 if link.up else 0):
            await self._wait_out_the_gap()
            with suppress(LinkError):
                await self._write(link, Channel.MOTOR, STOP)

    async def _wait_out_the_gap(self) -> None:
        """A network bunches writes up, and a cube loses those that come too close together."""
        if (wait := self._written_at + _GAP - asyncio.get_running_loop().time()) > 0:
            await asyncio.sleep(wait)

    async def _write(self, link: Link, channel: Channel, data: bytes) -> None:
        try:
            await link.write(channel, data)
        finally:
            self._written_at = asyncio.get_running_loop().time()

    def _notified(self, channel: Channel, data: bytes) -> None:
        self._send(Data(call=self._number, channel=channel, data=data.hex()))

    def _dropped(self) -> None:
        if self._link:  # Until then, `open` raises by itself.
            self.end()
