"""The least sum of distances, as a min-cost flow on the map itself.

Each edge carries any number of agents at a cost of one each. `height` is a potential: neighbours
differ by at most one, and agents only ever walk uphill, so their walks are shortest paths.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import FAR, NONE, Flags, Ints, empty, filled, widen
from planner.assignment.matching import Matching, empty_matching
from planner.budget import Budget
from planner.graph import Adjacency
from planner.instance import Instance
from planner.jit import WORK_PER_CALL, kernel


class _Flow(NamedTuple):
    amount: Ints  # By edge; its twin, the same edge the other way, holds the negative.
    twin: Ints
    height: Ints  # By vertex,
    unused: Flags  # and whether an agent there has yet to set out.


class _Search(NamedTuple):
    rise: Ints  # By vertex.
    cursor: Ints  # By vertex: the next edge to try, or `NONE` before the first visit.
    stacks: Ints  # Three rows, for a rise of 0, 1 or 2 more.


def transport(instance: Instance, budget: Budget) -> Matching:
    adjacency, size = instance.graph.adjacency, len(instance.graph)
    edges = len(adjacency.to)
    flow = _Flow(filled(edges, 0), _twins(adjacency), filled(size, 0), np.zeros(size, np.bool_))
    flow.unused[instance.starts] = True
    search = _Search(empty(size), empty(size), np.empty((3, size + 1), np.int32))
    waiting = instance.targets
    while len(waiting):
        search.rise.fill(FAR)
        search.cursor.fill(NONE)
        _raise_heights(adjacency, flow, search)
        waiting = waiting[np.argsort(flow.height[waiting], kind="stable")]
        done = 0
        while done < len(waiting):
            budget.check("assigning targets")
            done = _supply_some(adjacency, flow, search, waiting, done)
        waiting = waiting[waiting != NONE]
    matching = empty_matching(instance)
    lowest_first = np.argsort(flow.height[instance.targets], kind="stable").astype(np.int32)
    _pair_up(adjacency, flow, matching, lowest_first)
    return matching


def _twins(adjacency: Adjacency) -> Ints:
    tails = np.repeat(np.arange(len(adjacency.x)), np.diff(adjacency.first))
    twin = empty(len(tails))
    twin[np.lexsort((adjacency.to, tails))] = np.lexsort((tails, adjacency.to))
    return twin


@kernel
def _raise_heights(adjacency: Adjacency, flow: _Flow, search: _Search) -> None:
    """Raise each vertex by its reduced distance from the unused agents, which makes that zero."""
    rise, stacks, height = search.rise, search.stacks, flow.height
    row, next_row, last_row = 0, 1, 2
    level = size = next_size = last_size = 0
    for v in range(len(rise)):
        if flow.unused[v]:
            rise[v], stacks[row, size] = 0, v
            size += 1
    while size + next_size + last_size:
        if not size:
            row, next_row, last_row = next_row, last_row, row
            size, next_size, last_size = next_size, last_size, 0
            level += 1
            continue
        size -= 1
        u = stacks[row, size]
        if rise[u] != level:
            continue
        for edge in range(adjacency.first[u], adjacency.first[u + 1]):
            v = adjacency.to[edge]
            cost = 0 if flow.amount[edge] else 1 + height[u] - height[v]
            if level + cost >= rise[v]:
                continue
            rise[v] = level + cost
            if cost == 0:
                stacks[row, size] = v
                size += 1
            elif cost == 1:
                stacks[next_row, next_size] = v
                next_size += 1
            else:
                stacks[last_row, last_size] = v
                last_size += 1
    for v in range(len(rise)):
        height[v] += rise[v] if rise[v] < FAR else 0


@kernel
def _supply_some(
    adjacency: Adjacency, flow: _Flow, search: _Search, targets: Ints, done: int
) -> int:
    """Search back from each target over edges that cost nothing, and strike off those supplied.

    A vertex that led nowhere is not tried again until the heights are raised.
    """
    first, to = adjacency.first, adjacency.to
    cursor, trail = search.cursor, search.stacks[0]
    work = 0
    while done < len(targets) and work < WORK_PER_CALL:
        trail[0], depth = targets[done], widen(cursor[targets[done]] == NONE)
        while depth and not flow.unused[trail[depth - 1]]:
            u = trail[depth - 1]
            edge = cursor[u] = first[u] if cursor[u] == NONE else cursor[u] + 1
            work += 1
            if edge == first[u + 1]:
                depth -= 1
            elif cursor[to[edge]] == NONE and (
                flow.height[to[edge]] < flow.height[u] or flow.amount[edge]
            ):
                trail[depth] = to[edge]
                depth += 1
        if depth:
            flow.unused[trail[depth - 1]], targets[done] = False, NONE
            for i in range(depth - 1):
                flow.amount[cursor[trail[i]]] -= 1
                flow.amount[flow.twin[cursor[trail[i]]]] += 1
                cursor[trail[i]] = NONE
        done += 1
    return done


@kernel
def _pair_up(adjacency: Adjacency, flow: _Flow, matching: Matching, targets: Ints) -> None:
    """Walk the flow back from each target, taking it apart, to the agent that set out lowest."""
    for target in targets:
        u = widen(matching.targets[target])
        while True:
            edge = widen(adjacency.first[u])
            while edge < adjacency.first[u + 1] and flow.amount[edge] >= 0:
                edge += 1
            if edge == adjacency.first[u + 1]:
                break
            flow.amount[edge] += 1
            matching.length[target] += 1
            u = adjacency.to[edge]
        agent = matching.agent_at[u]
        matching.agent_of[target], matching.target_of[agent] = agent, target
