"""A worker's main loop: take a job from standard input, answer on standard output."""

import os
import pickle
import queue
import signal
import threading
import traceback
from collections.abc import Callable
from typing import Any, BinaryIO

from planner.errors import InputError, LimitError, PlannerError

from .wire import HEADER, Kind, head


class _CancelledError(PlannerError):
    """Nobody waits for this job any more."""


class Call:
    """A job's view of its caller."""

    def __init__(self, body: bytes, answers: BinaryIO) -> None:
        self.body = body
        self.cancelled = False
        self._answers = answers

    def check_cancelled(self, _progress: object = None) -> None:
        if self.cancelled:
            raise _CancelledError

    def send(self, kind: Kind, value: object, body: bytes = b"") -> None:
        self._answers.write(head(kind, value, len(body)))
        self._answers.write(body)
        self._answers.flush()


Job = Callable[[Call], Any]
"""Runs in a worker. Bytes that it returns travel as a body, anything else as a pickle."""


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The pipes move to private descriptors, where no stray `print` can reach them.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    calls: queue.SimpleQueue[tuple[Job, Call]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, answers, calls), daemon=True).start()
    try:
        while True:
            _answer(*calls.get())
    except BrokenPipeError:
        os._exit(0)


def _listen(
    orders: BinaryIO, answers: BinaryIO, calls: queue.SimpleQueue[tuple[Job, Call]]
) -> None:
    """Read orders, also while a job runs. However the server dies, its pipe closes and ends us."""
    call = Call(b"", answers)
    try:
        while len(header := orders.read(HEADER.size)) == HEADER.size:
            pickle_size, body_size = HEADER.unpack(header)
            kind, job = pickle.loads(orders.read(pickle_size))
            if kind is Kind.CANCEL:
                call.cancelled = True
            else:
                call = Call(orders.read(body_size), answers)
                calls.put((job, call))
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)


def _answer(job: Job, call: Call) -> None:
    try:
        result = job(call)
    except PlannerError as error:
        if isinstance(error, InputError):
            error.graph = None  # Unpickling a large map would stall the server.
        call.send(Kind.ERROR, error)
    except MemoryError:
        call.send(Kind.ERROR, LimitError("the server ran out of memory; send a smaller instance"))
    except Exception:
        call.send(Kind.ERROR, RuntimeError(f"a job failed in a worker\n{traceback.format_exc()}"))
    else:
        if isinstance(result, bytes):
            call.send(Kind.RESULT, None, result)
        else:
            call.send(Kind.RESULT, result)
    call.body = b""
