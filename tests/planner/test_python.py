"""The planner as a notebook uses it: arrays and graphs in, arrays and pictures out."""

import io
import json
import pickle
from itertools import pairwise
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from PIL import Image

import planner
from planner import InputError
from planner.graph import Grid
from tests.planner.formats.samples import GRAPH, GRID, LABELLED, MAP

WALLS = np.array([[cell == "@" for cell in row] for row in GRID["map"]])
AGENTS = {"starts": GRID["starts"], "targets": GRID["targets"]}


@pytest.fixture
def plan():
    """The second agent is spare, and the first has one way to go."""
    spare = {"map": ["...", "@@."], "starts": [[0, 0], [2, 1]], "targets": [[1, 0]]}
    return planner.solve(planner.load(spare))


@pytest.mark.parametrize("kind", [bool, np.uint8, np.int64, np.float32])
def test_an_array_marks_walls_or_free_cells(kind):
    for ground in ({"walls": WALLS.astype(kind)}, {"free": np.asfortranarray(~WALLS, kind)}):
        assert planner.load({**ground, **AGENTS}).to_json() == GRID


def test_an_instance_does_not_change_with_its_array():
    free = ~WALLS
    instance = planner.load({"free": free, **AGENTS})
    free[:] = False
    assert instance.to_json() == GRID


@pytest.mark.parametrize(
    "convert",
    [
        np.array,
        lambda cells: np.array(cells, np.uint8),
        lambda cells: np.array(cells, float),
        lambda cells: [*np.array(cells)],
        lambda cells: [tuple(cell) for cell in np.array(cells, np.int16)],
    ],
)
def test_cells_may_be_numpy_numbers(convert):
    agents = {name: convert(cells) for name, cells in AGENTS.items()}
    assert planner.load({**GRID, **agents}, agents=np.int64(3)).to_json() == GRID


def test_the_constructor_and_the_options_take_numpy_numbers():
    instance = planner.Instance(Grid(1 - WALLS), *map(np.array, AGENTS.values()))
    assert instance.to_json() == GRID
    limits = planner.Limits(max_agents=np.int16(5), max_side=np.uint8(200))
    assert planner.load(GRAPH, limits=limits).to_json() == GRAPH
    assert planner.solve(instance, "flow", time_limit=np.float32(20), limits=limits).optimal


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"walls": WALLS * 255}, r"walls\[0\]\[2\]: 255 is neither 0 nor 1"),
        ({"walls": np.where(WALLS, np.nan, 0)}, "nan is neither"),
        ({"walls": WALLS[None]}, r"its shape is \(1, 3, 4\)"),
        ({"walls": np.zeros((0, 4))}, "a table of 0 and 1"),
        ({"walls": np.array([["."]])}, "a table of 0 and 1"),
        ({"walls": np.zeros((2, 3000))}, "max_side"),
        ({"map": WALLS}, "call an array walls or free"),
        ({"walls": WALLS, "free": ~WALLS}, "one of the fields"),
        ({"walls": WALLS, "starts": np.zeros((3, 3), int)}, r"starts\[0\]: .* not a cell"),
        ({"walls": WALLS, "starts": np.array([[0.5, 0]] * 3)}, r"starts\[0\]: .* not a cell"),
        ({"walls": WALLS.T}, "swapped every cell would be legal"),
    ],
)
def test_a_wrong_array_is_explained(fields, message):
    with pytest.raises(InputError, match=message):
        planner.load({**AGENTS, **fields})


def test_a_networkx_graph_keeps_its_own_nodes():
    graph = nx.grid_2d_graph(3, 2)
    graph.add_node((9, 9))
    starts, targets = np.array([[0, 0], [0, 1], [9, 9]]), [(2, 0), (2, 1)]
    instance = planner.load({"graph": graph, "starts": starts, "targets": targets})
    plan = planner.solve(instance, "flow")
    assert plan.makespan == 2
    assert all(graph.has_edge(*step) for path in plan.paths for step in pairwise(path))
    assert plan.array[:, -1].tolist() == [[2, 0], [2, 1], [9, 9]]
    assert planner.check(instance, plan.paths) == planner.check(instance, plan.to_json()) == []
    assert planner.load(json.loads(json.dumps(instance.to_json()))).starts.size == 3


def test_what_a_networkx_graph_says_besides():
    graph = nx.DiGraph([(0, 1), (1, 0), (1, 2, {"weight": 4})])
    nx.set_node_attributes(graph, {0: np.array([0, 0.5]), 1: (1, 0)}, "pos")
    graph.nodes[2].update(x=2, y=0)
    with pytest.warns(planner.InputWarning, match="weights are not used"):
        instance = planner.load({"graph": graph, "starts": range(1), "targets": [np.int64(2)]})
    assert instance.to_json()["graph"] == {
        "edges": [["0", "1"]],
        "one_way": [["1", "2"]],
        "positions": {"0": [0, 0.5], "1": [1, 0], "2": [2, 0]},
    }
    with pytest.raises(InputError, match="spelt alike"):
        planner.load({"graph": nx.Graph([(1, "1")]), "starts": [], "targets": []})


