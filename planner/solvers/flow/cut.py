"""How many timesteps a failed horizon is short by, at the least.

Failed searches leave a cut of the network. Stretch it by repeating one timestep, and it gains
only the width of its border at that time. So `missing` more agents need `missing / width` more
timesteps, for the narrowest border.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from planner.arrays import FAR, Ints, empty, filled, widen
from planner.graph import Adjacency
from planner.jit import kernel
from planner.solvers.flow.network import Bits, Network


def shortfall(adjacency: Adjacency, network: Network, horizon: int, missing: int) -> int:
    """Call this when every root's search has failed. It spoils `network.seen`."""
    size = len(network.slack)
    width = filled(64 * network.seen.shape[1], 0)
    _add_pruned(adjacency, network, horizon, filled(size, FAR), empty(size + 1))
    _count_border(adjacency, network.seen, width)
    return -(-missing // max(1, int(width[1 : horizon + 1].min())))


@kernel
def _add_pruned(
    adjacency: Adjacency, network: Network, horizon: int, since: Ints, ring: Ints
) -> None:
    """Mark where the failed searches would have gone on without pruning: from `since` onward."""
    first, to = adjacency.first, adjacency.to
    slack, seen, queued = network.slack, network.seen, network.dead_end
    head = tail = 0
    for v in range(len(slack)):
        if queued[v]:
            since[v], ring[tail] = max(0, horizon - slack[v] + 1), v
            tail += 1
    seeds = tail
    while head != tail:
        u = ring[head]
        queued[u], head, seeds = False, (head + 1) % len(ring), seeds - 1
        for edge in range(first[u], first[u + 1]):
            v = to[edge]
            time = max(0, horizon - slack[v] + 1) if seeds >= 0 else since[u] + 1
            if time < since[v] and time <= horizon:
                since[v] = time
                if not queued[v]:
                    queued[v], ring[tail], tail = True, v, (tail + 1) % len(ring)
    for v in range(len(slack)):
        for word in range(since[v] >> 6, seen.shape[1]):
            seen[v, word] |= ~np.uint64(0) << np.uint64(max(0, since[v] - 64 * word))


@kernel
def _count_border(adjacency: Adjacency, inside: Bits, width: Ints) -> None:
    for u in range(len(inside)):
        for word in range(inside.shape[1]):
            interior = inside[u, word]
            if not interior:
                continue
            for edge in range(adjacency.first[u], adjacency.first[u + 1]):
                interior &= inside[adjacency.to[edge], word]
            border = inside[u, word] & ~interior
            while border:
                width[64 * word + widen(trailing_zeros(border))] += 1
                border &= border - np.uint64(1)
