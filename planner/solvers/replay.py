"""Follow a set of trails with real agents: no swap, no rotation and no spare agent run over."""

import numpy as np

from planner.arrays import NONE, Ints, filled, index_of
from planner.instance import Instance
from planner.jit import kernel
from planner.limits import Limits
from planner.solvers.paths import AGENT, TIME, VERTEX, Paths, paths_from_moves


def replay(instance: Instance, trails: Ints, limits: Limits) -> Paths:
    """Return paths that occupy every `trails[t, i]` at time t. Trails begin on distinct starts.

    Only a queue whose head is an empty vertex moves. Any other goes round a cycle or runs into a
    spare agent: there everyone waits, and so takes over the trail that enters its vertex.
    """
    size = len(instance.graph)
    moves = np.empty((np.count_nonzero(trails[1:] != trails[:-1]), 3), np.int32)
    count = _replay(trails, index_of(instance.starts, size), filled(size, NONE), moves)
    return paths_from_moves(instance.starts, moves[:count], limits)


@kernel
def _replay(trails: Ints, holder: Ints, incoming: Ints, moves: Ints) -> int:
    count = 0
    for t in range(1, len(trails)):
        for i in range(trails.shape[1]):
            incoming[trails[t, i]] = trails[t - 1, i]
        for i in range(trails.shape[1]):
            v = trails[t, i]
            while holder[v] == NONE and incoming[v] != NONE:
                u = incoming[v]
                moves[count, AGENT], moves[count, VERTEX], moves[count, TIME] = holder[u], v, t
                count += 1
                holder[v], holder[u] = holder[u], NONE
                v = u
        for i in range(trails.shape[1]):
            incoming[trails[t, i]] = NONE
    return count
