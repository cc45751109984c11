"""Files as other tools and people's scripts write them give the right instance, or say why not."""

import io
import json

import numpy as np
import pytest
import yaml
from PIL import Image

import planner
from planner import InputError, LimitError, Limits
from planner.checking import review
from planner.formats import InstanceFiles, read_instance, read_paths
from tests.planner.formats.samples import (
    BARE_MAP,
    GRID,
    KEI18,
    LABELLED,
    MAP,
    MULTI_ROBOT,
    PLANS,
    ROADMAP,
    ROS,
    ROW_FIRST,
    SCENARIO,
    image_of,
    read,
    refusal,
    source,
)

ROWS = [
    {"map": "tiny.map", "w": 4, "h": 3, "sx": sx, "sy": sy, "gx": gx, "gy": gy}
    for (sx, sy), (gx, gy) in zip(GRID["starts"], GRID["targets"], strict=True)
]
NAMED = """map: {dimensions: [3, 2]}
agents:
  - {name: red, start: [0, 0], goal: [1, 1]}
  - {name: blue, start: [0, 1], goal: [0, 0]}
"""
RED, BLUE = "[{x: 0, y: 0, t: 0}]", "[{x: 0, y: 1, t: 0}, {x: 1, y: 1, t: 1}]"


def table(header, fields, gap=","):
    """A scenario with these fields in each row. One that is no column stands for itself."""
    rows = [gap.join(str(row.get(field, field)) for field in fields.split("|")) for row in ROWS]
    return "\n".join([header, *rows, ""])


@pytest.mark.parametrize(
    "scenario",
    [
        table(
            "bucket,map,width,height,goal_x,goal_y,start_x,start_y,length",
            "0|map|w|h|gx|gy|sx|sy|3.5",
        ),
        table(
            "Bucket\tMap name\tHeight\tWidth\tStart Y\tStart X\tGoal Y\tGoal X",
            "0|map|h|w|sy|sx|gy|gx",
            "\t",
        ),
        table("version 1\nstart_row;start_col;goal_row;goal_col", "sy|sx|gy|gx", ";"),
        table("Run 7, Tuesday\n,gx,gy,sx,sy,map", '7|gx|gy|sx|sy|"a, b.map"'),
        table("# goal x  goal y  start x  start y", "gx|gy|sx|sy", " "),
        table("version 1", "0|map|0|0|sx|sy|gx|gy|3.5", "\t"),
        table("version 1", "0|map|w|h|sx|sy|gx|gy|", "\t"),
        table("version 1", "0|map|0|0|sx|sy|gx|gy", " "),
        SCENARIO.replace("3.00000000", ""),
        table("id,sx,sy,gx,gy,Notes", "#N/A|sx|sy|gx|gy|checked"),
    ],
)
def test_scenarios_that_scripts_write(scenario):
    assert read(MAP, scenario).to_json() == GRID


def test_yaml_is_not_taken_for_a_table_or_for_bare_rows():
    wrapped = ROADMAP.replace(
        "  edges:", "  conflicts: [\n    a, b, c, d, e, f, g, h,\n  ]\n  edges:"
    )
    assert len(read(wrapped).graph) == 3
    assert read(LABELLED + "...\n").to_json() == read(LABELLED + "####\n").to_json() == GRID


def test_names_in_another_language_are_refused_and_not_passed_over():
    header = "Gruppe;Karte;Breite;Höhe;ZielX;ZielY;AnfangX;AnfangY;Länge"
    scenario = table(header, "0|map|w|h|gx|gy|sx|sy|3.5", ";")
    assert "b:1: the column 'Gruppe' is not known" in str(refusal(MAP, scenario))


@pytest.mark.parametrize(
    ("rows", "meant"),
    [
        ("height 2\nwidth 3\nmap\nE.S\n#@e\n", ["...", "@@."]),
        ("height 2\nwidth 3\n#.#\n###\n", ["@.@", "@@@"]),
        ("####\n#..#\n####\n", ["@@@@", "@..@", "@@@@"]),
        ("Our floor\n# Drawn in May.\n\n  .#\n  ..\n", [".@", ".."]),
        ("@T.\nE..\n", ["@@.", "..."]),
    ],
)
def test_maps_of_other_tools(rows, meant):
    assert InstanceFiles([source(rows)]).empty_instance().to_json()["map"] == meant


