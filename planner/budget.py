"""The time and memory that one solve may use, and its reports of progress."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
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
        self.meanwhile: Callable[[], None] | None = None  # Other work, to be done at each check.
        self.seconds = seconds
        self._report = report
        self._began = time.perf_counter()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    def fork(self, reports: bool) -> "Budget":
        """Return a budget for other work, with the same deadline and limits."""
        fork = copy(self)
        fork._report = self._report if reports else None
        return fork

    def cancel(self) -> None:
        self.seconds = -math.inf

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Report all that happens in here under one name, and with the makespan as it stands."""
        report, makespan = self._report, self.makespan
        if report:
            self._report = lambda now: report(Progress(name, now.lower_bound, makespan))
        try:
            yield
        finally:
            self._report, self.makespan = report, makespan

    def check(self, phase: str) -> None:
        if self.meanwhile:
            self.meanwhile()
        if self._report:
            self._report(Progress(phase, self.lower_bound, self.makespan))
        if self.elapsed > self.seconds:
            raise OutOfTimeError(
                f"time_limit: {self.seconds:g} s passed while {phase}, before any plan was found; "
                "allow more time, or use the tswap solver with its default assignment"
            )

    def check_memory(self, size: int, purpose: str) -> None:
        if size > self.limits.max_solver_bytes:
            raise LimitError(
                f"{purpose} would pass the limit of {self.limits.max_solver_bytes:,} bytes "
                "(max_solver_bytes); raise it, or use the tswap solver with its default assignment"
            )
