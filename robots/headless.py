"""One run from start to end, with no server, in real or in virtual time."""

import asyncio
import signal
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

from planner.errors import InputError
from planner.instance import Instance
from robots.bundled import Demo
from robots.events import Listener, Run
from robots.fleet import Fleet
from robots.fleet_file import FleetSpec
from robots.options import Policy
from robots.toio.simulator.faults import ScheduledFault
from robots.virtual_time import VirtualTimeLoop


def run_headless(
    task: Demo | Instance,
    *,
    policy: Policy = "tswap",
    spec: FleetSpec | None = None,
    seed: int = 0,
    fast: bool = False,
    faults: Sequence[ScheduledFault] = (),
    listener: Listener | None = None,
    stop_signals: Collection[signal.Signals] = (),
) -> Run:
    """Return the run once it is over and the cubes are let go. `fast` chooses virtual time.

    Each of `stop_signals` is an emergency stop; they can be given only in the main thread.
    """
    if fast and spec and not spec.simulated:
        raise InputError("fast: real cubes need real time; drop it, or simulate the fleet")

    async def drive() -> Run:
        fleet = Fleet(spec, seed=seed)
        await fleet.warm_up([policy])
        with _stopped_by(stop_signals, fleet):
            async with fleet:
                if listener:
                    fleet.subscribe(listener)
                await fleet.start(task, policy=policy, faults=faults)
                return await fleet.wait()

    with asyncio.Runner(loop_factory=VirtualTimeLoop if fast else None) as runner:
        return runner.run(drive())


@contextmanager
def _stopped_by(signals: Collection[signal.Signals], fleet: Fleet) -> Iterator[None]:
    loop = asyncio.get_running_loop()

    def stop(number: int, _: object) -> None:
        asyncio.run_coroutine_threadsafe(fleet.emergency_stop(signal.Signals(number).name), loop)

    before = {number: signal.signal(number, stop) for number in signals}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
