"""Writers, against the formats' own rules, and the plan readers."""

import io
import json
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from PIL import Image

from planner import InputError, LimitError, Limits, Plan, load, solve
from planner.formats import read_paths
from planner.validation import judge
from planner.writing import MEDIA_TYPES, check_format
from tests.conftest import ROOT
from tests.planner.formats.samples import GRAPH, GRID, JSON, MAP, PLANS, source

SVG = "{http://www.w3.org/2000/svg}"
READABLE = [form for form in MEDIA_TYPES if form not in ("svg", "png")]
PATHS = [[(0, 0), (1, 0), (1, 1)], [(0, 1), (0, 2)]]
TWO = {**GRID, "starts": [[0, 0], [0, 1]], "targets": [[1, 1], [0, 2]]}


def plan_of(document, paths):
    instance = load(document)
    vertices = np.array([instance.graph.vertex(node) for path in paths for node in path], np.int32)
    bound = max(map(len, paths), default=1) - 1
    return Plan(instance, vertices, np.cumsum([0, *map(len, paths)]), "tswap", bound, 0.0125)


@pytest.fixture
def plan():
    return plan_of(TWO, PATHS)


def test_json(plan):
    assert json.loads(plan.to_bytes("json")) == {
        "solver": "tswap",
        "makespan": 2,
        "sum_of_costs": 3,
        "max_moves": 2,
        "sum_of_moves": 3,
        "lower_bound": 2,
        "optimal": True,
        "seconds": 0.0125,
        "remarks": [],
        "paths": [[[0, 0], [1, 0], [1, 1]], [[0, 1], [0, 2]]],
    }


def test_step_lines_are_bare_and_list_every_agent(plan):
    assert plan.to_bytes("visualizer").decode() == PLANS["visualizer"]


def test_a_kei18_result_names_its_files_harmlessly(plan):
    plan.instance.files = "runs/x\nsolved=0:(.scen", "C:\\maps\\my map.map"
    assert plan.to_bytes("tswap").decode() == (
        "instance=x_solved_0__.scen\nagents=2\nmap_file=my map.map\nsolver=TSWAP\nsolved=1\n"
        "soc=3\nmakespan=2\ncomp_time=12\nstarts=(0,0),(0,1),\ngoals=(1,1),(0,2),\nsolution=\n"
        + PLANS["visualizer"]
    )


def test_a_schedule(plan):
    assert yaml.safe_load(plan.to_bytes("yaml")) == {
        "statistics": {"cost": 3, "makespan": 2, "runtime": 0.0125},
        "schedule": {
            f"agent{agent}": [{"x": x, "y": y, "t": t} for t, (x, y) in enumerate(path)]
            for agent, path in enumerate(PATHS)
        },
    }


def test_an_svg_moves_each_agent_along_its_path(plan):
    picture = ElementTree.fromstring(plan.to_bytes("svg"))
    tracks = [motion.get("values") for motion in picture.iter(f"{SVG}animateTransform")]
    assert tracks == ["0,0;1,0;1,1;1,1;1,1", "0,1;0,2;0,2;0,2;0,2"]
    assert "M2 0H3v1H2zM1 2H2v1H1z" in [path.get("d") for path in picture.iter(f"{SVG}path")]


def test_names_stay_text_in_an_svg():
    a, b = "<script>&</script>", "\x01\uffff"
    graph = {"edges": [[a, b]], "positions": {a: [0, 0], b: [50, 0]}}
    drawn = plan_of({"graph": graph, "starts": [a], "targets": [b]}, [[a, b]]).to_bytes("svg")
    labels = [label.text for label in ElementTree.fromstring(drawn).iter(f"{SVG}text")]
    assert labels == [a, "\\x01\\uffff"]


@pytest.mark.parametrize("form", ["visualizer", "tswap", "svg", "png", "pdf"])
def test_a_format_that_cannot_hold_the_plan_is_refused(form):
    with pytest.raises(InputError, match=r"^format: .*json"):
        check_format(load({**GRAPH, "graph": {"edges": GRAPH["graph"]["edges"]}}).graph, form)


