from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings

from app.bench.maps import random_map
from planner import OutOfTimeError, random_instance, solve
from planner.arrays import FAR
from planner.budget import Budget
from planner.solvers.ecbs_ta.ranking import Ranking
from tests.planner.oracles import Problem, least_sum
from tests.planner.strategies import instances


@settings(max_examples=200)
@given(instances(4, most_agents=4))
def test_the_sum_of_costs_is_within_the_factor_of_the_least(instance):
    problem = Problem(instance)
    least = problem.least_sum_of_costs()
    for factor in (1.0, 1.3, 2.0):
        plan = solve(instance, "ecbs-ta", suboptimality=factor)
        problem.judge(plan)
        assert least <= plan.sum_of_costs <= factor * least


@pytest.mark.parametrize("agents", [30, 70, 110])
def test_solves_cases_of_the_papers_size(agents):
    instance = random_instance(random_map(32, 0.2, 1), agents, 1)
    plan, problem = solve(instance, "ecbs-ta"), Problem(instance)
    problem.judge(plan)
    assert plan.sum_of_costs < 1.5 * least_sum(problem.distances())


def test_a_hopeless_search_obeys_the_time_limit():
    instance = random_instance(random_map(32, 0.2, 1), 200, 1, blocks=1)
    with pytest.raises(OutOfTimeError, match="time_limit"):
        solve(instance, "ecbs-ta", suboptimality=1.0, time_limit=0.3)


@pytest.mark.parametrize("seed", range(40))
def test_ranking_gives_every_assignment_once_and_in_order(seed):
    rng = np.random.default_rng(seed)
    targets = int(rng.integers(1, 5))
    table = rng.integers(0, 6, (targets, rng.integers(targets, 6))).astype(np.int32)
    table[(rng.random(table.shape) < 0.2) & ~np.eye(*table.shape, dtype=bool)] = FAR

    def cost(agents):
        return int(table[range(targets), list(agents)].sum(dtype=np.int64))

    ranking, given_out = Ranking(table, Budget()), []
    while (bound := ranking.bound, agents := ranking.pop())[1] is not None:
        assert bound <= cost(agents)
        given_out.append(tuple(agents.tolist()))
    possible = [a for a in permutations(range(table.shape[1]), targets) if cost(a) < FAR]
    assert sorted(given_out) == possible
    assert [*map(cost, given_out)] == sorted(map(cost, possible))
