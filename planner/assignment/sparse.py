"""The bottleneck assignment for few agents on a large grid, where every flood is dear.

A pair is taken to be as near as its Manhattan distance until it is matched; only then is it
measured, and unmatched if it is too far. Distances are never overestimated, so a limit that is too
small for them is too small for the true ones.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import FAR, NONE, Flags, Ints, doubled, empty, filled, widen
from planner.assignment.matching import Matching
from planner.budget import Budget
from planner.instance import Instance
from planner.jit import WORK_PER_CALL, kernel, subroutine
from planner.routes import Router

_X, _Y, _REGION = range(3)
_AGENT, _DISTANCE, _EARLIER = range(3)
_SWEEPS = 4  # Where measuring costs more sweeps of the map than this, floods are quicker.
_SCANS_PER_VERTEX = 16  # That many agents are scanned in the time that one vertex is opened.
_BATCH = 64


class _Pairs(NamedTuple):
    agents: Ints  # A row of x, y and region each, in order of y,
    names: Ints  # with its index in the matching.
    below: Ints  # By y: how many agents have a smaller one.
    targets: Ints  # A row each, likewise.
    latest: Ints  # By target: its last row of `measured`.
    measured: Ints


class _Search(NamedTuple):
    key: Ints  # By agent, FAR between searches,
    via: Ints  # the target that offers that key,
    closed: Flags  # and whether the key is final.
    seen: Ints  # Closed agents, and then open ones.
    known: Ints  # By agent: its measured distance from the target at hand, or `NONE`.


def match_sparsely(instance: Instance, matching: Matching, budget: Budget) -> int:
    """Match all targets, or as many as is cheap. Return a limit that is proved necessary."""
    graph, count = instance.graph, len(instance.starts)
    agents, targets = (
        np.stack([graph.adjacency.x[at], graph.adjacency.y[at], instance.region[at]], axis=1)
        for at in (instance.starts, instance.targets)
    )
    names = np.argsort(agents[:, _Y], kind="stable").astype(np.int32)
    below = np.searchsorted(agents[names, _Y], np.arange(agents[:, _Y].max() + 2)).astype(np.int32)
    measured = np.empty((2 * count, 3), np.int32)
    pairs = _Pairs(agents[names], names, below, targets, filled(len(targets), NONE), measured)
    search = _Search(
        filled(count, FAR),
        empty(count),
        np.zeros(count, np.bool_),
        empty(count),
        filled(count, NONE),
    )
    router, allowance = Router(graph, budget), _SWEEPS * len(graph)
    limit = rows = scans = 0
    while router.work + scans // _SCANS_PER_VERTEX < allowance:
        budget.lower_bound = limit
        budget.check("assigning targets")
        if len(free := np.flatnonzero(matching.agent_of == NONE).astype(np.int32)):
            limit, work = _augment_some(matching, pairs, search, free, limit)
            scans += work
            continue
        doubtful = np.flatnonzero(matching.length == NONE)
        if not len(doubtful) or (rows and router.work / rows * len(doubtful) > allowance):
            break
        for some in np.array_split(doubtful[: 4 * rows + _BATCH], 1 + len(doubtful) // _BATCH):
            if router.work > allowance:
                break
            partners = matching.agent_of[some]
            routes = router.route(instance.starts[partners], instance.targets[some])
            matching.length[some] = lengths = np.diff(routes.offsets) - 1
            if rows + len(some) > len(pairs.measured):
                pairs = pairs._replace(measured=doubled(pairs.measured))
            new = np.arange(rows, rows := rows + len(some))
            pairs.measured[new] = np.stack([partners, lengths, pairs.latest[some]], axis=1)
            pairs.latest[some] = new
        _unmatch(matching, matching.length > limit)
    _unmatch(matching, matching.length == NONE)
    return limit


def _unmatch(matching: Matching, targets: Flags) -> None:
    targets &= matching.agent_of != NONE
    matching.target_of[matching.agent_of[targets]] = NONE
    matching.agent_of[targets] = NONE


@kernel
def _augment_some(
    matching: Matching, pairs: _Pairs, search: _Search, free: Ints, limit: int
) -> tuple[int, int]:
    """Grow a tree from each free target, always by its shortest pair. Return the limit and work."""
    key, via, closed, seen, _ = search
    work = 0
    for root in free:
        reach = limit + limit // 8 + 8  # A little farther, to learn how far the limit must rise.
        target, done, count = root, 0, widen(0)
        while target != NONE:
            count, scanned = _offer(pairs, search, target, limit, reach, count)
            work += scanned + count - done
            if done == count:
                limit = reach + 1
                break
            best = done
            for i in range(done, count):
                best = i if key[seen[i]] < key[seen[best]] else best
            agent, seen[best] = seen[best], seen[done]
            seen[done], closed[agent], done = agent, True, done + 1
            limit, target = max(limit, key[agent]), matching.target_of[agent]
        if target == NONE:
            _flip(matching, pairs, via, seen[done - 1])
        for i in range(count):
            key[seen[i]], closed[seen[i]] = FAR, False
        if work > 4 * WORK_PER_CALL:
            break
    return limit, work


@subroutine
def _offer(
    pairs: _Pairs, search: _Search, target: int, limit: int, reach: int, count: int
) -> tuple[int, int]:
    """Open the agents within `reach` of a target. Return the count of `seen`, and the work."""
    agents, names, below, targets, latest, measured = pairs
    key, via, closed, seen, known = search
    x, y, region = targets[target, _X], targets[target, _Y], targets[target, _REGION]
    row = latest[target]
    while row != NONE:
        known[measured[row, _AGENT]], row = measured[row, _DISTANCE], measured[row, _EARLIER]
    last = len(below) - 1
    begin, end = below[min(max(0, y - reach), last)], below[min(y + reach + 1, last)]
    for i in range(begin, end):
        distance = abs(agents[i, _X] - x) + abs(agents[i, _Y] - y)
        if distance > reach or agents[i, _REGION] != region or closed[names[i]]:
            continue
        agent = names[i]
        if known[agent] != NONE:  # A pair that is known to do is the best of all.
            distance = 0 if known[agent] <= limit else known[agent]
        if distance < min(key[agent], reach + 1):
            if key[agent] == FAR:
                seen[count] = agent
                count += 1
            key[agent], via[agent] = distance, target
    row = latest[target]
    while row != NONE:
        known[measured[row, _AGENT]], row = NONE, measured[row, _EARLIER]
    return count, end - begin


@subroutine
def _flip(matching: Matching, pairs: _Pairs, via: Ints, agent: int) -> None:
    """Rematch along the tree from a free agent. A pair not yet measured has the length `NONE`."""
    while agent != NONE:
        target = via[agent]
        row = pairs.latest[target]
        while row != NONE and pairs.measured[row, _AGENT] != agent:
            row = pairs.measured[row, _EARLIER]
        matching.length[target] = NONE if row == NONE else pairs.measured[row, _DISTANCE]
        matching.target_of[agent] = target
        matching.agent_of[target], agent = agent, matching.agent_of[target]
