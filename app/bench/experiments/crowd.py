"""How long the event loop is deaf to a stop, with as many cubes as a fleet may have."""

import asyncio
import gc
import math
import selectors
import time

import numpy as np

import planner
import robots
from robots.options import MAX_CUBES

from ..study import Figures, InvalidResultError


class _TimedSelector(selectors.DefaultSelector):
    """A round of the event loop is all that it does between two looks at its sockets."""

    def __init__(self) -> None:
        super().__init__()
        self.rounds: list[float] = []
        self._began = time.thread_time()

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        self.rounds.append(time.thread_time() - self._began)
        ready = super().select(timeout)
        self._began = time.thread_time()
        return ready


def loop_rounds(cubes: int = MAX_CUBES) -> Figures:
    """Connect a square of cubes, move it two cells aside in real time, and stop it."""
    side, selector = math.isqrt(cubes), _TimedSelector()
    square = [[x, y] for x in range(side) for y in range(side)]
    targets = [[x + 2, y] for x, y in square]
    instance = planner.load(
        {"map": ["." * (side + 2)] * side, "starts": square, "targets": targets}
    )

    async def drive() -> Figures:
        async with robots.Fleet() as fleet:
            await fleet.warm_up(["tswap"])
            gc.collect()
            gc.freeze()  # As the server does.
            await asyncio.sleep(0)
            selector.rounds.clear()
            await fleet.start(instance)
            starting, selector.rounds = max(selector.rounds), []
            run = await fleet.wait()
            await fleet.emergency_stop()
            rounds = np.array(selector.rounds) * 1000
        if run.state != "finished" or run.contacts:
            raise InvalidResultError(f"{run.state} with {run.contacts} contacts: {run.reason}")
        return {
            "cubes": run.cubes,
            "makespan_seconds": run.makespan_seconds,
            "round_p99_ms": float(np.percentile(rounds, 99)),
            "round_max_ms": float(rounds.max()),
            "starting_round_max_ms": starting * 1000,
        }

    with asyncio.Runner(loop_factory=lambda: asyncio.SelectorEventLoop(selector)) as runner:
        return runner.run(drive())
