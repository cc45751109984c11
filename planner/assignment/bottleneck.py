"""The least longest distance: raise a limit only when it is proved too small, until all match."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from planner.arrays import NONE
from planner.assignment.bidding import Auction
from planner.assignment.flooding import Floods
from planner.assignment.halves import Half
from planner.assignment.matching import Matching, empty_matching
from planner.assignment.sparse import match_sparsely
from planner.budget import Budget
from planner.cores import side_by_side
from planner.distances import distances_from
from planner.graph import Adjacency, Grid
from planner.instance import Instance

LARGE_MAP = 2**16
"""Vertices. On a smaller map, floods alone are the quickest."""

SPARSE_FROM = 100
"""The vertices for each agent from which searching for pairs beats flooding."""

WIDE_FROM = 500
"""A map of this many squares as wide as the limit has long chains of exchanges."""

BIDDING_FROM = 5
"""On a wide map, bids pay from this many rounds in a flood,"""

HALVES_FROM = 2**20
"""and matching its halves first from this many vertices."""

_LEAST_GAIN = 1 / 8  # Of a half's free targets, in one pass.
_EFFORT_PER_ENTRY = 10  # Bidding takes about as long as a flood and a drain,
_EFFORT_PER_ROUND = 50_000  # or less, when few targets bid.


def bottleneck(instance: Instance, budget: Budget) -> tuple[Matching, int]:
    """Return the matching, without its lengths, and its longest distance."""
    matching, graph, limit = empty_matching(instance), instance.graph, 0
    starts, targets = instance.starts, instance.targets
    sparse = len(graph) >= max(LARGE_MAP, SPARSE_FROM * len(starts))
    if sparse and isinstance(graph, Grid) and len(targets):
        limit = match_sparsely(instance, matching, budget)
    if NONE not in matching.agent_of:
        return matching, limit
    limit = max(limit, int(distances_from(graph, starts)[targets].max()))
    if len(starts) == len(targets):
        limit = max(limit, int(distances_from(graph, targets)[starts].max()))
    if not sparse and len(graph) >= HALVES_FROM and _is_wide(graph.adjacency, limit):
        budget.lower_bound = limit
        _match_halves(graph.adjacency, matching, limit, budget)
    passes = _Passes(graph.adjacency, matching, budget)
    while NONE in matching.agent_of:
        budget.lower_bound = limit
        passes.floods.flood(limit)
        needed = passes.floods.needed(limit)
        passes.settle(limit)
        limit = needed
    return matching, limit


def _is_wide(adjacency: Adjacency, limit: int) -> bool:
    return len(adjacency.x) >= max(LARGE_MAP, WIDE_FROM * limit**2)


def _match_halves(adjacency: Adjacency, matching: Matching, limit: int, budget: Budget) -> None:
    """Match within each half while that goes well. A failure there proves nothing of the limit."""

    def job(half: Half, own: Budget) -> Callable[[], None]:
        return partial(_Passes(half.adjacency, half.matching, own).repeat, limit)

    size = len(adjacency.x)
    lower, upper = (Half(adjacency, matching, *span) for span in pairwise((0, size // 2, size)))
    side_by_side(partial(job, lower), partial(job, upper), budget, "assigning targets")
    lower.hand_over()
    upper.hand_over()


class _Passes:
    """A pass is a flood, and then `settle`."""

    def __init__(self, adjacency: Adjacency, matching: Matching, budget: Budget) -> None:
        self._adjacency, self._matching = adjacency, matching
        self.floods = Floods(adjacency, matching, budget)
        self._auction = Auction(adjacency, matching, budget)

    def settle(self, limit: int) -> None:
        """Drain the flood, and where that pays, let the targets that stay free bid."""
        floods = self.floods
        bids_pay = floods.rounds >= BIDDING_FROM and _is_wide(self._adjacency, limit)
        prices = floods.rounds_by_agent() if bids_pay else None
        floods.drain(limit)
        if prices is not None:
            bidders = np.sort(floods.reached[self._matching.agent_of[floods.reached] == NONE])
            most = _EFFORT_PER_ENTRY * floods.entries
            effort = min(most, _EFFORT_PER_ROUND * floods.rounds * len(bidders))
            self._auction.run(bidders, prices, limit, effort)

    def repeat(self, limit: int) -> None:
        """Make passes until one gains little."""
        free = len(self._matching.targets)
        while before := free:
            self.floods.flood(limit)
            self.settle(limit)
            free = int(np.count_nonzero(self._matching.agent_of == NONE))
            if before - free < _LEAST_GAIN * before:
                break
