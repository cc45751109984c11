"""Waiting: not for ever, and not all in one round of the event loop."""

import asyncio
from collections.abc import Awaitable
from typing import TypeVar

_CLEAN_UP_SECONDS = 1.0
_Result = TypeVar("_Result")


class Turnstile:
    """Lets a few tasks through in each round, so that a crowd woken at once delays no stop."""

    _PER_ROUND = 16

    def __init__(self) -> None:
        self._passed = 0
        self._queue = asyncio.Lock()

    async def pass_through(self) -> None:
        if self._passed >= self._PER_ROUND:
            async with self._queue:  # It lets one go in each round.
                await asyncio.sleep(0)
        if not self._passed:
            asyncio.get_running_loop().call_soon(self._reset)
        self._passed += 1

    def _reset(self) -> None:
        self._passed = 0


async def wait_for(event: asyncio.Event, seconds: float) -> None:
    """Return when `event` is set or `seconds` have passed, and leave it clear."""
    timer = asyncio.get_running_loop().call_later(seconds, event.set)
    try:
        await event.wait()
    finally:
        timer.cancel()
    event.clear()


async def within(seconds: float, work: Awaitable[_Result]) -> _Result:
    """As `asyncio.wait_for`, but work that hangs again while it cleans up is cancelled again."""
    task = asyncio.ensure_future(work)
    try:
        await asyncio.wait([task], timeout=seconds)
    finally:
        while task.cancel():
            await asyncio.wait([task], timeout=_CLEAN_UP_SECONDS)
    if task.cancelled():
        raise TimeoutError
    return task.result()
