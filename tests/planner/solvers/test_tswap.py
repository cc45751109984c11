from itertools import chain
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner import Instance, Limits, Plan, solve
from planner.arrays import FAR, filled
from planner.assignment import assign
from planner.budget import Budget
from planner.distances import distances_from
from planner.graph import Grid
from planner.options import Assignment, Routes
from planner.paths import Paths, paths_from_moves
from planner.routes import Router
from planner.solvers.tswap.blocks import straightened
from planner.solvers.tswap.stepping import follow_routes
from planner.validation import judge
from tests.planner.oracles import Problem
from tests.planner.strategies import instances


@pytest.mark.parametrize("assignment", get_args(Assignment))
@settings(max_examples=150)
@given(instances(12))
def test_plans_are_valid_and_spread_is_never_worse(assignment, instance):
    shortest = solve(instance, assignment=assignment, routes="shortest")
    spread = solve(instance, assignment=assignment)
    problem = Problem(instance)
    problem.judge(shortest)
    problem.judge(spread)
    assert spread.makespan <= shortest.makespan


@pytest.mark.parametrize("routes", get_args(Routes))
@given(instances(12))
def test_without_following_nobody_enters_a_vertex_as_it_is_left(routes, instance):
    plan = solve(instance, routes=routes, following=False)
    Problem(instance).judge(plan, following=False)
    assert judge(instance, plan.paths, following=False).valid
    assert plan.lower_bound <= solve(instance, "flow").makespan


@settings(max_examples=25)
@given(instances(40))
def test_large_crowded_maps(instance):
    Problem(instance).judge(solve(instance))


def test_a_block_crosses_open_ground_in_little_more_than_the_least_time():
    block = [(x, y) for x in range(24) for y in range(24) if abs(x - 12) + abs(y - 12) < 12]
    instance = Instance(
        Grid.from_rows(["." * 70] * 70), block, [(x + 45, y + 35) for x, y in block]
    )
    plan = solve(instance)
    Problem(instance).judge(plan)
    assert plan.makespan <= 1.25 * plan.lower_bound < solve(instance, routes="shortest").makespan


@pytest.mark.parametrize("order", [1, -1])
def test_a_route_is_straightened_unless_a_wall_is_on_the_line(order):
    def routes(*rows):
        instance = Instance(Grid.from_rows(rows), *[[(0, 0)], [(6, 2)]][::order])
        shortest = Router(instance.graph, Budget()).route(instance.starts, instance.targets)
        both = shortest, straightened(instance.graph, shortest)
        return [instance.graph.cells(paths.vertices).tolist()[::order] for paths in both]

    _, straight = routes(".......", ".......", ".......")
    assert len(straight) == 9
    assert all(abs(y - x / 3) < 0.7 for x, y in straight)
    assert (np.abs(np.diff(straight, axis=0)).sum(axis=1) == 1).all()
    shortest, kept = routes(".......", "...@...", ".......")
    assert kept == shortest


@pytest.mark.parametrize("order", [1, -1])
def test_a_queue_moves_together_in_either_order(order):
    starts = [(0, 0), (1, 0), (2, 0)][::order]
    instance = Instance(Grid.from_rows(["......"]), starts, [(3, 0), (4, 0), (5, 0)])
    assert solve(instance, routes="shortest").makespan == 3


def test_spread_routes_use_a_second_door():
    rows = ["......@......"] * 9
    rows[3] = rows[6] = "............."
    starts = [(x, y) for x in range(5) for y in range(5)]
    instance = Instance(Grid.from_rows(rows), starts, [(12 - x, y) for x, y in starts])
    assert solve(instance).makespan < solve(instance, routes="shortest").makespan


@settings(max_examples=300)
@given(instances(7), st.randoms(use_true_random=True), st.booleans(), st.booleans())
def test_any_routes_will_do_however_they_wander(instance, rng, eager, following):
    """Wandering routes meet head on and run in circles, also through spare agents."""
    graph, goals, routes = instance.graph, assign(instance, "greedy"), []
    for start, goal in zip(instance.starts.tolist(), goals.tolist(), strict=True):
        route = [start]
        if goal >= 0 and graph.neighbours(start):
            distance = distances_from(graph, filled(1, goal))
            for _ in range(rng.randrange(6)):
                route.append(rng.choice(graph.neighbours(route[-1])))
            while route[-1] != goal:
                route.append(min(graph.neighbours(route[-1]), key=distance.item))
        routes.append(route)
    offsets = np.cumsum([0, *map(len, routes)], dtype=np.int64)
    joined = Paths(np.fromiter(chain(*routes), np.int32), offsets)
    moves = follow_routes(instance, joined, goals, eager, FAR, Budget(), following)
    paths = paths_from_moves(instance.starts, moves, Limits())
    Problem(instance).judge(Plan(instance, *paths, "tswap", 0, 0), following)
