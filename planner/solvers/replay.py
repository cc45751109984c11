"""Follow a set of trails with real agents: no swap, no rotation and no spare agent run over."""

import numpy as np

from planner.arrays import NONE, Flags, Ints, filled, index_of, widen
from planner.instance import Instance
from planner.jit import kernel
from planner.limits import Limits
from planner.paths import AGENT, TIME, VERTEX, Paths, paths_from_moves


def replay(instance: Instance, trails: Ints, limits: Limits) -> Paths:
    """Return paths that occupy every `trails[t, i]` at time t. Trails begin on distinct starts.

    Only a queue whose head is an empty vertex moves. Any other goes round a cycle or runs into a
    spare agent: there everyone waits, and so takes over the trail that enters its vertex. The paths
    end as soon as every target is occupied.
    """
    size = len(instance.graph)
    moves = np.empty((np.count_nonzero(trails[1:] != trails[:-1]), 3), np.int32)
    is_target = np.zeros(size, np.bool_)
    is_target[instance.targets] = True
    empty = len(instance.targets) - np.count_nonzero(is_target[instance.starts])
    holder, incoming = index_of(instance.starts, size), filled(size, NONE)
    count = _replay(trails, holder, incoming, is_target, int(empty), moves)
    return paths_from_moves(instance.starts, moves[:count], limits)


@kernel
def _replay(
    trails: Ints, holder: Ints, incoming: Ints, is_target: Flags, empty: int, moves: Ints
) -> int:
    count = 0
    for t in range(1, len(trails)):
        if not empty:
            break
        for i in range(trails.shape[1]):
            incoming[trails[t, i]] = trails[t - 1, i]
        for i in range(trails.shape[1]):
            v = trails[t, i]
            while holder[v] == NONE and incoming[v] != NONE:
                u = incoming[v]
                moves[count, AGENT], moves[count, VERTEX], moves[count, TIME] = holder[u], v, t
                count += 1
                holder[v], holder[u] = holder[u], NONE
                empty += widen(is_target[u]) - widen(is_target[v])
                v = u
        for i in range(trails.shape[1]):
            incoming[trails[t, i]] = NONE
    return count
