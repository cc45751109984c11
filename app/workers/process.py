"""One worker process, as the server sees it."""

import asyncio
import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, Self

from ..service.errors import WorkerLostError
from .child import Job
from .wire import HEADER, Chunks, Kind, head

log = logging.getLogger(__name__)

_CHUNK_BYTES = 2**18
_SECONDS_TO_GIVE_UP = 1.0

# A process group of its own keeps the terminal's Ctrl-C from a worker. A session of its own would
# too, but Linux then schedules it apart and ignores its low priority.
if sys.platform == "win32":
    _APART = {
        "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP
        | subprocess.BELOW_NORMAL_PRIORITY_CLASS
    }
else:
    _APART: dict[str, Any] = {"process_group": 0}


class Answer(NamedTuple):
    value: Any
    body: Chunks


class Worker:
    def __init__(self, process: asyncio.subprocess.Process) -> None:
        assert process.stdin is not None
        assert process.stdout is not None
        self._process, self._orders, self._answers = process, process.stdin, process.stdout
        self._sending = False
        self._killed = False
        self._doom: asyncio.TimerHandle | None = None

    @classmethod
    async def spawn(cls) -> Self:
        process = await asyncio.create_subprocess_exec(
            sys.executable,
            "-P",  # It finds modules where this process does, and not in the working directory.
            "-c",
            f"from {__package__}.child import main; main()",
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            limit=_CHUNK_BYTES,
            env={
                **os.environ,
                "NUMBA_NUM_THREADS": "1",  # The workers share the cores between them.
                "OPENBLAS_NUM_THREADS": "1",
                "PYTHONPATH": os.pathsep.join(sys.path),
            },
            **_APART,
        )
        return cls(process)

    @property
    def usable(self) -> bool:
        return not self._killed and self._process.returncode is None

    async def call(
        self, job: Job, body: Chunks, allow: Callable[[float], None] = lambda _: None
    ) -> Answer:
        """Run a job. `allow` hears how many more seconds the job asks for."""
        try:
            await self._send(job, body)
            while True:
                kind, answer = await self._receive()
                match kind:
                    case Kind.RESULT:
                        return answer
                    case Kind.ERROR:
                        raise answer.value
                    case Kind.ALLOW_SECONDS:
                        allow(answer.value)
                    case Kind.NOTICE:
                        log.info("%s", answer.value)
        except (asyncio.IncompleteReadError, ConnectionError):
            self.kill()
            raise WorkerLostError(
                "the worker process was killed before it could answer, perhaps for want of "
                "memory, and is being replaced; try again, or with a smaller instance"
            ) from None
        finally:
            if self._doom:
                self._doom.cancel()

    def abandon_job(self) -> None:
        """Ask the job to end, which keeps the worker warm. Kill one that does not listen."""
        if not self._sending and self.usable:
            self._orders.write(head(Kind.CANCEL))
        self._doom = asyncio.get_running_loop().call_later(_SECONDS_TO_GIVE_UP, self.kill)

    def kill(self) -> None:
        self._killed = True
        self._orders.close()
        # After a broken pipe the process has gone, and the loop's watcher is about to reap it.
        if not self._answers.at_eof():
            with suppress(ProcessLookupError):
                self._process.kill()

    async def ended(self) -> int:
        return await self._process.wait()

    async def _send(self, job: Job, body: Chunks) -> None:
        self._sending = True
        for chunk in (head(Kind.JOB, job, sum(map(len, body))), *body):
            self._orders.write(chunk)
            await self._orders.drain()
        self._sending = False

    async def _receive(self) -> tuple[Kind, Answer]:
        pickle_size, body_size = HEADER.unpack(await self._answers.readexactly(HEADER.size))
        kind, value = pickle.loads(await self._answers.readexactly(pickle_size))
        body = [
            await self._answers.readexactly(min(_CHUNK_BYTES, body_size - done))
            for done in range(0, body_size, _CHUNK_BYTES)
        ]
        return kind, Answer(value, body)
