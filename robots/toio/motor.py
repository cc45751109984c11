"""The writes to a cube's motors, in the order in which they were asked for."""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any

from robots.errors import LinkError
from robots.toio import protocol
from robots.toio.link import Link
from robots.toio.orders import Order, Orders
from robots.toio.protocol import STOP, WRITE_GAP, Channel
from robots.toio.steering import encode
from robots.waiting import wait_for

_REPLY_SECONDS = 0.4
_JITTER = 0.08
"""Commands differ in their delay by this much, and the next must not cut a pulse short."""

_SILENT_AFTER = 3
"""A cube that leaves this many fences in a row unanswered is reported."""


class Motor:
    """Made for one link, so that no write outlives it. A failed write is like a lost one."""

    def __init__(self, link: Link, orders: Orders, on_silence: Callable[[], None]) -> None:
        self.writable_at = 0.0
        self._link, self._orders, self._on_silence = link, orders, on_silence
        self._clock = asyncio.get_running_loop().time
        self._in_turn = asyncio.Lock()
        self._writes: set[asyncio.Task[None]] = set()
        self._fencing: asyncio.Task[None] | None = None
        self._replied = asyncio.Event()
        self._unanswered_fences = 0

    @property
    def silent(self) -> bool:
        return self._unanswered_fences >= _SILENT_AFTER

    @property
    def fencing(self) -> bool:
        return self._fencing is not None and not self._fencing.done()

    def send(self, order: Order) -> asyncio.Task[None]:
        async def write() -> None:
            async with self._in_turn:
                if order.live:
                    await self._write(encode(order))

        async def end_pulse(seconds: float) -> None:
            """A pulse has no reply, so a command that has one follows it."""
            await asyncio.sleep(seconds)
            async with self._in_turn:
                if order.live:
                    await self._write(protocol.stay(order.request))

        self.close()
        self._orders.add(order)
        self.writable_at = self._clock() + WRITE_GAP
        written = self._spawn(write())
        if order.pulse:
            self.writable_at += (seconds := order.pulse.seconds + _JITTER)
            self._spawn(end_pulse(seconds))
        return written

    def stop(self) -> asyncio.Task[None]:
        """The first stop waits for no other write. A second follows, since that can lose it."""

        async def again() -> None:
            async with self._in_turn:
                await asyncio.sleep(WRITE_GAP)
                await self._write(STOP)

        self._orders.call_off()
        self.writable_at = self._clock() + 2 * WRITE_GAP
        first = self._spawn(self._write(STOP))
        self._spawn(again())
        if not self.fencing:
            self._fencing = asyncio.create_task(self._fence())
        return first

    def hear_reply(self) -> None:
        self._unanswered_fences = 0
        self._replied.set()

    async def flush(self) -> None:
        await asyncio.gather(*self._writes)

    def close(self) -> None:
        self._unanswered_fences = 0
        if self._fencing:
            self._fencing.cancel()
            self._fencing = None

    async def _fence(self) -> None:
        """A stop has no reply, so follow it with a command that has, until all orders are ended."""
        await asyncio.sleep(_REPLY_SECONDS)
        while self._orders.unanswered:
            async with self._in_turn:
                await asyncio.sleep(max(0, self.writable_at - self._clock()))
                self.writable_at = self._clock() + 2 * WRITE_GAP
                await self._write(STOP)
                await asyncio.sleep(WRITE_GAP)
                self._replied.clear()
                await self._write(protocol.fence(self._orders.fence()))
            self._unanswered_fences += 1
            await wait_for(self._replied, _REPLY_SECONDS * min(3, self._unanswered_fences))
            if self.silent:
                self._on_silence()

    async def _write(self, data: bytes) -> None:
        self.writable_at = max(self.writable_at, self._clock() + WRITE_GAP)
        with suppress(LinkError):
            await self._link.write(Channel.MOTOR, data)

    def _spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        task = asyncio.create_task(work)
        self._writes.add(task)
        task.add_done_callback(self._writes.discard)
        return task
