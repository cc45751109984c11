from dataclasses import fields

import pytest
from hypothesis import given, settings

from app.bench.instances import random_instance, random_map
from planner import Instance, Limits, OutOfTimeError, Plan, solve
from planner.budget import Budget
from planner.graph import Grid
from planner.solvers.flow import Techniques, optimise
from planner.solvers.paths import Paths
from tests.planner.oracles import Problem
from tests.planner.strategies import instances


@pytest.fixture(scope="module")
def formation():
    return random_instance(random_map(40, 0.25, 1), 250, 1, blocks=1)


@settings(max_examples=200)
@given(instances(4, most_agents=4))
def test_matches_a_search_of_all_joint_moves(instance):
    plan, problem = solve(instance, "flow"), Problem(instance)
    problem.judge(plan)
    assert plan.optimal
    assert plan.makespan == problem.least_makespan_by_search()


@settings(max_examples=300)
@given(instances(13))
def test_a_plain_maximum_flow_finds_no_shorter_plan(instance):
    plan, problem = solve(instance, "flow"), Problem(instance)
    problem.judge(plan)
    assert plan.optimal
    assert plan.makespan == 0 or not problem.fits_in(plan.makespan - 1)


@pytest.mark.parametrize("technique", [field.name for field in fields(Techniques)])
@given(instances(14))
def test_no_technique_changes_the_makespan(technique, instance):
    known = solve(instance, assignment="greedy", routes="shortest")
    budget, use = Budget(), Techniques(**{technique: False})
    paths = optimise(instance, Paths(known.vertices, known.offsets), known.lower_bound, budget, use)
    Problem(instance).judge(Plan(instance, *paths, "flow", budget.lower_bound or 0, 0))
    assert paths.makespan == solve(instance, "flow").makespan


@pytest.mark.parametrize("agents", [60, 61, 62, 63, 64, 126, 127, 128])
def test_horizons_at_the_edge_of_a_word_of_bits(agents):
    width = -(-agents // 8)
    rows = ["." * width + ("." if y == 3 else "@") + "." * width for y in range(8)]
    starts = [(width - 1 - i // 8, i % 8) for i in range(agents)]
    instance = Instance(Grid.from_rows(rows), starts, [(2 * width - x, y) for x, y in starts])
    known = solve(instance, assignment="greedy", routes="shortest")
    use = Techniques(warm_start=False)
    paths = optimise(instance, Paths(known.vertices, known.offsets), 1, Budget(), use)
    Problem(instance).judge(Plan(instance, *paths, "flow", 0, 0))
    assert paths.makespan == agents + 1  # One agent passes the door in each timestep.


def test_agents_do_not_wander(formation):
    quick, best = solve(formation), solve(formation, "flow")
    assert best.makespan < quick.makespan
    assert best.sum_of_moves < 1.2 * quick.sum_of_moves


def test_out_of_memory_gives_a_valid_plan_that_is_not_called_optimal(formation):
    plan = solve(formation, "flow", limits=Limits(max_solver_bytes=200_000))
    Problem(formation).judge(plan)
    assert not plan.optimal


def test_out_of_time_keeps_the_bound_proved_so_far(formation):
    first_bound = solve(formation).lower_bound

    def expire(progress):
        if (progress.lower_bound or 0) > first_bound:
            raise OutOfTimeError

    plan = solve(formation, "flow", progress=expire)
    Problem(formation).judge(plan)
    assert not plan.optimal
    assert first_bound < plan.lower_bound <= solve(formation, "flow").makespan
