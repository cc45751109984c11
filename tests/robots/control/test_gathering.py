"""Cubes put down by hand."""

import asyncio

import pytest

import robots
from planner.errors import InputError
from robots import FleetSpec, StateError
from robots.geometry import Pose
from tests.robots.support import RING, in_virtual_time, lab, placed, task

PAIR = task(["..."], [[0, 0], [1, 0]], [[1, 0], [2, 0]])
APART = (100, 100, 0), (300, 300, 0)


@pytest.mark.parametrize("speed", [40, 80, 115])
@pytest.mark.parametrize("seed", range(3))
@in_virtual_time
async def test_scattered_cubes_gather_on_the_starts_first(seed, speed):
    demo = robots.demo("eight-bottleneck")
    async with lab(FleetSpec(cubes=9, mat=RING, speed=speed), seed) as it:
        await it.set_out(demo)
        layout, stands = it.fleet.simulation[0], it.places().values()
        for start in demo.instance.starts:
            assert min(abs(layout.points[start] - at) for at in stands) < 15
        await it.assert_finishes()


@pytest.mark.parametrize("seed", range(8))
@in_virtual_time
async def test_cubes_that_stand_on_the_starts_are_not_moved(seed):
    async with lab(seed=seed) as it:
        await it.fleet.start(robots.demo("eight-bottleneck"))
        before = it.places()
        await it.until(lambda: it.fleet.run.state == "running")
        assert it.places() == before


@pytest.mark.parametrize("speed", [40, 115])
@pytest.mark.parametrize("offset", [8, 9 + 9j, -14, 12 - 13j, 17j])
@in_virtual_time
async def test_a_cube_just_off_its_cell_is_nudged_onto_it(offset, speed):
    at = 250 + 250j + offset
    async with lab(placed((at.real, at.imag, 200), speed=speed)) as it:
        await it.set_out(task(["."], [[0, 0]], [[0, 0]]))
        await it.assert_finishes()
        assert abs(it.places()["a1A"] - (250 + 250j)) < 10


@in_virtual_time
async def test_a_cube_goes_round_a_dead_one_that_hides_the_map():
    async with lab(placed((250, 90, 90), (250, 170, 0), patience=5)) as it:
        await it.fleet.start(task([".", "."], [[0, 1]], [[0, 0]]))
        it.fleet.inject("b1A", "power-off")
        await it.assert_finishes()


@in_virtual_time
async def test_a_boxed_in_cube_is_given_up_and_the_rest_go_on():
    corner = (62, 62, 0), (104, 62, 0), (62, 104, 0)
    async with lab(placed(*corner, (300, 300, 0), patience=5)) as it:
        await it.fleet.start(task(["...."], [[0, 0], [1, 0]], [[2, 0], [3, 0]]))
        for name in ("b1A", "c1A"):
            it.fleet.inject(name, "power-off")
        run = await it.fleet.wait()
        assert "cube a1A has no safe way" in run.reason
        assert len(it.empty_targets()) == 1


@pytest.mark.parametrize("unseen_from_the_start", [True, False])
@in_virtual_time
async def test_a_cube_put_down_in_anothers_way_to_its_seat_stops_it(unseen_from_the_start):
    async with lab(placed((65, 65, 45), (430, 430, 0), speed=40)) as it:
        await it.fleet.start(task([".."], [[0, 0]], [[1, 0]]))
        await asyncio.sleep(0 if unseen_from_the_start else 0.5)
        it.fleet.inject("b1A", "lift", 0.7)
        await asyncio.sleep(0.6)
        it.fleet.simulation[1].move(it.bodies["b1A"], Pose(180 + 195j, 0))
        await it.assert_finishes()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda cube: setattr(cube, "battery", 10), "cube b1A has 10% battery"),
        (lambda cube: setattr(cube, "posture", 2), "cube b1A is not upright"),
        (lambda cube: setattr(cube.body, "lifted", True), "cube b1A is not on the mat"),
        (lambda cube: setattr(cube, "powered", False), "no sign of cube b1A"),
    ],
)
@in_virtual_time
async def test_an_unfit_cube_is_named_and_nothing_moves(spoil, cause):
    async with lab(placed(*APART)) as it:
        spoil(it.fleet._driver.simulator.world.cubes["b1A"])
        with pytest.raises(StateError, match=cause):
            await it.fleet.start(PAIR)
        assert cause in it.fleet.snapshot().problem
        assert it.motor_writes() == []


@in_virtual_time
async def test_two_cubes_too_close_to_turn_are_named():
    async with lab(placed((100, 100, 0), (126, 100, 0))) as it:
        with pytest.raises(StateError, match="cubes a1A and b1A stand too close"):
            await it.fleet.start(PAIR)


@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        (task(["." * 9], [[0, 0]], []), "9 by 1 cells do not fit .* holds 8 by 8 at pitch 50"),
        (task(["..."], [[0, 0], [1, 0], [2, 0]], []), "needs 3 cubes, but the fleet has 2"),
        (task(["." * 8] * 8, [[0, 0]], []), "room to park 0 of the other 1; take 1 off the mat"),
    ],
)
@in_virtual_time
async def test_an_instance_that_does_not_fit_the_fleet_is_refused(instance, cause):
    async with lab(placed(*APART)) as it:
        with pytest.raises(InputError, match=cause):
            await it.fleet.start(instance)
