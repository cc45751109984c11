"""Stopping cubes. This path takes no lock and needs no pilot to be alive."""

import asyncio
from collections.abc import Iterable
from typing import Any

from robots.toio.cube import Cube
from robots.toio.protocol import STOP, WRITE_GAP, Channel


class Brakes:
    def __init__(self) -> None:
        self._writes: set[asyncio.Task[None]] = set()

    def apply(self, cubes: Iterable[Cube]) -> asyncio.Future[Any]:
        """Write to all cubes at once. The writes go out whether or not the result is awaited.

        Each is repeated, since one that closely follows another write can be lost.
        """
        first = []
        for cube in cubes:
            cube.countermand()
            if cube.link is not None:
                first.append(self._write(cube, after=0))
                self._write(cube, after=WRITE_GAP)
        return asyncio.shield(asyncio.gather(*first))

    async def finish(self) -> None:
        await asyncio.gather(*self._writes)

    def _write(self, cube: Cube, after: float) -> asyncio.Task[None]:
        async def write() -> None:
            if after:
                await asyncio.sleep(after)
            await cube.write(Channel.MOTOR, STOP)

        task = asyncio.create_task(write())
        self._writes.add(task)
        task.add_done_callback(self._writes.discard)
        return task
