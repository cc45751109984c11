"""The bundled show in a loop, with random faults, in virtual time and through the real history."""

import asyncio
import gc
import logging
import math
import random
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import robots
from robots.events import Faulted, RunChanged
from robots.options import CUBE_FAULTS
from robots.shows.document import bundled_shows
from robots.virtual_time import VirtualTimeLoop

from ..history import History
from ..service.control import Control
from ..service.metrics import Metrics
from ..workers.pool import WorkerPool
from .study import Case, Figures, InvalidResultError, Scope

_CHECKS = 480
_SECONDS_BETWEEN_FAULTS = 40
_FAULT_SECONDS = (0.5, 2, 5, 20, 60, 200)
_HANG_SECONDS = 300
"""Longer than any fault, so whatever waits this long waits for nothing."""


def looping_show(scope: Scope) -> Iterator[Case]:
    minutes = 480 if scope.full else 8
    for seed in scope.seeds(1, 1):
        yield Case({"minutes": minutes}, "open-day", seed, partial(endure, minutes * 60, seed))


def endure(seconds: float, seed: int) -> Figures:
    """Memory and disk are read after the first eighth of the time, and at the end."""
    logging.getLogger(Control.__module__).setLevel(logging.ERROR)  # Each fault brings a warning.
    with (
        tempfile.TemporaryDirectory(prefix="tswap-") as folder,
        asyncio.Runner(loop_factory=VirtualTimeLoop) as runner,
    ):
        return runner.run(_endure(Path(folder), seconds, seed))


class _Judge:
    """Keeps the longest waits: for a formation, and for a mended cube to be taken back."""

    def __init__(self) -> None:
        self.faults = self.formations = 0
        self.slowest_formation = self.slowest_return = self._formed_at = 0.0
        self._fit_since: dict[str, float] = {}

    def hear(self, event: robots.Event) -> None:
        if isinstance(event, Faulted):
            self.faults += event.active
            self._fit_since[event.cube] = math.inf if event.active else event.t
        elif isinstance(event, RunChanged) and (show := event.record.show):
            self.slowest_formation = max(self.slowest_formation, event.t - self._formed_at)
            if event.record.step > self.formations:
                self.formations, self._formed_at = event.record.step, event.t
            for change in show.change:
                waited = event.t - self._fit_since.setdefault(change.cube, event.t)
                self.slowest_return = max(self.slowest_return, waited)
            for cube in self._fit_since.keys() - {change.cube for change in show.change}:
                self._fit_since[cube] = max(self._fit_since[cube], event.t)

    def check(self, run: robots.Run | None) -> None:
        assert run is not None
        waits = self.slowest_formation, self.slowest_return
        if run.over or run.contacts or max(waits) > _HANG_SECONDS:
            raise InvalidResultError(
                f"after {run.elapsed_seconds:.0f} s: {run.state} ({run.reason}), {run.contacts} "
                f"contacts, {waits[0]:.0f} s for a formation, {waits[1]:.0f} s to take a cube back"
            )


async def _endure(folder: Path, seconds: float, seed: int) -> Figures:
    judge, levels = _Judge(), []
    async with History.open(folder) as history, robots.Fleet(seed=seed) as fleet:
        no_workers = WorkerPool(0, 0)
        Control(fleet, history, no_workers, Metrics(no_workers))
        fleet.subscribe(judge.hear)
        await fleet.start(bundled_shows()["open-day"])
        striking = asyncio.create_task(_strike(fleet, random.Random(seed)))
        for check in range(1, _CHECKS + 1):
            await asyncio.wait([striking], timeout=seconds / _CHECKS)
            if striking.done():
                striking.result()
            judge.check(fleet.run)
            if check in (_CHECKS // 8, _CHECKS):
                levels.append(_levels(folder))
        striking.cancel()
    figures: Figures = {"formations": judge.formations, "faults": judge.faults}
    figures["slowest_formation_seconds"] = judge.slowest_formation
    figures["slowest_return_seconds"] = judge.slowest_return
    for name in levels[0]:
        figures |= {f"{name}_early": levels[0][name], f"{name}_at_end": levels[-1][name]}
    return figures


async def _strike(fleet: robots.Fleet, chance: random.Random) -> None:
    """Faults overlap, but not on one cube: none could be avoided that is moved while unlinked."""
    loop = asyncio.get_running_loop()
    well_at = {cube.id: 0.0 for cube in fleet.snapshot().cubes}
    kinds = [kind for kind in CUBE_FAULTS if kind != "button"]  # That is an emergency stop.
    while True:
        await asyncio.sleep(chance.expovariate(1 / _SECONDS_BETWEEN_FAULTS))
        well = [c.id for c in fleet.snapshot().cubes if c.linked and well_at[c.id] < loop.time()]
        if well:
            cube, seconds = chance.choice(well), chance.choice(_FAULT_SECONDS)
            fleet.inject(cube, chance.choice(kinds), seconds)
            well_at[cube] = loop.time() + seconds + 1


def _levels(folder: Path) -> Figures:
    import resource  # Windows has none, and can still run the other experiments.

    gc.collect()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "peak_mib": peak / (2**20 if sys.platform == "darwin" else 2**10),
        "allocations": sys.getallocatedblocks(),
        "disk_kib": sum(file.stat().st_size for file in folder.iterdir()) / 2**10,
    }
