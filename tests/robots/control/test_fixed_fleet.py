"""A lab's box of cubes: more than the instance needs, and some that do not work."""

import asyncio
from dataclasses import replace
from itertools import pairwise

import pytest

import planner
import robots
from planner.errors import InputError
from robots import FleetSpec, StateError
from robots.toio.protocol import STOP
from tests.robots.support import PAPERS_DEMOS, RING, in_virtual_time, lab, placed, task

EIGHT = FleetSpec(cubes=8, mat=RING, patience=5)
CORRIDOR = task(["....."], [[0, 0]], [[4, 0]])
PAIR = placed((150, 250, 0), (150, 100, 0), patience=5)
"""On the start of the corridor, and well off it."""


def moved(it, before):
    return {name for name, at in it.places().items() if abs(at - before[name]) > 10}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", PAPERS_DEMOS)
@in_virtual_time
async def test_a_demo_is_the_same_demo_on_a_fleet_of_eight(name, seed):
    demo = robots.demo(name)
    async with lab(EIGHT, seed) as it:
        await it.set_out(demo, policy="mcp-flow")
        before, players = it.places(), [cube for cube in it.fleet.snapshot().cubes if cube.held]
        assert {cube.held[0] for cube in players} == set(
            map(demo.instance.graph.node, demo.instance.starts)
        )
        run = await it.assert_finishes()
        assert moved(it, before) == {cube.id for cube in players}
    assert run.sum_of_moves >= 2 * len(players)


@in_virtual_time
async def test_one_demo_follows_another_and_a_formation_uses_every_cube():
    async with lab(EIGHT) as it:
        for name in ("time-independence", "delay-tolerance"):
            await it.set_out(robots.demo(name))
            await it.assert_finishes()
        await it.fleet.start_formation([[x, 2] for x in range(4)] + [[x, 4] for x in range(2, 6)])
        await it.assert_finishes()


@pytest.mark.parametrize("fault", ["power-off", "hold", "lift"])
@in_virtual_time
async def test_a_spare_steps_in_beyond_a_cube_that_is_given_up_and_no_sooner(fault):
    async with lab(PAIR) as it:
        await it.set_out(CORRIDOR, seconds=0.4)
        before = it.places()
        it.fleet.inject("a1A", fault)
        await it.until(lambda: it.status("a1A").state == "dead")
        assert "b1A" not in moved(it, before)
        await it.assert_finishes()


@pytest.mark.parametrize("fault", ["carry", "push"])
@in_virtual_time
async def test_a_spare_stays_parked_while_another_cube_is_seated_afresh(fault):
    for seed in range(4):
        async with lab(PAIR, seed) as it:
            await it.set_out(CORRIDOR, seconds=0.4)
            it.fleet.inject("a1A", fault)
            await it.assert_finishes()
            assert it.status("a1A").held == ((4, 0),)


@in_virtual_time
async def test_more_targets_call_spares_in():
    async with lab(PAIR) as it:
        await it.set_out(CORRIDOR, seconds=0.4)
        await it.fleet.retarget([[3, 0], [4, 0]])
        await it.assert_finishes()


@in_virtual_time
async def test_a_spare_takes_a_target_that_the_others_cannot_reach():
    async with lab(PAIR) as it:
        await it.set_out(task(["...@."], [[0, 0]], [[2, 0]]))
        await it.fleet.retarget([[4, 0]])
        await it.assert_finishes()


