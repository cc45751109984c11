"""Exchange targets until agents head the same way as their neighbours, and a block moves as one.

An exchange lowers the sum of squared straight-line distances. Only pairs with no wall between them
take part, since coordinates say little about the others.
"""

import numpy as np

from planner.arrays import NONE, Ints
from planner.budget import Budget
from planner.graph import Graph
from planner.jit import WORK_PER_CALL, kernel
from planner.paths import Paths

_PARTNERS = 1000  # For each agent, at most.


def uncrossed(graph: Graph, starts: Ints, goals: Ints, shortest: Paths, budget: Budget) -> Ints:
    """Return new goals. No pair's Manhattan distance is above the longest route's length."""
    cells = np.stack([graph.adjacency.x, graph.adjacency.y], axis=1)
    lengths = np.diff(shortest.offsets) - 1
    direct = np.abs(cells[starts] - cells[goals]).sum(axis=1) == lengths
    agents = np.flatnonzero(direct & (goals != NONE) & (lengths > 0))
    if len(agents) < 2:
        return goals
    origins, ends = cells[starts[agents]], np.column_stack([cells[goals[agents]], goals[agents]])
    partners = min(_PARTNERS, len(agents), 8 * int(lengths.mean()))
    strides = np.random.default_rng(0).integers(1, len(agents), partners, np.int32)
    for some in np.array_split(strides, 1 + partners * len(agents) // WORK_PER_CALL):
        budget.check("assigning targets")
        _exchange(origins, ends, some, shortest.makespan)
    goals = goals.copy()
    goals[agents] = ends[:, 2]
    return goals


@kernel
def _exchange(origins: Ints, ends: Ints, strides: Ints, limit: int) -> None:
    for stride in strides:
        for i in range(len(origins)):
            j = i - stride  # From the end, if it is negative.
            agreement = mine = theirs = 0
            for axis in range(2):
                agreement += (origins[i, axis] - origins[j, axis]) * (ends[i, axis] - ends[j, axis])
                mine += abs(origins[i, axis] - ends[j, axis])
                theirs += abs(origins[j, axis] - ends[i, axis])
            if agreement < 0 and max(mine, theirs) <= limit:
                for column in range(3):
                    ends[i, column], ends[j, column] = ends[j, column], ends[i, column]