@pytest.mark.parametrize("agents", [SCENARIO, KEI18, ROW_FIRST], ids=["scen", "kei18", "yaml"])
def test_another_maps_name_earns_a_remark(agents):
    def remarks(map_name):
        return read_instance([source(MAP, map_name), source(agents, "b")]).remarks

    assert remarks("C:\\maps\\Tiny.MAP") == remarks("/dev/fd/63") == ()
    (remark,) = remarks("lobby.map")
    assert "tiny.map', but is planned on lobby.map" in remark


def test_only_labelled_goals_earn_a_remark():
    assert ["pooled" in remark for remark in read(LABELLED).remarks] == [True]
    assert read(LABELLED, agents=1).remarks == read(MULTI_ROBOT).remarks == ()


@pytest.mark.parametrize("text", [ROW_FIRST, json.dumps({**GRID, "map": "maps/tiny.map"})])
def test_the_map_that_an_instance_names_is_found(tmp_path, text):
    (tmp_path / "maps").mkdir()
    (tmp_path / "maps/tiny.map").write_text(BARE_MAP)
    (tmp_path / "task").write_text(text)
    assert planner.load(tmp_path / "task").to_json() == GRID


def test_kei18s_random_problems_are_drawn():
    def drawn(seed, blocks=0):
        settings = f"agents=4\nseed={seed}\nrandom_problem=1\nflocking_blocks={blocks}\n0,0,3,0\n"
        return read(MAP, settings)

    assert "the draw is ours" in drawn(0).remarks[0]
    for seed, blocks in [(0, 0), (1, 0), (1, 1)]:
        ours = planner.random_instance(GRID, 4, seed, blocks)
        assert drawn(seed, blocks).to_json() == ours.to_json()
    assert "b:1: 11 agents do not fit" in str(refusal(MAP, "agents=11\nrandom_problem=1"))


def test_a_directed_roadmap_has_one_way_edges():
    directed = ROADMAP.replace("undirected: True", "undirected: False").replace(
        "[1, 2]]", "[1, 2], [2, 1]]"
    )
    graph = read(directed).to_json()["graph"]
    assert (graph["one_way"], graph["edges"]) == ([["0", "1"]], [["1", "2"]])
    assert "not obeyed" in read(ROADMAP.replace("actions: True", "actions: False")).remarks[0]


@pytest.mark.parametrize("names", [("red", "blue"), ("no", "a: b\n'\"#"), ("7", "東\x85")])
@pytest.mark.parametrize("text", [NAMED, ROADMAP], ids=["grid", "roadmap"])
def test_a_schedule_keeps_the_agents_names(text, names):
    document = yaml.safe_load(text)
    for agent, name in zip(document["agents"], names, strict=True):
        agent["name"] = name
    instance = read(json.dumps(document))
    written = planner.solve(instance).to_bytes("yaml")
    assert tuple(yaml.safe_load(written)["schedule"]) == names
    assert review(instance, read_paths(source(written))).verdict.valid


@pytest.mark.parametrize(
    ("instance", "schedule", "fault"),
    [
        (NAMED, f"blue: {BLUE}, red: {RED}", None),
        (NAMED, f"agent1: {BLUE}, agent0: {RED}", None),
        (
            NAMED.replace("name: red, ", "").replace("name: blue, ", ""),
            f"b: {BLUE}, r: {RED}",
            None,
        ),
        (
            NAMED.replace("red", "agent1").replace("blue", "agent0"),
            f"agent0: {BLUE}, agent1: {RED}",
            None,
        ),
        (
            NAMED.replace("red", "agent1").replace("blue", "agent0"),
            f"agent0: {RED}, agent1: {BLUE}",
            None,
        ),
        (
            NAMED,
            f"blue: {RED}, red: {BLUE}",
            "agent 0 (red) at time 0 on (0, 1) should be on its start",
        ),
        (NAMED, f"red: {RED}, green: {BLUE}", "a path for 'green', which is no agent"),
        (NAMED, f"red: {RED}", "no path for the agent 'blue'"),
    ],
)
def test_paths_are_paired_with_agents_by_name(instance, schedule, fault):
    verdict = review(read(instance), read_paths(source(f"schedule: {{{schedule}}}"))).verdict
    assert fault in verdict.violations[0].message if fault else verdict.valid


def test_an_agent_waits_through_a_gap():
    schedule = "schedule: {a: [{x: 0, y: 0, t: 0}, {x: 1, y: 0, t: 3}], b: [{x: 2, y: 0, t: 0}]}"
    paths = [path.tolist() for path in read_paths(source(schedule)).paths]
    assert paths == [[[0, 0], [0, 0], [0, 0], [1, 0]], [[2, 0]]]
    with pytest.raises(LimitError, match="max_plan_cells"):
        read_paths(source(schedule.replace("t: 3", "t: 9000000")))


