"""Whole runs: the real control and the real driver, over simulated vehicles."""

import asyncio
from dataclasses import replace
from itertools import pairwise

import pytest

import planner
import robots
from planner import InputError, Instance
from planner.graph import Lane, NamedGraph
from robots.geometry import distance_to_segment
from robots.vda5050.soak import soak_vehicles
from tests.robots.vda5050.support import SPEC, in_virtual_time, road, running


def released(order):
    return "".join(node["nodeId"] for node in order["nodes"] if node["released"])


@pytest.mark.parametrize("policy", ["tswap", "tswap-paper"])
@in_virtual_time
async def test_the_warehouse_is_filled_and_no_lane_is_taken_the_wrong_way(policy):
    demo = robots.demo("warehouse-lanes")
    graph = demo.instance.to_json()["graph"]
    lanes = {*map(tuple, graph["one_way"] + graph["edges"]), *((b, a) for a, b in graph["edges"])}
    async with running(demo, policy=policy) as watched:
        await watched.finishes()
        assert set().union(*(vehicle.lanes_given for vehicle in watched.vehicles)) <= lanes
        assert watched.seen("start")[0].layout["unit"] == "m"


@in_virtual_time
async def test_the_base_is_what_is_held_and_new_targets_only_rewrite_the_horizon():
    async with running(road("a", "h")) as watched:
        await watched.until(lambda: watched.spots()[0].real > 1)
        first = watched.orders("sim/v0")[1]
        assert "".join(node["nodeId"] for node in first["nodes"]) == "abcdefgh"
        assert released(first) in ("ab", "abc")
        await watched.fleet.retarget(["f"])
        await watched.finishes()
        orders = watched.orders("sim/v0")
        assert {order["orderId"] for order in orders} == {first["orderId"]}
        assert orders[-1]["nodes"][-1]["nodeId"] == "f"
        assert not watched.vehicles[0].rejections


@in_virtual_time
async def test_orders_carry_a_lanes_id_and_speed_limit():
    async with running(road("a", "c", lanes={("a", "b"): Lane("ramp", 0.2)})) as watched:
        assert (await watched.finishes()).makespan_seconds > 2 / 0.2
        edges = watched.orders("sim/v0")[1]["edges"]
        assert [(e["edgeId"], e.get("maxSpeed")) for e in edges] == [("ramp", 0.2), ("b-c", None)]


@in_virtual_time
async def test_a_pause_halts_between_nodes_and_a_stop_can_be_followed_by_a_new_run():
    async with running(road("ab", "gh", spacing=8)) as watched:
        fleet = watched.fleet
        for halt, go_on in [(fleet.pause, fleet.resume), (fleet.stop, None)]:
            began = watched.spots()[1].real
            await watched.until(lambda began=began: watched.spots()[1].real > began + 2)
            await halt()
            await asyncio.sleep(3)
            spots = watched.spots()
            await asyncio.sleep(60)
            assert watched.spots() == spots
            assert 9 < spots[1].real < 15.5
            await (go_on() if go_on else fleet.start_formation(["d", "e"]))
        await watched.finishes()


@pytest.mark.parametrize("fault", ["drop-link", "drop-reply", "lag"])
@in_virtual_time
async def test_a_silent_vehicle_keeps_its_base(fault):
    async with running(road("ab", "gh"), patience=500) as watched:
        await watched.until(lambda: watched.spots()[1].real > 4.5)
        watched.fleet.inject("sim/v1", fault, 100)
        held = set(watched.fleet.snapshot().cubes[1].held)
        await asyncio.sleep(90)
        follower, silent = watched.fleet.snapshot().cubes
        assert not set(follower.held) & set(silent.held)
        assert fault == "lag" or (silent.state == "lost" and held <= set(silent.held))
        await watched.finishes()


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("error", "reports the fatal error 'driveFault'"),
        ("manual", "is in MANUAL mode"),
        ("refuse", "refuses orders (orderError)"),
        ("button", "was paused at the vehicle"),
        ("power-off", "does not answer"),
        ("hold", "is stuck"),
    ],
)
@pytest.mark.parametrize("seconds", [25, None], ids=["passing", "for good"])
@in_virtual_time
async def test_a_trouble_is_waited_out_or_named(fault, cause, seconds):
    async with running(road("ab", "gh")) as watched:
        await watched.until(lambda: watched.spots()[1].real > 4.7)
        watched.fleet.inject("sim/v1", fault, seconds)
        if seconds:
            await watched.finishes()
        else:
            run = await watched.fleet.wait()
            assert (run.state, run.contacts) == ("failed", 0)
            assert f"vehicle sim/v1 {cause}" in run.reason


