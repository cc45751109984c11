import json

import pytest
import yaml

import planner
from planner.formats import instance_from_json
from tests.planner.formats.samples import (
    GRAPH,
    GRID,
    INSTANCES,
    JSON,
    KEI18,
    MAP,
    SCENARIO,
    read,
    refusal,
)

every_format = pytest.mark.parametrize(("files", "meant"), INSTANCES.values(), ids=INSTANCES)


@every_format
def test_every_format_is_read_in_either_order(files, meant):
    assert read(*files).to_json() == meant
    assert read(*reversed(files)).to_json() == meant


@every_format
def test_agents_takes_the_first_starts_and_targets(files, meant):
    first = {**meant, "starts": meant["starts"][:1], "targets": meant["targets"][:1]}
    assert read(*files, agents=1).to_json() == first


@every_format
def test_more_agents_than_listed_are_refused(files, meant):
    assert f"lists only {len(meant['starts'])}" in str(refusal(*files, agents=4))


@pytest.mark.parametrize("agents", [0, -1, 1.5, True, "2"])
def test_agents_is_a_whole_number_above_zero(agents):
    assert str(refusal(JSON, agents=agents)).startswith("agents: ")


def test_agents_keeps_spare_agents_spare():
    instance = instance_from_json({**GRID, "targets": [[3, 0]]}, agents=2)
    assert (len(instance.starts), len(instance.targets)) == (2, 1)


@pytest.mark.parametrize("write", [json.dumps, yaml.safe_dump])
@pytest.mark.parametrize(
    "names",
    [
        ["0,1", "1.10", "1.1"],
        ["010", "no", "1e5"],
        ["null", "true", "7"],
        ['a"[', "b\\", "{é, 東}"],
        ["map", "version 1", "agents=2"],
    ],
)
def test_names_keep_their_spelling(write, names):
    a, b, c = names
    graph = {"edges": [[a, b], [b, c]], "positions": {a: [0, 0], b: [0, 50], c: [0, 100]}}
    meant = {"graph": graph, "starts": [a], "targets": [c]}
    assert read(write(meant)).to_json() == meant


def test_numbers_may_name_nodes_and_whole_decimals_are_cells():
    numbered = {"graph": {**GRAPH["graph"], "edges": [[0, 1], [1, 2]]}, "starts": [0, 1]}
    assert instance_from_json({**GRAPH, **numbered}).to_json() == GRAPH
    assert read(JSON.replace("[3, 0]", "[3.0, 0e0]")).to_json() == GRID


def test_a_map_may_be_a_yaml_block():
    block = "map: |\n  ..@.\n  ....\n  .@..\n"
    assert read(f"{block}starts: {GRID['starts']}\ntargets: {GRID['targets']}").to_json() == GRID


def test_kei18_rows_beyond_its_agents_are_dropped():
    assert len(read(MAP, KEI18.replace("agents=3", "agents=2")).starts) == 2


def test_load_takes_paths_or_a_dict(tmp_path):
    (tmp_path / "m").write_text(MAP)
    (tmp_path / "s").write_text(SCENARIO)
    assert planner.load(tmp_path / "m", str(tmp_path / "s")).to_json() == GRID
    assert planner.load(GRID).to_json() == GRID
    with pytest.raises(planner.InputError, match="absent: cannot read it"):
        planner.load(tmp_path / "absent")
    with pytest.raises(planner.InputError, match="one or two paths"):
        planner.load(tmp_path / "m", 1000)


@pytest.mark.parametrize("folder", ["tests/instances", "tests/instances/map", "map"])
def test_load_finds_a_kei18_map_nearby(tmp_path, folder):
    (tmp_path / "tests/instances").mkdir(parents=True)
    (tmp_path / folder).mkdir(exist_ok=True)
    (tmp_path / folder / "tiny.map").write_text(MAP)
    (tmp_path / "tests/instances/one.txt").write_text(KEI18)
    assert planner.load(tmp_path / "tests/instances/one.txt").to_json() == GRID


def test_an_upload_never_opens_the_map_that_it_names(tmp_path, monkeypatch):
    (tmp_path / "tiny.map").write_text(MAP)
    monkeypatch.chdir(tmp_path)
    for name in ("tiny.map", str(tmp_path / "tiny.map")):
        assert "give its map" in str(refusal(KEI18.replace("tiny.map", name)))


def test_every_public_scenario_is_read(movingai):
    scenarios = sorted(movingai.glob("*-random-1.scen"))
    assert scenarios
    for scenario in scenarios:
        rows = [line.split("\t") for line in scenario.read_text().splitlines()[1:] if line]
        found = planner.load(movingai / rows[0][1], scenario).to_json()
        assert found["starts"] == [[int(row[4]), int(row[5])] for row in rows]
        assert found["targets"] == [[int(row[6]), int(row[7])] for row in rows]