def test_a_plan_as_arrays(plan):
    assert plan.array.tolist() == [[[0, 0], [1, 0]], [[2, 1], [2, 1]]]
    assert plan.assignment.tolist() == [0, -1]
    crossed = planner.solve(planner.load(GRID))
    assert np.array_equal(np.array(GRID["targets"])[crossed.assignment], crossed.array[:, -1])


def test_a_plan_is_saved_as_its_name_says(plan, tmp_path):
    for name in ("plan.json", "plan.YAML", "plan"):
        plan.save(tmp_path / name)
        assert planner.check(plan.instance, tmp_path / name) == []
    assert (tmp_path / "plan.YAML").read_text().startswith("statistics:")
    plan.save(str(tmp_path / "plan.png"))
    picture = Image.open(tmp_path / "plan.png")
    wall, first_agent, floor = (picture.getpixel(at) for at in [(9, 790), (200, 200), (1190, 9)])
    assert (wall, first_agent, floor) == ((0x33, 0x41, 0x55), (0, 0x72, 0xB2), (0xF8, 0xFA, 0xFC))
    with pytest.raises(InputError, match=r"not written as \.gif"):
        plan.save(tmp_path / "plan.gif")
    assert not (tmp_path / "plan.gif").exists()


def test_check_takes_a_plan_in_any_shape(plan):
    for shape in (plan, plan.paths, plan.array, plan.to_json(), [*map(np.array, plan.paths)]):
        assert planner.check(plan.instance, shape) == []
    jump = plan.array.copy()
    jump[0, 1] = 2, 0
    found = planner.check(plan.instance, jump)
    assert [(each.rule, each.agent, each.time) for each in found] == [
        ("step", 0, 1),
        ("target", None, None),
    ]
    assert [each.rule for each in planner.check(planner.load(GRAPH), plan)] == ["place"]


def test_check_may_forbid_following():
    train = planner.load({"map": ["..."], "starts": [[0, 0], [1, 0]], "targets": [[1, 0], [2, 0]]})
    paths = [[(0, 0), (1, 0)], [(1, 0), (2, 0)]]
    assert planner.check(train, paths) == []
    assert [each.rule for each in planner.check(train, paths, following=False)] == ["following"]


def test_both_show_themselves_in_a_notebook(plan):
    assert repr(plan.instance) == "<Instance: 2 agents, 1 target, 3 by 2 grid>"
    assert repr(plan) == "<Plan by tswap: 2 agents, makespan 1 (optimal), sum of costs 1>"
    for shown, moving in ((plan.instance, 0), (plan, 1)):
        picture = ElementTree.fromstring(shown._repr_mimebundle_(include=None)["image/svg+xml"])
        circles = picture.findall("{*}circle")
        assert (len(circles), sum(map(len, circles))) == (2, moving)
    large = planner.random_instance({"free": np.ones((400, 400))}, 10)
    assert Image.open(io.BytesIO(large._repr_mimebundle_()["image/png"])).size == (1200, 1200)
    assert planner.random_instance(nx.path_graph(3), 1)._repr_mimebundle_() == {}


def test_random_instances_repeat_and_keep_to_the_largest_part(tmp_path):
    rows = [".@......"] * 8
    draws = [planner.random_instance(rows, 20, seed=seed).to_json() for seed in (1, np.int8(1), 2)]
    assert draws[0] == draws[1] != draws[2]
    assert all(x > 1 for x, _ in draws[0]["starts"] + draws[0]["targets"])
    (tmp_path / "tiny.map").write_text(MAP)
    sources = tmp_path / "tiny.map", {"walls": WALLS}, GRID, planner.load(GRID)
    assert len({str(planner.random_instance(each, 4).to_json()) for each in sources}) == 1
    for ground, agents, message in [(rows, 49, "room for 48"), (WALLS, 1, '{"walls": array}')]:
        with pytest.raises(InputError, match=message):
            planner.random_instance(ground, agents)


@pytest.mark.parametrize("seed", range(5))
def test_a_block_is_solid(seed):
    graph = nx.grid_2d_graph(20, 20)
    drawn = planner.random_instance({"free": np.ones((20, 20))}, 30, seed, blocks=1).to_json()
    for cells in (drawn["starts"], drawn["targets"]):
        assert nx.is_connected(graph.subgraph(map(tuple, cells)))


def test_a_remark_warns_at_the_callers_line_and_stays_with_the_plan(tmp_path):
    (tmp_path / "labelled.yaml").write_text(LABELLED)
    with pytest.warns(planner.InputWarning, match="pooled") as caught:
        instance = planner.load(tmp_path / "labelled.yaml")
    assert caught[0].filename == __file__
    plan = pickle.loads(pickle.dumps(planner.solve(instance)))
    assert plan.to_json()["remarks"] == [str(caught[0].message)]
