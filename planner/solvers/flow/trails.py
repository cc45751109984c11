"""A flow over time as a table: `trails[i, t]` is where a unit stands, `NONE` once it is cut off.

Every agent has a row, in any order. A row that is whole ends on a target.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import NONE, Flags, Ints
from planner.budget import Budget
from planner.paths import Paths


class Cut(NamedTuple):
    """Why a horizon fails: too few can get from the first set to the second in time."""

    starts: Flags  # By agent: it is left over, or could be in another's place.
    targets: Flags  # By target: none of those agents can get to it.


class Outcome(NamedTuple):
    trails: Ints
    cut: Cut | None  # None if every target is filled.


def trails_of(paths: Paths, slack: Ints, budget: Budget) -> Ints:
    """An agent that ends on no target is left at its start."""
    budget.check_memory(16 * len(paths.offsets) * paths.makespan, "the flow solver's paths")
    vertices, offsets = paths
    entries = offsets[:-1, None] + np.arange(paths.makespan + 1)
    trails: Ints = vertices[np.minimum(entries, offsets[1:, None] - 1, out=entries)]
    trails[slack[trails[:, -1]] > 0, 1:] = NONE
    return trails


def fitted(trails: Ints, horizon: int, slack: Ints) -> Ints:
    """Let whoever has arrived wait until `horizon`, and cut each trail where it becomes late."""
    if horizon >= trails.shape[1] - 1:
        return trails.take(np.arange(horizon + 1), axis=1, mode="clip")
    trails = trails[:, : horizon + 1].copy()
    trails[:, 1:][slack[trails[:, 1:]] > np.arange(horizon)[::-1]] = NONE
    return trails


def arrivals(trails: Ints, horizon: int, slack: Ints) -> int:
    """Count the trails that are whole once they are fitted to `horizon`."""
    ends = trails[:, min(horizon, trails.shape[1] - 1)]
    return int(np.count_nonzero(slack[ends[ends != NONE]] == 0))
