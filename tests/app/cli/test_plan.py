import json
import os
from pathlib import Path

import pytest

from planner import load
from planner.validation import judge
from tests.planner.formats.samples import GRAPH, JSON, KEI18


def test_people_get_a_table(tswap):
    done = tswap("plan", "tiny.map", "tiny.scen", "--agents", 2, "--solver", "flow")
    assert done.status == 0
    expected = {"solver": "flow", "agents": "2", "makespan": "4", "optimal": "yes"}
    assert done.table().items() >= expected.items()


@pytest.mark.parametrize(
    "options",
    [
        "--format json",
        "-o - --assignment greedy-cost --routes shortest --time-limit 20",
        "--format json --solver ecbs-ta --suboptimality 1",
    ],
)
def test_programs_get_the_plan_and_nothing_else(tswap, options):
    done = tswap("plan", "tiny.json", *options.split())
    assert done.status == 0
    assert judge(load("tiny.json"), done.json()["paths"]).valid


def test_a_kei18_instance_finds_its_map(tswap):
    Path("kei.txt").write_text(KEI18)
    out = tswap("plan", "kei.txt", "--format", "tswap").out
    assert out.startswith("instance=kei.txt\nagents=3\nmap_file=tiny.map\n")


@pytest.mark.parametrize(
    ("name", "beginning"), [("p", '{"solver"'), ("p.SVG", "<svg"), ("p.yml", "statistics:")]
)
def test_a_saved_plan_takes_its_format_from_the_suffix(tswap, folder, name, beginning):
    assert tswap("plan", "tiny.json", "-o", name).table()["saved to"] == name
    assert Path(name).read_text().startswith(beginning)
    assert not list(folder.glob(".*"))


def test_saving_keeps_a_link_and_a_mode(tswap):
    Path("real").touch(0o600)
    Path("link").symlink_to("real")
    assert tswap("plan", "tiny.json", "-o", "link", "--format", "visualizer").out == ""
    assert Path("link").is_symlink()
    assert Path("real").read_text().startswith("0:(0,0),")
    assert Path("real").stat().st_mode & 0o777 == 0o600


def test_a_pipe_is_written_to_and_not_replaced(tswap):
    os.mkfifo("pipe")
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        assert tswap("plan", "tiny.json", "-o", "pipe").status == 0
        assert json.load(pipe)["solver"] == "tswap"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.json", "absent.json: cannot read it"),
        (".", "cannot read it"),
        ("tiny.map", "give a scenario"),
        ("tiny.json --agents 4", "lists only 3"),
        ("tiny.json --solver flow --routes spread", "only the tswap solver"),
        ("tiny.json --solver flwo", "flow"),
        ("tiny.json --time-limt 1", "--time-limit"),
        ("tiny.json --time-limit nan", "not a finite number"),
        ("tiny.json --time-limit 601", "max_seconds"),
        ("graph.json --format tswap -o old", "only plans on grids"),
        ("[bold]wall.json -o old", "[bold]wall.json:6: starts[1]: start (2, 0) is on a wall"),
        # The destination is judged first, so the absent instance is not what is named.
        ("absent.json -o absent/plan.json", "absent/plan.json: cannot write it"),
        ("absent.json -o .", "this is a folder"),
        ("tiny.json -o ./tiny.json", "one of the input files"),
    ],
)
def test_bad_input_is_named_and_costs_nothing(tswap, arguments, cause):
    Path("graph.json").write_text(json.dumps(GRAPH))
    Path("[bold]wall.json").write_text(JSON.replace("[0, 1]", "[2, 0]"))
    Path("old").write_text("kept")
    done = tswap("plan", *arguments.split())
    assert (done.status, done.out) == (2, "")
    assert cause in done.err
    assert (Path("old").read_text(), Path("tiny.json").read_text()) == ("kept", JSON)


def test_no_plan_in_time_is_status_1(tswap):
    done = tswap("plan", "tiny.json", "--time-limit", "1e-9")
    assert (done.status, done.out) == (1, "")
    assert "time_limit" in done.err


@pytest.mark.parametrize(
    ("variable", "value", "cause"),
    [
        ("TSWAP_MAX_AGENTS", "2", "(max_agents)"),
        ("TSWAP_MAX_SIDE", "3", "(max_side)"),
        ("TSWAP_MAX_BYTES", "20", "(max_bytes)"),
        ("TSWAP_MAX_DEPTH", "2", "(max_depth)"),
        ("TSWAP_MAX_PLAN_CELLS", "3", "(max_plan_cells)"),
        ("TSWAP_MAX_BYTES", "32MB", "TSWAP_MAX_BYTES: '32MB' is not a whole number"),
        ("TSWAP_MAX_SECONDS", "-1", "TSWAP_MAX_SECONDS: '-1' is not a number above 0"),
    ],
)
def test_variables_set_the_limits(tswap, monkeypatch, variable, value, cause):
    monkeypatch.setenv(variable, value)
    done = tswap("plan", "tiny.json", "--format", "json")
    assert done.status == 2
    assert cause in done.err
