from importlib import import_module
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings

from planner import LimitError, Limits, cores, random_instance
from planner.assignment import assign, match
from planner.assignment.min_cost import min_cost
from planner.budget import Budget
from planner.options import Assignment
from tests.planner.oracles import NO_WAY, Problem, least_longest, least_sum
from tests.planner.strategies import instances, make_instance


def pairs(instance, name):
    """Return all distances, each target's agent and the distance between the two."""
    table = Problem(instance).distances()
    goals = assign(instance, name).tolist()
    assert sorted(goal for goal in goals if goal >= 0) == sorted(instance.targets)
    agents = np.array([goals.index(target) for target in instance.targets], int)
    lengths = table[np.arange(len(agents)), agents]
    assert (lengths < NO_WAY).all()
    return table, agents, lengths


@pytest.mark.parametrize("name", get_args(Assignment))
@given(instances(12))
def test_lengths_are_true_distances_and_the_bound_is_the_bottleneck(name, instance):
    table, _, lengths = pairs(instance, name)
    matching, bound = match(instance, name, Budget())
    assert name == "bottleneck" or matching.length.tolist() == lengths.tolist()
    assert bound == least_longest(table)


LARGE = {"bottleneck.LARGE_MAP": 0}
WIDE = {**LARGE, "bottleneck.WIDE_FROM": 0, "bottleneck.BIDDING_FROM": 1}
HALVES = {**WIDE, "bottleneck.HALVES_FROM": 0}
METHODS = {
    "floods": {},
    "bids": {**WIDE, "bidding._ROWS_PER_VERTEX": 1},
    "halves": HALVES,
    "pairs": {**LARGE, "bottleneck.SPARSE_FROM": 0, "sparse._SWEEPS": 10**6},
    "pairs, then floods": {**LARGE, "bottleneck.SPARSE_FROM": 0, "sparse._BATCH": 2},
}


def force(patch, constants):
    for name, value in constants.items():
        module, constant = name.split(".")
        patch.setattr(import_module(f"planner.assignment.{module}"), constant, value)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=150)
@given(instances(14))
def test_bottleneck_has_the_least_longest_distance(method, instance):
    """Each method is meant for larger instances than the oracle can take, so it is forced."""
    with pytest.MonkeyPatch.context() as patch:
        force(patch, METHODS[method])
        table, _, lengths = pairs(instance, "bottleneck")
        bound = match(instance, "bottleneck", Budget())[1]
    assert lengths.max(initial=0) == bound == least_longest(table)


def test_halves_give_the_same_pairs_on_one_core_as_on_two(monkeypatch):
    instance = random_instance({"free": np.ones((80, 80), bool)}, 1500, seed=1)
    whole, goals = assign(instance, "bottleneck").tolist(), []
    force(monkeypatch, HALVES)
    for spare_core in (False, True):
        monkeypatch.setattr(cores, "has_spare_core", lambda answer=spare_core: answer)
        goals.append(assign(instance, "bottleneck").tolist())
    assert goals[0] == goals[1] != whole


@given(instances(14))
def test_bottleneck_linear_has_the_least_sum_within_the_bottleneck(instance):
    table, _, lengths = pairs(instance, "bottleneck-linear")
    limit = least_longest(table)
    assert (lengths.max(initial=0), lengths.sum()) == (limit, least_sum(table, limit))
    assert min_cost(instance, limit, Budget(), lazy=False).length.sum() == lengths.sum()


@given(instances(14))
def test_linear_has_the_least_sum(instance):
    table, _, lengths = pairs(instance, "linear")
    assert lengths.sum() == least_sum(table)


@given(instances(12))
def test_greedy_leaves_no_pair_that_is_nearer_than_both_its_partners(instance):
    table, agents, lengths = pairs(instance, "greedy")
    agents_length = np.full(table.shape[1], NO_WAY)
    agents_length[agents] = lengths
    assert not (table < np.minimum.outer(lengths, agents_length)).any()


@given(instances(12))
def test_greedy_makespan_stops_at_a_longest_pair_that_no_exchange_shortens(instance):
    table, agents, lengths = pairs(instance, "greedy-makespan")
    if len(lengths):
        exchanged = table.copy()
        exchanged[:, agents] = np.maximum(table[:, agents], table[:, agents].T)
        assert (exchanged[lengths == lengths.max()].min(axis=1) >= lengths.max()).any()


@given(instances(12))
def test_greedy_cost_leaves_no_exchange_that_lowers_the_sum(instance):
    table, agents, lengths = pairs(instance, "greedy-cost")
    assert (table[:, agents] + table[:, agents].T >= np.add.outer(lengths, lengths)).all()
    assert (np.delete(table, agents, axis=1) >= lengths[:, None]).all()


def test_lists_of_pairs_obey_the_memory_limit():
    instance = max((make_instance(seed, 20) for seed in range(20)), key=lambda i: len(i.targets))
    with pytest.raises(LimitError, match="max_solver_bytes"):
        min_cost(instance, 99, Budget(limits=Limits(max_solver_bytes=1000)), lazy=False)
