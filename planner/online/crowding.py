"""Layouts whose nodes lie so close that an agent on one blocks lanes that do not end there.

TSWAP can deadlock on those, as when two agents both stop just short of a junction. So an order of
passage is worked out beforehand, one agent at a time, and kept wherever two ways come near.
"""

import heapq
from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from planner.arrays import FAR
from planner.online.configuration import Configuration, Move, Rules, Step, Wait
from planner.online.roadmap import Roadmap

Trip = tuple[int, list[int]]
"""An agent, and the route that it drives while all others stand still."""


class Spacing:
    """Two agents must keep their centres `clearance` apart. A point is `x + y * 1j`."""

    def __init__(self, points: Sequence[complex], clearance: float) -> None:
        self.clearance = clearance
        self.points = np.array(points, np.complex128)
        self._near: dict[tuple[int, int], frozenset[int]] = {}

    def near(self, a: int, b: int) -> frozenset[int]:
        """Return the cells, its ends among them, on which an agent blocks the lane from a to b."""
        if (a, b) not in self._near:
            offsets, way = self.points - self.points[a], self.points[b] - self.points[a]
            gaps = np.abs(offsets - way * (offsets / way).real.clip(0, 1) if way else offsets)
            self._near[a, b] = frozenset([a, b, *np.flatnonzero(gaps < self.clearance).tolist()])
        return self._near[a, b]

    def along(self, route: Sequence[int]) -> set[int]:
        return set(route).union(*(self.near(*lane) for lane in pairwise(route)))

    def is_roomy(self, cells: Iterable[int], routes: Collection[Sequence[int]]) -> bool:
        """Tell whether agents on `cells` or `routes` can block only the lanes that they are on."""
        used = set(cells).union(*routes)
        lanes = (lane for route in routes for lane in pairwise(route))
        return all(len(self.near(*lane) & used) == 2 for lane in lanes)


def plan_trips(
    roadmap: Roadmap, spacing: Spacing, cells: Mapping[int, int], targets: Mapping[int, int]
) -> list[Trip]:
    """Fill first the target that is least in others' way. The search is greedy and may end short.

    As in TSWAP, an agent that stands in the way of another takes over its target.
    """
    cells, targets = dict(cells), dict(targets)
    trips: list[Trip] = []
    seen = {frozenset(cells.values())}

    def next_trip() -> Trip | None:
        routes = {a: roadmap.shortest(cells[a], to) for a, to in targets.items() if cells[a] != to}
        wanted = Counter(cell for route in routes.values() for cell in spacing.along(route))
        standing = {cell: agent for agent, cell in cells.items()}
        for owner in sorted(routes, key=lambda agent: wanted[targets[agent]]):
            target = targets[owner]
            in_the_way = standing.keys() & spacing.along(routes[owner])
            for cell in sorted(in_the_way, key=roadmap.distances_to(target).__getitem__):
                taker, others = standing[cell], standing.keys() - {cell}
                if taker in targets and not roadmap.leads(cells[owner], targets[taker]):
                    continue
                after = frozenset(others | {target})
                route = None if after in seen else _clear(roadmap, spacing, cell, target, others)
                if route:
                    seen.add(after)
                    del targets[owner]
                    if taker in targets:
                        targets[owner] = targets[taker]
                    cells[taker] = targets[taker] = target
                    return taker, route
        return None

    while len(trips) < 8 * len(cells) and (trip := next_trip()):
        trips.append(trip)
    return trips


def _clear(
    roadmap: Roadmap, spacing: Spacing, start: int, target: int, others: Collection[int]
) -> list[int] | None:
    """Return the shortest route that keeps clear of agents on `others`, by A*."""
    left = roadmap.distances_to(target)
    came_from: dict[int, int] = {}
    frontier = [(left[start], left[start], start, start)]
    while frontier and target not in came_from:
        estimate, _, cell, before = heapq.heappop(frontier)
        if cell in came_from:
            continue
        came_from[cell] = before
        for onward in roadmap.neighbours[cell]:
            if left[onward] < FAR and spacing.near(cell, onward).isdisjoint(others):
                detour = roadmap.length(cell, onward) + left[onward] - left[cell]
                heapq.heappush(frontier, (estimate + detour, left[onward], onward, cell))
    if target not in came_from:
        return None
    route = [target]
    while route[-1] != start:
        route.append(came_from[route[-1]])
    return route[::-1]


class InTurn(Rules):
    """A move waits until every earlier one that comes near the same cells has been driven.

    The earliest move not yet driven never waits, and finds its lane as clear as it was planned.
    """

    def __init__(
        self,
        configuration: Configuration,
        trails: Mapping[int, Sequence[int]],
        trips: Sequence[Trip],
        spacing: Spacing,
        targets: Collection[int],
    ) -> None:
        """`trails` are what the agents held when the trips were planned from their heads."""
        ends = {agent: trail[-1] for agent, trail in trails.items()}
        ends |= {agent: route[-1] for agent, route in trips}
        super().__init__(configuration, {a: cell for a, cell in ends.items() if cell in targets})
        self.routes: defaultdict[int, deque[int]] = defaultdict(deque)
        # A move is known by its agent, and by how many moves that agent has after it.
        left = Counter(agent for agent, route in [*trails.items(), *trips] for _ in route[1:])
        self._after: dict[tuple[int, int], set[tuple[int, int]]] = {}
        latest: dict[int, tuple[int, int]] = {}
        for agent, route in [*trails.items(), *trips]:
            for lane in pairwise(route):
                left[agent] -= 1
                move, near = (agent, left[agent]), spacing.near(*lane)
                self._after[move] = {latest[c] for c in near & latest.keys()}
                latest |= dict.fromkeys(near, move)
        for agent, route in trips:
            self.routes[agent] += route[1:]

    def ahead(self, agent: int) -> int | None:
        return next(iter(self.routes[agent]), None)

    def route(self, agent: int) -> Iterable[int]:
        return self.routes[agent]

    def activate(self, agent: int) -> Step | None:
        cell, trails = self.ahead(agent), self.configuration.trails
        if cell is None:
            return None
        for other, rest in self._after[agent, len(self.routes[agent]) - 1]:
            if other != agent and len(self.routes[other]) + len(trails[other]) - 1 > rest:
                return Wait(other)
        if cell in self.configuration.holder:
            return Wait(self.configuration.holder[cell])
        self.configuration.reserve(agent, self.routes[agent].popleft())
        return Move(cell)
