"""The history as the event loop uses it: recording never waits, and reading awaits a thread."""

import asyncio
import errno
import logging
import sqlite3
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeVar

import orjson
import platformdirs

from ..service.errors import HistoryError, StartupError
from ..service.settings import Retention
from .database import FILE_NAME, Database, RunRow
from .journal import PARTS_A_PAGE, Entry, Journal
from .shelves import Shelves

log = logging.getLogger(__name__)

T = TypeVar("T")

_SECONDS_BETWEEN_WRITES = 0.25
_EVERYTHING = Retention()


class History:
    def __init__(self, journal: Journal, thread: ThreadPoolExecutor) -> None:
        self._journal, self._thread = journal, thread
        self._urgent = asyncio.Event()
        self.on_error_change: Callable[[], None] = lambda: None

    @classmethod
    @asynccontextmanager
    async def open(
        cls, folder: Path | None, retention: Retention = _EVERYTHING
    ) -> AsyncIterator[Self]:
        """Open the history in `folder`, or else in the user's data folder."""
        loop = asyncio.get_running_loop()
        with ThreadPoolExecutor(1, "history") as thread:
            journal = await loop.run_in_executor(thread, _open_journal, folder)
            await loop.run_in_executor(thread, journal.prune, retention)
            history = cls(journal, thread)
            saving = asyncio.create_task(history._keep_saving(retention))
            try:
                yield history
            finally:
                saving.cancel()
                await loop.run_in_executor(thread, journal.close)

    @property
    def error(self) -> str | None:
        """Why new runs are not reaching the disk, if they are not."""
        return self._journal.error

    def record_event(self, run_id: str, line: bytes) -> None:
        self._journal.inbox.append(Entry(run_id, line, None))

    def record_run(self, run: dict[str, Any], line: bytes, *, over: bool) -> None:
        """Keep a run's new record, together with the trace line that tells of it, if any."""
        row = RunRow(run["id"], over, orjson.dumps(run).decode())
        self._journal.inbox.append(Entry(row.id, line, row))
        if over:
            self._urgent.set()

    async def run(self, run_id: str) -> str | None:
        """Return a run as JSON."""
        row = await self._after_saving(lambda: self._journal.run(run_id))
        return row.document if row else None

    async def newest_runs(self, limit: int, offset: int) -> list[str]:
        rows = await self._after_saving(lambda: self._journal.newest_runs(limit, offset))
        return [row.document for row in rows]

    async def trace(self, run_id: str) -> AsyncIterator[bytes]:
        """Yield a trace in pieces, so that a long one takes little memory."""
        after = -1
        while True:
            page = await self._after_saving(partial(self._journal.trace_page, run_id, after))
            for part in page:
                yield part.lines
            if len(page) < PARTS_A_PAGE:
                return
            after = page[-1].part

    async def delete(self, run_id: str) -> None:
        await self._after_saving(lambda: self._journal.delete(run_id))

    async def shelves(self, use: Callable[[Shelves], T]) -> T:
        """Read or change the saved floors and shows."""
        return await self._after_saving(lambda: use(self._journal.shelves))

    async def _after_saving(self, action: Callable[[], T]) -> T:
        """Saving first means that whatever a client has read outlives a crash."""

        def save_and_act() -> T:
            self._journal.save()
            return action()

        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, save_and_act)
        except sqlite3.Error as error:
            raise HistoryError(f"history: {error}; check the data folder's disk") from error

    async def _keep_saving(self, retention: Retention) -> None:
        reported = self.error
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(_SECONDS_BETWEEN_WRITES):
                    await self._urgent.wait()
            self._urgent.clear()
            await self._after_saving(lambda: self._journal.prune(retention))
            if reported != self.error:
                reported = self.error
                self.on_error_change()


def _open_journal(chosen: Path | None) -> Journal:
    folder = chosen or platformdirs.user_data_path("tswap-fleet", appauthor=False)
    try:
        journal = Journal(Database.open(folder))
    except (OSError, sqlite3.OperationalError) as error:
        cause = f"{folder}: the history cannot be kept here ({getattr(error, 'strerror', error)})"
        if chosen and not _is_full_disk(error):
            raise StartupError(f"{cause}; give --data-dir a folder that you can write") from None
        problem = f"{cause}; runs are kept in memory until a restart with another --data-dir"
        log.error("%s", problem)
        return Journal(Database.read_only_blank(), problem)
    except sqlite3.DatabaseError as error:
        raise StartupError(
            f"{folder / FILE_NAME}: {error}; move it away, or choose another --data-dir"
        ) from None
    log.info("The history is in %s", folder / FILE_NAME)
    return journal


def _is_full_disk(error: OSError | sqlite3.OperationalError) -> bool:
    if isinstance(error, OSError):
        return error.errno == errno.ENOSPC
    return error.sqlite_errorname.startswith(("SQLITE_FULL", "SQLITE_IOERR"))
