"""Improve a matching by exchanging the targets of two agents (the paper's Algorithms 3 and 5)."""

from typing import NamedTuple

import numpy as np

from planner.arrays import FAR, NONE, Ints
from planner.assignment.matching import Matching
from planner.budget import Budget
from planner.graph import Adjacency, Graph
from planner.jit import WORK_PER_CALL, kernel, subroutine

_FROM_TARGET, _FROM_AGENT = 0, 1


class _Searches(NamedTuple):
    """Two breadth-first searches, a row each, from the two ends of one pair."""

    steps: Ints
    queue: Ints


def refine_makespan(graph: Graph, matching: Matching, budget: Budget) -> Matching:
    """Shorten the longest pair, until no exchange can."""
    searches = _new_searches(graph)
    while longest := int(matching.length.max(initial=0)):
        targets = np.flatnonzero(matching.length == longest).astype(np.int32)
        if not _improve_all(graph, matching, searches, targets, False, budget):
            break
    return matching


def refine_cost(graph: Graph, matching: Matching, budget: Budget) -> Matching:
    """Lower the sum of distances, until no exchange can."""
    searches = _new_searches(graph)
    while True:
        targets = np.argsort(-matching.length, kind="stable").astype(np.int32)
        if not _improve_all(graph, matching, searches, targets, True, budget):
            return matching


def _new_searches(graph: Graph) -> _Searches:
    shape = 2, len(graph)
    return _Searches(np.full(shape, FAR, np.int32), np.empty(shape, np.int32))


def _improve_all(
    graph: Graph,
    matching: Matching,
    searches: _Searches,
    targets: Ints,
    by_sum: bool,
    budget: Budget,
) -> bool:
    improved = False
    while len(targets):
        budget.check("refining the assignment")
        done, exchanges = _improve_some(graph.adjacency, matching, searches, targets, by_sum)
        targets = targets[done:]
        improved |= exchanges > 0
    return improved


@kernel
def _improve_some(
    adjacency: Adjacency, matching: Matching, searches: _Searches, targets: Ints, by_sum: bool
) -> tuple[int, int]:
    done = exchanges = work = 0
    while done < len(targets) and work < WORK_PER_CALL:
        exchanged, visited = _improve(adjacency, matching, searches, targets[done], by_sum)
        done, exchanges, work = done + 1, exchanges + exchanged, work + visited
    return done, exchanges


@subroutine
def _improve(
    adjacency: Adjacency, matching: Matching, searches: _Searches, target: int, by_sum: bool
) -> tuple[bool, int]:
    """Search outward from a target and its agent, only until an exchange that helps turns up."""
    steps, queue = searches.steps, searches.queue
    agent, length = matching.agent_of[target], matching.length[target]
    queue[_FROM_TARGET, 0], queue[_FROM_AGENT, 0] = matching.targets[target], matching.starts[agent]
    steps[_FROM_TARGET, queue[_FROM_TARGET, 0]] = steps[_FROM_AGENT, queue[_FROM_AGENT, 0]] = 0
    head, tail, other_head, other_tail = 0, 1, 0, 1
    side, partner = _FROM_TARGET, NONE
    # An exchange with a longer pair is left for that pair to find.
    for _ in range(2 * (2 * length if by_sum else length)):
        level_end = tail
        for i in range(head, level_end):
            u = queue[side, i]
            seen = matching.agent_at[u] if side == _FROM_TARGET else matching.target_at[u]
            if seen != NONE:
                other = seen if side == _FROM_TARGET else matching.agent_of[seen]
                if _helps(matching, steps, length, other, by_sum):
                    partner = other
                    break
            for edge in range(adjacency.first[u], adjacency.first[u + 1]):
                v = adjacency.to[edge]
                if steps[side, v] == FAR:
                    steps[side, v], queue[side, tail] = steps[side, u] + 1, v
                    tail += 1
        if partner != NONE:
            _exchange(matching, steps, target, partner)
            break
        head, tail, other_head, other_tail, side = other_head, other_tail, level_end, tail, 1 - side
    for i in range(tail):
        steps[side, queue[side, i]] = FAR
    for i in range(other_tail):
        steps[1 - side, queue[1 - side, i]] = FAR
    return partner != NONE, tail + other_tail


@subroutine
def _helps(matching: Matching, steps: Ints, length: int, other: int, by_sum: bool) -> bool:
    theirs, to_ours = matching.target_of[other], steps[_FROM_TARGET, matching.starts[other]]
    if theirs == NONE:
        return bool(to_ours < length)
    to_theirs = steps[_FROM_AGENT, matching.targets[theirs]]
    if by_sum:
        return bool(to_ours + to_theirs < length + matching.length[theirs])
    return bool(max(to_ours, to_theirs) < length)


@subroutine
def _exchange(matching: Matching, steps: Ints, target: int, partner: int) -> None:
    agent, theirs = matching.agent_of[target], matching.target_of[partner]
    matching.target_of[partner], matching.agent_of[target] = target, partner
    matching.length[target] = steps[_FROM_TARGET, matching.starts[partner]]
    matching.target_of[agent] = theirs
    if theirs != NONE:
        matching.agent_of[theirs] = agent
        matching.length[theirs] = steps[_FROM_AGENT, matching.targets[theirs]]
