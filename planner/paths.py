"""Paths of unequal length in one array, and how they are built from a list of moves."""

from typing import NamedTuple

import numpy as np

from planner.arrays import Ints, Longs, empty
from planner.jit import kernel
from planner.limits import Limits

AGENT, VERTEX, TIME = range(3)


class Paths(NamedTuple):
    """Path i is `vertices[offsets[i]:offsets[i + 1]]`."""

    vertices: Ints
    offsets: Longs

    @property
    def makespan(self) -> int:
        return int(np.diff(self.offsets).max(initial=1)) - 1

    @property
    def moves(self) -> int:
        changes = self.vertices[1:] != self.vertices[:-1]
        return int(np.count_nonzero(changes) - np.count_nonzero(changes[self.offsets[1:-1] - 1]))


def paths_from_moves(starts: Ints, moves: Ints, limits: Limits) -> Paths:
    """`moves` has rows of (agent, vertex entered, time), with each agent's in order of time."""
    offsets = np.zeros(len(starts) + 1, np.int64)
    _measure(moves, offsets)
    limits.check_plan(int(offsets[-1]))
    paths = Paths(empty(int(offsets[-1])), offsets)
    _write(starts, moves, paths, offsets[:-1].copy())
    return paths


@kernel
def _measure(moves: Ints, offsets: Longs) -> None:
    for i in range(len(moves)):
        offsets[moves[i, AGENT] + 1] = moves[i, TIME]
    for agent in range(1, len(offsets)):
        offsets[agent] += offsets[agent - 1] + 1


@kernel
def _write(starts: Ints, moves: Ints, paths: Paths, written: Longs) -> None:
    vertices, offsets = paths
    for agent in range(len(starts)):
        vertices[offsets[agent]] = starts[agent]
    for i in range(len(moves)):
        agent = moves[i, AGENT]
        arrival = offsets[agent] + moves[i, TIME]
        for waiting in range(written[agent] + 1, arrival):
            vertices[waiting] = vertices[written[agent]]
        vertices[arrival], written[agent] = moves[i, VERTEX], arrival
