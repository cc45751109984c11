"""The least sum of distances among pairs within a limit, by shortest augmenting paths.

Each target lists the agents round it, nearest first, and only as far out as a search has asked.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import FAR, NONE, Ints, Longs, doubled, empty, filled, widen
from planner.assignment.matching import Matching, empty_matching
from planner.budget import Budget
from planner.graph import Adjacency
from planner.instance import Instance
from planner.jit import WORK_PER_CALL, kernel, subroutine

_AGENT, _DISTANCE = 0, 1
_UNSEEN = 1 << 62


class _Lists(NamedTuple):
    pairs: Ints  # Rows of (agent, distance).
    used: Longs  # One number: the rows in use.
    begin: Longs  # By target.
    size: Ints  # By target.
    radius: Ints  # By target: every agent this near is listed.
    steps: Ints  # By vertex, FAR between searches.
    queue: Ints


class _Search(NamedTuple):
    """Dijkstra over reduced costs: distance + price of the agent - reach of the target."""

    reach: Longs  # By target.
    price: Longs  # By agent; a free agent's is zero.
    cost: Longs  # By agent, then by target.
    via: Ints  # By agent: the target that it was reached from,
    via_length: Ints  # and how far away that is.
    cursor: Ints  # By target: how much of its list this search has read.
    seen: Ints  # Indices of `cost` to reset.
    heap: Ints  # Indices of `cost`.
    key: Longs  # Beside `heap`.
    slot: Ints  # By index of `cost`: its place in `heap`.


def min_cost(instance: Instance, limit: int, budget: Budget, *, lazy: bool = True) -> Matching:
    """Match every target within `limit`, which must be possible. `lazy` is for the ablation."""
    matching, size = empty_matching(instance), len(instance.graph)
    agents, targets = len(instance.starts), len(instance.targets)
    both = agents + targets
    lists = _Lists(
        np.empty((16 * both + 1, 2), np.int32),
        np.zeros(1, np.int64),
        np.zeros(targets, np.int64),
        filled(targets, 0),
        filled(targets, -1),
        filled(size, FAR),
        empty(size),
    )
    search = _Search(
        np.zeros(targets, np.int64),
        np.zeros(agents, np.int64),
        np.full(both, _UNSEEN, np.int64),
        empty(agents),
        empty(agents),
        empty(targets),
        empty(both),
        empty(both),
        np.empty(both, np.int64),
        filled(both, NONE),
    )
    adjacency, least_radius = instance.graph.adjacency, min(2, limit) if lazy else FAR - 1
    # A fixed shuffle: taken in reading order, the last targets would find the map's far end bare.
    waiting = np.random.default_rng(0).permutation(targets).astype(np.int32)
    while len(waiting):
        budget.check("assigning targets")
        if lists.used[0] + agents > len(lists.pairs):
            budget.check_memory(3 * lists.pairs.nbytes, "the distances between nearby pairs")
            lists = lists._replace(pairs=doubled(lists.pairs))
        waiting = waiting[
            _match(adjacency, matching, lists, search, waiting, limit, least_radius) :
        ]
    return matching


@kernel
def _match(
    adjacency: Adjacency,
    matching: Matching,
    lists: _Lists,
    search: _Search,
    targets: Ints,
    limit: int,
    least_radius: int,
) -> int:
    """Match targets until the lists are full or a call's work is done. Return how many."""
    done = work = 0
    while done < len(targets) and work < WORK_PER_CALL:
        free, seen, effort = _nearest_free(
            adjacency, matching, lists, search, targets[done], limit, least_radius
        )
        if free != NONE:
            _augment(matching, search, free, seen)
        for i in range(seen):
            search.cost[search.seen[i]], search.slot[search.seen[i]] = _UNSEEN, NONE
        if free == NONE:
            break
        done, work = done + 1, work + effort
    return done


