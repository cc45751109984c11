"""One route for each agent and its target, by A*, optionally away from crowded vertices.

Where the Manhattan distance guides badly (winding maps, general graphs), the searches waste work.
Each time the waste would have paid for a breadth-first search, one is made from the next start.
That landmark then guides every search that starts near it.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import NONE, Ints, Longs, doubled, empty, filled
from planner.budget import Budget
from planner.distances import distances_from
from planner.graph import Adjacency, Graph
from planner.jit import WORK_PER_CALL, kernel
from planner.solvers.paths import Paths

_STEP = 4  # The price of a vertex that no route uses.
_RING = 1024  # Open vertices wait in a ring of stacks; no step may cost a whole lap.
_MAX_PRICE = 1000
_MAX_LANDMARKS = 24
_LANDMARK_BYTES = 2**26
_VERTEX, _COST, _BELOW = range(3)
_WORK, _WASTE, _LANDMARKS = range(3)


class _Search(NamedTuple):
    load: Ints  # By vertex: the routes through it,
    price: Ints  # what entering it costs,
    stamp: Ints  # the agent whose search last came here,
    cost: Ints  # that search's cost from the target,
    toward: Ints  # and its next vertex.
    ring: Ints  # The top entry of each stack.
    entries: Ints
    landmarks: Ints  # A row of distances each. The first is all zeros.
    tally: Longs


class Router:
    """Routes the same pairs again and again; a spare's route is its start alone."""

    def __init__(self, graph: Graph, starts: Ints, goals: Ints, budget: Budget) -> None:
        self._graph, self._starts, self._goals, self._budget = graph, starts, goals, budget
        size = len(graph)
        rows = 1 + min(_MAX_LANDMARKS, _LANDMARK_BYTES // (4 * size + 1))
        self._search = _Search(
            empty(size),
            empty(size),
            empty(size),
            empty(size),
            empty(size),
            filled(_RING, NONE),
            np.empty((len(graph.adjacency.to) + 1, 3), np.int32),
            np.empty((rows, size), np.int32),
            np.array([0, 0, 1], np.int64),
        )
        self._search.landmarks[0] = 0

    @property
    def work(self) -> int:
        """The vertices that all searches so far have opened."""
        return int(self._search.tally[_WORK])

    @property
    def heaviest_load(self) -> int:
        """The most routes that the last call of `route` led through one vertex."""
        return int(self._search.load.max(initial=0))

    def route(self, crowding: float) -> Paths:
        """A vertex costs `1 + (crowding * routes through it) ** 2`, so 0 gives shortest routes."""
        graph, starts, search = self._graph, self._starts, self._search
        search.load.fill(0)
        search.price.fill(_STEP)
        search.stamp.fill(NONE)
        routes = Paths(empty(2 * len(graph) + 8 * len(starts)), np.zeros(len(starts) + 1, np.int64))
        done = 0
        while done < len(starts):
            self._budget.check("finding routes")
            if routes.offsets[done] + len(graph) > len(routes.vertices):
                self._budget.limits.check_plan(int(routes.offsets[done]))
                routes = routes._replace(vertices=doubled(routes.vertices))
            if _wants_landmark(search):
                row = search.tally[_LANDMARKS]
                search.landmarks[row] = distances_from(graph, starts[done : done + 1])
                search.tally[_WASTE], search.tally[_LANDMARKS] = 0, row + 1
            done = _route_some(graph.adjacency, search, starts, self._goals, crowding, routes, done)
        return routes._replace(vertices=routes.vertices[: routes.offsets[-1]])


@kernel
def _wants_landmark(search: _Search) -> bool:
    has_room = search.tally[_LANDMARKS] < len(search.landmarks)
    return bool(has_room and search.tally[_WASTE] > 2 * len(search.load))


@kernel
def _route_some(
    adjacency: Adjacency,
    search: _Search,
    starts: Ints,
    goals: Ints,
    crowding: float,
    routes: Paths,
    agent: int,
) -> int:
    vertices, offsets = routes
    tally, enough = search.tally, search.tally[_WORK] + WORK_PER_CALL
    while agent < len(starts) and tally[_WORK] < enough and not _wants_landmark(search):
        at, v = offsets[agent], starts[agent]
        if at + len(search.load) > len(vertices):
            break
        goal = v if goals[agent] == NONE else goals[agent]
        work = _search_back(adjacency, search, agent, v, goal)
        while v != NONE:
            vertices[at] = v
            at += 1
            search.load[v] += 1
            toll = _STEP * (crowding * search.load[v]) ** 2
            search.price[v] = min(_STEP + toll, _MAX_PRICE)
            v = search.toward[v]
        tally[_WORK] += work
        tally[_WASTE] += max(0, work - 4 * (at - offsets[agent]) - 64)
        agent += 1
        offsets[agent] = at
    return agent


@kernel
def _best_landmark(search: _Search, start: int, goal: int) -> int:
    """Return the row that shows the goal farthest from the start."""
    landmarks, best, gap = search.landmarks, 0, 0
    for row in range(1, search.tally[_LANDMARKS]):
        if landmarks[row, goal] - landmarks[row, start] > gap:
            best, gap = row, landmarks[row, goal] - landmarks[row, start]
    return best


@kernel
def _search_back(adjacency: Adjacency, search: _Search, agent: int, start: int, goal: int) -> int:
    """Point `toward` from the start to the goal. Return the work."""
    first, to, x, y = adjacency
    _, price, stamp, cost, toward, ring, entries, _, _ = search
    landmark = search.landmarks[_best_landmark(search, start, goal)]
    start_x, start_y, start_level = x[start], y[start], landmark[start]
    left = max(abs(x[goal] - start_x) + abs(y[goal] - start_y), landmark[goal] - start_level)
    key = top = _STEP * left
    stamp[goal], cost[goal], toward[goal] = agent, 0, NONE
    entries[0, _VERTEX], entries[0, _COST], entries[0, _BELOW] = goal, 0, NONE
    ring[key % _RING], count = 0, 1
    while True:
        entry = ring[key % _RING]
        if entry == NONE:
            key += 1
            continue
        ring[key % _RING], u = entries[entry, _BELOW], entries[entry, _VERTEX]
        if u == start:
            break
        if entries[entry, _COST] != cost[u]:
            continue
        so_far = cost[u]
        for edge in range(first[u], first[u + 1]):
            v = to[edge]
            total = so_far + price[v]
            if stamp[v] != agent or total < cost[v]:
                stamp[v], cost[v], toward[v] = agent, total, u
                left = max(abs(x[v] - start_x) + abs(y[v] - start_y), landmark[v] - start_level)
                estimate = total + _STEP * left
                entries[count, _VERTEX], entries[count, _COST] = v, total
                entries[count, _BELOW], ring[estimate % _RING] = ring[estimate % _RING], count
                count, top = count + 1, max(top, estimate)
    for estimate in range(key, top + 1):
        ring[estimate % _RING] = NONE
    return count
