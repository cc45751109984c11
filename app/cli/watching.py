"""What a run in this process does with events. Threads write, so no cube waits for output."""

import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Self

import orjson

from robots.events import Event, Faulted, Notice, RunChanged


class _Writer:
    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._thread.shutdown()


class TraceFile(_Writer):
    """The file is opened by the run's first event, so a refused run leaves an old trace whole."""

    def __init__(self, path: Path | None) -> None:
        super().__init__()
        self._path = path
        self._file: BinaryIO | None = None
        self._error: OSError | None = None

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        if self._file:
            with suppress(OSError):  # Every line was flushed, or its error is known.
                self._file.close()

    def record(self, event: Event) -> None:
        if self._path and event.run is not None:
            self._thread.submit(self._write, self._path, orjson.dumps(event.to_json()) + b"\n")

    def raise_if_failed(self) -> None:
        if self._error:
            raise OSError(self._error.errno, self._error.strerror, str(self._path))

    def _write(self, path: Path, line: bytes) -> None:
        try:
            self._file = self._file or path.open("wb")
            self._file.write(line)
            self._file.flush()
        except OSError as error:
            self._error = error


class Narrator(_Writer):
    """Tells of changes of state, faults, warnings and a show's progress, on standard error."""

    _told: Sequence[str] = ()

    def record(self, event: Event) -> None:
        if isinstance(event, Notice):
            self._say(event, event.message)
        elif isinstance(event, Faulted):
            self._say(
                event, f"cube {event.cube}: {event.fault} {'begins' if event.active else 'ends'}"
            )
        elif isinstance(event, RunChanged):
            news: list[str] = [event.record.state]
            if show := event.record.show:
                news += [show.line, *(change.message for change in show.change)]
            for line in news:
                if line not in self._told:
                    self._say(event, line)
            self._told = news

    def _say(self, event: Event, news: str) -> None:
        self._thread.submit(print, f"{event.t:6.1f} s  {news}", file=sys.stderr, flush=True)
