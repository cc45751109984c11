"""Seeded maps."""

import numpy as np

from planner.graph import Grid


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
