"""The time-expanded network, never built, and the search for augmenting paths in it.

A unit of flow is an agent's path. Rows of bits over time say when a vertex is `used`, and
`came[v, t]` says where its occupant stood before. A path may end early, at a root: the search
starts there, and may also walk back along that path.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros
from numpy.typing import NDArray

from planner.arrays import NONE, Flags, Ints, widen
from planner.graph import Adjacency
from planner.jit import kernel, subroutine

Bits = NDArray[np.uint64]

FAILED, FULL = -1, -2
STEP_FIELDS = 7
# A search step may leave VERTEX at any time from FIRST to LAST. It came from step PARENT by
# entering VIA at VIA_TIME, or, where that time is negative, by emptying it. Where FIRST lies
# before that time, VIA was taken from another path, which the step now leads on.
_VERTEX, _FIRST, _LAST, _PARENT, _VIA, _VIA_TIME, _BELOW = range(STEP_FIELDS)


class Network(NamedTuple):
    came: Ints
    used: Bits
    waits: Bits  # Used, by the same path as a timestep before.
    seen: Bits  # What the search under way, or one that failed, has entered.
    slack: Ints  # By vertex: the steps to the nearest target, for pruning.
    is_target: Flags
    left_over: Flags  # By vertex: a failed search stood here at time 0.


class Search(NamedTuple):
    steps: Ints
    stacks: Ints  # The top step of each rank.
    guide: Ints  # By vertex: roughly how far a free target is.


@kernel
def lay(network: Network, trails: Ints, ends: Ints) -> None:
    """Enter the trails, and list each one's last vertex and time."""
    for i in range(len(trails)):
        t = 0
        while t + 1 < trails.shape[1] and trails[i, t + 1] != NONE:
            t += 1
            _link(network, widen(trails[i, t]), t, widen(trails[i, t - 1]))
        ends[i, 0], ends[i, 1] = trails[i, t], t


@kernel
def trace(network: Network, ends: Ints, trails: Ints) -> None:
    """Fill in the trails backwards from their ends, a few at a time: their loads can overlap."""
    for begin in range(0, len(trails), 16):
        for t in range(trails.shape[1] - 1, -1, -1):
            for i in range(begin, min(begin + 16, len(trails))):
                if t < ends[i, 1]:
                    trails[i, t] = network.came[trails[i, t + 1], t + 1]
                else:
                    trails[i, t] = ends[i, 0] if t == ends[i, 1] else NONE


@kernel
def augment(
    adjacency: Adjacency, network: Network, search: Search, horizon: int, root: int, time: int
) -> tuple[int, int]:
    """Lead the path that ends at a root to a target. Return it, `FAILED` or `FULL`, and the work.

    What a failed search saw leads nowhere, so it stays marked.
    """
    goal, count = _search(adjacency, network, search, horizon, root, time)
    steps = search.steps
    if goal == FAILED:
        for i in range(count):
            network.left_over[steps[i, _VERTEX]] |= steps[i, _FIRST] == 0
        return FAILED, count
    for i in range(1, count):
        taken = steps[i, _FIRST] < abs(steps[i, _VIA_TIME])
        v = widen(steps[i, _VIA])
        _flip(network.seen, v, steps[i, _FIRST] + taken, steps[i, _LAST] + taken)
    if goal == FULL:
        return FULL, count
    i, leave = goal, horizon
    while i:
        v, t, parent = widen(steps[i, _VIA]), abs(steps[i, _VIA_TIME]), steps[i, _PARENT]
        back, taken = steps[i, _VIA_TIME] < 0, steps[i, _FIRST] < t
        if taken:
            t = max(t, leave + 1)
            for emptied in range(leave + 1, t + 1):
                _link(network, v, emptied, widen(NONE))
        for waiting in range(t + 1, leave + 1):
            _link(network, v, waiting, v)
        if not back:
            _link(network, v, t, widen(steps[parent, _VERTEX]))
        i, leave = parent, t if back else t - 1
    return int(steps[goal, _VERTEX]), count


