import time
from dataclasses import fields

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.bench.maps import random_map
from planner import Instance, Limits, OutOfTimeError, Plan, random_instance, solve
from planner.budget import Budget
from planner.graph import Grid
from planner.paths import Paths
from planner.solvers.flow import Techniques, descent, optimise
from planner.solvers.flow.cut import least_horizon
from planner.solvers.flow.maximum import Flows
from planner.solvers.flow.trails import Cut, fitted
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


def optimised(instance, budget=None, **techniques):
    """Start from a poor plan, so that there is much to repair."""
    known, budget = solve(instance, assignment="greedy", routes="shortest"), budget or Budget()
    paths, budget.lower_bound = Paths(known.vertices, known.offsets), known.lower_bound
    paths = optimise(instance, paths, known.lower_bound, budget, Techniques(**techniques))
    Problem(instance).judge(plan := Plan(instance, *paths, "flow", budget.lower_bound, 0))
    return plan


@pytest.mark.parametrize("technique", [field.name for field in fields(Techniques)])
@given(instances(14))
def test_no_technique_changes_the_makespan(technique, instance):
    plan = optimised(instance, **{technique: False})
    assert plan.makespan == plan.lower_bound == solve(instance, "flow").makespan


@given(instances(13), st.randoms(use_true_random=True))
def test_any_cut_gives_a_true_bound(instance, rng):
    starts, targets = (
        np.array([rng.random() < 0.9 for _ in ends], bool)
        for ends in (instance.starts, instance.targets)
    )
    targets &= ~np.isin(instance.targets, instance.starts)
    bound = least_horizon(instance, Cut(starts, targets), Budget())
    assert bound <= 1 or not Problem(instance).fits_in(bound - 1)


@pytest.mark.parametrize("method", ["searches", "auction"])
@pytest.mark.parametrize("agents", [61, 62, 63, 64, 127, 128])  # At the edge of a word of bits.
def test_one_jump_counts_a_queue_at_a_door(agents, method):
    width = -(-agents // 8)
    rows = ["." * width + ("." if y == 3 else "@") + "." * width for y in range(8)]
    starts = [(width - 1 - i // 8, i % 8) for i in range(agents)]
    instance = Instance(Grid.from_rows(rows), starts, [(2 * width - x, y) for x, y in starts])
    seen, use = [], {"searches": False, "auction": False, method: True}
    plan = optimised(instance, Budget(report=seen.append), warm_start=False, **use)
    assert plan.makespan == agents + 1  # One agent passes the door in each timestep.
    assert len({progress.lower_bound for progress in seen}) <= 4


@settings(max_examples=120)
@given(instances(11))
def test_few_moves_are_within_three_percent_of_a_min_cost_flow(instance):
    plan, problem = solve(instance, "flow", minimize_moves=True), Problem(instance)
    problem.judge(plan)
    assert plan.optimal
    assert plan.makespan == 0 or plan.sum_of_moves <= 1.03 * problem.least_moves(plan.makespan)


@given(instances(9))
def test_the_auction_alone_finds_the_fewest_moves(instance):
    if horizon := solve(instance, "flow").makespan:
        flows = Flows(instance, Budget(), Techniques())
        trails = flows.auction(fitted(flows.standing, horizon, flows.nearest)).run_cheaply(256)
        assert flows.paths(trails).moves == Problem(instance).least_moves(horizon)


def test_out_of_time_for_few_moves_keeps_the_least_makespan(formation):
    def expire(progress):
        if progress.phase == "minimizing moves":
            raise OutOfTimeError

    plan = solve(formation, "flow", minimize_moves=True, progress=expire)
    assert plan.paths == solve(formation, "flow").paths
    assert solve(formation, "flow", minimize_moves=True).sum_of_moves < plan.sum_of_moves


@pytest.mark.parametrize("spare_core", [False, True])
def test_the_descent_serves_a_deadline_but_changes_no_proved_plan(
    formation, spare_core, monkeypatch
):
    monkeypatch.setattr(descent, "PATIENCE", 1e9)
    alone, first = solve(formation, "flow"), []
    monkeypatch.setattr(descent, "PATIENCE", 0)
    monkeypatch.setattr(descent, "has_spare_core", lambda: spare_core)
    assert solve(formation, "flow").paths == alone.paths

    def expire(progress):
        if progress.phase == "proving the makespan":
            first.append(progress.makespan)
            if progress.makespan < first[0]:
                raise OutOfTimeError
            time.sleep(0.05)  # The proof is slow.

    plan = solve(formation, "flow", progress=expire, time_limit=600)
    Problem(formation).judge(plan)
    assert plan.lower_bound <= alone.makespan <= plan.makespan < first[0]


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
