"""The kernels of the auction: push-relabel on the time-expanded network, seen as a matching.

A slot is a vertex at a time. Each slot takes its occupant from a slot one timestep earlier, at the
same vertex or beside it, or else takes itself and so stays empty. A slot that has lost what it took
is `OPEN` and bids; one whose occupant nobody has taken yet is `OPEN` the other way, and for sale.
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.arrays import FAR, Indices, Ints, Longs, widen
from planner.jit import WORK_PER_CALL, kernel, prefetch, subroutine

PRICE, CAME, GOES, VERTEX = range(4)
OPEN: Final = FAR
_AHEAD = 16  # How far ahead in a queue the cache is filled.
_TOGETHER = 8  # Bidders that take turns, so that each one's slots are loaded meanwhile.
_BIDS_PER_TURN = 1000


class Market(NamedTuple):
    """A vertex's slots are numbered in a row, by time. Links are differences of such numbers."""

    first: Indices  # As in `Adjacency`.
    hop: Ints  # By edge: the link to the other end, at the same time.
    slots: Ints  # A row each.
    shut: NDArray[np.uint8]  # A bit a slot: it is out of use, or a relabelling has been there.


@kernel
def bid(market: Market, bidders: Indices, move: int, refund: bool) -> tuple[int, int, int]:
    """Give bidders a turn each. Return how many, how many of them now wait in front, and the work.

    A bidder takes the cheapest occupant, whose price rises until the next best would be as good.
    Whoever had taken it bids next. A move costs `move`; with `refund`, undoing one gains it.
    """
    first, hop, slots, _ = market
    done = waiting = work = 0
    while done < len(bidders) and work < WORK_PER_CALL:
        begin = done
        done = end = min(len(bidders), done + _TOGETHER)
        for _ in range(_BIDS_PER_TURN):
            i, work = begin, work + end - begin
            while i < end:
                bidders[i] = _take_cheapest(market, bidders[i], move, refund)
                if bidders[i] == OPEN:
                    end -= 1
                    bidders[i] = bidders[end]
                else:
                    prefetch(slots, bidders[i])
                    i += 1
            if end == begin:
                break
            for i in range(begin, end):
                v = np.uint32(slots[bidders[i], VERTEX])
                for edge in range(first[v], first[v + 1]):
                    prefetch(slots, bidders[i] - 1 + hop[edge])
        for i in range(begin, end):
            bidders[waiting] = bidders[i]
            waiting += 1
    return done, waiting, work


@subroutine
def _take_cheapest(market: Market, slot: int, move: int, refund: bool) -> int:
    """Return the next bidder, or `OPEN` if there is none."""
    first, hop, slots, _ = market
    v, before = np.uint32(slots[slot, VERTEX]), np.uint32(slot - 1)
    empty, wait = slots[slot, PRICE], slots[before, PRICE]
    best, second, taken = min(empty, wait), max(empty, wait), slot if empty < wait else before
    for edge in range(first[v], first[v + 1]):
        beside = np.uint32(before + hop[edge])
        offer = slots[beside, PRICE] + move
        second, taken = min(second, max(best, offer)), beside if offer < best else taken
        best = min(best, offer)
    if best >= FAR:
        return OPEN
    paid = refund * (best - slots[taken, PRICE])
    slots[taken, PRICE] = FAR if second >= FAR else second + 1 - paid
    link, ousted = widen(slot) - widen(taken), slots[taken, GOES]
    slots[slot, CAME], slots[taken, GOES] = -link, link
    if ousted == OPEN:
        return OPEN
    slots[np.uint32(taken + ousted), CAME] = OPEN
    return widen(taken + ousted)


@kernel
def relabel(market: Market, queue: Indices, state: Longs) -> bool:
    """Price each slot by its distance from those for sale. Return False to be called again.

    A step counts 1 and a move 1 more, so the moves from each level are made one level late.
    `queue` has rows of (slot, vertex), and `state` the last two levels' bounds and the price.
    """
    first, hop, slots, _ = market
    older, old, new, price = state[0], state[1], state[2], state[3]
    enough = older + WORK_PER_CALL
    while older < min(new, enough):
        tail = new
        for i in range(old, new):
            tail = _enter(market, queue, tail, widen(queue[np.uint64(i), 0]))
            tail = _enter(market, queue, tail, widen(queue[np.uint64(i), 0] + 1))
        for i in range(older, old):
            after, v = widen(queue[np.uint64(i), 0] + 1), queue[np.uint64(i), 1]
            for edge in range(first[v], first[v + 1]):
                tail = _enter(market, queue, tail, after + hop[edge])
        older, old, price = old, new, price + 1
        for i in range(old, tail):  # A slot that is entered gives up what it had taken.
            prefetch(slots, queue[np.uint64(min(i + _AHEAD, tail)), 0])
            slot = queue[np.uint64(i), 0]
            queue[np.uint64(new), 0] = slot + slots[slot, CAME]
            new += slots[slot, CAME] != OPEN
        for i in range(old, new):
            prefetch(slots, queue[np.uint64(min(i + _AHEAD, new)), 0])
            slot = queue[np.uint64(i), 0]
            slots[slot, PRICE], queue[np.uint64(i), 1] = price, slots[slot, VERTEX]
    state[0], state[1], state[2], state[3] = older, old, new, price
    return bool(older == new)


@subroutine
def _enter(market: Market, queue: Indices, tail: int, slot: int) -> int:
    """Queue a slot unless it is shut, with no branch: none could be predicted."""
    byte, bit = np.uint64(slot >> 3), slot & 7
    bits, queue[np.uint64(tail), 0] = market.shut[byte], slot
    market.shut[byte] = bits | 1 << bit
    return tail + 1 - widen(bits >> bit & 1)


@kernel
def reprice(market: Market, rise: Ints, ring: Indices, sizes: Longs, level: int, move: int) -> int:
    """Find how far each price may rise with no bidder regretting more than 1, by Dijkstra's method.

    Slots wait in a ring of stacks, by their rise. Return the level to go on from.
    """
    first, hop, slots, shut = market
    last, work, idle = len(ring) - 1, 0, 0
    while work < WORK_PER_CALL and idle <= last:
        row = level & last
        if not sizes[row]:
            level, idle = level + 1, idle + 1
            continue
        sizes[row], idle, work = sizes[row] - 1, 0, work + 4
        offered = ring[row, sizes[row]]
        if rise[offered] != level:
            continue
        v, price = np.uint32(slots[offered, VERTEX]), slots[offered, PRICE] + 1
        # Two more ways than edges: its own slot, and the next.
        for way in range(widen(first[v]) - 2, widen(first[v + 1])):
            moves = way >= first[v]
            slot = np.uint32(offered + (1 + hop[way] if moves else first[v] - way - 1))
            link = slots[slot, CAME]
            if shut[slot >> 3] >> (slot & 7) & 1 or link == OPEN:
                continue
            taken = np.uint32(slot + link)
            regret = (
                price - slots[taken, PRICE] + move * (widen(moves) - (link != 0 and link != -1))
            )
            total = level + max(0, min(regret, last))
            if total < rise[taken]:
                rise[taken], ring[total & last, sizes[total & last]] = total, taken
                sizes[total & last] += 1
    return level
