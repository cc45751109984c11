"""A maximum flow at one horizon: by searches while few agents are late, else by an auction."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.arrays import NONE, Ints, filled
from planner.budget import Budget
from planner.distances import distances_from
from planner.instance import Instance
from planner.paths import Paths
from planner.solvers.flow.auction import Auction, slot_counts
from planner.solvers.flow.repair import Repair
from planner.solvers.flow.trails import Outcome, arrivals, fitted
from planner.solvers.replay import replay

_STEPS_PER_SLOT = 0.7  # Searches of so many steps take as long as an auction.
_STEPS_PER_TIMESTEP = 8  # The least that one search takes, as a rule.


@dataclass(frozen=True)
class Techniques:
    """Each only saves time. The benchmark switches them off in turn."""

    lower_bound: bool = True
    pruning: bool = True
    reuse: bool = True
    warm_start: bool = True
    jumps: bool = True
    searches: bool = True
    auction: bool = True


ALL_TECHNIQUES = Techniques()


class Flows:
    """Flows of one instance. `standing` is the empty one."""

    def __init__(self, instance: Instance, budget: Budget, use: Techniques) -> None:
        self.instance, self.budget, self._use = instance, budget, use
        self.nearest = distances_from(instance.graph, instance.targets)
        self._slack = self.nearest if use.pruning else np.minimum(self.nearest, 1)
        self.standing = np.column_stack([instance.starts, filled(len(instance.starts), NONE)])

    @cached_property
    def early(self) -> Ints:
        """By vertex: the steps from the nearest start, as `nearest` is to the nearest target."""
        return distances_from(self.instance.graph, self.instance.starts)

    def slots(self, horizon: int) -> int:
        return int(slot_counts(self.early, self._slack, horizon).sum())

    def fullest(self, horizon: int, *flows: Ints) -> Ints:
        """Return the flow that leaves the fewest agents to place."""
        return max(flows, key=lambda trails: arrivals(trails, horizon, self.nearest))

    def maximise(self, trails: Ints, horizon: int) -> Outcome:
        """Fill every target by `horizon`, or show that no plan does."""
        trails = fitted(trails, horizon, self.nearest)
        late = len(self.instance.targets) - arrivals(trails, horizon, self.nearest)
        effort = math.inf
        if self._use.auction and Auction.fits(slots := self.slots(horizon), trails, self.budget):
            effort = _STEPS_PER_SLOT * slots if self._use.searches else -1
        if late * horizon * _STEPS_PER_TIMESTEP <= effort:
            repair = Repair(self.instance, trails, self._slack, self.budget)
            if outcome := repair.run(effort):
                return outcome
            trails = repair.trails()
            del repair  # Its memory is needed.
        return self.auction(trails).run()

    def auction(self, trails: Ints) -> Auction:
        return Auction(self.instance, trails, self.early, self._slack, self.budget)

    def paths(self, trails: Ints) -> Paths:
        return replay(self.instance, trails[trails[:, -1] != NONE].T.copy(), self.budget.limits)
