"""Waiting, but not for ever."""

import asyncio
from collections.abc import Awaitable
from typing import TypeVar

_CLEAN_UP_SECONDS = 1.0
_Result = TypeVar("_Result")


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
