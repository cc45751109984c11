"""The SQLite file: opening it alone, and every query about runs."""

import sqlite3
import time
import zlib
from collections.abc import Iterable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

from ..service.errors import StartupError
from . import schema
from .shelves import Shelves

FILE_NAME = "history.sqlite3"


class RunRow(NamedTuple):
    id: str
    over: bool
    document: str


@dataclass(frozen=True)
class TracePart:
    run: str
    part: int
    lines: bytes

    @cached_property  # On a full disk, one part is offered many times.
    def compressed(self) -> bytes:
        return zlib.compress(self.lines)


class Database:
    def __init__(self, connection: sqlite3.Connection, resources: ExitStack) -> None:
        self._connection, self._resources = connection, resources
        self.shelves = Shelves(connection)

    @classmethod
    def open(cls, folder: Path) -> Self:
        path = folder / FILE_NAME
        folder.mkdir(parents=True, exist_ok=True)
        schema.refuse_unknown(path)
        with ExitStack() as resources:
            resources.enter_context(closing(_lock(folder)))
            connection = resources.enter_context(closing(sqlite3.connect(path, timeout=1)))
            connection.execute("PRAGMA auto_vacuum = FULL")  # Deleting a run frees the disk.
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("PRAGMA synchronous = NORMAL")
            connection.execute("PRAGMA wal_autocheckpoint = 256")  # Pages: the log stays at 1 MiB.
            schema.migrate(connection)
            return cls(connection, resources.pop_all())

    @classmethod
    def read_only_blank(cls) -> Self:
        """Return an empty database that refuses every write, as a full disk does."""
        resources = ExitStack()
        connection = resources.enter_context(closing(sqlite3.connect(":memory:")))
        schema.migrate(connection)
        connection.execute("PRAGMA query_only = ON")
        return cls(connection, resources)

    def close(self) -> None:
        self._resources.close()

    def write(self, runs: Iterable[RunRow], parts: Iterable[TracePart]) -> None:
        """Write all or nothing, so a run is never stored as over without its whole trace."""
        with self._connection as connection:
            connection.executemany(
                "INSERT INTO runs (id, over, document, written_at) VALUES (?1, ?2, ?3, ?4) "
                "ON CONFLICT (id) DO UPDATE SET over = ?2, document = ?3, written_at = ?4",
                ((*run, time.time()) for run in runs),
            )
            connection.executemany(
                "INSERT INTO traces (run, part, lines, compressed) VALUES (?, ?, ?, 1)",
                ((part.run, part.part, part.compressed) for part in parts),
            )

    def delete(self, run_id: str) -> None:
        with self._connection as connection:
            connection.execute("DELETE FROM traces WHERE run = ?", [run_id])
            connection.execute("DELETE FROM runs WHERE id = ?", [run_id])
        self._connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def run(self, run_id: str) -> RunRow | None:
        return next(iter(self._runs("WHERE id = ?", run_id)), None)

    def newest_runs(self, limit: int, offset: int) -> list[RunRow]:
        return self._runs("ORDER BY number DESC LIMIT ? OFFSET ?", limit, offset)

    def runs_not_over(self) -> list[RunRow]:
        return self._runs("WHERE NOT over")

    def runs_over_before(self, moment: float) -> list[RunRow]:
        return self._runs("WHERE over AND written_at < ?", moment)

    def oldest_runs(self, limit: int) -> list[RunRow]:
        return self._runs("ORDER BY number LIMIT ?", limit)

    def bytes_of_runs(self) -> int:
        """Return the file's size, less the floors and shows that users have saved."""
        (size,) = self._connection.execute(
            "SELECT (page_count - freelist_count) * page_size "
            "FROM pragma_page_count, pragma_freelist_count, pragma_page_size"
        ).fetchone()
        return int(size) - self.shelves.size()

    def parts(self, run_id: str, after: int, limit: int) -> list[TracePart]:
        return self._parts("WHERE run = ? AND part > ? ORDER BY part LIMIT ?", run_id, after, limit)

    def last_part(self, run_id: str) -> TracePart | None:
        return next(iter(self._parts("WHERE run = ? ORDER BY part DESC LIMIT 1", run_id)), None)

    def _runs(self, clause: str, *values: object) -> list[RunRow]:
        rows = self._connection.execute(f"SELECT id, over, document FROM runs {clause}", values)
        return [RunRow(*row) for row in rows]

    def _parts(self, clause: str, *values: object) -> list[TracePart]:
        query = f"SELECT run, part, lines, compressed FROM traces {clause}"
        return [
            TracePart(run, part, zlib.decompress(lines) if compressed else lines)
            for run, part, lines, compressed in self._connection.execute(query, values)
        ]


def _lock(folder: Path) -> sqlite3.Connection:
    """Hold the folder. SQLite's lock works on every system, and dies with the process."""
    lock = sqlite3.connect(folder / "server.lock", timeout=0)
    try:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        lock.close()
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise StartupError(
                f"{folder}: another tswap server is using this folder; stop it, or choose "
                "another --data-dir"
            ) from None
        raise
    return lock
