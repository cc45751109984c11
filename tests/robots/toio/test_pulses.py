"""Trimming and driving by timed pulses, for cubes that stop where they like."""

import asyncio
import random

import pytest

import robots
from robots import FleetSpec
from robots.bundled import mats
from robots.geometry import Pose, distance_to_segment
from robots.toio import equipment
from robots.toio.calibration import Calibration
from robots.toio.chassis import BODY, axle
from robots.toio.protocol import run_wheels
from robots.toio.pulses import pulses_to
from robots.toio.simulator.body import Body
from robots.toio.simulator.motor_control import MotorControl
from robots.toio.simulator.profiles import PROFILES
from tests.robots.support import in_virtual_time, lab, placed, task

PESSIMISTIC = FleetSpec(profile="pessimistic")


def kinds_of_drive(it):
    """The first bytes of timed commands and of target commands that name a point."""
    writes = [packet.data for _, packet in it.motor_writes()]
    return {data[0] for data in writes if data[0] == 2 or (data[0] == 4 and data[8] != 0xFF)}


@pytest.mark.parametrize("jam", [None, "left", "right"])
def test_an_uneven_pulse_stays_in_its_room_even_if_a_wheel_jams(jam):
    chance, profile, pose = random.Random(0), PROFILES["pessimistic"], Pose(0j, 0)
    for _ in range(60):
        goal = axle(pose) + chance.choice((-1, 1)) * chance.uniform(2, 54) * (
            1 + 0.25j * chance.uniform(-1, 1)
        )
        for pulse in pulses_to(pose, goal, 80):
            body = Body(pose, profile.motor_lag, chance.choice((-1, 1)) * profile.wheel_mismatch)
            control, room = MotorControl(body, profile, chance, lambda _: None), pulse.room(pose)
            control.write(run_wheels(*pulse), 0)
            jams_at = chance.choice((0, chance.randrange(30)))
            for step in range(50):
                body.jammed = jam if step >= jams_at else None
                body.advance(0.01)
                control.update((step + 1) / 100, sees_mat=True)
                for corner in (1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j):
                    at = body.centre + corner * BODY / 2 * body.heading
                    assert any(distance_to_segment(at, a, b) <= radius for a, b, radius in room)


@pytest.mark.parametrize("seed", range(2))
@in_virtual_time
async def test_cubes_that_scatter_end_on_their_cells_without_touching(seed):
    async with lab(PESSIMISTIC, seed) as it:
        await it.set_out(robots.demo("four-small-mat"))
        await it.assert_finishes()
        points = it.fleet.simulation[0].points
        for cube in it.bodies.values():
            assert min(abs(cube.body.axle - point) for point in points) < 8
        assert it.notices() == ""


@pytest.mark.parametrize(
    ("measured", "pulses"),
    [
        ({}, True),
        ({"a1A": Calibration(speed=80, scatter=1)}, False),
        ({"a1A": Calibration(speed=40, scatter=1)}, True),
        ({"a1A": Calibration(speed=80, scatter=14)}, True),
        ({"b1A": Calibration(speed=80, scatter=1)}, True),
    ],
)
@in_virtual_time
async def test_only_a_cube_measured_at_this_speed_passes_others_by_target_command(measured, pulses):
    async with lab(FleetSpec(calibration=measured)) as it:
        walled = task(["@.@@", "....", "@.@@"], [[0, 1], [1, 0], [1, 2]], [[3, 1], [1, 0], [1, 2]])
        await it.set_out(walled, policy="tswap-paper")
        await it.assert_finishes()
        assert any(p.cube == "a1A" and p.data[0] == 2 for _, p in it.motor_writes()) == pulses


@in_virtual_time
async def test_a_cube_too_near_its_cell_for_a_target_command_is_trimmed_onto_it():
    async with lab(placed((260, 259, 0))) as it:
        await it.set_out(task(["."], [[0, 0]], [[0, 0]]))
        await it.assert_finishes()
        assert abs(it.bodies["a1A"].body.axle - (250 + 250j)) < 5
        assert kinds_of_drive(it) == {2}


@in_virtual_time
async def test_a_late_pulse_keeps_its_room_until_the_cube_has_answered():
    async with lab(placed((260, 259, 225))) as it:
        await it.fleet.connect()
        await asyncio.sleep(1)
        it.fleet.inject("a1A", "lag", 15)
        await it.fleet.start(task(["."], [[0, 0]], [[0, 0]]))
        (cube,) = it.fleet._driver.robots
        await it.until(lambda: cube.orders.pulsing)
        room = cube.orders.outstanding[0].pulse.room(cube.orders.outstanding[0].origin)
        await asyncio.sleep(12)
        assert set(room) <= set(cube.room())
        assert [packet.data[0] for _, packet in it.motor_writes()].count(2) == 1
        await it.assert_finishes()


@in_virtual_time
async def test_driving_off_a_mat_that_is_smaller_than_the_file_says_stops_the_run(monkeypatch):
    make = equipment.World
    monkeypatch.setattr(equipment, "World", lambda _, *rest: make(mats()["simple"], *rest))
    async with lab(placed((175, 225, 0), (275, 225, 0))) as it:
        await it.fleet.start(robots.demo("delay-tolerance"))
        run = await it.fleet.wait()
        assert run.state == "failed"
        assert "lost the mat while driving" in run.reason
        assert "where the simple mat ends" in run.reason
        await it.assert_still()


@in_virtual_time
async def test_a_cube_that_is_lifted_in_the_open_is_not_taken_to_have_driven_off():
    async with lab(placed((125, 250, 0))) as it:
        await it.set_out(task(["......"], [[0, 0]], [[5, 0]]), 0.6)
        it.fleet.inject("a1A", "lift", 1)
        await it.assert_finishes()


@pytest.mark.parametrize("button", ["stop", "ignore"])
@in_virtual_time
async def test_the_button_stops_a_run_unless_it_is_to_be_ignored(button):
    async with lab(FleetSpec(button=button)) as it:
        await it.set_out(robots.demo("two-small-mat"), 0.5)
        it.fleet.inject("a1A", "button")
        assert (await it.fleet.wait()).state == ("stopped" if button == "stop" else "finished")


@pytest.mark.parametrize("name", ["two-small-mat", "four-small-mat"])
@in_virtual_time
async def test_the_small_demos_fit_the_a3_mat_and_show_a_swap(name):
    demo = robots.demo(name)
    async with lab(FleetSpec(cubes=len(demo.instance.starts), mat=mats()["simple"])) as it:
        await it.set_out(demo)
        began = len(it.said("swap"))
        await it.assert_finishes()
        assert len(it.said("swap")) > began
