"""A fixed number of warm workers behind a bounded queue."""

import asyncio
import logging
from collections.abc import Coroutine, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from planner.errors import OutOfTimeError

from ..service.errors import QueueFullError, ShuttingDownError, StartupError, WorkerLostError
from . import warming
from .child import Job
from .process import Answer, Worker
from .wire import Chunks

log = logging.getLogger(__name__)

T = TypeVar("T")

_SECONDS_BETWEEN_FAILED_STARTS = 2.0


class WorkerPool:
    def __init__(self, size: int, max_queue: int) -> None:
        self.size = size
        self.admitted = 0
        self.busy = 0
        self.replaced = 0
        self._max_queue = max_queue
        self._closed = False
        self._workers: set[Worker] = set()
        self._idle: asyncio.Queue[Worker | None] = asyncio.Queue()
        self._tasks: set[asyncio.Task[Any]] = set()
        self._keepers: list[asyncio.Task[None]] = []

    async def start(self, compiling: asyncio.Lock) -> None:
        """Return once every worker is warm. They take turns at `compiling`, with one that helps."""
        starts = [self._track(self._first_start(compiling, n == 1)) for n in range(self.size)]
        workers = await asyncio.gather(*starts)
        self._keepers = [self._track(self._keep(worker)) for worker in workers]

    async def wait_closed(self) -> None:
        self.close()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        await asyncio.gather(*(worker.ended() for worker in self._workers))

    def close(self) -> None:
        """End every worker. Requests that run or wait get a `ShuttingDownError`."""
        if self._closed:
            return
        self._closed = True
        self._idle.put_nowait(None)
        for keeper in self._keepers:
            keeper.cancel()
        for worker in self._workers:
            worker.kill()

    @contextmanager
    def place(self) -> Iterator[None]:
        """Hold a place in the queue. Take it before reading a body, so that memory is bounded."""
        if self.admitted >= self.size + self._max_queue:
            raise QueueFullError(
                f"every worker is busy and {self._max_queue} requests are waiting, which is the "
                "limit (max_queue); try again shortly"
            )
        self.admitted += 1
        try:
            yield
        finally:
            self.admitted -= 1

    async def run(self, job: Job, body: Chunks, seconds: float) -> Answer:
        """Run a job for at most `seconds`. Cancelling this frees the worker."""
        worker = await self._next_idle()
        backstop = asyncio.timeout(seconds)

        def allow(more: float) -> None:
            if waiting and not backstop.expired():
                backstop.reschedule(asyncio.get_running_loop().time() + more)

        waiting = True
        self.busy += 1
        # A task of its own reads the answer to the end, so the pipe stays in step if we leave.
        call = self._track(worker.call(job, body, allow))
        call.add_done_callback(lambda _: self._release(worker))
        try:
            async with backstop:
                await asyncio.wait([call])
        except TimeoutError:
            raise OutOfTimeError(
                "time_limit: the worker overran it and was stopped; raise it, or send a smaller "
                "instance"
            ) from None
        finally:
            waiting = False
            if not call.done():
                worker.abandon_job()
        if self._closed and call.exception():
            raise ShuttingDownError
        return call.result()

    async def _next_idle(self) -> Worker:
        while worker := await self._idle.get():
            if worker.usable:
                return worker
        self._idle.put_nowait(None)  # For the next in line.
        raise ShuttingDownError

    def _release(self, worker: Worker) -> None:
        self.busy -= 1
        self._idle.put_nowait(worker)

    async def _spawn(self) -> Worker:
        worker = await Worker.spawn()
        self._workers.add(worker)
        if self._closed:
            worker.kill()
        return worker

    async def _first_start(self, compiling: asyncio.Lock, helps: bool) -> Worker:
        try:
            worker = await self._spawn()
            await worker.call(warming.import_jobs, [])
            if helps:
                await worker.call(warming.load_last_kernels, [])
            async with compiling:
                await worker.call(warming.load_kernels, [])
            await worker.call(warming.lower_priority, [])
        except (OSError, WorkerLostError) as error:
            raise StartupError(
                "a worker process ended as it started; check the free memory, or lower --workers"
            ) from error
        return worker

    async def _keep(self, worker: Worker) -> None:
        """Offer a worker, and a new one each time that it ends."""
        while True:
            self._idle.put_nowait(worker)
            status = await worker.ended()
            log.warning("A worker process ended with status %d; starting another", status)
            self._workers.discard(worker)
            self.replaced += 1
            worker = await self._restart()

    async def _restart(self) -> Worker:
        while True:
            try:
                worker = await self._spawn()
                # Cubes may be moving by now, so the priority drops first.
                for job in (warming.lower_priority, warming.import_jobs, warming.load_kernels):
                    await worker.call(job, [])
            except Exception as error:
                log.error("A new worker process did not start: %s", error)
                await asyncio.sleep(_SECONDS_BETWEEN_FAILED_STARTS)
            else:
                return worker

    def _track(self, coroutine: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        task = asyncio.create_task(coroutine)
        self._tasks.add(task)
        task.add_done_callback(self._forget)
        return task

    def _forget(self, task: asyncio.Task[Any]) -> None:
        self._tasks.discard(task)
        if not task.cancelled():
            task.exception()  # An abandoned job's error concerns nobody.
