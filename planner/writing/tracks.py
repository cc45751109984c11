"""What a writer sees of a plan, or of an instance in which nobody has moved yet."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from planner.arrays import Ints, Longs
from planner.graph import Graph

_Row = TypeVar("_Row", list[Any], NDArray[Any])


@dataclass(frozen=True, eq=False)
class Tracks:
    """Agent i visits `vertices[offsets[i]:offsets[i + 1]]`, and then stays where it is."""

    graph: Graph
    targets: Ints
    vertices: Ints
    offsets: Longs

    @property
    def agents(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def makespan(self) -> int:
        return int(np.diff(self.offsets).max(initial=1)) - 1

    def at(self, time: int) -> Ints:
        """Return every agent's vertex at this time."""
        return self.vertices[np.minimum(self.offsets[:-1] + time, self.offsets[1:] - 1)]

    def split(self, entries: _Row) -> list[_Row]:
        """Cut something that has an entry for each of `vertices` into one piece an agent."""
        return [entries[begin:end] for begin, end in pairwise(self.offsets.tolist())]
