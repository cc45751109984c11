import os
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from app.bench.experiments import EXPERIMENTS
from app.bench.runner import measure, run_locally
from app.bench.statistics import estimate, with_ratios
from app.bench.study import Case, Outcome, Scope


@pytest.mark.parametrize(
    "name",
    ["assignments", "density", "flow-techniques", "robots", "scale", "formations", "plan-options"],
)
def test_every_method_works_in_the_first_setting(name):
    cases = list(EXPERIMENTS[name].cases(Scope(instances=1)))
    outcomes = [measure(case) for case in cases if case.setting == cases[0].setting]
    assert [outcome.note for outcome in outcomes if outcome.status != "ok"] == []
    for outcome in with_ratios(outcomes, EXPERIMENTS[name].relative):
        assert all(outcome.figures[figure] > 0 for figure in EXPERIMENTS[name].plotted)


def test_a_worker_that_dies_takes_only_its_case_along():
    cases = [Case({}, "dies", 1, partial(os._exit, 1)), Case({}, "lives", 1, partial(dict, a=1))]
    outcomes = [outcome for _, outcome in run_locally(cases, 1)]
    assert [(one.status, one.figures) for one in outcomes] == [("error", {}), ("ok", {"a": 1})]


@pytest.mark.parametrize("size", [2, 3, 10, 11, 20, 50, 500])
def test_intervals_follow_students_t(size):
    samples = np.random.default_rng(size).normal(10, 2, size)
    low, high = stats.t.interval(0.95, size - 1, samples.mean(), stats.sem(samples))
    assert estimate(samples.tolist()) == pytest.approx(
        (samples.mean(), (high - low) / 2), rel=0.004
    )


def test_ratios_pair_the_same_instance_and_skip_an_unsolved_base():
    outcomes = [
        Outcome({}, "base", 1, "ok", {"cost": 4}),
        Outcome({}, "base", 2, "timeout", {}),
        Outcome({}, "other", 2, "ok", {"cost": 5}),
        Outcome({}, "other", 1, "ok", {"cost": 6}),
    ]
    ratios = [one.figures.get("cost_over_base") for one in with_ratios(outcomes, {"cost": "base"})]
    assert ratios == [1, None, None, 1.5]


def test_the_peer_gets_the_lower_bound_that_the_paper_gives_it():
    cases = EXPERIMENTS["density"].cases(Scope(instances=1, peer=Path("app")))
    flags = {
        (case.setting["agents"] >= 1000, case.measure.keywords["flags"])
        for case in cases
        if case.method == "peer flow"
    }
    assert flags == {(False, "-s FlowNetwork -l"), (True, "-s FlowNetwork -d")}


def test_any_folder_of_maps_is_used_with_the_crowds_that_fit(tmp_path):
    (tmp_path / "hall.MAP").write_text(("." * 12 + "\n") * 12)
    (tmp_path / "closet.map").write_text("....\n.##.\n")
    (tmp_path / "._hall.map").write_bytes(b"\0")
    cases = EXPERIMENTS["density"].cases(Scope(instances=1, maps=tmp_path))
    settings = [(c.setting["map"], c.setting["agents"]) for c in cases if c.method == "flow"]
    assert settings == [("closet", 1), ("hall", 30), ("hall", 70)]