@pytest.mark.parametrize(
    ("form", "size"), [("json", 5), ("visualizer", 6), ("tswap", 6), ("svg", 6), ("yaml", 20)]
)
def test_the_written_size_is_bounded(plan, form, size):
    assert plan.to_bytes(form, limits=Limits(max_plan_cells=size))
    with pytest.raises(LimitError, match="max_plan_cells"):
        plan.to_bytes(form, limits=Limits(max_plan_cells=size - 1))


@pytest.mark.parametrize("form", MEDIA_TYPES)
@pytest.mark.parametrize("starts", [[], [[0, 0]]])
def test_a_plan_in_which_nothing_moves(form, starts):
    plan = plan_of({**GRID, "starts": starts, "targets": []}, [[cell] for cell in starts])
    written = plan.to_bytes(form)
    if form == "svg":
        assert len(ElementTree.fromstring(written).findall(f"{SVG}circle")) == len(starts)
    elif form == "png":
        assert Image.open(io.BytesIO(written)).size == (1200, 900)
    else:
        assert judge(plan.instance, read_paths(source(written))).valid


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/examples/*")), ids=lambda p: p.stem)
def test_what_is_written_for_each_example_is_judged_valid(path):
    plan = solve(load(path))
    assert ElementTree.fromstring(plan.to_bytes("svg")).tag == f"{SVG}svg"
    for form in READABLE if "map" in plan.instance.to_json() else ["json", "yaml"]:
        verdict = judge(plan.instance, read_paths(source(plan.to_bytes(form))))
        assert verdict.violations == []
        assert verdict.metrics.items() <= plan.summary().items()


@pytest.mark.parametrize(
    "text",
    [
        *PLANS.values(),
        PLANS["visualizer"].replace("),", ",X_PLUS),"),
        PLANS["visualizer"].replace(",\n", "\n").replace(",", ", "),
        PLANS["json"].replace("[1,0]", "[1.0,0]"),
        PLANS["json"].replace("{", '{"expanded": 7, "upper_bound": 9,'),
    ],
)
def test_other_solvers_plans_are_read(text):
    verdict = judge(load(TWO), read_paths(source(text)))
    assert (verdict.violations, verdict.metrics["sum_of_costs"]) == ([], 3)


@pytest.mark.parametrize(("form", "claim"), [("json", '": 3'), ("tswap", "soc=3"), ("yaml", ": 3")])
def test_each_formats_claims_are_checked(form, claim):
    verdict = judge(load(TWO), read_paths(source(PLANS[form].replace(claim, f"{claim}0"))))
    assert [violation.rule for violation in verdict.violations] == ["claim"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLANS["visualizer"].replace("1:(1,0),", "1:"), "a:2: this step has 1 agents"),
        (PLANS["visualizer"].replace("(1,0)", "(1,O)"), "a:2: .* is not a pose"),
        (PLANS["visualizer"].replace("1:", "1"), "a:2: .* is not a step"),
        (PLANS["visualizer"].replace("1:(1,0),(0,2),", "1:"), "a:2: this step has 0 agents"),
        (PLANS["tswap"].replace("soc=3", "soc=x"), "a:6: .* not a whole number"),
        (PLANS["yaml"].replace("t: 2", "t: 1"), r"a:9: schedule.agent0\[2\]: t is 1, after 1"),
        (PLANS["yaml"].replace("t: 0", "t: 1"), "a:5: .* begins at t 0"),
        (PLANS["yaml"].replace("schedule", "shedule"), "a:2: .* did you mean schedule"),
        (PLANS["arrows"].replace("Agent 0", "Agent 1"), "a:2: agent 1 is given twice"),
        (PLANS["arrows"].replace("(2,0)", "(2)"), r"a:1: .* write \(row,column\)"),
        (PLANS["arrows"].replace("Agent 1:", ""), "a:1: .* is not a path"),
        (PLANS["tswap"].partition("0:")[0], "a: this result lists no steps"),
        ("colour: red", "a: this is in no format that is known"),
        (PLANS["json"].replace("[1,0]", "[1,true]"), r"a:2: paths\[0\]\[1\]: .* not a cell"),
        (PLANS["json"].replace("paths", "path"), "a:2: .* did you mean paths"),
        ("<svg/>", "a: a picture"),
        (MAP, "a: this is a map, not a plan"),
        (JSON, "a: this is a whole instance, not a plan"),
    ],
)
def test_a_damaged_plan_is_refused(text, message):
    with pytest.raises(InputError, match=f"^{message}"):
        read_paths(source(text))
