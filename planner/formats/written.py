"""A plan as someone wrote it, before it is judged."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from planner.validation import Paths


@dataclass(frozen=True, eq=False)
class WrittenPlan(Paths):
    """`names` are the paths' keys in the file. `solved` is false where the solver gave up."""

    names: Sequence[str] | None = None
    solved: bool = True
    remarks: Sequence[str] = ()

    @classmethod
    def listing(cls, paths: Sequence[Sequence[Any]]) -> Self:
        joined = Paths.of(paths)
        return cls(joined.nodes, joined.lengths)

    @property
    def offsets(self) -> NDArray[np.int64]:
        return np.concatenate([[0], np.cumsum(self.lengths)])

    def reordered(self, order: Sequence[int]) -> Self:
        """Return the plan whose path i is this one's path `order[i]`."""
        lengths = self.lengths[[*order]]
        shifts = self.offsets[[*order]] - (np.cumsum(lengths) - lengths)
        entries = np.arange(lengths.sum()) + np.repeat(shifts, lengths)
        return self.taking(entries, lengths)

    def taking(self, entries: NDArray[np.int64], lengths: NDArray[np.int64]) -> Self:
        """Return the plan whose paths, of these lengths, are made of these entries of `nodes`."""
        if isinstance(self.nodes, np.ndarray):
            return replace(self, nodes=self.nodes[entries], lengths=lengths)
        return replace(self, nodes=[self.nodes[k] for k in entries.tolist()], lengths=lengths)

    @property
    def paths(self) -> list[Any]:
        """Each is a list of names, or an array of cells."""
        return [self.nodes[begin:end] for begin, end in pairwise(self.offsets.tolist())]
