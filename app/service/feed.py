"""Passes the fleet's events on to any number of readers, none of whom can slow it."""

import asyncio
from collections.abc import AsyncGenerator, Callable
from contextlib import suppress

_HEARTBEAT = b'{"event":"heartbeat"}'
_HEARTBEAT_SECONDS = 1.0
_BATCH_SECONDS = 0.015
MAX_BACKLOG = 4096


class _Reader:
    def __init__(self) -> None:
        self.backlog: list[bytes] = []
        self.needs_snapshot = True
        self.awake = asyncio.Event()

    def start_over(self) -> None:
        self.backlog.clear()
        self.needs_snapshot = True
        self.awake.set()


class Feed:
    """Events are JSON, encoded once for all readers."""

    def __init__(self, snapshot: Callable[[], bytes]) -> None:
        self._snapshot = snapshot
        self._readers: set[_Reader] = set()
        self._closed = False

    @property
    def reader_count(self) -> int:
        return len(self._readers)

    def publish(self, event: bytes) -> None:
        for reader in self._readers:
            if len(reader.backlog) >= MAX_BACKLOG:
                reader.start_over()
            elif not reader.needs_snapshot:
                reader.backlog.append(event)
                reader.awake.set()

    def publish_snapshot(self) -> None:
        self.publish(self._snapshot())

    def close(self) -> None:
        """End each stream after the events that it has yet to send."""
        self._closed = True
        for reader in self._readers:
            reader.awake.set()

    async def batches(self) -> AsyncGenerator[list[bytes], None]:
        """Yield a snapshot, then changes. A reader that falls behind gets a new snapshot."""
        reader = _Reader()
        self._readers.add(reader)
        try:
            while not self._closed or reader.backlog:
                batch = [self._snapshot()] if reader.needs_snapshot else reader.backlog
                reader.backlog, reader.needs_snapshot = [], False
                reader.awake.clear()
                yield batch or [_HEARTBEAT]
                await asyncio.sleep(_BATCH_SECONDS)  # One write then carries many events.
                with suppress(TimeoutError):
                    async with asyncio.timeout(0 if self._closed else _HEARTBEAT_SECONDS):
                        await reader.awake.wait()
        finally:
            self._readers.discard(reader)
