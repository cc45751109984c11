"""The fleet stops for a shove, and for nothing less."""

import asyncio
import cmath
import math

import pytest

import planner
from robots import FleetSpec
from robots.geometry import Pose
from robots.toio.protocol import STOP
from tests.robots.support import in_virtual_time, lab, task

LANES = task(["." * 10, "@" * 10, "." * 10], [[0, 0], [0, 2]], [[9, 0], [9, 2]])


def stopped(it, since):
    return {packet.cube for _, packet in it.motor_writes(since) if packet.data == STOP}


@pytest.mark.parametrize("seconds", [0, 0.5, 1.5])
@pytest.mark.parametrize("error", [-60j, -200j, 150, -45])
@in_virtual_time
async def test_one_wrong_report_stops_nobody_and_frees_nothing(error, seconds):
    async with lab() as it:
        await it.set_out(LANES, seconds)
        it.watch_rooms()
        since = it.now()
        it.bodies["a1A"].misreport(error)
        run = await it.assert_finishes()
        assert (it.notices(), run.sum_of_moves) == ("", 18)
        assert stopped(it, since) <= ({"a1A"} if seconds == 0 else set())
        assert all(
            abs(pose.y - it.point((0, 0)).imag) < 10
            for pose in it.said("pose")
            if pose.cube == "a1A"
        )


@pytest.mark.parametrize("degrees", [30, 45, 135])
@pytest.mark.parametrize("speed", [40, 80])
@in_virtual_time
async def test_a_slanting_edge_is_no_cause_for_alarm(speed, degrees):
    points = [400 + 100j + cmath.rect(52.4 * step, math.radians(degrees)) for step in range(6)]
    positions = {f"n{step}": [at.real, at.imag] for step, at in enumerate(points)}
    edges = [[f"n{step}", f"n{step + 1}"] for step in range(5)]
    line = planner.load(
        {"graph": {"edges": edges, "positions": positions}, "starts": ["n0"], "targets": ["n5"]}
    )
    for seed in range(5):
        async with lab(FleetSpec(speed=speed), seed) as it:
            await it.set_out(line)
            await it.assert_finishes()
            assert it.notices() == ""


@pytest.mark.parametrize("ahead", [70, 85])
@in_virtual_time
async def test_a_cube_shoved_into_anothers_path_stops_it_before_a_second_report(ahead):
    async with lab() as it:
        await it.set_out(task(["." * 10] * 2, [[0, 0], [0, 1]], [[9, 0], [0, 1]]), policy="tswap")
        runner = await it.runner_past(it.point((3, 0)).real)
        (other,) = set(it.bodies) - {runner}
        it.fleet.simulation[1].move(it.bodies[other], Pose(it.places()[runner] + ahead, 0))
        since = it.now()
        await asyncio.sleep(0.2)
        assert runner in stopped(it, since)
        await it.assert_finishes()
        assert f"cube {other} is off its cells" in it.notices()


@in_virtual_time
async def test_a_moving_cube_that_is_shoved_is_stopped_while_the_hand_is_still_on_it():
    async with lab() as it:
        await it.set_out(LANES, seconds=1)
        cube, since = it.bodies["a1A"], it.now()
        it.fleet.inject("a1A", "hold", 0.5)
        it.fleet.simulation[1].move(cube, Pose(cube.body.centre + 45j, 0))
        await asyncio.sleep(0.2)
        assert stopped(it, since) == {"a1A"}
        await it.assert_finishes()


@in_virtual_time
async def test_a_cube_that_is_dragged_slowly_is_noticed():
    async with lab() as it:
        await it.set_out(task(["." * 12, "." + "@" * 11], [[2, 0], [0, 1]], [[11, 0], [0, 1]]))
        cube = it.bodies["b1A"]
        for _ in range(15):
            it.fleet.simulation[1].move(cube, Pose(cube.body.centre + 2, cube.body.angle))
            await asyncio.sleep(0.04)
        assert "cube b1A is off its cells" in it.notices()
        await it.assert_finishes()
