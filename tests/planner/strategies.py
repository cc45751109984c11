"""Solvable instances of every shape: pieces, spares, full maps, no targets, formations."""

import random

from hypothesis import strategies as st

from planner import Instance
from planner.arrays import filled
from planner.distances import distances_from, regions
from planner.graph import Grid, NamedGraph


def make_instance(seed, side, most_agents=10**6):
    rng = random.Random(seed)
    graph = _grid(rng, side) if rng.random() < 0.65 else _named_graph(rng, side)
    region, vertices = regions(graph), range(len(graph))
    most = min(most_agents, len(graph))
    agents = rng.choice([most, rng.randint(0, most), rng.randint(most // 3, most), most // 3])
    clustered, spare_share = rng.random() < 0.6, rng.choice([0, 0, 0, 0.2, 0.7])

    def order():
        if not clustered:
            return rng.sample(vertices, len(vertices))
        return sorted(vertices, key=distances_from(graph, filled(1, rng.choice(vertices))).item)

    starts, targets = order()[:agents], []
    room = [region[start] for start in starts if rng.random() >= spare_share]
    for vertex in order():
        if region[vertex] in room:
            room.remove(region[vertex])
            targets.append(vertex)
    rng.shuffle(starts)
    return Instance(graph, [*map(graph.node, starts)], [*map(graph.node, targets)])


def instances(side, most_agents=10**6):
    return st.builds(make_instance, st.integers(0, 2**32), st.just(side), st.just(most_agents))


def _grid(rng, side):
    width, height = rng.randint(side // 2, side), rng.randint(1, side)
    walls = rng.choice([0, 0.15, 0.3])
    rows = [["@" if rng.random() < walls else "." for _ in range(width)] for _ in range(height)]
    if rng.random() < 0.5:
        for row in rows:
            row[width // 2] = "@"
        for _ in range(2):
            rng.choice(rows)[width // 2] = "."
    rows[0][0] = "."
    return Grid.from_rows(["".join(row) for row in rows])


def _named_graph(rng, side):
    size = rng.randint(2, side * side // 2 + 2)
    reach = rng.choice([2, 4, size])
    edges = [(i, rng.randint(max(0, i - reach), i - (rng.random() < 0.95))) for i in range(1, size)]
    edges += [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(0, size // 3))]
    return NamedGraph([(f"n{a}", f"n{b}") for a, b in edges])
