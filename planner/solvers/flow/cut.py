"""The least horizon in which one part of the agents can fill one part of the targets.

Ford and Fulkerson: the most that can cross a map by time T is a static flow, repeated. Add paths
that share no vertex, cheapest first; one that adds l to their total length delivers T + 1 - l.
This lets a start send any number of agents, and a target take any number, so it is a lower bound.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import NONE, Ints, empty, filled
from planner.budget import Budget
from planner.distances import distances_from
from planner.graph import Adjacency
from planner.instance import Instance
from planner.jit import WORK_PER_CALL, kernel
from planner.solvers.flow.trails import Cut


class _Static(NamedTuple):
    """By vertex. A step is tight if `entry` of its head is `exit` of its tail, plus its length."""

    onward: Ints  # The next vertex of its path, `NONE` at the end of one, or itself if unused.
    entry: Ints
    exit: Ints  # It is 0 on the sources, and only there.
    parent: Ints  # In a search: the vertex to which its predecessor would turn,
    via: Ints  # and that predecessor.
    queue: Ints


def least_horizon(instance: Instance, cut: Cut, budget: Budget) -> int:
    """Bound the makespan by the way from the cut's starts to its targets. Any two sets will do."""
    graph, size = instance.graph, len(instance.graph)
    sinks = instance.targets[cut.targets]
    demand = len(sinks) - np.count_nonzero(~cut.starts)
    level = distances_from(graph, instance.starts[cut.starts])
    if demand <= 0 or not (length := int(level[sinks].min())):
        return 0
    unused = np.arange(size, dtype=np.int32)
    static = _Static(unused, level, level.copy(), filled(size, NONE), empty(size), empty(size))
    while True:
        tight, marked = sinks[static.exit[sinks] == length], 0
        while len(tight):
            budget.check("proving the makespan")
            done, marked = _add_paths(graph.adjacency, static, tight, marked)
            tight = tight[done:]
        filled_sinks = sinks[static.onward[sinks] == NONE]
        demand -= len(filled_sinks)
        if demand <= 0:
            return length
        stuck = static.queue[:marked]
        static.entry[stuck] += 1
        static.exit[static.via[stuck]] += 1
        static.exit[filled_sinks] += 1
        static.parent[stuck] = NONE
        length += 1


@kernel
def _add_paths(adjacency: Adjacency, static: _Static, sinks: Ints, marked: int) -> tuple[int, int]:
    """Lead a path over tight steps to each sink that has none. Return how many were tried.

    A vertex in the queue needs a new predecessor. What failed searches saw stays `marked` there.
    """
    first, to = adjacency.first, adjacency.to
    onward, entry, exit, parent, via, queue = static
    done = work = 0
    while done < len(sinks) and work < WORK_PER_CALL:
        sink, done = sinks[done], done + 1
        v = onward[sink]
        if v == NONE or parent[v] != NONE:
            continue
        queue[marked], parent[v], via[v] = v, v, sink
        head, tail, found = marked, marked + 1, False
        while head < tail and not found:
            v, head = queue[head], head + 1
            for way in range(first[v] - 1, first[v + 1]):  # One more way than edges: v itself.
                u = to[way] if way >= first[v] else v
                if exit[u] + (u != v) == entry[v]:
                    w = onward[u]
                    if not exit[u]:
                        found = True
                    elif w != NONE and parent[w] == NONE:
                        queue[tail], parent[w], via[w] = w, v, u
                        tail += 1
        work += tail - marked
        if not found:
            marked = tail
            continue
        while parent[v] != v:
            onward[via[v]], v = parent[v], parent[v]
        onward[sink] = NONE
        for i in range(marked, tail):
            parent[queue[i]] = NONE
    return done, marked
