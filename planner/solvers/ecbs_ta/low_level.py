"""ECBS's low level: one agent's path by focal search, and the conflicts among paths.

Visits, constraints and search states hang in short lists, one for each vertex.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.arrays import NONE, Ints, Longs, empty, filled, widen
from planner.budget import Budget
from planner.graph import Adjacency, Graph
from planner.jit import kernel, subroutine

_OWNER, _TIME, _BEFORE, _NEXT, _PARKED = range(5)  # A visit; _BEFORE is where it came from.
# A search state shares _TIME and _NEXT with a visit.
_VERTEX, _PARENT, _CLASHES, _ESTIMATE, _PENDING, _ENDS = 0, 2, 4, 5, 6, 7
_STATE_BITS = 30
_FULL = -2


class Constraint(NamedTuple):
    """`agent` may not enter `vertex` at `time` from `before`, or at all if that is `NONE`."""

    agent: int
    vertex: int
    time: int
    before: int


class _Visits(NamedTuple):
    head: Ints
    rows: Ints


class _Search(NamedTuple):
    head: Ints
    states: Ints
    focal: Longs  # A heap of keys that end in a state's index.
    open_count: Ints  # By estimate, from the start's.
    pending: Ints  # By estimate: the states that are too dear for `focal` as yet.


class Query(NamedTuple):
    agent: int
    start: int
    goal: int  # `NONE` for a spare, which may end anywhere.
    factor: float


class Router:
    """Plans single agents among the paths that were last shown to it."""

    def __init__(self, graph: Graph, budget: Budget) -> None:
        self._adjacency, self._budget = graph.adjacency, budget
        self._visits = _Visits(filled(len(graph), NONE), np.empty((0, 5), np.int32))
        self._shown = empty(0)
        self._bans = filled(len(graph), NONE)
        self._search = _new_search(len(graph), 4096)

    def show(self, paths: Sequence[Ints]) -> None:
        self._visits.head[self._shown] = NONE
        self._shown = np.concatenate([empty(0), *paths])
        self._visits = self._visits._replace(rows=np.empty((len(self._shown), 5), np.int32))
        _enter(self._visits, self._shown, np.fromiter(map(len, paths), np.int64, len(paths)))

    def conflicts(self) -> tuple[int, list[Constraint]]:
        """Count the conflicts, and return the two ways out of the earliest."""
        ways = np.empty((2, 4), np.int32)
        found = _find_conflicts(self._visits, self._shown, ways)
        return found, [Constraint(*way) for way in ways.tolist()] if found else []

    def route(
        self, query: Query, distance: Ints, constraints: list[Constraint]
    ) -> tuple[Ints, int] | None:
        """Return a path, and a lower bound that its cost passes by at most the query's factor."""
        bans = _Visits(self._bans, np.empty((len(constraints), 5), np.int32))
        for row, (agent, vertex, time, before) in enumerate(constraints):
            bans.rows[row] = agent, time, before, bans.head[vertex], 0
            bans.head[vertex] = row
        while True:
            self._budget.check("resolving conflicts")
            last, bound = _focal_search(
                self._adjacency, self._visits, bans, self._search, query, distance
            )
            if last != _FULL:
                break
            room = 2 * len(self._search.states)
            self._budget.check_memory(64 * room, "ECBS-TA's search for one path")
            self._search = _new_search(len(bans.head), room)
        bans.head[[constraint.vertex for constraint in constraints]] = NONE
        if last == NONE:
            return None
        path = empty(self._search.states[last, _TIME] + 1)
        _read_path(self._search.states, last, path)
        return path, bound


def _new_search(vertices: int, room: int) -> _Search:
    states, focal = np.empty((room, 8), np.int32), np.empty(room, np.int64)
    return _Search(filled(vertices, NONE), states, focal, filled(room, 0), filled(room, NONE))


@kernel
def _enter(visits: _Visits, vertices: Ints, lengths: Longs) -> None:
    head, rows = visits
    row = 0
    for agent in range(len(lengths)):
        for time in range(lengths[agent]):
            v = vertices[row]
            rows[row, _OWNER], rows[row, _TIME] = agent, time
            rows[row, _BEFORE] = vertices[row - 1] if time else v
            rows[row, _PARKED] = time == lengths[agent] - 1
            rows[row, _NEXT], head[v] = head[v], row
            row += 1


@subroutine
def _clashes(visits: _Visits, agent: int, u: int, v: int, time: int) -> tuple[int, int]:
    """Count the others that a step from u to v at `time` meets, and return a visit of one."""
    head, rows = visits
    count, met = 0, NONE
    row = head[v]
    while row != NONE:
        since = rows[row, _TIME]
        if rows[row, _OWNER] != agent and (since == time or (since < time and rows[row, _PARKED])):
            count, met = count + 1, row
        row = rows[row, _NEXT]
    row = head[u] if u != v else NONE
    while row != NONE:
        if rows[row, _OWNER] != agent and rows[row, _TIME] == time and rows[row, _BEFORE] == v:
            count, met = count + 1, row
        row = rows[row, _NEXT]
    return count, met


@kernel
def _find_conflicts(visits: _Visits, vertices: Ints, ways: Ints) -> int:
    rows = visits.rows
    total = 0
    for row in range(len(rows)):
        agent, time, u, v = rows[row, _OWNER], rows[row, _TIME], rows[row, _BEFORE], vertices[row]
        count, met = _clashes(visits, widen(agent), widen(u), widen(v), widen(time))
        if count and (not total or time < ways[0, 2]):
            swap = vertices[met] != v
            ways[0, 0], ways[0, 1], ways[0, 3] = agent, v, u if swap else NONE
            ways[1, 0], ways[1, 1] = rows[met, _OWNER], vertices[met]
            ways[1, 3] = v if swap else NONE
            ways[0, 2] = ways[1, 2] = time
        total += count
    return total


