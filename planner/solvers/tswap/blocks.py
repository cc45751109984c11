"""Make a block move as one: neighbours head the same way, along straight lines.

Only pairs with no wall between them take part, since coordinates say little about the others.
"""

import numpy as np

from planner.arrays import NONE, Ints, empty
from planner.budget import Budget
from planner.graph import Adjacency, Graph
from planner.jit import WORK_PER_CALL, kernel
from planner.paths import Paths

_PARTNERS = 1000  # For each agent, at most.


def uncrossed(graph: Graph, starts: Ints, goals: Ints, shortest: Paths, budget: Budget) -> Ints:
    """Return goals with a lower sum of squared straight-line distances.

    No pair's Manhattan distance is above the longest route's length.
    """
    cells = np.stack([graph.adjacency.x, graph.adjacency.y], axis=1)
    lengths = np.diff(shortest.offsets) - 1
    direct = np.abs(cells[starts] - cells[goals]).sum(axis=1) == lengths
    agents = np.flatnonzero(direct & (goals != NONE) & (lengths > 0))
    if len(agents) < 2:
        return goals
    origins, ends = cells[starts[agents]], np.column_stack([cells[goals[agents]], goals[agents]])
    partners = min(_PARTNERS, len(agents), 8 * int(lengths.mean()))
    strides = np.random.default_rng(0).integers(1, len(agents), partners, np.int32)
    for some in np.array_split(strides, 1 + partners * len(agents) // WORK_PER_CALL):
        budget.check("assigning targets")
        _exchange(origins, ends, some, shortest.makespan)
    goals = goals.copy()
    goals[agents] = ends[:, 2]
    return goals


def straightened(graph: Graph, shortest: Paths) -> Paths:
    """Return routes of the same lengths, each along the straight line where that is free.

    A* hugs the edges of the pair's rectangle, so the routes of a large block pile up on few rows.
    """
    routes = shortest._replace(vertices=shortest.vertices.copy())
    _straighten(graph.adjacency, routes, empty(shortest.makespan + 1))
    return routes


@kernel
def _exchange(origins: Ints, ends: Ints, strides: Ints, limit: int) -> None:
    for stride in strides:
        for i in range(len(origins)):
            j = i - stride  # From the end, if it is negative.
            agreement = mine = theirs = 0
            for axis in range(2):
                agreement += (origins[i, axis] - origins[j, axis]) * (ends[i, axis] - ends[j, axis])
                mine += abs(origins[i, axis] - ends[j, axis])
                theirs += abs(origins[j, axis] - ends[i, axis])
            if agreement < 0 and max(mine, theirs) <= limit:
                for column in range(3):
                    ends[i, column], ends[j, column] = ends[j, column], ends[i, column]


@kernel
def _straighten(adjacency: Adjacency, routes: Paths, line: Ints) -> None:
    first, to, x, y = adjacency
    vertices, offsets = routes
    for agent in range(len(offsets) - 1):
        begin, steps = offsets[agent], offsets[agent + 1] - offsets[agent] - 1
        start, goal = vertices[begin], vertices[begin + steps]
        width, height = x[goal] - x[start], y[goal] - y[start]
        if abs(width) + abs(height) != steps:
            continue
        line[0], step = start, 0
        while step < steps and line[step] != NONE:
            here, step = line[step], step + 1
            across = (step * abs(width) + steps // 2) // steps
            next_x = x[start] + (across if width > 0 else -across)
            next_y = y[start] + (step - across if height > 0 else across - step)
            line[step] = NONE
            for edge in range(first[here], first[here + 1]):
                if x[to[edge]] == next_x and y[to[edge]] == next_y:
                    line[step] = to[edge]
        if line[step] == goal:
            for step in range(steps):
                vertices[begin + step] = line[step]
