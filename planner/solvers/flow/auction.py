"""Fill many empty targets at once, or all of them with the fewest moves."""

import numpy as np

from planner.arrays import FAR, NONE, Flags, Indices, Ints, Longs, filled
from planner.budget import Budget
from planner.errors import LimitError
from planner.instance import Instance
from planner.solvers.flow.market import (
    CAME,
    GOES,
    OPEN,
    PRICE,
    VERTEX,
    Market,
    bid,
    relabel,
    reprice,
)
from planner.solvers.flow.trails import Cut, Outcome

_PURPOSE = "the flow solver's auction"
_MARGIN = 2  # Shut slots at both ends of a row, which its neighbours may look at.
_BYTES_PER_SLOT = 32
_MOST_STACKS = 32
_BIDS_PER_SLOT = 0.5  # Between relabellings, which then take about as long as the bids.


def slot_counts(early: Ints, slack: Ints, horizon: int) -> Longs:
    """A vertex has a slot for each time at which an agent can pass it on the way to a target."""
    counts = horizon + 1 + 2 * _MARGIN - early.astype(np.int64) - slack
    return np.where(counts > _MARGIN, counts, 0)


class Auction:
    """One flow, at one horizon. `early` and `slack` are the steps from starts and to targets."""

    def __init__(
        self, instance: Instance, trails: Ints, early: Ints, slack: Ints, budget: Budget
    ) -> None:
        self._budget, self._horizon = budget, trails.shape[1] - 1
        first, to = instance.graph.adjacency[:2]
        counts = slot_counts(early, slack, self._horizon)
        size = int(counts.sum())
        if not self.fits(size, trails, budget):
            raise LimitError(f"{_PURPOSE} needs {size:,} slots, too many for max_solver_bytes")
        begins = np.cumsum(counts) - counts
        zero = (begins + _MARGIN - early).astype(np.int32)  # The slot of time 0.
        self._in_reach = counts[instance.starts] > 2 * _MARGIN  # By agent: of any target.
        self._starts = zero[instance.starts[self._in_reach]]
        self._idle = instance.starts[~self._in_reach]
        self._slots = slots = np.zeros((size, 4), np.int32)
        slots[:, VERTEX] = np.repeat(np.arange(len(counts), dtype=np.int32), counts)

        shut = np.zeros(size, np.bool_)
        shut[begins[counts > 0, None] + np.arange(-_MARGIN, _MARGIN)] = shut[self._starts] = True
        self._shut = np.packbits(shut, bitorder="little")
        hop = zero[to] - np.repeat(zero, np.diff(first))
        self._market = Market(first, hop, slots, self._shut.copy())

        trails = trails[counts[trails[:, 0]] > 2 * _MARGIN]
        numbers = zero[trails] + np.arange(trails.shape[1], dtype=np.int32)
        linked = trails[:, 1:] != NONE
        before, after = numbers[:, :-1][linked], numbers[:, 1:][linked]
        slots[after, CAME], slots[before, GOES] = before - after, after - before
        cut = np.flatnonzero(~linked[:, -1])
        self._for_sale = numbers[cut, linked[cut].sum(axis=1)]
        slots[self._for_sale, GOES] = OPEN
        self._ends = ends = zero[instance.targets] + self._horizon
        self._bidders = ends[slots[ends, CAME] == 0].astype(np.uint32)
        slots[self._bidders, CAME] = OPEN
        self._spares = len(self._for_sale) - len(self._bidders)

    @staticmethod
    def fits(slots: int, trails: Ints, budget: Budget) -> bool:
        size = _BYTES_PER_SLOT * slots + 6 * trails.nbytes
        return slots < OPEN and size <= budget.limits.max_solver_bytes

    def run(self) -> Outcome:
        """Fill every target, or stop when most of those that are left are proved out of reach."""
        slots = self._slots
        queue = np.empty((len(slots) + len(self._starts) + 1, 2), np.uint32)
        while len(self._sources()) > self._spares:
            sources, self._market.shut[:] = self._sources(), self._shut
            slots[:, PRICE], slots[sources, PRICE] = FAR, 0
            queue[: len(sources), 0], queue[: len(sources), 1] = sources, slots[sources, VERTEX]
            state = np.array([0, 0, len(sources), 0], np.int64)
            while not relabel(self._market, queue, state):
                self._budget.check("proving the makespan")
            self._bidders = self._bidders[self._entered(self._bidders)]
            if 2 * len(self._bidders) <= len(sources) - self._spares:
                left_over = ~self._in_reach
                left_over[self._in_reach] = slots[self._starts, PRICE] < FAR
                return Outcome(self._trails(), Cut(left_over, ~self._entered(self._ends)))
            self._bid(1, False, int(state[2] * _BIDS_PER_SLOT))
        return Outcome(self._trails(), None)

    def run_cheaply(self, move: int) -> Ints:
        """Fill every target, from an empty flow. A dearer `move` gives fewer, and takes longer."""
        slots = self._slots
        stacks = min(1 << (2 * move - 1).bit_length(), _MOST_STACKS)
        self._budget.check_memory((_BYTES_PER_SLOT + 4 * stacks) * len(slots), _PURPOSE)
        ring, sizes = np.empty((stacks, len(slots)), np.uint32), np.zeros(stacks, np.int64)
        while len(self._bidders):
            sources, rise, level = self._sources(), filled(len(slots), FAR), 0
            rise[sources], ring[0, : len(sources)], sizes[0] = 0, sources, len(sources)
            while sizes.any():
                self._budget.check("proving the makespan")
                level = reprice(self._market, rise, ring, sizes, level, move)
            slots[:, PRICE] = np.minimum(slots[:, PRICE] + rise, FAR)
            self._bid(move, True, 2 * int(np.count_nonzero(rise < FAR)))
        return self._trails()

    def _trails(self) -> Ints:
        slots, at = self._slots, self._starts
        trails = np.full((self._horizon + 1, len(at) + len(self._idle)), NONE, np.int32)
        trails[0, len(at) :], rows = self._idle, np.arange(len(at))
        for now in trails:
            here = slots.take(at, axis=0)
            now[rows], onward = here[:, VERTEX], here[:, GOES] != OPEN
            at, rows = (at + here[:, GOES])[onward], rows[onward]
        by_agent: Ints = trails.T.copy()
        return by_agent

    def _entered(self, slots: Ints | Indices) -> Flags:
        entered: Flags = self._market.shut[slots >> 3] >> (slots & 7) & 1 == 1
        return entered

    def _sources(self) -> Ints:
        unsold: Ints = self._for_sale[self._slots[self._for_sale, GOES] == OPEN]
        self._for_sale = unsold
        return unsold

    def _bid(self, move: int, refund: bool, effort: int) -> None:
        """The dearest goes first, since it has the least choice."""
        order = np.argsort(-self._slots[self._bidders - 1, PRICE], kind="stable")
        bidders, effort = self._bidders[order], effort + 1
        while len(bidders) and effort > 0:
            waiting = []
            while len(bidders):
                self._budget.check("proving the makespan")
                done, count, work = bid(self._market, bidders, move, refund)
                waiting.append(bidders[:count])
                bidders, effort = bidders[done:], effort - work
            bidders = np.concatenate(waiting)
        self._bidders = bidders
