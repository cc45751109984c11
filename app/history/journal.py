"""The database together with what the disk has not taken yet."""

import logging
import sqlite3
import time
from collections import defaultdict, deque
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import orjson

from ..service.settings import Retention
from .database import Database, RunRow, TracePart

log = logging.getLogger(__name__)

MAX_UNSAVED_BYTES = 16 * 2**20
PARTS_A_PAGE = 32

_INTERRUPTED = "the server ended abruptly during this run"
_DISK_FULL = "the disk was full, so some events after this one were not kept"
_TOO_LARGE = "this run alone fills --keep-bytes, so the events after this one were not kept"
_SECONDS_A_DAY = 86_400


class Entry(NamedTuple):
    """A trace line, a run's new record, or both."""

    run_id: str
    line: bytes
    row: RunRow | None


class Journal:
    """Any thread may append to `inbox`. Everything else belongs to one thread."""

    def __init__(self, database: Database, lasting_error: str | None = None) -> None:
        self.inbox: deque[Entry] = deque()
        self.error = lasting_error
        self._lasting_error = lasting_error
        self.shelves = database.shelves
        self._database = database
        self._rows: dict[str, RunRow] = {}
        self._parts: list[TracePart] = []
        self._part_numbers = count()
        self._in_gap: set[str] = set()
        self._too_large: str | None = None
        for row in database.runs_not_over():
            self._fail_interrupted(row)
        self.save()

    def save(self) -> None:
        """Write what has come in. On a full disk keep it, and try again at the next call."""
        self._take_inbox()
        if not self._rows and not self._parts:
            return
        try:
            self._database.write(self._rows.values(), self._parts)
        except sqlite3.Error as error:
            if not self.error:
                self.error = (
                    f"the history cannot be written ({error}); the cubes go on, and new runs are "
                    "kept in memory until there is room on the disk"
                )
                log.error("%s", self.error)
            return
        if self.error != self._lasting_error:
            log.info("The history is being written again")
        self.error = self._lasting_error
        self._rows, self._parts = {}, []
        self._in_gap &= {self._too_large}

    def prune(self, retention: Retention) -> None:
        """Delete the runs that are too old, and then the oldest until the rest fit."""
        with suppress(sqlite3.Error):  # `save` reports a failing disk, and this is tried again.
            if retention.days is not None:
                limit = time.time() - retention.days * _SECONDS_A_DAY
                for row in self._database.runs_over_before(limit):
                    self._expire(row, "--keep-days")
            while retention.size is not None and self._database.bytes_of_runs() > retention.size:
                match self._database.oldest_runs(2):
                    case [oldest, _]:
                        self._expire(oldest, "--keep-bytes")
                    case last:  # The newest run stays, but its trace grows no further.
                        self._too_large = last[0].id if last else None
                        break

    def close(self) -> None:
        self.save()
        self._database.close()

    def run(self, run_id: str) -> RunRow | None:
        return self._rows.get(run_id) or self._database.run(run_id)

    def newest_runs(self, limit: int, offset: int) -> list[RunRow]:
        unsaved = [row for row in reversed(self._rows.values()) if not self._database.run(row.id)]
        first = unsaved[offset : offset + limit]
        rest = self._database.newest_runs(limit - len(first), max(0, offset - len(unsaved)))
        return first + [self._rows.get(row.id, row) for row in rest]

    def trace_page(self, run_id: str, after: int) -> list[TracePart]:
        unsaved = [part for part in self._parts if part.run == run_id and part.part > after]
        return (self._database.parts(run_id, after, PARTS_A_PAGE) + unsaved)[:PARTS_A_PAGE]

    def delete(self, run_id: str) -> None:
        if self._database.run(run_id):
            self._database.delete(run_id)
        self._rows.pop(run_id, None)
        self._parts = [part for part in self._parts if part.run != run_id]

    def _expire(self, row: RunRow, flag: str) -> None:
        self.delete(row.id)
        log.info("Run %s is deleted, as %s asks", row.id, flag)

    def _take_inbox(self) -> None:
        no_room = sum(len(part.lines) for part in self._parts) > MAX_UNSAVED_BYTES
        lines: defaultdict[str, list[bytes]] = defaultdict(list)
        for _ in range(len(self.inbox)):
            run_id, line, row = self.inbox.popleft()
            if row:
                self._rows[run_id] = row
            if not line:
                continue
            gap = _TOO_LARGE if run_id == self._too_large else _DISK_FULL if no_room else None
            if not gap or (row and row.over):
                lines[run_id].append(line)
            elif run_id not in self._in_gap:
                self._in_gap.add(run_id)
                notice = {"event": "notice", "level": "error", "message": gap, "cube": None}
                lines[run_id].append(_line_beside(line, notice))
        for run_id, batch in lines.items():
            self._parts.append(TracePart(run_id, next(self._part_numbers), b"".join(batch)))

    def _fail_interrupted(self, row: RunRow) -> None:
        run = orjson.loads(row.document) | {"state": "failed", "reason": _INTERRUPTED}
        self._rows[row.id] = RunRow(row.id, True, orjson.dumps(run).decode())
        if last := self._database.last_part(row.id):
            line = _line_beside(last.lines.splitlines()[-1], {"event": "run", "run": run})
            self._parts.append(TracePart(row.id, last.part + 1, line))


def _line_beside(line: bytes, event: Mapping[str, object]) -> bytes:
    """Return a trace line for `event`, at the time of `line`."""
    return orjson.dumps({**event, "t": orjson.loads(line)["t"]}) + b"\n"
