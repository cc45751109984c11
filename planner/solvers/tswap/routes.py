"""One route for each agent and its target, by A*, optionally away from crowded vertices."""

from typing import NamedTuple

import numpy as np

from planner.arrays import NONE, Ints, doubled, empty, filled
from planner.budget import Budget
from planner.graph import Adjacency, Graph
from planner.jit import WORK_PER_CALL, kernel
from planner.solvers.paths import Paths

_STEP = 4  # The price of a vertex that no route uses.
_RING = 1024  # Open vertices wait in a ring of stacks; no step may cost a whole lap.
_MAX_PRICE = 1000
_VERTEX, _COST, _BELOW = range(3)


class _Search(NamedTuple):
    load: Ints  # By vertex: the routes through it,
    price: Ints  # what entering it costs,
    stamp: Ints  # the agent whose search last came here,
    cost: Ints  # that search's cost from the target,
    toward: Ints  # and its next vertex.
    ring: Ints  # The top entry of each stack.
    entries: Ints


def find_routes(graph: Graph, starts: Ints, goals: Ints, crowding: float, budget: Budget) -> Paths:
    """Route each agent to its goal; a spare's route is its start alone.

    A vertex costs `1 + (crowding * routes through it) ** 2` steps, so 0 gives shortest routes.
    """
    size = len(graph)
    entries = np.empty((len(graph.adjacency.to) + 1, 3), np.int32)
    search = _Search(
        filled(size, 0),
        filled(size, _STEP),
        filled(size, NONE),
        empty(size),
        empty(size),
        filled(_RING, NONE),
        entries,
    )
    routes = Paths(empty(2 * size + 8 * len(starts)), np.zeros(len(starts) + 1, np.int64))
    done = 0
    while done < len(starts):
        budget.check("finding routes")
        if routes.offsets[done] + size > len(routes.vertices):
            budget.limits.check_plan(int(routes.offsets[done]))
            routes = routes._replace(vertices=doubled(routes.vertices))
        done = _route_some(graph.adjacency, search, starts, goals, crowding, routes, done)
    return routes._replace(vertices=routes.vertices[: routes.offsets[-1]])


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
    work = 0
    while agent < len(starts) and work < WORK_PER_CALL:
        at, v = offsets[agent], starts[agent]
        if at + len(search.load) > len(vertices):
            break
        goal = v if goals[agent] == NONE else goals[agent]
        work += _search_back(adjacency, search, agent, v, goal)
        while v != NONE:
            vertices[at] = v
            at += 1
            search.load[v] += 1
            toll = _STEP * (crowding * search.load[v]) ** 2
            search.price[v] = min(_STEP + toll, _MAX_PRICE)
            v = search.toward[v]
        agent += 1
        offsets[agent] = at
    return agent


@kernel
def _search_back(adjacency: Adjacency, search: _Search, agent: int, start: int, goal: int) -> int:
    """Point `toward` from the start to the goal. Return the work."""
    first, to, x, y = adjacency
    _, price, stamp, cost, toward, ring, entries = search
    start_x, start_y = x[start], y[start]
    key = top = _STEP * (abs(x[goal] - start_x) + abs(y[goal] - start_y))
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
        for edge in range(first[u], first[u + 1]):
            v = to[edge]
            total = cost[u] + price[v]
            if stamp[v] != agent or total < cost[v]:
                stamp[v], cost[v], toward[v] = agent, total, u
                estimate = total + _STEP * (abs(x[v] - start_x) + abs(y[v] - start_y))
                entries[count, _VERTEX], entries[count, _COST] = v, total
                entries[count, _BELOW], ring[estimate % _RING] = ring[estimate % _RING], count
                count, top = count + 1, max(top, estimate)
    for estimate in range(key, top + 1):
        ring[estimate % _RING] = NONE
    return count
