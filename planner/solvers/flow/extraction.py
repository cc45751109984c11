"""Turn a flow into agents' moves, with no swap, no rotation and no spare agent run over."""

from typing import NamedTuple

import numpy as np

from planner.arrays import NONE, Ints, empty, filled, index_of
from planner.instance import Instance
from planner.jit import kernel
from planner.solvers.paths import AGENT, TIME, VERTEX


class _Replay(NamedTuple):
    holder: Ints  # By vertex: the agent on it,
    incoming: Ints  # and where this timestep's flow enters it from.
    moves: Ints


def moves_of(instance: Instance, came: Ints, horizon: int) -> Ints:
    """Return rows of (agent, vertex, time) for the flow that fills the targets at `horizon`."""
    size = len(instance.graph)
    trail = np.empty((horizon + 1, len(instance.targets)), np.int32)
    trail[horizon] = instance.targets
    shifts = _trace(came, trail)
    moves = empty(3 * shifts).reshape(-1, 3)
    count = _replay(trail, _Replay(index_of(instance.starts, size), filled(size, NONE), moves))
    return moves[:count]


@kernel
def _trace(came: Ints, trail: Ints) -> int:
    shifts = 0
    for unit in range(trail.shape[1]):
        for t in range(len(trail) - 1, 0, -1):
            trail[t - 1, unit] = came[trail[t, unit], t]
            shifts += trail[t - 1, unit] != trail[t, unit]
    return shifts


@kernel
def _replay(trail: Ints, replay: _Replay) -> int:
    """Move only queues whose head is an empty vertex.

    Any other flow goes round a cycle or runs into a spare agent. There everyone waits, and each
    vertex that the flow needs is occupied all the same.
    """
    holder, incoming, moves = replay
    count = 0
    for t in range(1, len(trail)):
        for unit in range(trail.shape[1]):
            incoming[trail[t, unit]] = trail[t - 1, unit]
        for unit in range(trail.shape[1]):
            v = trail[t, unit]
            while holder[v] == NONE and incoming[v] != NONE:
                u = incoming[v]
                moves[count, AGENT], moves[count, VERTEX], moves[count, TIME] = holder[u], v, t
                count += 1
                holder[v], holder[u] = holder[u], NONE
                v = u
        for unit in range(trail.shape[1]):
            incoming[trail[t, unit]] = NONE
    return count
