"""Brings up everything behind the routes, and takes it down in a safe order."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass

import robots

from ..history import History
from ..workers.pool import WorkerPool
from .control import Control
from .metrics import Metrics
from .settings import Settings

FleetMaker = Callable[["robots.FleetSpec | None"], "robots.Fleet"]


@dataclass(frozen=True)
class Service:
    """`control` is None on a server that only plans."""

    settings: Settings
    planners: WorkerPool
    metrics: Metrics
    control: Control | None

    async def stop_work(self, reason: str) -> None:
        """Stop the cubes, and then end every request that would hold up a shutdown."""
        if self.control:
            await self.control.stop_for_good(reason)
            self.control.feed.close()
        self.planners.close()


@asynccontextmanager
async def open_service(settings: Settings, make_fleet: FleetMaker) -> AsyncIterator[Service]:
    """Enter once no request would have to wait for an import or a compiler."""
    planners = WorkerPool(settings.workers, settings.max_queue)
    metrics = Metrics(planners)
    async with AsyncExitStack() as stack:
        pools, control = [planners], None
        if not settings.planning_only:
            spec = robots.load_fleet(settings.fleet) if settings.fleet else None
            opening = History.open(settings.data_dir, settings.retention)
            history = await stack.enter_async_context(opening)
            fleet = await stack.enter_async_context(make_fleet(spec))
            control = Control(fleet, history, WorkerPool(1, settings.max_queue), metrics)
            pools.append(control.reader)
        for pool in pools:
            stack.push_async_callback(pool.wait_closed)
        compiling = asyncio.Lock()
        await asyncio.gather(*(pool.start(compiling) for pool in pools))
        if control:
            await control.fleet.warm_up()
        yield Service(settings, planners, metrics, control)
