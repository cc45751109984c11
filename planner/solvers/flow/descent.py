"""Ever shorter plans, from the top down, for a deadline that comes before the proof is done.

The proof never reads them. So the plan that it ends with does not depend on timing, or on cores.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Thread

from planner.arrays import Ints
from planner.budget import Budget
from planner.cores import has_spare_core
from planner.errors import LimitError, OutOfTimeError
from planner.instance import Instance
from planner.paths import Paths
from planner.solvers.flow.cut import least_horizon
from planner.solvers.flow.maximum import ALL_TECHNIQUES, Flows

PATIENCE = 0.1
"""Seconds that the proof has to itself. On a shared core, ten times that if there is time."""

_SHARE = 0.25  # Of that core.
_FIRST_GAINS = 1.09, 1.06  # So far, few agents are late, and searches place them at once.
_LATER_GAIN = 1.3  # An auction takes about as long however much it gains, so it aims far.
_SLACK = 1.04  # Nearer to the least than this, the last agents are slow to place.


class Descent:
    def __init__(self, instance: Instance, best: Paths, trails: Ints, budget: Budget) -> None:
        self.best, self._instance, self._trails, self._budget = best, instance, trails, budget
        self._began, self._spent = budget.elapsed, 0.0
        self._failed, self._floor, self._gains = trails, 0, iter(_FIRST_GAINS)

    @contextmanager
    def alongside(self) -> Iterator[None]:
        """Descend while the block runs: on a thread, or else whenever the block checks the time."""
        budget, threaded = self._budget, has_spare_core()
        own = budget.fork(reports=not threaded)
        thread = Thread(target=self._descend, args=[own], daemon=True)
        alone = min(10 * PATIENCE, budget.seconds / 10)

        def attend() -> None:
            waited = budget.elapsed - self._began
            if threaded and waited >= PATIENCE and thread.ident is None:
                thread.start()
            elif not threaded and self._spent <= _SHARE * (waited - alone):
                self._improve(own)
                self._spent += budget.elapsed - self._began - waited
            budget.makespan = self.best.makespan

        budget.meanwhile = attend
        try:
            yield
        finally:
            budget.meanwhile = None
            own.cancel()
            if thread.ident is not None:
                thread.join()

    def _descend(self, budget: Budget) -> None:
        while self._improve(budget):
            pass

    def _improve(self, budget: Budget) -> bool:
        """Try one shorter horizon. Return False if none is left to try."""
        makespan = self.best.makespan
        budget.lower_bound, budget.makespan = self._budget.lower_bound, makespan
        floor = max(self._floor, (budget.lower_bound or 0) + 1)  # The proof tries the bound.
        if makespan <= floor:
            return False
        hoped = round(max(_SLACK * floor, makespan / next(self._gains, _LATER_GAIN)))
        horizon = hoped if hoped < makespan else (floor + makespan) // 2
        self._floor = makespan  # For good, if time or memory runs out.
        with suppress(OutOfTimeError, LimitError, MemoryError):
            flows = Flows(self._instance, budget, ALL_TECHNIQUES)
            start = flows.fullest(horizon, self._trails, self._failed)
            trails, cut = flows.maximise(start, horizon)
            if cut is None:
                self.best, self._trails, self._floor = flows.paths(trails), trails, floor
            else:
                self._failed = trails
                self._floor = max(horizon + 1, least_horizon(self._instance, cut, budget))
        return True
