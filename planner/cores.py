"""The use of a second core. No plan may depend on whether there is one."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numba

from planner.budget import Budget

Job = Callable[[Budget], Callable[[], None]]
"""Allocates, and returns its work. Memory that another thread took is not reused by this one."""

_CHECK_EVERY = 0.05  # Seconds.


def has_spare_core() -> bool:
    """Numba counts the cores, unless it is told. A pool's worker leaves them to its siblings."""
    return numba.config.NUMBA_NUM_THREADS > 1 and multiprocessing.parent_process() is None


def side_by_side(first: Job, second: Job, budget: Budget, phase: str) -> None:
    """Do two jobs that share no data: at once, or else in turn. Only this thread reports."""
    if not has_spare_core():
        first(budget)()
        second(budget)()
        return
    own = budget.fork(reports=False)
    with ThreadPoolExecutor(1) as pool:
        try:
            other = pool.submit(second(own))
            first(budget)()
            while wait([other], _CHECK_EVERY).not_done:
                budget.check(phase)
            other.result()
        finally:
            own.cancel()
