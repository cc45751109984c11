"""Flood and drain, and the greedy assignment, both on the map itself with no list of pairs.

Both keep a `distance` field that never overestimates the way to the nearest agent on offer.
A target finds its agent by A* down that field, and leaves what it learnt for the next search.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import FAR, NONE, Flags, Ints, doubled, empty, filled, widen
from planner.assignment.matching import Matching, empty_matching
from planner.budget import Budget
from planner.distances import distances_from
from planner.graph import Adjacency
from planner.instance import Instance
from planner.jit import WORK_PER_CALL, kernel, prefetch, subroutine

_ROUND, _TURN = range(2)


class _Search(NamedTuple):
    distance: Ints
    on_offer: Flags  # By vertex: its agent may be claimed.
    steps: Ints  # By vertex: from the searching target, FAR between searches.
    touched: Ints
    stacks: Ints  # Three rows: a step raises steps + distance by 0, 1 or 2.
    tally: Ints  # Where a drain stands.


class _Flood(NamedTuple):
    """The record of one flood, from which its rounds are undone last to first."""

    entered: Ints  # Each vertex whose distance fell, in order,
    previous: Ints  # and its distance before that.
    reached: Ints  # Each target, in order.
    ends: Ints  # By round: the lengths of `entered` and `reached` when it began.


class Floods:
    """Improves a matching within a limit: call `flood` and `drain` in turn."""

    def __init__(self, adjacency: Adjacency, matching: Matching, budget: Budget) -> None:
        self._adjacency, self._matching, self._budget = adjacency, matching, budget
        self._search = _new_search(len(adjacency.x))
        room, count = 4 * len(adjacency.x), len(matching.targets)
        ends = np.zeros((count + 3, 2), np.int32)
        self._record = _Flood(empty(room), empty(room), empty(count), ends)
        self.rounds = self._stranded = 0

    @property
    def entries(self) -> int:
        return int(self._record.ends[self.rounds, 0])

    @property
    def reached(self) -> Ints:
        return self._record.reached[: self._record.ends[self.rounds, 1]]

    def flood(self, limit: int) -> None:
        adjacency, matching, distance = self._adjacency, self._matching, self._search.distance
        free = int(np.count_nonzero(matching.agent_of == NONE))
        while True:
            self._budget.check("assigning targets")
            distance.fill(limit + 1)
            record = self._record
            self.rounds, self._stranded = _flood(adjacency, matching, distance, record, limit, free)
            if self.rounds != NONE:
                break
            self._budget.check_memory(16 * len(record.entered), "the bottleneck assignment")
            self._record = _Flood(doubled(record.entered), doubled(record.previous), *record[2:])

    def needed(self, limit: int) -> int:
        """Before the drain, return the limit, or a higher one that the flood proved necessary.

        Only for a map on which every target can be matched at some limit.
        """
        if not self._stranded:
            return limit
        return _hall_limit(self._adjacency, self._matching, self._search, limit)

    def rounds_by_agent(self) -> Ints:
        """Before the drain, return the round in which each agent flooded, or first could."""
        matching, rounds = self._matching, self.rounds
        by_target = filled(len(matching.targets), FAR if self._stranded else rounds + 1)
        sizes = np.diff(self._record.ends[: rounds + 1, 1])
        by_target[self.reached] = np.repeat(np.arange(1, rounds + 1), sizes)
        return np.where(matching.target_of == NONE, 0, by_target[matching.target_of])

    def drain(self, limit: int) -> None:
        self._search.tally[_ROUND], self._search.tally[_TURN] = self.rounds - 1, NONE
        while not _drain(self._adjacency, self._matching, self._search, self._record, limit):
            self._budget.check("assigning targets")


def greedy(instance: Instance, budget: Budget) -> Matching:
    """Match the nearest free pair, again and again."""
    matching, search = empty_matching(instance), _new_search(len(instance.graph))
    search.on_offer[instance.starts] = True
    while len(waiting := np.flatnonzero(matching.agent_of == NONE).astype(np.int32)):
        free_starts = instance.starts[matching.target_of == NONE]
        search.distance[:] = distances_from(instance.graph, free_starts)
        nearest = int(search.distance[instance.targets[waiting]].min())
        while len(waiting):
            budget.check("assigning targets")
            waiting = waiting[
                _claim_some(instance.graph.adjacency, matching, search, waiting, nearest) :
            ]
    return matching


def _new_search(size: int) -> _Search:
    stacks = np.empty((3, size + 1), np.int32)
    return _Search(
        empty(size), np.zeros(size, np.bool_), filled(size, FAR), empty(size), stacks, empty(2)
    )


@kernel
def _flood(
    adjacency: Adjacency, matching: Matching, distance: Ints, flood: _Flood, limit: int, free: int
) -> tuple[int, int]:
    """Flood `limit` steps from the free agents, then from the agents of the targets reached...

    Return the rounds (`NONE` if the record is full) and how many free targets were not reached.
    """
    first, to = adjacency.first, adjacency.to
    entered, previous, reached = flood.entered, flood.previous, flood.reached
    head = tail = found = rounds = 0
    while free:
        if tail + len(distance) >= len(entered):
            return NONE, free
        begin = flood.ends[rounds - 1, 1] if rounds else 0
        for i in range(begin, found if rounds else len(matching.starts)):
            agent = matching.agent_of[reached[i]] if rounds else i
            if agent != NONE and (rounds or matching.target_of[agent] == NONE):
                v = matching.starts[agent]
                entered[tail], previous[tail], distance[v] = v, distance[v], 0
                tail += 1
        if head == tail:
            break
        while head < tail:
            if head + 16 < tail:
                prefetch(first, entered[head + 16])
                prefetch(distance, entered[head + 16])
                prefetch(matching.target_at, entered[head + 16])
                prefetch(to, first[entered[head + 8]])
            u = np.uint32(entered[head])
            if previous[head] > limit and matching.target_at[u] != NONE:
                reached[found] = matching.target_at[u]
                free -= matching.agent_of[reached[found]] == NONE
                found += 1
            head += 1
            steps = distance[u] + 1
            for edge in range(first[u], first[u + 1]):
                v = to[edge]
                before = distance[v]  # Write it all anyway: a branch here is not predictable.
                entered[np.uint64(tail)], previous[np.uint64(tail)] = v, before
                distance[v] = min(before, steps)
                tail += before > steps
        rounds += 1
        flood.ends[rounds, 0], flood.ends[rounds, 1] = tail, found
    return rounds, free


@kernel
def _drain(
    adjacency: Adjacency, matching: Matching, search: _Search, flood: _Flood, limit: int
) -> bool:
    """Undo a flood round by round, while each free target takes an agent of its own round.

    The target that loses that agent belongs to the round before, so it has its turn next.
    Return False to be called again.
    """
    tally, work = search.tally, 0
    while tally[_ROUND] >= 0:
        stage = tally[_ROUND]
        begin, end = flood.ends[stage, 0], flood.ends[stage + 1, 0]
        if tally[_TURN] == NONE:
            tally[_TURN] = flood.ends[stage + 1, 1]
            for i in range(begin, end):
                if search.distance[flood.entered[i]]:
                    break
                search.on_offer[flood.entered[i]] = True
        # The farthest target has the least choice, so it goes first.
        while tally[_TURN] > flood.ends[stage, 1]:
            if work > WORK_PER_CALL:
                return False
            tally[_TURN] -= 1
            target = flood.reached[tally[_TURN]]
            if matching.agent_of[target] == NONE:
                work += _claim(adjacency, matching, search, target, limit)
        for i in range(begin, end):
            search.distance[flood.entered[i]] = flood.previous[i]
            search.on_offer[flood.entered[i]] = False
        tally[_ROUND], tally[_TURN] = stage - 1, NONE
    return True


@kernel
def _claim_some(
    adjacency: Adjacency, matching: Matching, search: _Search, targets: Ints, limit: int
) -> int:
    done = work = 0
    while done < len(targets) and work < WORK_PER_CALL:
        work += _claim(adjacency, matching, search, targets[done], limit)
        done += 1
    return done


@subroutine
def _claim(
    adjacency: Adjacency, matching: Matching, search: _Search, target: int, limit: int
) -> int:
    """Give `target` the nearest agent on offer, if one is within `limit`. Return the work."""
    first, to = adjacency.first, adjacency.to
    distance, steps, touched, stacks = search.distance, search.steps, search.touched, search.stacks
    origin = matching.targets[target]
    length = widen(distance[origin])
    row, next_row, last_row = 0, 1, 2
    size, next_size, last_size = 1, 0, 0
    stacks[row, 0], steps[origin], touched[0] = origin, 0, origin
    count, agent = 1, NONE
    while length <= limit and size + next_size + last_size:
        if not size:
            row, next_row, last_row = next_row, last_row, row
            size, next_size, last_size = next_size, last_size, 0
            length += 1
            continue
        size -= 1
        u = stacks[row, size]
        if steps[u] + distance[u] != length:
            continue
        if search.on_offer[u]:
            search.on_offer[u], agent = False, matching.agent_at[u]
            break
        further = steps[u] + 1
        for edge in range(first[u], first[u + 1]):
            v = to[edge]
            estimate = further + distance[v]
            if estimate > limit or further >= steps[v]:
                continue
            if steps[v] == FAR:
                touched[count] = v
                count += 1
            steps[v] = further
            if estimate == length:
                stacks[row, size] = v
                size += 1
            elif estimate == length + 1:
                stacks[next_row, next_size] = v
                next_size += 1
            else:
                stacks[last_row, last_size] = v
                last_size += 1
    if agent == NONE:
        length = limit + 1
    for i in range(count):
        v = touched[i]
        distance[v] = max(distance[v], length - steps[v])
        steps[v] = FAR
    if agent == NONE:
        return count
    if matching.target_of[agent] != NONE:
        matching.agent_of[matching.target_of[agent]] = NONE
    matching.target_of[agent], matching.agent_of[target] = target, agent
    matching.length[target] = length
    return count


@kernel
def _hall_limit(adjacency: Adjacency, matching: Matching, search: _Search, limit: int) -> int:
    """The targets that a flood missed see too few agents. Return how far they must look."""
    first, to = adjacency.first, adjacency.to
    steps, queue = search.steps, search.touched
    head = tail = 0
    for v in matching.targets:
        if search.distance[v] > limit:
            steps[v], queue[tail] = 0, v
            tail += 1
    wanted = tail
    while wanted:
        u = queue[head]
        head += 1
        wanted -= matching.agent_at[u] != NONE
        for edge in range(first[u], first[u + 1]):
            v = to[edge]
            if steps[v] == FAR:
                steps[v], queue[tail] = steps[u] + 1, v
                tail += 1
    needed = int(steps[queue[head - 1]])
    for i in range(tail):
        steps[queue[i]] = FAR
    return needed
