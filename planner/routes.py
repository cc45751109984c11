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
from planner.jit import WORK_PER_CALL, kernel, subroutine
from planner.paths import Paths

_STEP = 4  # The price of a vertex that no route uses.
_RING = 1024  # Open vertices wait in a ring of stacks; no step may cost a whole lap.
_MAX_TOLL = 996
_MAX_LANDMARKS = 24
_LANDMARK_BYTES = 2**26
_VERTEX, _COST, _BELOW = range(3)
_WORK, _WASTE, _LANDMARKS, _SEARCHES = range(4)


class _Search(NamedTuple):
    load: Ints  # By vertex: the routes through it,
    toll: Ints  # what entering it costs beyond a step,
    stamp: Ints  # the search that last came here,
    cost: Ints  # that search's cost from the target,
    toward: Ints  # and its next vertex.
    ring: Ints  # The top entry of each stack.
    entries: Ints
    landmarks: Ints  # A row of distances each. The first is all zeros.
    tally: Longs


class Router:
    """After `route`, the routes through one vertex are `heaviest_load` at most, and
    `usual_load` on average over the vertices that have any.
    """

    def __init__(self, graph: Graph, budget: Budget) -> None:
        self._graph, self._budget = graph, budget
        self.heaviest_load, self.usual_load = 0, 0.0
        size = len(graph)
        rows = 1 + min(_MAX_LANDMARKS, _LANDMARK_BYTES // (4 * size + 1))
        load, toll, stamp, cost, toward = np.zeros((5, size), np.int32)
        self._search = _Search(
            load,
            toll,
            stamp,
            cost,
            toward,
            filled(_RING, NONE),
            np.empty((len(graph.adjacency.to) + 1, 3), np.int32),
            np.zeros((rows, size), np.int32),
            np.array([0, 0, 1, 0], np.int64),
        )

    @property
    def work(self) -> int:
        """The vertices that all searches so far have opened."""
        return int(self._search.tally[_WORK])

    def route(self, starts: Ints, goals: Ints, crowding: float = 0.0) -> Paths:
        """Return a route from each start to its goal, or the start alone if that is `NONE`.

        A vertex costs `1 + (crowding * routes through it) ** 2`, so 0 gives shortest routes.
        """
        graph, search = self._graph, self._search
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
            done = _route_some(graph.adjacency, search, starts, goals, crowding, routes, done)
        vertices = routes.vertices[: routes.offsets[-1]]
        used = np.unique(vertices) if len(vertices) < len(graph) // 64 else slice(None)
        self.heaviest_load = int(search.load[used].max(initial=0))
        self.usual_load = len(vertices) / max(1, int(np.count_nonzero(search.load[used])))
        search.load[used] = search.toll[used] = 0
        return routes._replace(vertices=vertices)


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
        tally[_SEARCHES] += 1
        work = _search_back(adjacency, search, v, goal)
        while v != NONE:
            vertices[at] = v
            at += 1
            search.load[v] += 1
            toll = _STEP * (crowding * search.load[v]) ** 2
            search.toll[v] = min(toll, _MAX_TOLL)
            v = search.toward[v]
        tally[_WORK] += work
        tally[_WASTE] += max(0, work - 4 * (at - offsets[agent]) - 64)
        agent += 1
        offsets[agent] = at
    return agent


@subroutine
def _best_landmark(search: _Search, start: int, goal: int) -> int:
    """Return the row that shows the goal farthest from the start."""
    landmarks, best, gap = search.landmarks, 0, 0
    for row in range(1, search.tally[_LANDMARKS]):
        if landmarks[row, goal] - landmarks[row, start] > gap:
            best, gap = row, landmarks[row, goal] - landmarks[row, start]
    return best


@subroutine
def _search_back(adjacency: Adjacency, search: _Search, start: int, goal: int) -> int:
    """Point `toward` from the start to the goal. Return the work."""
    first, to, x, y = adjacency
    _, toll, stamp, cost, toward, ring, entries, _, tally = search
    serial = tally[_SEARCHES]
    landmark = search.landmarks[_best_landmark(search, start, goal)]
    start_x, start_y, start_level = x[start], y[start], landmark[start]
    left = max(abs(x[goal] - start_x) + abs(y[goal] - start_y), landmark[goal] - start_level)
    key = top = _STEP * left
    stamp[goal], cost[goal], toward[goal] = serial, 0, NONE
    entries[0, _VERTEX], entries[0, _COST], entries[0, _BELOW] = goal, 0, NONE
    ring[key & _RING - 1], count = 0, 1
    while True:
        entry = ring[key & _RING - 1]
        if entry == NONE:
            key += 1
            continue
        ring[key & _RING - 1], u = entries[entry, _BELOW], np.uint32(entries[entry, _VERTEX])
        if u == start:
            break
        if entries[entry, _COST] != cost[u]:
            continue
        so_far = cost[u] + _STEP
        for edge in range(first[u], first[u + 1]):
            v = to[edge]
            total = so_far + toll[v]
            if stamp[v] != serial or total < cost[v]:
                stamp[v], cost[v], toward[v] = serial, total, u
                left = max(abs(x[v] - start_x) + abs(y[v] - start_y), landmark[v] - start_level)
                estimate = total + _STEP * left
                entries[count, _VERTEX], entries[count, _COST] = v, total
                entries[count, _BELOW], ring[estimate & _RING - 1] = (
                    ring[estimate & _RING - 1],
                    count,
                )
                count, top = count + 1, max(top, estimate)
    for estimate in range(key, top + 1):
        ring[estimate & _RING - 1] = NONE
    return count
