from pathlib import Path

import pytest


@pytest.mark.parametrize("form", ["json", "visualizer", "tswap", "yaml"])
def test_our_own_plans_are_valid_with_the_same_metrics(tswap, form):
    planned = tswap("plan", "tiny.json").table()
    tswap("plan", "tiny.json", "--format", form, "-o", "plan")
    for instance in (["tiny.json"], ["tiny.map", "tiny.scen"]):
        done = tswap("check", *instance, "plan")
        table = done.table()
        assert (done.status, table.pop("plan")) == (0, "valid")
        assert table.items() <= planned.items()
        assert len(table) == 5


def test_only_a_scenario_is_cut_to_the_plans_agents(tswap):
    tswap("plan", "tiny.json", "--agents", 2, "-o", "plan")
    cut = tswap("check", "tiny.map", "tiny.scen", "plan")
    assert (cut.status, cut.table()["agents"]) == (0, "2, the first of the scenario's 3")
    assert tswap("check", "tiny.map", "tiny.scen", "plan", "--agents", 3).status == 1
    assert "2 paths for 3 agents" in tswap("check", "tiny.json", "plan").out
    assert tswap("check", "tiny.json", "plan", "--agents", 2).status == 0


def test_violations_are_listed_for_people_and_programs(tswap):
    Path("plan").write_text("0:(0,0),(0,1),(0,2),\n1:(0,1),(0,0),(0,2),\n")
    done = tswap("check", "tiny.json", "plan")
    assert done.status == 1
    assert "agent 0 at time 1 on (0, 1) swaps places with agent 1" in done.out
    verdict = tswap("check", "tiny.json", "plan", "--format", "json").json()
    assert (verdict["valid"], verdict["violation_count"]) == (False, 4)
    assert verdict["violations"][0].items() >= {"agent": 0, "time": 1, "cell": [0, 1]}.items()


@pytest.mark.parametrize("files", ["tiny.json", "tiny.map tiny.scen", "tiny.json absent"])
def test_a_missing_plan_is_bad_input(tswap, files):
    done = tswap("check", *files.split())
    assert (done.status, done.out) == (2, "")
