"""ECBS-TA (Hönig et al., 2018): a sum of costs within a factor of the least.

The high level is a forest with one conflict tree for each assignment, searched with a focal list.
"""

import heapq
from dataclasses import dataclass
from itertools import count

import numpy as np

from planner.arrays import NONE, Ints, filled
from planner.budget import Budget
from planner.distances import distances_from
from planner.instance import Instance
from planner.paths import Paths
from planner.solvers.ecbs_ta.low_level import Constraint, Query, Router
from planner.solvers.ecbs_ta.ranking import Ranking
from planner.solvers.replay import replay

_ROUNDING = 1e-9


@dataclass(slots=True)
class _Node:
    parent: "_Node | None"
    constraint: Constraint | None
    target_of: Ints
    paths: list[Ints]
    bounds: list[int]
    ways_out: list[Constraint]
    expanded: bool = False

    def constraints_on(self, agent: int) -> list[Constraint]:
        found, node = [], self
        while node.parent and node.constraint:
            if node.constraint.agent == agent:
                found.append(node.constraint)
            node = node.parent
        return found


def plan_ecbs_ta(instance: Instance, suboptimality: float, budget: Budget) -> Paths:
    paths = _Forest(instance, suboptimality + _ROUNDING, budget).search()
    steps = max(map(len, paths), default=1)
    trails = np.empty((steps, len(paths)), np.int32)
    for agent, path in enumerate(paths):
        trails[:, agent] = path[-1]
        trails[: len(path), agent] = path
    filled_at = np.isin(trails, instance.targets).sum(axis=1) == len(instance.targets)
    return replay(instance, trails[: filled_at.argmax() + 1], budget.limits)


class _Forest:
    def __init__(self, instance: Instance, factor: float, budget: Budget) -> None:
        graph, targets = instance.graph, instance.targets
        self._instance, self._factor, self._budget = instance, factor, budget
        budget.check_memory(4 * len(targets) * len(graph), "ECBS-TA's table of distances")
        # The last row, which index NONE selects, serves the spares: they may end anywhere.
        self._distance = np.zeros((len(targets) + 1, len(graph)), np.int32)
        for target in range(len(targets)):
            budget.check("measuring distances")
            self._distance[target] = distances_from(graph, targets[target : target + 1])
        self._ranking = Ranking(self._distance[:-1].take(instance.starts, axis=1), budget)
        self._router = Router(graph, budget)
        self._serial = count()
        self._by_bound: list[tuple[int, int, _Node]] = []
        self._by_cost: list[tuple[int, int, int, _Node]] = []  # Too dear for the focal list as yet.
        self._focal: list[tuple[int, int, int, _Node]] = []

    def search(self) -> list[Ints]:
        since_root = 0
        while True:
            self._admit()
            # A tree whose assignment is hopeless must not hold up the search, so new ones come
            # at a steady rate as well as when the bound needs them.
            if not self._focal or since_root > len(self._instance.starts):
                self._plant()
                since_root = 0
                continue
            node = heapq.heappop(self._focal)[-1]
            if not node.ways_out:
                return node.paths
            self._expand(node)
            since_root += 1

    def _admit(self) -> None:
        while self._by_bound and self._by_bound[0][-1].expanded:
            heapq.heappop(self._by_bound)
        bound = min([self._ranking.bound, *(entry[0] for entry in self._by_bound[:1])])
        while self._by_cost and self._by_cost[0][0] <= self._factor * bound:
            cost, conflicts, serial, node = heapq.heappop(self._by_cost)
            heapq.heappush(self._focal, (conflicts, cost, -serial, node))

    def _plant(self) -> None:
        if (agent_of := self._ranking.pop()) is None:
            return
        root = _Node(None, None, filled(len(self._instance.starts), NONE), [], [], [])
        root.target_of[agent_of] = np.arange(len(agent_of))
        for agent in range(len(root.target_of)):
            self._router.show(root.paths)
            found = self._route(root, agent)
            assert found is not None  # Nothing constrains a root.
            root.paths.append(found[0])
            root.bounds.append(found[1])
        self._add(root)

    def _expand(self, node: _Node) -> None:
        for constraint in node.ways_out:
            child = _Node(node, constraint, node.target_of, node.paths[:], node.bounds[:], [])
            agent = constraint.agent
            self._router.show(node.paths)
            if found := self._route(child, agent):
                child.paths[agent], child.bounds[agent] = (
                    found[0],
                    max(found[1], node.bounds[agent]),
                )
                self._add(child)
        node.expanded, node.paths, node.bounds = True, [], []

    def _route(self, node: _Node, agent: int) -> tuple[Ints, int] | None:
        target = node.target_of[agent]
        goal = NONE if target == NONE else int(self._instance.targets[target])
        query = Query(agent, int(self._instance.starts[agent]), goal, self._factor)
        return self._router.route(query, self._distance[target], node.constraints_on(agent))

    def _add(self, node: _Node) -> None:
        self._router.show(node.paths)
        conflicts, node.ways_out = self._router.conflicts()
        cost, serial = sum(map(len, node.paths)) - len(node.paths), next(self._serial)
        self._budget.check_memory(serial * (1000 + 16 * len(node.paths)), "ECBS-TA's search")
        heapq.heappush(self._by_bound, (sum(node.bounds), serial, node))
        heapq.heappush(self._by_cost, (cost, conflicts, serial, node))