@subroutine
def _later_visits(visits: _Visits, agent: int, v: int, time: int) -> int:
    count, row = 0, visits.head[v]
    while row != NONE:
        count += visits.rows[row, _OWNER] != agent and visits.rows[row, _TIME] > time
        row = visits.rows[row, _NEXT]
    return count


@subroutine
def _is_banned(bans: _Visits, u: int, v: int, time: int) -> bool:
    row = bans.head[v]
    while row != NONE:
        if bans.rows[row, _TIME] == time and bans.rows[row, _BEFORE] in (NONE, u):
            return True
        row = bans.rows[row, _NEXT]
    return False


@subroutine
def _free_from(bans: _Visits, v: int) -> int:
    """Return the first time from which one may stay on v."""
    time, row = 0, bans.head[v]
    while row != NONE:
        if bans.rows[row, _BEFORE] == NONE:
            time = max(time, bans.rows[row, _TIME] + 1)
        row = bans.rows[row, _NEXT]
    return time


@kernel
def _focal_search(
    adjacency: Adjacency,
    visits: _Visits,
    bans: _Visits,
    search: _Search,
    query: Query,
    distance: Ints,
) -> tuple[int, int]:
    """Among states within `factor` of the least estimate, expand the one with fewest clashes.

    Return the last state (or `NONE`, or `_FULL`) and the least estimate. A state whose estimate is
    its time may end the path: it is offered twice, the second time with the clashes of staying.
    """
    head, states, focal, open_count, pending = search
    agent, start, goal, factor = query
    finish = 0 if goal == NONE else _free_from(bans, goal)
    base = least = admitted = top = max(distance[start], finish)
    count = size = widen(0)
    parent, u, time, clashes, last = NONE, start, widen(0), 0, NONE
    while True:
        ways = widen(adjacency.first[u + 1] - adjacency.first[u]) if parent != NONE else 0
        if 2 * (ways + 2) + max(count, top - base) > len(states):
            last = _FULL
            break
        for way in range(ways + 1):
            v = widen(adjacency.to[adjacency.first[u] + way]) if way < ways else u
            total = clashes + _clashes(visits, agent, u, v, time)[0]
            if _is_banned(bans, u, v, time) or _is_beaten(search, v, time, total):
                continue
            estimate = max(time + distance[v], finish)
            may_end = estimate == time and time >= _free_from(bans, v)
            for ends in range(1 + may_end):
                states[count, _VERTEX], states[count, _TIME] = v, time
                states[count, _PARENT], states[count, _ESTIMATE] = parent, estimate
                states[count, _CLASHES] = total + (
                    _later_visits(visits, agent, v, time) if ends else 0
                )
                states[count, _ENDS] = ends
                if not ends:
                    states[count, _NEXT], head[v] = head[v], count
                open_count[estimate - base] += 1
                if estimate <= admitted:
                    size = _push(search, size, count)
                else:
                    states[count, _PENDING], pending[estimate - base] = (
                        pending[estimate - base],
                        count,
                    )
                count, top = count + 1, max(top, estimate)
        while least <= top and not open_count[least - base]:
            least += 1
        if least > top:
            break
        while admitted < min(top, int(factor * least)):
            admitted += 1
            while pending[admitted - base] != NONE:
                size = _push(search, size, widen(pending[admitted - base]))
                pending[admitted - base] = states[pending[admitted - base], _PENDING]
        parent, size = _pop(focal, size), size - 1
        if states[parent, _ENDS]:
            last = parent
            break
        open_count[states[parent, _ESTIMATE] - base] -= 1
        u, time = widen(states[parent, _VERTEX]), states[parent, _TIME] + 1
        clashes = states[parent, _CLASHES]
    for state in range(count):
        head[states[state, _VERTEX]] = NONE
    for offset in range(top - base + 1):
        open_count[offset], pending[offset] = 0, NONE
    return last, least


@subroutine
def _is_beaten(search: _Search, v: int, time: int, clashes: int) -> bool:
    state = search.head[v]
    while state != NONE:
        if search.states[state, _TIME] == time:
            return bool(search.states[state, _CLASHES] <= clashes)
        state = search.states[state, _NEXT]
    return False


@subroutine
def _push(search: _Search, size: int, state: int) -> int:
    """Fewest clashes first, then the least estimate, then the newest."""
    clashes, estimate = search.states[state, _CLASHES], search.states[state, _ESTIMATE]
    rank = min(clashes, 2**10 - 1) << 22 | min(estimate, 2**22 - 1)
    key, at, focal = (rank + 1 << _STATE_BITS) - 1 - state, size, search.focal
    while at and focal[(at - 1) >> 1] > key:
        focal[at] = focal[(at - 1) >> 1]
        at = (at - 1) >> 1
    focal[at] = key
    return size + 1


@subroutine
def _pop(focal: Longs, size: int) -> int:
    best, key, at = focal[0], focal[size - 1], 0
    while 2 * at + 2 < size:
        child = 2 * at + 1
        child += child + 2 < size and focal[child + 1] < focal[child]
        if focal[child] >= key:
            break
        focal[at], at = focal[child], child
    focal[at] = key
    return widen(~best & (2**_STATE_BITS - 1))


@kernel
def _read_path(states: Ints, state: int, path: Ints) -> None:
    while state != NONE:
        path[states[state, _TIME]], state = states[state, _VERTEX], states[state, _PARENT]
