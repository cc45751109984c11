"""The time and memory that one solve may use, and its reports of progress."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

from planner.errors import LimitError, OutOfTimeError
from planner.limits import DEFAULT_LIMITS, Limits


class Progress(NamedTuple):
    """What a solve is doing, the bound that it has proved, and its best makespan so far."""

    phase: str
    lower_bound: int | None = None
    makespan: int | None = None


class Budget:
    """Solvers call `check` between kernel calls, and `check_memory` before a large allocation."""

    def __init__(
        self,
        seconds: float = math.inf,
        limits: Limits = DEFAULT_LIMITS,
        report: Callable[[Progress], None] | None = None,
    ) -> None:
        self.limits = limits
        self.lower_bound: int | None = None
        self.makespan: int | None = None
        self._seconds = seconds
        self._report = report
        self._began = time.perf_counter()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    def check(self, phase: str) -> None:
        if self._report:
            self._report(Progress(phase, self.lower_bound, self.makespan))
        if self.elapsed > self._seconds:
            raise OutOfTimeError(
                f"time_limit: {self._seconds:g} s passed while {phase}, before any plan was found; "
                "allow more time, or use the tswap solver with its default assignment"
            )

    def check_memory(self, size: int, purpose: str) -> None:
        if size > self.limits.max_solver_bytes:
            raise LimitError(
                f"{purpose} would pass the limit of {self.limits.max_solver_bytes:,} bytes "
                "(max_solver_bytes); raise it, or use the tswap solver with its default assignment"
            )
