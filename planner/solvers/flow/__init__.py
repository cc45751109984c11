"""The least makespan, by repairing a TSWAP plan as a flow over time."""

import numpy as np

from planner.arrays import FAR, Ints, doubled, empty
from planner.budget import Budget
from planner.distances import distances_from
from planner.instance import Instance
from planner.solvers.flow.extraction import moves_of
from planner.solvers.flow.network import (
    FAILED,
    FULL,
    STEP_FIELDS,
    Network,
    Search,
    augment,
    extend,
    lay,
)
from planner.solvers.paths import Paths, paths_from_moves

STATS = []


def optimise(instance: Instance, paths: Paths, bound: int, budget: Budget) -> Paths:
    graph, targets, worst = instance.graph, instance.targets, paths.makespan
    if worst == bound:
        return paths
    size, words = len(graph), worst // 64 + 1
    slack = distances_from(graph, targets)
    network = Network(
        np.empty((size, worst), np.int32),
        np.zeros((size, words), np.uint64),
        np.zeros((size, words), np.uint64),
        slack,
        slack == 0,
    )
    search = Search(np.empty((size + 1024, STEP_FIELDS), np.int32), empty(4 * worst), slack)
    roots = np.empty((len(instance.starts), 2), np.int32)
    horizon = bound
    late = roots[: lay(network, paths, horizon, roots)].tolist()
    while True:
        free = set(
            targets[
                (network.used[targets, horizon >> 6] >> np.uint64(horizon & 63)) & np.uint64(1) == 0
            ].tolist()
        )
        stuck, work = [], FAR
        for root in late:
            if not free:
                break
            budget.check("proving the makespan")
            if work > size // 8:
                search, work = (
                    search._replace(guide=distances_from(graph, np.array(list(free), np.int32))),
                    0,
                )
            while (found := augment(graph.adjacency, network, search, horizon, *root))[0] == FULL:
                search = search._replace(steps=doubled(search.steps))
            work += found[1]
            if found[0] == FAILED:
                stuck.append(root)
            else:
                free.remove(found[0])
        if not free:
            return paths_from_moves(
                instance.starts, moves_of(instance, network.came, horizon), budget.limits
            )
        budget.lower_bound = horizon + 1
        if horizon + 1 == worst:
            return paths
        extend(network, targets, horizon, horizon + 1)
        late, horizon = stuck, horizon + 1
        network.seen.fill(0)
