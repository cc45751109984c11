"""The one place where errors become a line of text and an exit status."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from planner.errors import InputError, PlannerError
from robots.errors import FleetError

from ..service.errors import ServiceError

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


@contextmanager
def exit_statuses() -> Iterator[None]:
    """Show no traceback, unless `TSWAP_DEBUG` is set."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name may not fit the locale.
    try:
        yield
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
        if os.environ.get("TSWAP_DEBUG"):
            raise
        _leave(*_explain(error))
    finally:
        _drop_unwritable_output()


def _explain(error: Exception) -> tuple[int, str]:
    if isinstance(error, InputError):
        return BAD_INPUT, str(error)
    if isinstance(error, PlannerError | FleetError | ServiceError):
        return FAILED, str(error)
    if isinstance(error, MemoryError):
        return FAILED, "out of memory; use fewer agents or a smaller map"
    if isinstance(error, OSError) and error.strerror:
        return FAILED, ": ".join(map(str, filter(None, (error.filename, error.strerror))))
    return (
        FAILED,
        f"internal error: {error!r}; set TSWAP_DEBUG=1 to see where, and please report it",
    )


def _leave(status: int, message: str) -> NoReturn:
    with suppress(OSError):
        print(f"tswap: {message}", file=sys.stderr)
    sys.exit(status)


def _drop_unwritable_output() -> None:
    """After a terminal has closed, Python's own last flush would fail and change the status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
