"""LIF layouts, and one-way edges in our own format."""

import copy
import json
import random
from contextlib import suppress

import pytest

import planner
from planner import InputError, LimitError, Limits
from planner.formats import Source, instance_from_json, read_instance
from planner.graph import Lane
from planner.limits import DEFAULT_LIMITS
from planner.validation import judge


def node(name, x, y, kinds=("tug",), floor="hall"):
    return {
        "nodeId": name,
        "mapId": floor,
        "nodePosition": {"x": x, "y": y},
        "vehicleTypeNodeProperties": [{"vehicleTypeId": kind} for kind in kinds],
    }


def edge(ends, kind="tug", **rules):
    return {
        "edgeId": f"lane {ends}",
        "startNodeId": ends[0],
        "endNodeId": ends[1],
        "vehicleTypeEdgeProperties": [{"vehicleTypeId": kind, "rotationAllowed": True, **rules}],
    }


def lif(nodes=(), edges=()):
    """Two layouts, with edges from one into the other."""
    hall = {
        "nodes": [node("a", 0, 0), node("b", 2.5, 0)],
        "edges": [edge("ab", maxSpeed=0.4), edge("bc"), *edges],
    }
    yard = {
        "nodes": [node("c", 2.5, -3), *nodes],
        "edges": [edge("cb")],
        "stations": [{"stationId": "gate", "interactionNodeIds": ["c"], "stationHeight": "0.5"}],
    }
    return {"metaInformation": {"lifVersion": "1.0.0"}, "layouts": [hall, yard]}


def read(layout, limits=DEFAULT_LIMITS, **task):
    files = {"floor.lif": layout, "task.json": {"starts": ["a"], "targets": ["gate"]} | task}
    sources = [Source(name, json.dumps(data, indent=1).encode()) for name, data in files.items()]
    return read_instance(sources, limits=limits)


def test_edges_are_one_way_unless_given_both_ways_and_a_station_stands_for_its_node():
    instance = read(lif())
    written = instance.to_json()
    assert (written["graph"]["edges"], written["graph"]["one_way"]) == ([[*"bc"]], [[*"ab"]])
    assert written["graph"]["positions"] == {"a": [0, 0], "b": [2.5, 0], "c": [2.5, -3]}
    assert (written["targets"], instance.remarks) == (["c"], ())
    assert instance_from_json(written).graph.lanes["a", "b"] == Lane("lane ab", 0.4)
    assert instance_from_json(written | {"graph": lif()}).to_json() == written


def test_one_vehicle_type_and_one_map_are_chosen():
    layout = lif([node("d", 9, 9, ["fork"]), node("e", 0, 0, floor="roof")], [edge("ca", "fork")])
    with pytest.raises(InputError, match="several of vehicle_type: 'tug', 'fork'"):
        read(layout)
    with pytest.raises(InputError, match="several of map_id: 'hall', 'roof'"):
        read(layout, vehicle_type="tug")
    assert read(layout, vehicle_type="tug", map_id="hall").to_json() == read(lif()).to_json()
    with pytest.raises(InputError, match="'d' is on another map, or closed"):
        read(layout, vehicle_type="tug", map_id="hall", starts=["d"])


@pytest.mark.parametrize(
    ("rules", "kept", "remark"),
    [
        ({"trajectory": {"controlPoints": [{"x": 0, "y": -3}]}}, False, "trajectory is curved"),
        ({"trajectory": {"controlPoints": [{"x": 1.25, "y": -1.5}]}}, True, ""),
        ({"actions": [{"requirementType": "REQUIRED"}]}, False, "requires an action"),
        ({"actions": [{"requirementType": "OPTIONAL"}]}, True, ""),
        ({"loadRestriction": {"loaded": False, "unloaded": True}}, False, "a vehicle's load"),
        ({"vehicleOrientation": 3.14}, True, "vehicleOrientation is not sent"),
    ],
)
def test_what_cannot_be_honoured_is_left_out_or_remarked_on(rules, kept, remark):
    instance = read(lif(edges=[edge("ca", **rules)]))
    assert (("c", "a") in instance.graph.lanes) == kept
    assert [remark in each for each in instance.remarks] == [True] * bool(remark)


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        (lif(edges=[edge("az")]), r"floor.lif:\d+: layouts\[0\].edges\[2\].endNodeId: 'z' is not"),
        (lif([node("a", 1, 1)]), "'a' is given twice"),
        (lif([node("d", "far", 1)]), "nodePosition: .* is not a position"),
        (lif([{"nodeId": "d"}]), "vehicleTypeNodeProperties is missing"),
        (lif(edges=[edge("ca", maxSpeed=-1)]), "maxSpeed: -1 is not a speed"),
        ({"metaInformation": {}, "layouts": []}, "it has no nodes"),
    ],
)
def test_a_fault_is_named_with_its_place(layout, message):
    with pytest.raises(InputError, match=message):
        read(layout)


def test_the_limit_on_nodes_holds():
    with pytest.raises(LimitError, match="5 nodes is past the limit"):
        read(lif([node("d", 5, 5), node("e", 7, 7)]), Limits(max_side=2))


def test_no_wrong_value_anywhere_crashes_the_reader():
    rules = {"trajectory": {"controlPoints": [{"x": 0, "y": 0}]}, "actions": [{"required": False}]}
    whole = lif(edges=[edge("ca", loadRestriction={"loaded": True}, **rules)])
    wrong = [None, True, -1, 1e308, 10**400, "", "a", [], [None], [[]], {}, {"x": {}}]
    chance, readable = random.Random(0), 0
    for _ in range(400):
        inner = layout = copy.deepcopy(whole)
        while True:
            key = chance.choice(list(inner) if isinstance(inner, dict) else range(len(inner)))
            if not isinstance(inner[key], dict | list) or chance.random() < 0.1:
                break
            inner = inner[key]
        inner[key] = chance.choice(wrong)
        with suppress(InputError):
            readable += bool(read(layout))
    assert 40 < readable < 360


@pytest.mark.parametrize("solver", ["tswap", "flow", "ecbs-ta"])
def test_an_offline_solver_refuses_one_way_edges_by_name(solver):
    with pytest.raises(InputError, match="one-way edges, such as the one from 'a' to 'b'"):
        planner.solve(read(lif()), solver)


def test_a_plan_that_goes_against_a_lane_is_invalid():
    ring = {"graph": {"one_way": [[*"ab"], [*"bc"], [*"ca"]]}, "starts": ["a"], "targets": ["c"]}
    assert judge(instance_from_json(ring), [[*"abc"]]).valid
    assert [each.rule for each in judge(instance_from_json(ring), [[*"ac"]]).violations] == ["step"]
