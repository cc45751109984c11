"""Free targets bid for agents, where a flood's rounds alone would serve only a few of them.

An agent's price never overestimates how many agents must change targets for it to be free. A
target takes the cheapest agent within the limit, whose price becomes the second least plus one.
The target that loses that agent bids next.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import FAR, NONE, Ints, Longs, empty, filled
from planner.assignment.matching import Matching
from planner.budget import Budget
from planner.graph import Adjacency
from planner.jit import WORK_PER_CALL, kernel, subroutine

_BEGIN, _END = range(2)
_ROWS, _WORK = range(2)
_BIDS_PER_TURN = 200
_ROWS_PER_VERTEX = 6
_LISTING_COST = 4  # Of a vertex, where reading a row costs 1.


class _Lists(NamedTuple):
    """The agents within the limit of each target that has bid. They are dropped when full."""

    agents: Ints
    span: Ints  # By target: its rows of `agents`.
    steps: Ints  # By vertex, FAR between searches.
    queue: Ints
    tally: Longs


class Auction:
    def __init__(self, adjacency: Adjacency, matching: Matching, budget: Budget) -> None:
        self._adjacency, self._matching, self._budget = adjacency, matching, budget
        size, span = len(adjacency.x), np.empty((len(matching.targets), 2), np.int32)
        agents = empty(_ROWS_PER_VERTEX * size + 1)
        tally, self._limit = np.zeros(2, np.int64), NONE
        self._lists = _Lists(agents, span, filled(size, FAR), empty(size + 1), tally)

    def run(self, bidders: Ints, price: Ints, limit: int, effort: int) -> None:
        """Let these free targets bid, until all are matched or the `effort` is spent."""
        adjacency, lists, turn = self._adjacency, self._lists, 0
        lists.tally[_WORK] = 0
        while lists.tally[_WORK] < effort and len(bidders):
            self._budget.check("assigning targets")
            if limit != self._limit or lists.tally[_ROWS] + len(price) >= len(lists.agents):
                self._limit, lists.tally[_ROWS] = limit, 0
                lists.span.fill(NONE)
            enough = min(effort, int(lists.tally[_WORK]) + 4 * WORK_PER_CALL)
            turn += _bid(adjacency, self._matching, lists, price, bidders[turn:], limit, enough)
            if turn == len(bidders):
                bidders, turn = bidders[bidders != NONE], 0


@kernel
def _bid(
    adjacency: Adjacency,
    matching: Matching,
    lists: _Lists,
    price: Ints,
    bidders: Ints,
    limit: int,
    enough: int,
) -> int:
    """Give bidders a turn each, and leave in its place whoever is free after it. Count them."""
    agents, span, _, _, tally = lists
    for turn in range(len(bidders)):
        for _ in range(_BIDS_PER_TURN):
            target = bidders[turn]
            if target == NONE:
                break
            if tally[_WORK] >= enough or tally[_ROWS] + len(price) >= len(agents):
                return turn
            if span[target, _BEGIN] == NONE:
                _list_agents(adjacency, matching, lists, target, limit)
            best, second, chosen = FAR, FAR, 0
            for row in range(span[target, _BEGIN], span[target, _END]):
                offer = price[np.uint32(agents[np.uint64(row)])]
                second, chosen = min(second, max(best, offer)), row if offer < best else chosen
                best = min(best, offer)
            tally[_WORK] += span[target, _END] - span[target, _BEGIN] + 1
            bidders[turn] = NONE
            if best < FAR:
                agent = agents[chosen]
                bidders[turn], price[agent] = matching.target_of[agent], min(second + 1, FAR)
                if bidders[turn] != NONE:
                    matching.agent_of[bidders[turn]] = NONE
                matching.target_of[agent], matching.agent_of[target] = target, agent
    return len(bidders)


@subroutine
def _list_agents(
    adjacency: Adjacency, matching: Matching, lists: _Lists, target: int, limit: int
) -> None:
    """List the nearest first. Nothing branches on the map, which no processor could predict."""
    first, to = adjacency.first, adjacency.to
    agents, span, steps, queue, tally = lists
    row = span[target, _BEGIN] = tally[_ROWS]
    queue[0], steps[matching.targets[target]] = matching.targets[target], 0
    head, tail = 0, 1
    while head < tail:
        u = np.uint32(queue[head])
        head += 1
        agent, further = matching.agent_at[u], steps[u] + 1
        agents[np.uint64(row)] = agent
        row += agent != NONE
        if further <= limit:
            for edge in range(first[u], first[u + 1]):
                v = to[edge]
                queue[np.uint32(tail)] = v
                tail += steps[v] == FAR
                steps[v] = min(steps[v], further)
    for i in range(tail):
        steps[np.uint32(queue[i])] = FAR
    span[target, _END] = tally[_ROWS] = row
    tally[_WORK] += _LISTING_COST * tail
