"""Breadth-first searches over a whole map."""

import numpy as np

from planner.arrays import FAR, NONE, Ints
from planner.graph import Adjacency, Graph
from planner.jit import kernel


def distances_from(graph: Graph, sources: Ints) -> Ints:
    """Return each vertex's steps from the nearest source, `FAR` where there is no way."""
    if len(sources) and not 0 <= sources.min() <= sources.max() < len(graph):
        raise IndexError("a source is not a vertex of the graph")
    return _spread(graph.adjacency, np.ascontiguousarray(sources, np.int32))


def regions(graph: Graph) -> Ints:
    """Number the connected pieces from 0, and return each vertex's number."""
    return _label(graph.adjacency)


@kernel
def _spread(adjacency: Adjacency, sources: Ints) -> Ints:
    first, to = adjacency.first, adjacency.to
    distance = np.full(len(first) - 1, FAR, np.int32)
    queue = np.empty(len(first) + len(sources), np.int32)
    head = tail = 0
    for source in sources:
        distance[source] = 0
        queue[tail] = source
        tail += 1
    while head < tail:
        u = queue[head]
        head += 1
        for edge in range(first[u], first[u + 1]):
            v = to[edge]
            if distance[v] == FAR:
                distance[v] = distance[u] + 1
                queue[tail] = v
                tail += 1
    return distance


@kernel
def _label(adjacency: Adjacency) -> Ints:
    first, to = adjacency.first, adjacency.to
    region = np.full(len(first) - 1, NONE, np.int32)
    stack = np.empty(len(first), np.int32)
    count = 0
    for seed in range(len(region)):
        if region[seed] != NONE:
            continue
        region[seed], stack[0], size = count, seed, 1
        while size:
            size -= 1
            u = stack[size]
            for edge in range(first[u], first[u + 1]):
                v = to[edge]
                if region[v] == NONE:
                    region[v] = count
                    stack[size] = v
                    size += 1
        count += 1
    return region