@in_virtual_time
async def test_a_vehicle_driven_by_hand_to_another_node_goes_on_from_there():
    async with running(road("a", "h")) as watched:
        await watched.until(lambda: watched.spots()[0].real > 7)
        watched.fleet.inject("sim/v0", "manual", 5)
        watched.vehicles[0].body.at = 2 + 0j
        await watched.finishes()


@pytest.mark.parametrize("left_at", [7.5 + 0.6j, 3 + 0j], ids=["beside its lane", "on another"])
@pytest.mark.parametrize("by_hand", [True, False])
@in_virtual_time
async def test_a_vehicle_that_is_off_its_way_is_stopped_and_named(left_at, by_hand):
    async with running(road("a", "h")) as watched:
        await watched.until(lambda: watched.spots()[0].real > 7)
        if by_hand:
            watched.fleet.inject("sim/v0", "manual", 5)
        watched.vehicles[0].body.at = left_at
        run = await watched.fleet.wait()
        assert run.state == "failed"
        assert "vehicle sim/v0 has no safe way" in run.reason
        assert abs(watched.spots()[0] - left_at) < 1


@pytest.mark.parametrize("seed", range(3))
@in_virtual_time
async def test_bodies_keep_apart_where_lanes_cross_with_no_node(seed):
    spots = {"w": (-3, 0), "e": (3, 0), "s": (0, -3), "n": (0, 3)}
    crossing = Instance(NamedGraph([], spots, ["we", "sn"]), [*"ws"], [*"en"])
    async with running(crossing, seed=seed, profile="pessimistic") as watched:
        for vehicle, heading in zip(watched.vehicles, (0, 1.57), strict=True):
            vehicle.body.heading = heading
        await watched.finishes()


@in_virtual_time
async def test_bodies_keep_apart_where_nodes_lie_closer_than_a_vehicle_is_wide():
    async with running(road("ac", "fh", spacing=0.5), profile="pessimistic") as watched:
        await watched.finishes()


@in_virtual_time
async def test_a_body_never_leaves_its_room():
    async with running(robots.demo("warehouse-lanes"), profile="pessimistic") as watched:
        while not watched.fleet.run.over:
            for robot, at in zip(watched.fleet._driver.robots, watched.spots(), strict=True):
                spare = (c.radius - distance_to_segment(at, c.start, c.end) for c in robot.room())
                assert max(spare) >= SPEC.diameter / 2 - 1e-9
            await asyncio.sleep(0.1)
        await watched.finishes()


@in_virtual_time
async def test_the_simulator_tells_of_a_contact():
    async with running(road("ab", "ab")) as watched:
        watched.vehicles[0].body.at = 1.21 + 0j
        await asyncio.sleep(1)
        assert [event.cubes for event in watched.seen("contact")] == [("sim/v0", "sim/v1")]


@in_virtual_time
async def test_a_vehicle_is_given_a_new_order_before_its_list_of_actions_grows_too_long():
    async with running(road("a", "b")) as watched:
        await watched.finishes()
        for _ in range(300):
            await watched.fleet.emergency_stop()
            await asyncio.sleep(0.1)
        assert len({order["orderId"] for order in watched.orders("sim/v0")}) == 2


@in_virtual_time
async def test_a_grid_is_driven_at_its_pitch():
    hall = planner.load({"map": ["...", ".@."], "starts": [[0, 1]], "targets": [[2, 1]]})
    async with running(hall, spec=replace(SPEC, pitch=1.5)) as watched:
        await watched.finishes()
        assert abs(watched.spots()[0] - (3 + 1.5j)) < 0.1
        assert watched.orders("sim/v0")[-1]["nodes"][-1]["nodeId"] == "2_1"


@pytest.mark.parametrize(
    ("task", "policy", "message"),
    [
        (road("c", "a"), "tswap", "by the one-way edges, no agent can reach target 'a'"),
        (road("ac", "gh", spacing=0.5), "tswap", "'g' and 'h' are closer than the 0.9"),
        (Instance(NamedGraph(pairwise("ab")), ["a"], ["b"]), "tswap", "'a' has no position"),
        (robots.demo("eight-open"), "tswap", "only if the fleet file gives its pitch"),
        (road("a", "c"), "mcp-flow", "cannot honour one-way edges"),
    ],
)
@in_virtual_time
async def test_what_cannot_be_driven_is_refused_with_the_reason(task, policy, message):
    with pytest.raises(InputError, match=message):
        async with running(task, policy=policy):
            pass


@pytest.mark.parametrize("seed", range(8))
def test_soak(seed):
    assert soak_vehicles(seed, "pessimistic").violation is None
