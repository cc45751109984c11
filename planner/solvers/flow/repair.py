"""Lead late agents to the empty targets one by one, each by a search for an augmenting path."""

import numpy as np

from planner.arrays import FAR, Ints, doubled, empty
from planner.budget import Budget
from planner.distances import distances_from
from planner.instance import Instance
from planner.solvers.flow.network import (
    FAILED,
    FULL,
    STEP_FIELDS,
    Network,
    Search,
    augment,
    lay,
    trace,
)
from planner.solvers.flow.trails import Cut, Outcome

_PURPOSE = "the flow solver's network"
_EXTRA_RANKS = 2048
"""In a crowd, the nearest free target may be much farther away than any one agent goes."""


class Repair:
    """One flow, at one horizon. No vertex is used with fewer than its `slack` timesteps left."""

    def __init__(self, instance: Instance, trails: Ints, slack: Ints, budget: Budget) -> None:
        self._instance, self._budget = instance, budget
        size, self._horizon = len(instance.graph), trails.shape[1] - 1
        words = self._horizon // 64 + 1
        self._bytes = size * (4 * trails.shape[1] + 3 * 8 * words) + 2 * trails.nbytes
        budget.check_memory(self._bytes, _PURPOSE)
        used, waits, seen = np.zeros((3, size, words), np.uint64)
        came, is_target = np.empty((size, trails.shape[1]), np.int32), np.zeros(size, np.bool_)
        is_target[instance.targets] = True
        self._network = Network(came, used, waits, seen, slack, is_target, np.zeros_like(is_target))
        steps = np.empty((4 * size + 2**16, STEP_FIELDS), np.int32)
        self._search = Search(steps, empty(4 * self._horizon + _EXTRA_RANKS), slack)
        self._ends = np.empty((len(trails), 2), np.int32)  # Each trail's last vertex and time.
        lay(self._network, trails, self._ends)

    def run(self, effort: float) -> Outcome | None:
        """Make the flow a maximum one, or return None if that seems to take more `effort`."""
        graph, ends, horizon = self._instance.graph, self._ends, self._horizon
        free = self._network.is_target.copy()
        whole = (ends[:, 1] == horizon) & free[ends[:, 0]]
        free[ends[whole, 0]] = False
        roots = np.flatnonzero(~whole)
        roots = roots[np.lexsort((self._network.slack[ends[roots, 0]], -ends[roots, 1]))]
        missing, found, work, renewed = np.count_nonzero(free), 0, 0, -FAR
        for root in roots.tolist():
            if found == missing:
                break
            if work * (missing - found) > effort * (found + 4):
                return None
            if work - renewed > len(graph) // 4:  # The guide's errors may cost more than a new one.
                guide = distances_from(graph, np.flatnonzero(free).astype(np.int32))
                self._search, renewed = self._search._replace(guide=guide), work
            target, steps = self._augment(*ends[root].tolist())
            if target != FAILED:
                free[target], ends[root] = False, (target, horizon)
                found, work = found + 1, work + steps
        if found == missing:
            return Outcome(self.trails(), None)
        seen = self._network.seen[self._instance.targets, horizon // 64] >> np.uint64(horizon % 64)
        cut = Cut(self._network.left_over[self._instance.starts], seen & np.uint64(1) == 0)
        return Outcome(self.trails(), cut)

    def trails(self) -> Ints:
        trails = np.empty((len(self._ends), self._horizon + 1), np.int32)
        trace(self._network, self._ends, trails)
        return trails

    def _augment(self, root: int, time: int) -> tuple[int, int]:
        adjacency = self._instance.graph.adjacency
        while True:
            self._budget.check("proving the makespan")
            target, steps = augment(
                adjacency, self._network, self._search, self._horizon, root, time
            )
            if target != FULL:
                return target, steps
            self._budget.check_memory(self._bytes + 3 * self._search.steps.nbytes, _PURPOSE)
            self._search = self._search._replace(steps=doubled(self._search.steps))
