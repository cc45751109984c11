"""One run from start to end, with no server, in real or in virtual time."""

import asyncio
import signal
from collections.abc import Collection, Coroutine, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, Self, TypeVar

from planner.errors import InputError
from planner.instance import Instance
from robots.bundled import CONFIGS, Demo
from robots.events import Listener, Run
from robots.faults import ScheduledFault
from robots.fleet import Fleet
from robots.fleet_file import FleetSpec, load_fleet
from robots.options import POLICIES, DrivingName, Policy, chosen
from robots.shows.document import Show
from robots.virtual_time import VirtualTimeLoop

_Result = TypeVar("_Result")


def run_headless(
    task: Demo | Instance | Show,
    *,
    policy: Policy = "tswap",
    spec: FleetSpec | None = None,
    seed: int = 0,
    fast: bool = False,
    faults: Sequence[ScheduledFault] = (),
    driving: DrivingName | None = None,
    listener: Listener | None = None,
    stop_signals: Collection[signal.Signals] = (),
) -> Run:
    """Return the run once it is over and the cubes are let go. `fast` chooses virtual time.

    Each of `stop_signals` is an emergency stop; they can be given only in the main thread.
    Inside a running event loop, as in Jupyter, the run and `listener` get another thread.
    """
    if spec is None and isinstance(task, Demo) and task.kind == "vehicles":
        spec = load_fleet(CONFIGS / "fleet.vehicles.yaml")
    if fast and spec and not spec.simulated:
        raise InputError("fast: real cubes need real time; drop it, or simulate the fleet")

    async def prepare() -> tuple[Fleet, asyncio.AbstractEventLoop]:
        fleet = Fleet(spec, seed=seed)
        await fleet.warm_up([chosen("policy", policy, POLICIES)])
        return fleet, asyncio.get_running_loop()

    async def drive(fleet: Fleet) -> Run:
        async with fleet:
            if listener:
                fleet.subscribe(listener)
            await fleet.start(task, policy=policy, faults=faults, driving=driving)
            return await fleet.wait()

    with _Runner(fast) as runner:
        fleet, loop = runner.run(prepare())
        with _stopped_by(stop_signals, fleet, loop):
            return runner.run(drive(fleet))


class _Runner:
    """An `asyncio.Runner`, in a thread of its own where this one already runs a loop."""

    def __init__(self, fast: bool) -> None:
        self._runner = asyncio.Runner(loop_factory=VirtualTimeLoop if fast else None)
        self._thread: ThreadPoolExecutor | None = None
        with suppress(RuntimeError):
            asyncio.get_running_loop()
            self._thread = ThreadPoolExecutor(1, "fleet")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if not self._thread:
            return self._runner.close()
        with self._thread:
            return self._thread.submit(self._runner.close).result()

    def run(self, work: Coroutine[Any, Any, _Result]) -> _Result:
        if not self._thread:
            return self._runner.run(work)
        loop = self._thread.submit(self._runner.get_loop).result()
        task = loop.create_task(work)
        try:
            return self._thread.submit(loop.run_until_complete, task).result()
        finally:  # A notebook's interrupt must not leave the robots driving.
            loop.call_soon_threadsafe(task.cancel)


@contextmanager
def _stopped_by(
    signals: Collection[signal.Signals], fleet: Fleet, loop: asyncio.AbstractEventLoop
) -> Iterator[None]:
    def stop(number: int, _: object) -> None:
        asyncio.run_coroutine_threadsafe(fleet.emergency_stop(signal.Signals(number).name), loop)

    before = {number: signal.signal(number, stop) for number in signals}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
