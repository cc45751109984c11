"""The paper's six ways to decide which agent heads for which target."""

from typing import assert_never

from planner.arrays import Ints
from planner.assignment.bottleneck import bottleneck
from planner.assignment.flooding import greedy
from planner.assignment.matching import Matching, goals_of
from planner.assignment.min_cost import min_cost
from planner.assignment.refinement import refine_cost, refine_makespan
from planner.assignment.transport import transport
from planner.budget import Budget
from planner.instance import Instance
from planner.options import Assignment


def assign(instance: Instance, name: Assignment) -> Ints:
    """Return each agent's target as a vertex, `NONE` for a spare."""
    return goals_of(match(instance, name, Budget())[0])


def match(instance: Instance, name: Assignment, budget: Budget) -> tuple[Matching, int]:
    """Return the named matching, and the bottleneck distance: no plan's makespan is less."""
    tightest, bound = bottleneck(instance, budget)
    budget.lower_bound = bound
    match name:
        case "bottleneck":
            return tightest, bound
        case "bottleneck-linear":
            return min_cost(instance, bound, budget), bound
        case "linear":
            return transport(instance, budget), bound
        case "greedy":
            return greedy(instance, budget), bound
        case "greedy-makespan":
            return refine_makespan(instance.graph, greedy(instance, budget), budget), bound
        case "greedy-cost":
            return refine_cost(instance.graph, greedy(instance, budget), budget), bound
        case _:
            assert_never(name)