@in_virtual_time
async def test_spares_park_beside_a_graph():
    positions = {"a": [150, 250], "b": [250, 250], "c": [300, 150]}
    graph = {"edges": [["a", "b"], ["b", "c"]], "positions": positions}
    async with lab(replace(EIGHT, cubes=5)) as it:
        await it.set_out(planner.load({"graph": graph, "starts": ["a"], "targets": ["c"]}))
        assert (await it.assert_finishes()).sum_of_moves == 2


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda cube: setattr(cube, "battery", 10), "cube b1A is left out: it has 10% battery"),
        (lambda cube: setattr(cube, "posture", 2), "cube b1A is left out: it is not upright"),
        (lambda cube: setattr(cube, "powered", False), "no sign of cube b1A"),
    ],
)
@in_virtual_time
async def test_a_run_starts_without_a_cube_that_it_does_not_need(spoil, said):
    async with lab(PAIR) as it:
        spoil(it.fleet._driver.simulator.world.cubes["b1A"])
        await it.set_out(CORRIDOR)
        await it.assert_finishes()
        assert said in it.notices()
        assert it.motor_writes(cube="b1A") == []


@in_virtual_time
async def test_a_cube_out_of_service_is_an_obstacle_until_it_is_removed():
    async with lab(placed((150, 250, 0), (250, 250, 0), patience=5)) as it:
        await it.fleet.connect()
        await it.fleet.set_service("b1A", in_service=False)
        with pytest.raises(StateError, match="still reports its position"):
            await it.fleet.set_service("b1A", removed=True)
        for lift in (False, True):
            if lift:
                it.fleet.inject("b1A", "lift")
            await it.fleet.start(CORRIDOR)
            assert "cube b1A is out of service" in (await it.fleet.wait()).reason
        await it.fleet.set_service("b1A", removed=True)
        await it.fleet.start(CORRIDOR)
        await it.assert_finishes()
        assert (it.status("b1A").in_service, it.status("b1A").removed) == (False, True)
        assert {packet.data for _, packet in it.motor_writes(cube="b1A")} <= {STOP}


@in_virtual_time
async def test_a_removed_cube_that_is_seen_again_is_an_obstacle_again():
    async with lab(placed((150, 250, 0), (300, 250, 0), speed=20, patience=5)) as it:
        await it.fleet.connect()
        it.fleet.inject("b1A", "lift", 2.5)
        await asyncio.sleep(0.2)
        await it.fleet.set_service("b1A", removed=True)
        await it.fleet.start(CORRIDOR)
        assert (await it.fleet.wait()).state == "failed"
        assert not it.status("b1A").removed


@in_virtual_time
async def test_a_moving_cube_is_taken_out_of_service_and_later_put_back():
    async with lab(PAIR) as it:
        await it.set_out(CORRIDOR, seconds=0.3)
        await it.fleet.set_service("a1A", in_service=False)
        await it.assert_finishes()
        assert it.status("b1A").held == ((4, 0),)
        with pytest.raises(StateError, match=r"a1A is out of service\. The run needs 2 working"):
            await it.fleet.start_formation([[0, 0], [1, 0]])
        await it.fleet.set_service("a1A", in_service=True)
        await it.fleet.start_formation([[0, 0], [1, 0]])
        await it.assert_finishes()
        with pytest.raises(InputError, match="there is no 'zzz'"):
            await it.fleet.set_service("zzz", in_service=False)


@in_virtual_time
async def test_after_connecting_again_nothing_is_left_of_the_last_time():
    async with lab(PAIR) as it:
        await it.set_out(CORRIDOR)
        await it.assert_finishes()
        it.fleet.inject("a1A", "lift", 1)
        await asyncio.sleep(0.2)
        with pytest.raises(StateError):
            await it.fleet.start_formation([[0, 0], [1, 0]])
        await asyncio.sleep(1)
        await it.fleet.connect()
        assert it.fleet.snapshot().problem is None
        for act, state in ((it.fleet.disconnect, "offline"), (it.fleet.connect, "idle")):
            await act()
            told = {change.cube: (change.state, change.held) for change in it.said("cube")}
            assert set(told.values()) == {(state, ())}
            assert {cube.state for cube in it.fleet.snapshot().cubes} == {state}
        since = [event.t for event in it.events[it.events.index(it.said("start")[0]) :]]
        assert since == sorted(since)
        assert max(later - earlier for earlier, later in pairwise(since)) < 1
