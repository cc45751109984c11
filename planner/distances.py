"""Breadth-first searches over a whole map."""

from planner.arrays import FAR, NONE, Ints, empty, filled
from planner.graph import Adjacency, Graph
from planner.jit import kernel


def distances_from(graph: Graph, sources: Ints) -> Ints:
    """Return each vertex's steps from the nearest source, `FAR` where there is no way."""
    if len(sources) and not 0 <= sources.min() <= sources.max() < len(graph):
        raise IndexError("a source is not a vertex of the graph")
    distance = filled(len(graph), FAR)
    distance[sources] = 0
    queue = empty(len(graph) + len(sources))
    queue[: len(sources)] = sources
    _spread(graph.adjacency, distance, queue, len(sources))
    return distance


def regions(graph: Graph) -> Ints:
    """Number the connected pieces from 0, and return each vertex's number."""
    region = filled(len(graph), NONE)
    _label(graph.adjacency, region, empty(len(graph)))
    return region


@kernel
def _spread(adjacency: Adjacency, distance: Ints, queue: Ints, tail: int) -> None:
    first, to = adjacency.first, adjacency.to
    head = 0
    while head < tail:
        u = queue[head]
        head += 1
        for edge in range(first[u], first[u + 1]):
            v = to[edge]
            if distance[v] == FAR:
                distance[v] = distance[u] + 1
                queue[tail] = v
                tail += 1


@kernel
def _label(adjacency: Adjacency, region: Ints, stack: Ints) -> None:
    first, to = adjacency.first, adjacency.to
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
