"""The time-expanded network, never built, and the search for augmenting paths in it.

A unit of flow is an agent's path. Rows of bits over time say when a vertex is `used`, and
`came[v, t]` says where its occupant stood before. A path may end early, at a root: the search
starts there, and may also walk back along that path.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from planner.arrays import NONE, Ints
from planner.graph import Adjacency
from planner.jit import kernel
from planner.solvers.paths import Paths

Bits = NDArray[np.uint64]

FAILED, FULL = -1, -2
STEP_FIELDS = 7
# A search step may leave VERTEX at any time from FIRST to LAST. It came from step PARENT by
# entering VIA at VIA_TIME, or, where that time is negative, by emptying it.
_VERTEX, _FIRST, _LAST, _PARENT, _VIA, _VIA_TIME, _BELOW = range(STEP_FIELDS)


class Network(NamedTuple):
    came: Ints
    used: Bits
    seen: Bits  # What the search under way, or one that failed, has entered.
    slack: Ints  # By vertex: the steps to the nearest target, for pruning.
    is_target: NDArray[np.bool_]


class Search(NamedTuple):
    steps: Ints
    stacks: Ints  # The top step for each value of `guide`.
    guide: Ints  # By vertex: roughly how far a free target is.


@kernel
def lay(network: Network, paths: Paths, horizon: int, roots: Ints) -> int:
    """Enter each path for as long as it can end in time. List the roots, and count them."""
    vertices, offsets = paths
    count = 0
    for agent in range(len(offsets) - 1):
        begin, last = offsets[agent], offsets[agent + 1] - 1
        u, t = vertices[begin], 0
        while t < horizon and network.is_target[vertices[last]]:
            v = vertices[min(begin + t + 1, last)]
            if t + 1 + network.slack[v] > horizon:
                break
            t += 1
            _link(network, v, t, u)
            u = v
        if t < horizon or not network.is_target[u]:
            roots[count, 0], roots[count, 1] = u, t
            count += 1
    return count


@kernel
def extend(network: Network, targets: Ints, horizon: int, later: int) -> None:
    """Keep the flow for a later horizon: whoever has arrived waits."""
    for v in targets:
        if _is_set(network.used, v, horizon):
            for t in range(horizon + 1, later + 1):
                _link(network, v, t, v)


@kernel
def augment(
    adjacency: Adjacency, network: Network, search: Search, horizon: int, root: int, time: int
) -> tuple[int, int]:
    """Lead the path that ends at a root to a target. Return it, `FAILED` or `FULL`, and the work.

    What a failed search saw leads nowhere, so it stays marked.
    """
    goal, count = _search(adjacency, network, search, horizon, root, time)
    if goal == FAILED:
        return FAILED, count
    steps = search.steps
    for i in range(1, count):
        t = abs(steps[i, _VIA_TIME])
        _flip(network.seen, steps[i, _VIA], t, max(t, steps[i, _LAST]))
    if goal == FULL:
        return FULL, count
    i, leave = goal, horizon
    while i:
        v, t, parent = steps[i, _VERTEX], steps[i, _VIA_TIME], steps[i, _PARENT]
        for waiting in range(steps[i, _FIRST] + 1, leave + 1):
            _link(network, v, waiting, v)
        if t > 0:
            _link(network, steps[i, _VIA], t, steps[parent, _VERTEX])
        else:
            _flip(network.used, steps[i, _VIA], -t, -t)
        i, leave = parent, t - 1 if t > 0 else -t
    return int(steps[goal, _VERTEX]), count


@kernel
def _search(
    adjacency: Adjacency, network: Network, search: Search, horizon: int, root: int, time: int
) -> tuple[int, int]:
    """Expand what is nearest to a free target first, a whole free interval at a time."""
    first, to = adjacency.first, adjacency.to
    came, used, seen, slack, is_target = network
    steps, stacks, guide = search
    steps[0, _VERTEX], steps[0, _FIRST], steps[0, _LAST], steps[0, _BELOW] = root, time, time, NONE
    for key in range(len(stacks)):
        stacks[key] = NONE
    stacks[0], key, count = 0, 0, 1
    while key < len(stacks):
        parent = stacks[key]
        if parent == NONE:
            key += 1
            continue
        stacks[key] = steps[parent, _BELOW]
        u, earliest, last = steps[parent, _VERTEX], steps[parent, _FIRST], steps[parent, _LAST]
        # Two more ways than edges: wait at u, or go back along the path that holds it.
        for way in range(first[u] - 1, first[u + 1] + 1):
            back = way == first[u + 1]
            if back and not _is_set(used, u, earliest):
                break
            v = u if back or way < first[u] else to[way]
            latest = horizon - slack[v]
            t, end = (earliest, earliest) if back else (earliest + 1, min(last + 1, latest))
            while True:
                t = _first_clear(seen, v, t, end)
                if t > end:
                    break
                if count == len(steps):
                    return FULL, count
                if _is_set(used, v, t):  # Take the occupant's place, and go on from where it was.
                    until, stand, since, leave = t, came[v, t], t - 1, t - 1
                else:
                    until = _first_set(used, seen, v, t, latest) - 1
                    stand, since, leave = v, t, until
                _flip(seen, v, t, until)
                rank = min(guide[stand], len(stacks) - 1)
                steps[count, _VERTEX], steps[count, _PARENT] = stand, parent
                steps[count, _FIRST], steps[count, _LAST] = since, leave
                steps[count, _VIA], steps[count, _VIA_TIME] = v, -t if back else t
                steps[count, _BELOW], stacks[rank] = stacks[rank], count
                count += 1
                if leave == horizon and is_target[v]:
                    return count - 1, count
                key, t = min(key, rank), until + 1
    return FAILED, count


@kernel
def _link(network: Network, v: int, t: int, u: int) -> None:
    network.came[v, t] = u
    network.used[v, t >> 6] |= np.uint64(1) << np.uint64(t & 63)


@kernel
def _is_set(bits: Bits, v: int, t: int) -> bool:
    return bool(bits[v, t >> 6] >> np.uint64(t & 63) & np.uint64(1))


@kernel
def _flip(bits: Bits, v: int, t: int, end: int) -> None:
    while t <= end:
        width = min(end, t | 63) - t + 1
        bits[v, t >> 6] ^= ~np.uint64(0) >> np.uint64(64 - width) << np.uint64(t & 63)
        t += width


@kernel
def _first_clear(bits: Bits, v: int, t: int, end: int) -> int:
    """Return the first time from t at which v's bit is clear, or some time past `end`."""
    while t <= end:
        word = ~bits[v, t >> 6] >> np.uint64(t & 63)
        if word:
            return t + np.int64(trailing_zeros(word))
        t = (t | 63) + 1
    return t


@kernel
def _first_set(bits: Bits, more: Bits, v: int, t: int, end: int) -> int:
    """Return the first time from t at which either has v's bit, at most `end + 1`."""
    while t <= end:
        word = (bits[v, t >> 6] | more[v, t >> 6]) >> np.uint64(t & 63)
        if word:
            return min(end + 1, t + np.int64(trailing_zeros(word)))
        t = (t | 63) + 1
    return end + 1
