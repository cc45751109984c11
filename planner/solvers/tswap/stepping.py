"""Offline TSWAP's timesteps. A route belongs to its target, so a swap hands over a route.

Routes are linked lists of waypoints. An agent stands on one waypoint and heads for the next.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import NONE, Flags, Indices, Ints, Longs, empty, filled, index_of, widen
from planner.budget import Budget
from planner.instance import Instance
from planner.jit import WORK_PER_CALL, kernel, prefetch, subroutine
from planner.paths import AGENT, TIME, VERTEX, Paths

_NOW, _MOVES, _BUSY, _EMPTY_TARGETS = range(4)
_CACHED_AGENTS = 10_000  # Fewer stay in the cache anyway.


class _Fleet(NamedTuple):
    first: Indices  # The map, as in `Adjacency`.
    to: Indices
    vertex: Ints  # By waypoint,
    successor: Ints  # and the waypoint after it.
    waypoint: Ints  # By agent: where it stands,
    remaining: Ints  # the moves left on its route,
    spare: Flags  # whether it has no target,
    settled: Ints  # the last timestep in which it moved or had to wait,
    depth: Ints  # its place in `chain`,
    listed: Flags  # and whether it is in `busy`.
    holder: Ints  # By vertex. Negative if empty: `~t` bars it for the rest of timestep t.
    is_target: Flags
    busy: Ints  # The agents that may have moves left.
    chain: Ints  # Agents that each wait for the next to go first.
    moves: Ints
    tally: Longs
    following: bool


def follow_routes(
    instance: Instance,
    routes: Paths,
    goals: Ints,
    eager: bool,
    give_up: int,
    budget: Budget,
    following: bool = True,
) -> Ints | None:
    """Return the moves that fill every target, or None if they take `give_up` timesteps or more.

    The paper swaps only with an agent on its target. With `eager`, the agent in front always takes
    the longer of the two routes, a blocked agent steps round where that is no longer, and the
    agents with far to go have the right of way.
    """
    agents, waypoints = len(instance.starts), len(routes.vertices)
    successor = np.arange(1, waypoints + 1, dtype=np.int32)
    successor[routes.offsets[1:] - 1] = NONE
    remaining = (np.diff(routes.offsets) - 1).astype(np.int32)
    is_target = np.zeros(len(instance.graph), np.bool_)
    is_target[instance.targets] = True
    order = np.argsort(-remaining, kind="stable") if eager else np.arange(agents)
    empty_targets = len(instance.targets) - np.count_nonzero(is_target[instance.starts])
    fleet = _Fleet(
        instance.graph.adjacency.first,
        instance.graph.adjacency.to,
        routes.vertices.copy(),
        successor,
        routes.offsets[:-1].astype(np.int32),
        remaining,
        goals == NONE,
        filled(agents, 0),
        filled(agents, NONE),
        np.ones(agents, np.bool_),
        index_of(instance.starts, len(instance.graph)),
        is_target,
        order.astype(np.int32),
        empty(agents),
        np.empty((waypoints - agents, 3), np.int32),
        np.array([0, 0, agents, empty_targets], np.int64),
        following,
    )
    while fleet.tally[_EMPTY_TARGETS]:
        if fleet.tally[_NOW] + 1 >= give_up:
            return None
        budget.check("moving agents")
        _run(fleet, eager, give_up)
    return fleet.moves[: fleet.tally[_MOVES]]


@kernel
def _run(fleet: _Fleet, eager: bool, give_up: int) -> None:
    tally, busy = fleet.tally, fleet.busy
    work = 0
    while tally[_EMPTY_TARGETS] and tally[_NOW] + 1 < give_up and work < WORK_PER_CALL:
        tally[_NOW] += 1
        turn = widen(0)
        while turn < tally[_BUSY]:  # A swap may wake an agent and lengthen the list.
            if tally[_BUSY] > max(turn + 12, _CACHED_AGENTS):
                _prepare_turns(fleet, turn)
            _take_turn(fleet, busy[turn], eager)
            turn += 1
        kept = 0
        for i in range(turn):
            agent = busy[i]
            fleet.listed[agent] = fleet.remaining[agent] > 0
            if fleet.listed[agent]:
                busy[kept] = agent
                kept += 1
        tally[_BUSY], work = kept, work + turn


@subroutine
def _prepare_turns(fleet: _Fleet, turn: int) -> None:
    """Load what the next turns will read, each step of the lookup a few turns after the last."""
    far, near, nearest = fleet.busy[turn + 12], fleet.busy[turn + 8], fleet.busy[turn + 4]
    prefetch(fleet.waypoint, far)
    prefetch(fleet.remaining, far)
    prefetch(fleet.settled, far)
    prefetch(fleet.depth, far)
    prefetch(fleet.successor, fleet.waypoint[near])
    prefetch(fleet.vertex, fleet.waypoint[near])
    here = fleet.vertex[fleet.waypoint[nearest]]
    prefetch(fleet.holder, here)
    prefetch(fleet.is_target, here)
    prefetch(fleet.first, here)


@subroutine
def _take_turn(fleet: _Fleet, first: int, eager: bool) -> None:
    """Move an agent if it can, after whoever stands in its way: a queue moves together."""
    chain, depth, remaining, now = fleet.chain, fleet.depth, fleet.remaining, fleet.tally[_NOW]
    if fleet.settled[first] == now:
        return
    chain[0], depth[first], size = first, 0, widen(1)
    while size:
        agent = chain[size - 1]
        if remaining[agent] and not fleet.spare[agent]:
            blocker = fleet.holder[fleet.vertex[fleet.successor[fleet.waypoint[agent]]]]
            if ~now < blocker < 0:
                _move(fleet, agent)
            elif blocker >= 0 and depth[blocker] != NONE:
                size = _rotate(fleet, depth[blocker], size)
                continue
            else:
                if blocker >= 0:
                    if not remaining[blocker] or (
                        eager and remaining[blocker] + 1 < remaining[agent]
                    ):
                        _swap(fleet, agent, blocker)
                    if remaining[blocker] and fleet.settled[blocker] != now:
                        chain[size], depth[blocker] = blocker, size
                        size += 1
                        continue
                if not fleet.spare[agent]:
                    if eager and _sidestep(fleet, agent):
                        continue
                    fleet.settled[agent] = now
        if fleet.spare[agent]:  # It has no need to take the blocker's place.
            remaining[agent] = 0
        depth[agent] = NONE
        size -= 1


@subroutine
def _move(fleet: _Fleet, agent: int) -> None:
    tally, behind = fleet.tally, fleet.vertex[fleet.waypoint[agent]]
    fleet.waypoint[agent] = fleet.successor[fleet.waypoint[agent]]
    ahead = fleet.vertex[fleet.waypoint[agent]]
    fleet.holder[behind], fleet.holder[ahead] = NONE if fleet.following else ~tally[_NOW], agent
    fleet.remaining[agent] -= 1
    fleet.settled[agent] = tally[_NOW]
    row = tally[_MOVES]
    fleet.moves[row, AGENT], fleet.moves[row, VERTEX] = agent, ahead
    fleet.moves[row, TIME] = tally[_NOW]
    tally[_MOVES] += 1
    tally[_EMPTY_TARGETS] += widen(fleet.is_target[behind]) - widen(fleet.is_target[ahead])


@subroutine
def _swap(fleet: _Fleet, agent: int, blocker: int) -> None:
    """The blocker takes over the agent's route, and the agent the blocker's."""
    waypoint, successor, remaining = fleet.waypoint, fleet.successor, fleet.remaining
    theirs, their_moves = waypoint[blocker], remaining[blocker]
    waypoint[blocker], remaining[blocker] = successor[waypoint[agent]], remaining[agent] - 1
    successor[waypoint[agent]], remaining[agent] = theirs, their_moves + 1
    fleet.spare[agent], fleet.spare[blocker] = fleet.spare[blocker], False
    if not fleet.listed[blocker]:
        fleet.listed[blocker], fleet.busy[fleet.tally[_BUSY]] = True, blocker
        fleet.tally[_BUSY] += 1


@subroutine
def _rotate(fleet: _Fleet, begin: int, end: int) -> int:
    """Hand each route of a deadlock to the agent ahead. Return the chain's new size."""
    waypoint, remaining = fleet.waypoint, fleet.remaining
    last = fleet.chain[end - 1]
    handed, moves, spare = waypoint[last], remaining[last], fleet.spare[last]
    for i in range(begin, end):
        agent = fleet.chain[i]
        waypoint[agent], handed = fleet.successor[handed], waypoint[agent]
        remaining[agent], moves = moves - 1, remaining[agent]
        fleet.spare[agent], spare = spare, fleet.spare[agent]
        if i > begin:
            fleet.depth[agent] = NONE
    return begin + 1


@subroutine
def _sidestep(fleet: _Fleet, agent: int) -> bool:
    """Head round the blocker, by a vertex that is as quick, and is free or may be left in time."""
    if fleet.remaining[agent] < 2:
        return False
    first, to, blocked = fleet.first, fleet.to, fleet.successor[fleet.waypoint[agent]]
    here, beyond = fleet.vertex[fleet.waypoint[agent]], fleet.vertex[fleet.successor[blocked]]
    now = fleet.tally[_NOW]
    for edge in range(first[here], first[here + 1]):
        aside = to[edge]
        other = fleet.holder[aside]
        if ~now < other < 0 or (
            other >= 0 and fleet.settled[other] != now and fleet.depth[other] == NONE
        ):
            for onward in range(first[aside], first[aside + 1]):
                if to[onward] == beyond:
                    fleet.vertex[blocked] = aside
                    return True
    return False
