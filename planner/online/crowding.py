"""Layouts whose nodes lie so close that an agent on one blocks lanes that do not end there.

TSWAP can deadlock on those, as when two agents both stop just short of a junction. So an order of
passage is worked out beforehand, one agent at a time, and kept wherever two ways come near.
"""

import heapq
from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain, islice, pairwise

import numpy as np

from planner.online.configuration import Configuration, Move, Rules, Step, Wait
from planner.online.roadmap import Roadmap

Trip = tuple[int, list[int]]
"""An agent, and the route that it drives while all others stand still."""

_TRIPS_PER_AGENT = 8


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
    """Return trips that take agents on `cells` to `targets`. It is greedy, and may end short."""
    search = _Search(roadmap, spacing, cells, targets)
    return list(islice(iter(search.next_trip, None), _TRIPS_PER_AGENT * len(cells)))


class _Search:
    """Fill first the target that is least in others' way. If none can be, move somebody aside.

    As in TSWAP, an agent that stands in the way of another takes over its target.
    """

    def __init__(
        self,
        roadmap: Roadmap,
        spacing: Spacing,
        cells: Mapping[int, int],
        targets: Mapping[int, int],
    ) -> None:
        self._roadmap, self._spacing = roadmap, spacing
        self._cells, self._targets = dict(cells), dict(targets)
        self._seen = {frozenset(cells.values())}

    def next_trip(self) -> Trip | None:
        roadmap, cells, targets = self._roadmap, self._cells, self._targets
        needs = {
            agent: self._spacing.along(roadmap.shortest(cells[agent], target))
            for agent, target in targets.items()
            if cells[agent] != target
        }
        wanted = Counter(chain.from_iterable(needs.values()))
        standing = {cell: agent for agent, cell in cells.items()}
        pairs = [
            (owner, standing[cell])
            for owner in sorted(needs, key=lambda agent: wanted[targets[agent]])
            for cell in sorted(
                standing.keys() & needs[owner], key=roadmap.distances_to(targets[owner]).__getitem__
            )
        ]
        for owner, taker in pairs:
            if self._can_go_on(taker, cells[owner]) and (trip := self._go(taker, {targets[owner]})):
                target = targets.pop(owner)
                if taker in targets:
                    targets[owner] = targets[taker]
                targets[taker] = target
                return trip
        for owner, blocker in pairs:
            clear = (cell for cell in range(len(roadmap.graph)) if cell not in needs[owner])
            refuges = {cell for cell in clear if self._can_go_on(blocker, cell)}
            if blocker != owner and (trip := self._go(blocker, refuges)):
                return trip
        return None

    def _can_go_on(self, agent: int, cell: int) -> bool:
        """Tell whether the agent's target, if it has one, can be reached from `cell`."""
        return agent not in self._targets or self._roadmap.leads(cell, self._targets[agent])

    def _go(self, agent: int, goals: Collection[int]) -> Trip | None:
        """Move it, clear of the others, to the nearest goal that makes a new configuration."""
        start, roadmap = self._cells[agent], self._roadmap
        others = frozenset(self._cells.values()) - {start}
        came_from: dict[int, int] = {}
        frontier = [(0.0, start, start)]
        while frontier:
            length, cell, before = heapq.heappop(frontier)
            if cell in came_from:
                continue
            came_from[cell] = before
            if cell in goals and others | {cell} not in self._seen:
                self._seen.add(others | {cell})
                self._cells[agent], route = cell, [cell]
                while route[-1] != start:
                    route.append(came_from[route[-1]])
                return agent, route[::-1]
            for onward in roadmap.neighbours[cell]:
                if self._spacing.near(cell, onward).isdisjoint(others):
                    heapq.heappush(frontier, (length + roadmap.length(cell, onward), onward, cell))
        return None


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
