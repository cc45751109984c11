"""No delay makes cubes touch: room is freed only on a cube's own evidence."""

import asyncio

import pytest

from robots import FleetSpec
from robots.geometry import Pose
from robots.toio.protocol import STOP
from tests.robots.support import RING, in_virtual_time, lab, task

CROSSING = task(["....."] * 3, [[0, 1], [1, 0]], [[4, 1], [1, 0]])
LINE = task(["." * 8], [[0, 0]], [[7, 0]])
ON_CROSSING = {"a1A": Pose(150 + 250j, 0), "b1A": Pose(200 + 200j, 90)}


async def set_out_late(it, what, seconds):
    """Hold back the commands of a1A from its first move on."""
    await it.fleet.start(what)
    await asyncio.sleep(0.2)
    it.fleet.inject("a1A", "lag", seconds)
    await it.until(lambda: it.status("a1A").state == "moving")


@pytest.mark.parametrize("lag", [3, 6, 20, 100])
@pytest.mark.parametrize("seed", range(4))
@in_virtual_time
async def test_a_late_command_does_not_drive_into_a_new_formation(seed, lag):
    async with lab(seed=seed) as it:
        it.watch_rooms()
        await set_out_late(it, CROSSING, lag)
        await it.fleet.stop()
        await it.fleet.start_formation([[0, 1], [1, 1]], policy="tswap-paper")
        await asyncio.sleep(lag - 1)
        assert abs(it.places()["b1A"] - it.point((1, 1))) > 40
        await it.assert_finishes()


@in_virtual_time
async def test_a_late_command_keeps_its_room_on_another_map_too():
    spec = FleetSpec(cubes=("a1A", "b1A"), mat=RING, poses=ON_CROSSING)
    async with lab(spec) as it:
        it.watch_rooms()
        await set_out_late(it, CROSSING, 8)
        await it.fleet.stop()
        await it.fleet.start(task(["....."] * 2 + ["....@"], [[1, 1], [0, 2]], [[1, 1], [0, 2]]))
        await it.assert_finishes()


@pytest.mark.parametrize("seed", range(6))
@in_virtual_time
async def test_a_stop_that_is_lost_among_late_writes_frees_no_room(seed):
    async with lab(FleetSpec(speed=20), seed) as it:
        it.watch_rooms()
        await set_out_late(it, LINE, 1.5)
        await it.fleet.pause()
        await asyncio.sleep(4)
        await it.assert_still()
        await it.fleet.resume()
        await it.assert_finishes()


@in_virtual_time
async def test_a_cube_whose_commands_never_come_is_given_up_and_keeps_its_room():
    async with lab(FleetSpec(patience=5)) as it:
        await set_out_late(it, CROSSING, None)
        run = await it.fleet.wait()
        assert run.reason.startswith("cube a1A does not answer; no cube could fill")
        assert (1, 1) in it.status("a1A").held
        assert sum(packet.data[0] == 4 for _, packet in it.motor_writes(cube="a1A")) <= 2


@pytest.mark.parametrize("policy", ["tswap", "tswap-paper"])
@in_virtual_time
async def test_a_cube_that_never_replies_is_driven_by_where_it_is_seen(policy):
    bends = task(["...@@", "@@.@@", "@@..."], [[0, 0], [1, 0]], [[3, 2], [4, 2]])
    async with lab() as it:
        await it.fleet.start(bends, policy=policy)
        for name in it.bodies:
            it.fleet.inject(name, "drop-reply")
        it.watch_rooms()
        assert (await it.assert_finishes()).makespan_seconds < 8


@in_virtual_time
async def test_a_cube_without_a_link_soon_gives_up_its_command():
    """Its timeout is all that stops it. Otherwise it would set off whenever it is let go."""
    async with lab() as it:
        await it.set_out(LINE, seconds=0.8)
        cube = it.bodies["a1A"]
        it.fleet.inject("a1A", "hold")
        await asyncio.sleep(0.3)
        cube.cut_motors = lambda _: None  # It is one of those that drive on.
        it.fleet.inject("a1A", "drop-link")
        assert cube.control.busy
        await asyncio.sleep(3)
        assert not cube.control.busy


@in_virtual_time
async def test_a_cube_is_stopped_when_its_link_comes_back():
    async with lab(FleetSpec(speed=10)) as it:
        await it.set_out(LINE, seconds=3)
        await it.fleet.retarget([[7, 0]])
        it.bodies["a1A"].cut_motors = lambda _: None
        it.fleet.inject("a1A", "drop-link", 0.1)
        await it.fleet.pause()
        since = it.now()
        await it.until(lambda: it.status("a1A").linked)
        await asyncio.sleep(0.02)
        assert [packet.data for _, packet in it.motor_writes(since)][:1] == [STOP]
        await it.assert_still()