@pytest.mark.parametrize(("cost", "valid"), [(1, True), (3, True), (2, False)])
def test_a_top_level_cost_counts_timesteps_or_positions(cost, valid):
    plan = read_paths(source(f"cost: {cost}\nschedule: {{red: {RED}, blue: {BLUE}}}"))
    assert review(read(NAMED), plan).verdict.valid is valid


def test_a_solver_that_gave_up_is_quoted():
    plan = read_paths(source(PLANS["tswap"].replace("solved=1", "solved=0")))
    (violation,) = review(read(NAMED), plan).verdict.violations
    assert "the solver reported no solution" in violation.message


def test_swapped_axes_in_a_plan_earn_a_remark():
    judged = review(read(NAMED), read_paths(source("0:(0,0),(1,0),\n")))
    assert "x and y swapped" in judged.remarks[-1]


def ros_rows(image, text=ROS, cell_size=0.1, **options):
    files = InstanceFiles([source(image, "b"), source(text)], cell_size=cell_size, **options)
    return files.empty_instance().to_json()["map"]


@pytest.mark.parametrize(
    ("mode", "form"), [("L", "PPM"), ("L", "PNG"), ("RGB", "PNG"), ("P", "PNG"), ("RGB", "BMP")]
)
def test_a_ros_cell_is_free_only_if_all_its_pixels_are(mode, form):
    assert ros_rows(image_of(GRID["map"], mode, form)) == GRID["map"]


def pgm(*rows):
    greys = "\n".join(" ".join(map(str, row)) for row in rows)
    return f"P2\n# CREATOR: map_saver\n{len(rows[0])} {len(rows)}\n255\n{greys}\n"


def test_ros_thresholds():
    image = pgm([254, 206, 205, 200, 100, 50, 0])
    assert ros_rows(image, cell_size=0.05) == ["..@@@@@"]
    assert ros_rows(image, ROS.replace("0.196", "0.25"), 0.05) == ["..@.@@@"]
    assert ros_rows(image, ROS.replace("negate: 0", "negate: 1"), 0.05) == ["@@@@@@."]


def test_ros_cells_of_any_size_lie_from_the_top_left():
    image = pgm(*[[254, 254, 254, 254, 0, 254, 254, 254, 254, 254]] * 3)
    assert ros_rows(image, cell_size=0.075) == ["..@@.."] * 2
    assert ros_rows(image, cell_size=0.15) == [".@."]
    assert ros_rows(image, ROS.replace("0.05", "0.050000001"), 0.1) == ["..@.."]
    assert ros_rows(pgm([254, 0]), cell_size=0.025) == ["..@@"] * 2


def test_transparent_pixels_are_not_free():
    file = io.BytesIO()
    Image.fromarray(np.array([[[254, 255], [254, 0]]], np.uint8)).save(file, "PNG")
    assert ros_rows(file.getvalue(), cell_size=None) == [".@"]


@pytest.mark.parametrize(
    ("image", "options", "message"),
    [
        ("P5 9000 9000 255 ", {}, "b: the image is past the limit"),
        ("P5 90000 90000 255 ", {}, "b: the image is past the limit"),
        ("P5 9 9 255 cut short", {}, "b: this is no whole"),
        (pgm([0] * 9), {"cell_size": None, "limits": Limits(max_side=8)}, "a larger cell size"),
        (pgm([0]), {"cell_size": 1e-300}, "a larger cell size"),
        (pgm([0]), {"cell_size": 3}, "larger than the map, which is 0.05 by 0.05 m"),
        (pgm([0]), {"cell_size": float("nan")}, "not a number of metres"),
        (pgm([0]), {"text": ROS.replace("0.05", "0")}, "a:2: resolution"),
        (pgm([0]), {"text": ROS + "mode: raw\n"}, "a:7: mode"),
    ],
)
def test_a_wrong_ros_map_is_explained(image, options, message):
    with pytest.raises(InputError, match=message):
        ros_rows(image, **options)


def test_only_a_users_own_ros_map_opens_its_image(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tiny.pgm").write_bytes(image_of(GRID["map"]))
    (tmp_path / "tiny.yaml").write_text(ROS.replace("tiny.pgm", "/home/someone/tiny.pgm"))
    (tmp_path / "tiny.scen").write_text(SCENARIO)
    assert planner.load("tiny.yaml", "tiny.scen", cell_size=0.1).to_json() == GRID
    assert "'tiny.pgm', is not at hand" in str(refusal(ROS, SCENARIO))
