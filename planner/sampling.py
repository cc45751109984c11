"""Seeded random starts and targets on any map."""

import numpy as np

from planner.arrays import Ints
from planner.distances import distances_from, regions
from planner.errors import InputError
from planner.graph import Graph


def draw(graph: Graph, agents: int, seed: int, blocks: int = 0) -> tuple[Ints, Ints]:
    """Return starts and targets in the largest region: scattered, or each in so many clusters."""
    region = regions(graph)
    is_inside = region == np.bincount(region, minlength=1).argmax()
    vertices = np.flatnonzero(is_inside).astype(np.int32)
    if agents > len(vertices):
        raise InputError(
            f"{agents:,} agents do not fit the map, whose largest connected part has room for "
            f"{len(vertices):,}; ask for fewer"
        )
    rng = np.random.default_rng(seed)

    def once() -> Ints:
        if not blocks:
            return rng.choice(vertices, agents, replace=False)
        centres = rng.choice(vertices, min(blocks, agents), replace=False)
        nearest = np.argsort(distances_from(graph, centres)[vertices], kind="stable")
        return vertices[nearest[:agents]]

    return once(), once()
