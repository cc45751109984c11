"""Seeded maps and instances."""

import numpy as np

from planner.arrays import Ints
from planner.distances import distances_from, regions
from planner.errors import InputError
from planner.graph import Grid
from planner.instance import Instance


def random_map(side: int, wall_share: float, seed: int) -> Grid:
    """Return a square with this share of its cells walled at random."""
    order = np.random.default_rng(seed).permutation(side * side).reshape(side, side)
    return Grid(order >= round(wall_share * side * side))


def cave_map(side: int, seed: int) -> Grid:
    """Return halls joined by narrow passages, like the game maps of the MovingAI set."""
    walls = np.random.default_rng(seed).random((side // 3, side // 3)) < 0.44
    for _ in range(4):
        padded = np.pad(walls, 1, constant_values=True)
        walls = np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).sum(axis=(2, 3)) >= 5
    return Grid(~walls.repeat(3, axis=0).repeat(3, axis=1))


def random_instance(grid: Grid, agents: int, seed: int, blocks: int = 0) -> Instance:
    """Draw starts and targets in the largest region: uniformly, or as so many solid clusters."""
    region = regions(grid)
    cells = np.flatnonzero(region == np.bincount(region).argmax()).astype(np.int32)
    if agents > len(cells):
        raise InputError(f"agents: {agents} do not fit the map's largest region of {len(cells)}")
    rng = np.random.default_rng(seed)

    def draw() -> Ints:
        if not blocks:
            return rng.choice(cells, agents, replace=False)
        distance = distances_from(grid, rng.choice(cells, blocks, replace=False))
        return np.argsort(distance, kind="stable")[:agents].astype(np.int32)

    return Instance(grid, grid.nodes_json(draw()), grid.nodes_json(draw()))
