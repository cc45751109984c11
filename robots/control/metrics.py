"""The paper's four metrics, in real time."""

import asyncio
from collections import Counter
from typing import Any


class Metrics:
    """A robot's cost is the time of its last arrival at a cell. The clock stops in a pause."""

    def __init__(self) -> None:
        self._clock = asyncio.get_running_loop().time
        self._started = False
        self._banked = 0.0
        self._running_since: float | None = None
        self._moves: Counter[int] = Counter()
        self._arrivals: dict[int, float] = {}

    @property
    def elapsed(self) -> float:
        since = self._running_since
        return self._banked + (0.0 if since is None else self._clock() - since)

    def run_clock(self) -> None:
        self._started, self._banked, self._running_since = True, self.elapsed, self._clock()

    def stop_clock(self) -> None:
        self._banked, self._running_since = self.elapsed, None

    def arrived(self, agent: int) -> None:
        if self._started:
            self._moves[agent] += 1
            self._arrivals[agent] = self.elapsed

    def fields(self) -> dict[str, Any]:
        return {
            "elapsed_seconds": round(self.elapsed, 3),
            "makespan_seconds": round(max(self._arrivals.values(), default=0.0), 3),
            "sum_of_costs_seconds": round(sum(self._arrivals.values(), 0.0), 3),
            "max_moves": max(self._moves.values(), default=0),
            "sum_of_moves": self._moves.total(),
        }
