"""Logging that never blocks the event loop and never shows the token."""

import logging
import os
import queue
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .. import PACKAGE
from ..service.settings import LogLevel

_BACKLOG_LINES = 10_000
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


class _BackgroundHandler(logging.Handler):
    """Writes from a thread: a paused terminal or a full pipe costs lines, and no cube waits."""

    def __init__(self, token: str | None) -> None:
        super().__init__()
        self.setFormatter(logging.Formatter("%(asctime)s %(levelname)-7s %(message)s", "%F %T"))
        self._token = token
        self._lines: queue.Queue[str | None] = queue.Queue(_BACKLOG_LINES)
        self._writer = threading.Thread(target=self._write, name="log", daemon=True)
        self._writer.start()

    def emit(self, record: logging.LogRecord) -> None:
        line = self.format(record)
        if self._token:
            line = line.replace(self._token, "[token]")
        with suppress(queue.Full):
            self._lines.put_nowait(_CONTROL_CHARACTERS.sub("?", line))

    def finish(self) -> None:
        with suppress(queue.Full):
            self._lines.put_nowait(None)
        self._writer.join(timeout=1)

    def _write(self) -> None:
        # Not through `sys.stderr`: a thread stuck inside its lock would abort Python's exit.
        while (line := self._lines.get()) is not None:
            with suppress(OSError):
                os.write(2, f"{line}\n".encode(sys.stderr.encoding, "backslashreplace"))


@contextmanager
def logging_to_stderr(level: LogLevel, token: str | None) -> Iterator[None]:
    """Show our own records from `level` up, and only the warnings of libraries."""
    handler = _BackgroundHandler(token)
    root = logging.getLogger()
    root.addHandler(handler)
    root.setLevel(logging.ERROR if level == "error" else logging.WARNING)
    for package in (PACKAGE, "robots"):
        logging.getLogger(package).setLevel(level.upper())
    try:
        yield
    finally:
        root.removeHandler(handler)
        handler.finish()
