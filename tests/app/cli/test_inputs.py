"""What `plan`, `check` and `run` all take for an instance."""

import json
from pathlib import Path

import pytest

from robots.bundled import CONFIGS
from tests.planner.formats.samples import GRID, JSON, LABELLED, ROS, image_of

DEMO = CONFIGS / "demos" / "delay-tolerance.yaml"


@pytest.mark.parametrize(
    "task",
    [
        ["delay-tolerance"],
        [DEMO],
        ["roundabout"],
        ["tiny.map", "--random", 2, "--seed", 5, "--blocks", 1],
        ["tiny.yaml", "tiny.scen", "--cell-size", 0.1],
    ],
    ids=["demo", "demo's file", "example", "random", "ros"],
)
def test_all_three_take_the_same_tasks(tswap, task):
    Path("tiny.yaml").write_text(ROS)
    Path("tiny.pgm").write_bytes(image_of(GRID["map"]))
    assert tswap("plan", *task, "-o", "plan.json").status == 0
    assert tswap("check", *task, "plan.json").table()["plan"] == "valid"
    run = tswap("run", *task, "--fast", "--format", "json").json()
    assert run["state"] == "finished"
    assert run["cubes"] == len(json.loads(Path("plan.json").read_text())["paths"])


def test_a_file_comes_before_a_name(tswap):
    Path("warehouse").write_text(JSON)
    assert tswap("plan", "warehouse").table()["agents"] == "3"
    assert "doorway" in tswap("plan", "doorwya").err


def test_a_demos_own_plan_must_be_valid(tswap):
    Path("mine.yaml").write_text(DEMO.read_text().replace("[2, 1], [2, 1],", "[2, 1],"))
    done = tswap("run", "mine.yaml", "--fast", "--policy", "mcp-flow")
    assert (done.status, "mine.yaml:15: plan: agent 1 at time 3" in done.err) == (2, True)


def test_the_seed_chooses_the_draw(tswap):
    def starts(seed):
        plan = tswap("plan", "tiny.map", "--random", 5, "--seed", seed, "--format", "json").json()
        return [path[0] for path in plan["paths"]]

    assert starts(1) == starts(1) != starts(2)


def test_a_remark_goes_to_standard_error(tswap):
    Path("labelled.yaml").write_text(LABELLED)
    done = tswap("plan", "labelled.yaml", "--format", "json")
    assert f"tswap: remark: {done.json()['remarks'][0]}\n" in done.err


def test_a_picture_is_written_or_refused(tswap):
    assert tswap("plan", "tiny.json", "-o", "plan.png").status == 0
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")
    assert (tswap("plan", "tiny.json", "-o", "plan.jpg").status, Path("plan.jpg").exists()) == (
        2,
        False,
    )
    assert "a picture cannot be checked" in tswap("check", "tiny.json", "plan.png").err


def test_following_can_be_forbidden(tswap):
    Path("train").write_text('{"map": ["..."], "starts": [[0,0],[1,0]], "targets": [[1,0],[2,0]]}')
    for flags, status in ([[], 1], [["--no-following"], 0]):
        tswap("plan", "train", *flags, "-o", "plan")
        assert tswap("check", "train", "plan", "--no-following").status == status
