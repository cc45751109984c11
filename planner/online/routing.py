"""Choose routes for online TSWAP by trying them out in the timing model."""

import heapq
import random
from collections import Counter
from collections.abc import Mapping
from itertools import chain

from planner.arrays import FAR
from planner.online.roadmap import Roadmap
from planner.online.rollout import Motion, arrival_times

Routes = dict[int, list[int]]

_TOLLS = (0.0, 0.1, 0.3, 1.0)
"""What sharing a cell with one other route may cost, as a share of the time to cross a cell."""

_TRIES_PER_AGENT = 12
"""The search ends after this many changes for each agent have failed in a row."""


def choose_routes(
    roadmap: Roadmap,
    cells: Mapping[int, int],
    targets: Mapping[int, int],
    motion: Motion,
    effort: int,
) -> Routes:
    """Return quick routes from `cells` that end on `targets`, perhaps assigned anew.

    `effort` bounds the work in search steps, not in seconds, so the result is repeatable.
    """
    return _Search(roadmap, cells, motion, effort).run(targets) if targets else {}


class _Search:
    """Hill climbing: reroute one agent or exchange the targets of two, and keep what is quicker."""

    def __init__(
        self, roadmap: Roadmap, cells: Mapping[int, int], motion: Motion, effort: int
    ) -> None:
        self._roadmap = roadmap
        self._cells = cells
        self._motion = motion
        self._effort = effort
        self._random = random.Random(0)
        self._best: Routes = {}
        self._best_score = float("inf")
        self._slowest = 0

    def run(self, targets: Mapping[int, int]) -> Routes:
        for toll in _TOLLS:
            if not self._best or self._effort > 0:
                self._try(self._rerouted({}, targets, toll))
        failures = 0
        while self._effort > 0 and failures < _TRIES_PER_AGENT * len(self._cells):
            failures = 0 if self._try(self._variant()) else failures + 1
        return self._best

    def _try(self, routes: Routes) -> bool:
        if routes == self._best:
            return False
        arrival, events = arrival_times(self._cells, routes, self._motion)
        self._effort -= events
        # The mean breaks ties, so that the search can cross a plateau of the makespan.
        score = max(arrival.values()) + sum(arrival.values()) / len(arrival) / 2
        if score >= self._best_score:
            return False
        self._best, self._best_score = routes, score
        self._slowest = max(arrival, key=arrival.__getitem__)
        return True

    def _variant(self) -> Routes:
        agents = list(self._cells)
        one = self._slowest if self._random.random() < 0.3 else self._random.choice(agents)
        other = one if self._random.random() < 0.5 else self._random.choice(agents)
        if not (self._can_take_over(one, other) and self._can_take_over(other, one)):
            other = one
        targets = {
            taker: self._best[giver][-1]
            for taker, giver in ((one, other), (other, one))
            if giver in self._best
        }
        kept = {agent: route for agent, route in self._best.items() if agent not in (one, other)}
        return self._rerouted(kept, targets, self._random.choice(_TOLLS))

    def _can_take_over(self, taker: int, giver: int) -> bool:
        route = self._best.get(giver)
        return route is None or self._roadmap.leads(self._cells[taker], route[-1])

    def _rerouted(self, routes: Routes, targets: Mapping[int, int], toll: float) -> Routes:
        traffic = Counter(chain.from_iterable(routes.values()))
        for agent, target in targets.items():
            routes[agent] = self._route(agent, target, traffic, toll)
            traffic.update(routes[agent])
        return routes

    def _route(self, agent: int, target: int, traffic: Counter[int], toll: float) -> list[int]:
        """A* over (cell, cell before), in seconds. With its effort spent it turns greedy."""
        motion, points, start = self._motion, self._motion.points, self._cells[agent]
        left, uniform = self._roadmap.distances_to(target), self._roadmap.uniform
        came_from: dict[tuple[int, int], int] = {}
        frontier = [(0.0, 0.0, start, start, start)]
        while True:
            _, seconds, cell, before, earlier = heapq.heappop(frontier)
            if (cell, before) in came_from:
                continue
            came_from[cell, before] = earlier
            if cell == target:
                break
            self._effort -= 1
            haste = 1 if self._effort > 0 else 4
            heading = points[cell] - points[before] or motion.headings[agent]
            for onward in self._roadmap.neighbours[cell]:
                if onward not in (before, start) and left[onward] < FAR:
                    way = points[onward] - points[cell]
                    crossing = abs(way) / motion.speed
                    price = 1 + toll * traffic.get(onward, 0) + self._random.random() / 100
                    total = seconds + crossing * price + motion.turn(heading, way)
                    pace = crossing if uniform else 1 / motion.speed
                    estimate = total + haste * left[onward] * pace
                    heapq.heappush(frontier, (estimate, total, onward, cell, before))
        route = [cell]
        while cell != start:
            cell, before = before, came_from[cell, before]
            route.append(cell)
        return route[::-1]
