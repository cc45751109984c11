"""The paper's two ablations: assignments that first measure every distance."""

import numpy as np

from planner.arrays import FAR, NONE, Ints, filled
from planner.assignment import match
from planner.assignment.min_cost import min_cost
from planner.budget import Budget
from planner.distances import distances_from
from planner.instance import Instance
from planner.options import Assignment
from planner.plan import Plan
from planner.solvers.tswap import plan_tswap

from ..study import Figures
from ..workloads import Workload
from .solvers import plan_figures, warm


def solve_not_lazily(workload: Workload, seed: int, seconds: float, name: Assignment) -> Figures:
    warm()
    instance = workload.instance(seed)
    budget = Budget(seconds)
    bound = match(instance, "bottleneck", budget)[1]
    if name == "bottleneck-linear":
        target_of = min_cost(instance, bound, budget, lazy=False).target_of
    else:
        table = _all_distances(instance, budget)
        target_of = _refine(table, _greedy(table))
    paths = plan_tswap(instance, instance.targets[target_of], bound, "shortest", budget)
    return plan_figures(Plan(instance, *paths, "tswap", bound, budget.elapsed))


def _all_distances(instance: Instance, budget: Budget) -> Ints:
    rows = []
    for start in instance.starts:
        budget.check("measuring distances")
        rows.append(distances_from(instance.graph, filled(1, start))[instance.targets])
    return np.array(rows)


def _greedy(table: Ints) -> Ints:
    """Each free agent takes the nearest target that no agent as near holds."""
    agent_of, free = filled(len(table), NONE), list(range(len(table)))
    held_at = filled(len(table), FAR)
    while free:
        agent = free.pop()
        target = np.where(table[agent] < held_at, table[agent], FAR).argmin()
        if agent_of[target] != NONE:
            free.append(agent_of[target])
        agent_of[target], held_at[target] = agent, table[agent, target]
    return np.argsort(agent_of).astype(np.int32)


def _refine(table: Ints, target_of: Ints) -> Ints:
    lengths = table[np.arange(len(table)), target_of]
    while True:
        worst = lengths.argmax()
        exchanged = np.maximum(table[:, target_of[worst]], table[worst, target_of])
        other = exchanged.argmin()
        if exchanged[other] >= lengths[worst]:
            return target_of
        pair = [worst, other]
        target_of[pair] = target_of[pair[::-1]]
        lengths[pair] = table[pair, target_of[pair]]
