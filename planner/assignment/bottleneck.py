"""The least longest distance: raise a limit only when it is proved too small, until all match."""

import numpy as np

from planner.arrays import NONE
from planner.assignment.bidding import Auction
from planner.assignment.flooding import Floods
from planner.assignment.matching import Matching, empty_matching
from planner.assignment.sparse import match_sparsely
from planner.budget import Budget
from planner.distances import distances_from
from planner.graph import Grid
from planner.instance import Instance

LARGE_MAP = 2**16
"""Vertices. On a smaller map, floods alone are the quickest."""

SPARSE_FROM = 100
"""The vertices for each agent from which searching for pairs beats flooding."""

BIDDING_FROM = 5, 500
"""Bids pay from this many rounds in a flood, on a map of this many squares as wide as the limit."""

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
    floods, auction = Floods(instance, matching, budget), Auction(graph, matching, budget)
    rounds, squares = BIDDING_FROM
    while NONE in matching.agent_of:
        budget.lower_bound = limit
        next_limit = floods.flood(limit)
        bids_pay = floods.rounds >= rounds and len(graph) >= max(LARGE_MAP, squares * limit**2)
        prices = floods.rounds_by_agent() if bids_pay else None
        floods.drain(limit)
        if prices is not None:
            bidders = np.sort(floods.reached[matching.agent_of[floods.reached] == NONE])
            effort = _EFFORT_PER_ROUND * floods.rounds * len(bidders)
            auction.run(bidders, prices, limit, min(effort, _EFFORT_PER_ENTRY * floods.entries))
        limit = next_limit
    return matching, limit
