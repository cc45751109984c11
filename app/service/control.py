"""The one fleet, with everything that listens to it: history, feed, figures and log."""

import asyncio
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

import orjson

from robots.errors import StateError
from robots.events import Event, Run

from ..history import History
from ..workers.pool import WorkerPool
from .errors import ShuttingDownError
from .feed import Feed
from .metrics import Metrics
from .recording import TraceFilter

if TYPE_CHECKING:  # A server that only plans never loads the driver.
    from robots import Fleet

log = logging.getLogger(__name__)


class Control:
    """`reader` parses the fleet's requests, so that they never queue behind a long solve."""

    def __init__(
        self, fleet: "Fleet", history: History, reader: WorkerPool, metrics: Metrics
    ) -> None:
        self.fleet, self.history, self.reader = fleet, history, reader
        self.feed = Feed(lambda: orjson.dumps(self.snapshot()))
        self._metrics = metrics
        self._trace = TraceFilter()
        self._started_at = ""
        self._logged_state: tuple[str, str] | None = None
        self._emergency_stops = 0
        self._stopped_at: str | None = None
        self._closing = False
        history.on_error_change = self.feed.publish_snapshot
        fleet.subscribe(self._on_event)
        metrics.watch("event_readers", "Open event streams.", lambda: self.feed.reader_count)
        metrics.watch("history_failing", "1 while runs miss the disk.", lambda: bool(history.error))

    def snapshot(self) -> dict[str, Any]:
        return self._document(self.fleet.snapshot())

    def describe(self, run: Run) -> dict[str, Any]:
        """Return the present run as the history keeps it."""
        return run.to_json() | {"started_at": self._started_at}

    def under_way(self, run_id: str) -> Run | None:
        run = self.fleet.run
        return run if run and run.id == run_id and not run.over else None

    async def emergency_stop(self, reason: str) -> None:
        self._emergency_stops += 1
        self._stopped_at = datetime.now(UTC).isoformat(timespec="microseconds")
        asyncio.get_running_loop().call_soon(self.feed.publish_snapshot)  # The cubes come first.
        await self.fleet.emergency_stop(reason)

    @contextmanager
    def unless_stopped(self) -> Iterator[None]:
        """Wrap the reading of a request to move, so that it cannot outlast an emergency stop."""
        stops = self._emergency_stops
        yield
        if self._closing:
            raise ShuttingDownError
        if self._emergency_stops != stops:
            raise StateError("an emergency stop came while this request was read; send it again")

    async def stop_for_good(self, reason: str) -> None:
        self._closing = True
        await self.emergency_stop(reason)
        self.reader.close()

    def _document(self, event: Event) -> dict[str, Any]:
        """Add what the fleet does not know: the date, the disk's state and the last stop."""
        document = event.to_json()
        if document.get("run"):
            document["run"]["started_at"] = self._started_at
        if event.event == "snapshot":
            document["history_error"] = self.history.error
            document["emergency_stop"] = self._stopped_at
        return document

    def _on_event(self, event: Event) -> None:
        if event.event == "start":
            self._started_at = datetime.now(UTC).isoformat(timespec="seconds")
            self._stopped_at = None
        document = self._document(event)
        encoded = orjson.dumps(document)
        self.feed.publish(encoded)
        self._metrics.events.labels(event.event).inc()
        line = encoded + b"\n" if self._trace.keeps(document) else b""
        if event.event == "run":
            self._on_run(document["run"], line)
        elif line and event.run is not None:
            self.history.record_event(event.run, line)
        if event.event == "notice":
            log.log(logging.getLevelName(document["level"].upper()), "%s", document["message"])

    def _on_run(self, run: dict[str, Any], line: bytes) -> None:
        run_id, state = run["id"], run["state"]
        over = state in ("finished", "stopped", "failed")
        self.history.record_run(run, line, over=over)
        if self._logged_state != (run_id, state):
            self._logged_state = run_id, state
            log.info("Run %s: %s%s", run_id, state, f" ({run['reason']})" if run["reason"] else "")
            if over:
                self._metrics.runs.labels(state).inc()
