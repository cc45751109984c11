"""Cut a matching in two by vertex number, so that two cores can each improve one half."""

import numpy as np

from planner.arrays import NONE
from planner.assignment.matching import Matching, matching_between
from planner.graph import Adjacency


class Half:
    """The vertices from `begin` to `end` as a map of their own, with nobody matched yet."""

    def __init__(self, adjacency: Adjacency, whole: Matching, begin: int, end: int) -> None:
        self._whole = whole
        self._agents, self._targets = (
            np.flatnonzero((begin <= vertices) & (vertices < end)).astype(np.int32)
            for vertices in (whole.starts, whole.targets)
        )
        starts, targets = whole.starts[self._agents], whole.targets[self._targets]
        self.matching = matching_between(starts - begin, targets - begin, end - begin)
        first = adjacency.first[begin : end + 1] - adjacency.first[begin]
        to = adjacency.to[adjacency.first[begin] : adjacency.first[end]] - np.uint32(begin)
        leaving = np.flatnonzero(to >= end - begin)  # Unsigned, so on either side.
        to[leaving] = np.searchsorted(first, leaving, "right") - 1  # No search takes a loop.
        self.adjacency = Adjacency(first, to, adjacency.x[begin:end], adjacency.y[begin:end])

    def hand_over(self) -> None:
        """Enter this half's pairs in the whole matching."""
        matched = self.matching.agent_of != NONE
        agents, targets = self._agents[self.matching.agent_of[matched]], self._targets[matched]
        self._whole.agent_of[targets], self._whole.target_of[agents] = agents, targets