@subroutine
def _search(
    adjacency: Adjacency, network: Network, search: Search, horizon: int, root: int, time: int
) -> tuple[int, int]:
    """Expand what is nearest to a free target first, a whole stretch of time at once."""
    first, to = adjacency.first, adjacency.to
    came, used, waits, seen, slack, is_target, _ = network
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
            if back and not _is_set(used, widen(u), widen(earliest)):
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
                if not _is_set(used, v, t):
                    begin, until = t, _first_set(used, seen, v, t, latest) - 1
                    stand, since, leave = v, t, until
                elif _is_set(waits, v, t):  # Whoever waits here can leave at any time before.
                    begin = _wait_begins(waits, seen, v, t)
                    until = (
                        min(_first_clear(waits, v, t, end), _first_set(seen, seen, v, t, end)) - 1
                    )
                    stand, since, leave = v, begin - 1, until - 1
                else:  # Take the occupant's place, and go on from where it was.
                    begin, until = t, t
                    stand, since, leave = came[v, t], t - 1, t - 1
                _flip(seen, v, begin, until)
                lateness = max(0, since + guide[stand] - horizon)
                rank = min(guide[stand] + lateness // 2, len(stacks) - 1)
                steps[count, _VERTEX], steps[count, _PARENT] = stand, parent
                steps[count, _FIRST], steps[count, _LAST] = since, leave
                steps[count, _VIA], steps[count, _VIA_TIME] = v, -t if back else t
                steps[count, _BELOW], stacks[rank] = stacks[rank], count
                count += 1
                if leave == horizon and is_target[v]:
                    return count - 1, count
                key, t = min(key, rank), until + 1
    return FAILED, count


@subroutine
def _link(network: Network, v: int, t: int, u: int) -> None:
    """Record that v is entered from u at time t, or is empty then if u is `NONE`."""
    word, bit, nothing = t >> 6, np.uint64(1) << np.uint64(t & 63), np.uint64(0)
    network.came[v, t] = u
    network.used[v, word] = network.used[v, word] & ~bit | (bit if u != NONE else nothing)
    network.waits[v, word] = network.waits[v, word] & ~bit | (bit if u == v else nothing)


@subroutine
def _is_set(bits: Bits, v: int, t: int) -> bool:
    return bool(bits[v, t >> 6] >> np.uint64(t & 63) & np.uint64(1))


@subroutine
def _flip(bits: Bits, v: int, t: int, end: int) -> None:
    while t <= end:
        width = min(end, t | 63) - t + 1
        bits[v, t >> 6] ^= ~np.uint64(0) >> np.uint64(64 - width) << np.uint64(t & 63)
        t += width


@subroutine
def _first_clear(bits: Bits, v: int, t: int, end: int) -> int:
    """Return the first time from t at which v's bit is clear, or some time past `end`."""
    while t <= end:
        word = ~bits[v, t >> 6] >> np.uint64(t & 63)
        if word:
            return t + widen(trailing_zeros(word))
        t = (t | 63) + 1
    return t


@subroutine
def _first_set(bits: Bits, more: Bits, v: int, t: int, end: int) -> int:
    """Return the first time from t at which either has v's bit, at most `end + 1`."""
    while t <= end:
        word = (bits[v, t >> 6] | more[v, t >> 6]) >> np.uint64(t & 63)
        if word:
            return min(end + 1, t + widen(trailing_zeros(word)))
        t = (t | 63) + 1
    return end + 1


@subroutine
def _wait_begins(waits: Bits, seen: Bits, v: int, t: int) -> int:
    """Return the first time of the unseen stretch of waiting at v that holds time t."""
    while t > 0:
        word = (~waits[v, t >> 6] | seen[v, t >> 6]) << np.uint64(63 - (t & 63))
        if word:
            return t + 1 - widen(leading_zeros(word))
        t -= (t & 63) + 1
    return 1
