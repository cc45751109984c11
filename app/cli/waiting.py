"""Long work, with a line of progress on a terminal and a Ctrl-C that works at once."""

import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from .exits import INTERRUPTED

Result = TypeVar("Result")

_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.1
_COMPILING = "tswap: compiling the planner for this machine; later runs reuse the result"


def wait_for(work: Callable[[], Result], status: Callable[[], str]) -> Result:
    """Do `work` in a thread, since compiled code and the compiler do not notice signals."""
    with ThreadPoolExecutor(1) as pool:
        try:
            future = pool.submit(work)
            if not wait([future], _QUIET_SECONDS).done and sys.stderr.isatty():
                _show_progress(future, status)
            while not future.done():  # On Windows only a wait with a timeout can be interrupted.
                wait([future], _REFRESH_SECONDS)
        except KeyboardInterrupt:
            print("tswap: interrupted", file=sys.stderr, flush=True)
            os._exit(INTERRUPTED)  # A normal exit would wait for the thread.
    return future.result()


def compiling_announced() -> AbstractContextManager[None]:
    from planner.jit import on_first_compile

    return on_first_compile(lambda: print(_COMPILING, file=sys.stderr, flush=True))


def _show_progress(future: Future[Any], status: Callable[[], str]) -> None:
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    began, spinner = time.monotonic() - _QUIET_SECONDS, Spinner("line")
    with Live(spinner, console=Console(stderr=True), transient=True, auto_refresh=False) as live:
        while not wait([future], _REFRESH_SECONDS).done:
            spinner.update(text=Text(f"{time.monotonic() - began:.0f} s  {status()}"))
            live.refresh()
