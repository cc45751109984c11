"""Assignments in order of their sum of distances (Murty's method), each solved when asked for."""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from planner.arrays import FAR, NONE, Flags, Ints, Longs, empty, filled
from planner.budget import Budget
from planner.jit import kernel

_UNSEEN = 1 << 60


class _Solution(NamedTuple):
    """An optimal assignment with its duals. Rows past the targets stand for being spare."""

    agent_of: Ints
    row_of: Ints
    reach: Longs
    price: Longs


class _Part(NamedTuple):
    """The assignments that agree with `solution` before `row`, and give it no `banned` agent."""

    cost: int  # Exact once solved, and a lower bound before.
    unsolved: bool
    serial: int
    solution: _Solution
    row: int
    banned: tuple[int, ...]


class Ranking:
    def __init__(self, distance: Ints, budget: Budget) -> None:
        """`distance[target, agent]` is `FAR` where there is no way."""
        self._distance, self._budget, self._serial = distance, budget, count()
        agents = distance.shape[1]
        duals = np.zeros((2, agents), np.int64)
        best = _Solution(filled(agents, NONE), filled(agents, NONE), duals[0], duals[1])
        for row in range(len(distance)):
            self._augment(best, row, 0, ())
        spares = np.flatnonzero(best.row_of == NONE)  # Their price is still zero, so this is tight.
        best.agent_of[len(distance) :], best.row_of[spares] = spares, range(len(distance), agents)
        self._parts = [_Part(self._cost(best), False, next(self._serial), best, 0, ())]

    @property
    def bound(self) -> int:
        """No assignment still to come costs less."""
        return self._parts[0].cost if self._parts else _UNSEEN

    def pop(self) -> Ints | None:
        """Return each target's agent in the next assignment, or None when all were given."""
        while self._parts:
            part = heapq.heappop(self._parts)
            if part.unsolved:
                self._solve(part)
                continue
            for row in range(part.row, len(self._distance)):
                banned = (*(part.banned if row == part.row else ()), part.solution.agent_of[row])
                serial = next(self._serial)
                heapq.heappush(
                    self._parts, _Part(part.cost, True, serial, part.solution, row, banned)
                )
            self._budget.check_memory(200 * len(self._parts), "ECBS-TA's list of assignments")
            return part.solution.agent_of[: len(self._distance)]
        return None

    def _solve(self, part: _Part) -> None:
        agent_of, row_of, reach, price = part.solution
        solution = _Solution(agent_of.copy(), row_of.copy(), reach.copy(), price.copy())
        solution.row_of[agent_of[part.row]] = solution.agent_of[part.row] = NONE
        if self._augment(solution, part.row, part.row, part.banned):
            solved = part._replace(cost=self._cost(solution), unsolved=False, solution=solution)
            heapq.heappush(self._parts, solved)

    def _augment(self, solution: _Solution, row: int, fixed: int, banned: tuple[int, ...]) -> bool:
        self._budget.check("ranking assignments")
        agents = len(solution.row_of)
        closed, barred = np.zeros((2, agents), np.bool_)
        closed[solution.agent_of[:fixed]] = barred[list(banned)] = True
        cost = np.full(agents, _UNSEEN, np.int64)
        return _shortest_path(self._distance, solution, row, barred, closed, cost, empty(agents))

    def _cost(self, solution: _Solution) -> int:
        rows = np.arange(len(self._distance))
        return int(self._distance[rows, solution.agent_of[rows]].sum(dtype=np.int64))


@kernel
def _shortest_path(
    distance: Ints,
    solution: _Solution,
    root: int,
    barred: Flags,
    closed: Flags,
    cost: Longs,
    via: Ints,
) -> bool:
    """Give row `root` an agent by the Hungarian method's cheapest chain, if there is any."""
    agent_of, row_of, reach, price = solution
    row, total, agent = root, 0, NONE
    while row != NONE:
        agent = NONE
        for other in range(len(cost)):
            if closed[other]:
                continue
            length = distance[row, other] if row < len(distance) else 0
            reduced = total + length + price[other] - reach[row]
            if length < FAR and reduced < cost[other] and not (row == root and barred[other]):
                cost[other], via[other] = reduced, row
            if agent == NONE or cost[other] - (row_of[other] == NONE) < cost[agent]:
                agent = other
        if agent == NONE or cost[agent] == _UNSEEN:
            return False
        closed[agent], total, row = True, cost[agent], row_of[agent]
    reach[root] += total
    for other in range(len(cost)):
        if cost[other] < total:
            price[other] += total - cost[other]
            reach[row_of[other]] += total - cost[other]
    while agent != NONE:
        row = row_of[agent] = via[agent]
        agent_of[row], agent = agent, agent_of[row]
    return True