@subroutine
def _nearest_free(
    adjacency: Adjacency,
    matching: Matching,
    lists: _Lists,
    search: _Search,
    root: int,
    limit: int,
    least_radius: int,
) -> tuple[int, int, int]:
    """Return a free agent (`NONE` if the search was cut short), the nodes seen, and the work."""
    agents, cost = len(matching.starts), search.cost
    cost[agents + root], search.cursor[root], search.seen[0] = 0, 0, agents + root
    size, seen, work, listing = _raise(search, widen(0), agents + root, widen(0)), 1, 0, 0
    while True:
        node, key = search.heap[0], search.key[0]
        size = _pop(search, size)
        if node < agents:
            if matching.target_of[node] == NONE:
                return node, seen, work
            node = agents + matching.target_of[node]
            cost[node], search.cursor[node - agents], search.seen[seen] = key, 0, node
            seen += 1
        target = node - agents
        # Prices are never negative, so an agent beyond this radius cannot be reached at `key`.
        base = cost[node] - search.reach[target]
        radius = min(key - base, limit)
        if radius > lists.radius[target]:
            if lists.used[0] + agents > len(lists.pairs) or listing > 10 * WORK_PER_CALL:
                return NONE, seen, work
            wider = max(min(radius + radius // 2, limit), least_radius)
            visited = _list_agents(adjacency, matching, lists, target, wider)
            work, listing = work + visited, listing + visited
        row, end = lists.begin[target] + search.cursor[target], lists.begin[target]
        end += lists.size[target]
        while row < end and lists.pairs[row, _DISTANCE] <= radius:
            agent, length = lists.pairs[row, _AGENT], lists.pairs[row, _DISTANCE]
            row, work = row + 1, work + 1
            total = base + length + search.price[agent]
            if total < cost[agent]:
                if cost[agent] == _UNSEEN:
                    search.seen[seen] = agent
                    seen += 1
                cost[agent], search.via[agent], search.via_length[agent] = total, target, length
                if total == key and matching.target_of[agent] == NONE:
                    return agent, seen, work
                size = _raise(search, size, widen(agent), total)
        search.cursor[target] = row - lists.begin[target]
        beyond = lists.pairs[row, _DISTANCE] if row < end else lists.radius[target] + 1
        if beyond <= limit:
            size = _raise(search, size, node, base + beyond)


@subroutine
def _augment(matching: Matching, search: _Search, agent: int, seen: int) -> None:
    agents, total = len(matching.starts), search.cost[agent]
    for i in range(seen):
        node = search.seen[i]
        gain = max(0, total - search.cost[node])
        if node < agents:
            search.price[node] += gain
        else:
            search.reach[node - agents] += gain
    while agent != NONE:
        target = search.via[agent]
        matching.target_of[agent], matching.length[target] = target, search.via_length[agent]
        matching.agent_of[target], agent = agent, matching.agent_of[target]


@subroutine
def _list_agents(
    adjacency: Adjacency, matching: Matching, lists: _Lists, target: int, radius: int
) -> int:
    """List a target's agents anew; the old list is the new one's beginning. Return the work."""
    steps, queue, agent_at = lists.steps, lists.queue, matching.agent_at
    row = lists.begin[target] = lists.used[0]
    queue[0], steps[matching.targets[target]] = matching.targets[target], 0
    head, tail = 0, 1
    while head < tail and steps[queue[head]] <= radius:
        u = queue[head]
        head += 1
        if agent_at[u] != NONE:
            lists.pairs[row, _AGENT], lists.pairs[row, _DISTANCE] = agent_at[u], steps[u]
            row += 1
        for edge in range(adjacency.first[u], adjacency.first[u + 1]):
            v = adjacency.to[edge]
            if steps[v] == FAR:
                steps[v], queue[tail] = steps[u] + 1, v
                tail += 1
    lists.size[target], lists.used[0] = row - lists.begin[target], row
    lists.radius[target] = radius if head < tail else FAR
    for i in range(tail):
        steps[queue[i]] = FAR
    return tail


@subroutine
def _raise(search: _Search, size: int, node: int, key: int) -> int:
    """Put a node on the heap, or lower its key. Return the heap's size."""
    heap, keys, slot = search.heap, search.key, search.slot
    at = widen(slot[node])
    if at == NONE:
        at, size = size, size + 1
    while at:
        parent = (at - 1) >> 1
        if keys[parent] <= key:
            break
        heap[at], keys[at], slot[heap[parent]] = heap[parent], keys[parent], at
        at = parent
    heap[at], keys[at], slot[node] = node, key, at
    return size


@subroutine
def _pop(search: _Search, size: int) -> int:
    heap, keys, slot = search.heap, search.key, search.slot
    slot[heap[0]] = NONE
    size -= 1
    if size:
        node, key, at = heap[size], keys[size], 0
        while 2 * at + 1 < size:
            child = 2 * at + 1
            child += child + 1 < size and keys[child + 1] < keys[child]
            if keys[child] >= key:
                break
            heap[at], keys[at], slot[heap[child]] = heap[child], keys[child], at
            at = child
        heap[at], keys[at], slot[node] = node, key, at
    return size
