import csv
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings

import planner
from app.bench.maps import random_map
from planner import InputError, Instance, LimitError, Limits, OutOfTimeError, random_instance, solve
from planner.graph import Grid, NamedGraph
from tests.planner.oracles import Problem
from tests.planner.strategies import instances

SOLVERS = ["tswap", "flow", "ecbs-ta"]
SQUARE = [(0, 0), (1, 0), (0, 1), (1, 1)]
CORNERS = {
    "no agents": (Grid.from_rows([".."]), [], [], 0),
    "no free cell": (Grid.from_rows(["@"]), [], [], 0),
    "no node": (NamedGraph([]), [], [], 0),
    "no targets": (Grid.from_rows([".."]), [(0, 0)], [], 0),
    "full map": (Grid.from_rows(["..", ".."]), SQUARE, SQUARE[::-1], 0),
    "a spare in the way": (Grid.from_rows(["...."]), [(0, 0), (1, 0)], [(3, 0)], 2),
    "two pieces": (Grid.from_rows(["..@..."]), [(0, 0), (3, 0)], [(5, 0), (1, 0)], 2),
    "a hub": (
        NamedGraph([("hub", str(leaf)) for leaf in range(300)]),
        ["297", "298", "299"],
        ["0", "1", "2"],
        4,
    ),
}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", CORNERS)
def test_corner_cases(solver, name):
    *parts, makespan = CORNERS[name]
    plan = solve(instance := Instance(*parts), solver)
    Problem(instance).judge(plan)
    assert (plan.solver, plan.makespan) == (solver, makespan)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_same_input_gives_the_same_plan(solver):
    first, second = (random_instance(random_map(24, 0.2, 3), 60, 3) for _ in range(2))
    assert solve(first, solver).paths == solve(second, solver).paths


@given(instances(40))
@settings(max_examples=25)
def test_numbering_by_tiles_changes_no_bound_and_spoils_no_plan(instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("planner.solvers.tiling.TILED_FROM", 0)
        plan = solve(instance, "flow")
    Problem(instance).judge(plan)
    assert plan.makespan == plan.lower_bound == solve(instance, "flow").makespan


@pytest.mark.parametrize("solver", SOLVERS)
def test_limits_are_named(solver):
    instance = random_instance(random_map(24, 0.2, 3), 60, 3)
    with pytest.raises(OutOfTimeError, match="time_limit"):
        solve(instance, solver, time_limit=1e-9)
    with pytest.raises(LimitError, match="max_plan_cells"):
        solve(instance, solver, limits=Limits(max_plan_cells=70))
    with pytest.raises(LimitError, match="max_seconds"):
        solve(instance, solver, time_limit=601)


@pytest.mark.parametrize(
    "options",
    [
        {"solver": "flo"},
        {"assignment": "best"},
        {"routes": ""},
        {"time_limit": 0},
        {"time_limit": float("nan")},
        {"time_limit": "3"},
        {"suboptimality": 1.5},
        {"following": "false"},
        {"minimize_moves": True},
        {"solver": "flow", "following": False},
        {"solver": "ecbs-ta", "suboptimality": 0.9},
        {"solver": "flow", "routes": "spread"},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(InputError, match=f"^{[*options][-1]}: "):
        solve(Instance(Grid.from_rows(["."]), [], []), **options)


def test_numpy_scalars_do_as_options_but_a_path_is_no_instance():
    instance = Instance(Grid.from_rows([".."]), [(0, 0)], [(1, 0)])
    limits = Limits(max_plan_cells=np.int32(2**31 - 1))
    assert solve(instance, time_limit=np.float32(9), following=np.False_, limits=limits).optimal
    with pytest.raises(InputError, match=r"planner\.load"):
        solve("floor.map")


NOTHING_LEFT_TO_COMPILE = """
from typing import get_args
import numpy as np
from numba.core import dispatcher
import planner.solvers
from planner.graph import Grid
from planner.options import Assignment
from tests.planner.strategies import make_instance

def refuse(kernel, *arguments):
    raise SystemExit(f"{kernel.py_func.__name__} was not warmed up")

planner.solvers.warm_up()
dispatcher.Dispatcher.compile = refuse
for agents in (30, 2000):
    planner.solve(planner.random_instance(Grid(np.ones((400, 400))), agents, 1))
for seed in range(60):
    planner.solve(make_instance(seed, 20), "flow", minimize_moves=True)
    planner.solve(make_instance(seed, 5, 4), "ecbs-ta", suboptimality=2)
    for name in get_args(Assignment):
        planner.solve(make_instance(seed, 20), assignment=name)
"""


def test_warming_up_leaves_nothing_to_compile(pytestconfig):
    command = [sys.executable, "-c", NOTHING_LEFT_TO_COMPILE]
    result = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_the_public_benchmark_cases(movingai):
    with (movingai / "expected.csv").open() as file:
        cases = list(csv.DictReader(file))
    assert cases
    for case in cases:
        files = movingai / case["map"], movingai / case["scenario"]
        instance = planner.load(*files, agents=int(case["agents"]))
        quick, best, problem = solve(instance), solve(instance, "flow"), Problem(instance)
        problem.judge(quick)
        problem.judge(best)
        assert quick.lower_bound == int(case["lower_bound"]), case
        assert (best.makespan, best.optimal) == (int(case["optimal_makespan"]), True), case
