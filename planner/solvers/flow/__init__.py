"""The least makespan, by repairing a TSWAP plan as a flow over time."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import FAR, Flags, doubled, empty, filled
from planner.budget import Budget
from planner.distances import distances_from
from planner.errors import LimitError, OutOfTimeError
from planner.instance import Instance
from planner.solvers.flow.cut import shortfall
from planner.solvers.flow.network import (
    FAILED,
    FULL,
    STEP_FIELDS,
    Network,
    Search,
    augment,
    extend,
    lay,
    trace,
)
from planner.solvers.paths import Paths
from planner.solvers.replay import replay

_PURPOSE = "the flow solver's network"
_EXTRA_RANKS = 2048
"""In a crowd, the nearest free target may be much farther away than any one agent goes."""


@dataclass(frozen=True)
class Techniques:
    """Each only saves time. The benchmark switches them off in turn."""

    lower_bound: bool = True
    pruning: bool = True
    reuse: bool = True
    warm_start: bool = True
    jumps: bool = True


ALL_TECHNIQUES = Techniques()


def optimise(
    instance: Instance, known: Paths, bound: int, budget: Budget, use: Techniques = ALL_TECHNIQUES
) -> Paths:
    """Return paths with the least makespan, or the `known` ones when time or memory runs out.

    Either way `budget.lower_bound` holds what was proved.
    """
    budget.makespan = known.makespan
    if not use.lower_bound and len(instance.targets):
        bound = int(distances_from(instance.graph, instance.starts)[instance.targets].max())
    # The known plan settles its own makespan, unless it may not be used.
    last = budget.makespan - use.warm_start
    try:
        if 0 < bound <= last:
            return _Flow(instance, known, last, budget, use).solve(bound) or known
    except (OutOfTimeError, LimitError, MemoryError):
        pass
    return known


class _Flow:
    def __init__(
        self, instance: Instance, known: Paths, last: int, budget: Budget, use: Techniques
    ) -> None:
        self._instance, self._last, self._budget, self._use = instance, last, budget, use
        standing = Paths(instance.starts, np.arange(len(instance.starts) + 1, dtype=np.int64))
        self._first_paths = known if use.warm_start else standing
        size, words = len(instance.graph), last // 64 + 1
        self._bytes = size * (4 * (last + 1) + 3 * 8 * words)
        budget.check_memory(self._bytes, _PURPOSE)
        nearest = distances_from(instance.graph, instance.targets)
        used, waits, seen = np.zeros((3, size, words), np.uint64)
        self._network = Network(
            np.empty((size, last + 1), np.int32),
            used,
            waits,
            seen,
            nearest if use.pruning else filled(size, 0),
            nearest == 0,
            np.zeros(size, np.bool_),
        )
        steps = np.empty((4 * size + 2**16, STEP_FIELDS), np.int32)
        self._search = Search(steps, empty(4 * last + _EXTRA_RANKS), nearest)

    def solve(self, horizon: int) -> Paths | None:
        network, targets = self._network, self._instance.targets
        roots = self._lay(horizon)
        while True:
            free = self._free_targets(horizon)
            roots = self._fill(roots, free, horizon)
            if not free.any():
                trails = np.empty((horizon + 1, len(targets)), np.int32)
                trails[-1] = targets
                trace(network, trails)
                return replay(self._instance, trails, self._budget.limits)
            step = shortfall(self._instance.graph.adjacency, network, horizon, int(free.sum()))
            later = horizon + (step if self._use.jumps else 1)
            self._budget.lower_bound = max(later, self._budget.lower_bound or 0)
            if later > self._last:
                return None
            network.seen.fill(0)
            if self._use.reuse:
                extend(network, targets, horizon, later)
            else:
                network.used.fill(0)
                network.waits.fill(0)
                roots = self._lay(later)
            horizon = later

    def _lay(self, horizon: int) -> list[list[int]]:
        """Return the (vertex, time) where each unfinished path stops, the most promising first."""
        roots = np.empty((len(self._instance.starts), 2), np.int32)
        roots = roots[: lay(self._network, self._first_paths, horizon, roots)]
        return list(roots[np.lexsort((self._network.slack[roots[:, 0]], -roots[:, 1]))].tolist())

    def _free_targets(self, horizon: int) -> Flags:
        """Mark, among all vertices, the targets that no path ends on."""
        word = self._network.used[:, horizon >> 6] >> np.uint64(horizon & 63)
        free: Flags = self._network.is_target & (word & np.uint64(1) == 0)
        return free

    def _fill(self, roots: list[list[int]], free: Flags, horizon: int) -> list[list[int]]:
        """Lead as many roots as possible to `free` targets, and return the others."""
        graph = self._instance.graph
        stuck, missing, work = [], np.count_nonzero(free), FAR
        for root in roots:
            if not missing:
                break
            if work > len(graph) // 4:  # Renew the guide once its errors may cost more than that.
                guide = distances_from(graph, np.flatnonzero(free).astype(np.int32))
                self._search, work = self._search._replace(guide=guide), 0
            target, steps = self._augment(root, horizon)
            if target == FAILED:
                stuck.append(root)
            else:
                free[target], missing, work = False, missing - 1, work + steps
        return stuck

    def _augment(self, root: list[int], horizon: int) -> tuple[int, int]:
        adjacency = self._instance.graph.adjacency
        while True:
            self._budget.check("proving the makespan")
            target, steps = augment(adjacency, self._network, self._search, horizon, *root)
            if target != FULL:
                return target, steps
            self._budget.check_memory(self._bytes + 3 * self._search.steps.nbytes, _PURPOSE)
            self._search = self._search._replace(steps=doubled(self._search.steps))
