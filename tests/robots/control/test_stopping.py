import asyncio

import pytest

import robots
from robots import StateError
from robots.control.pilot import Pilot
from robots.toio.protocol import STOP, fence
from tests.robots.support import in_virtual_time, lab

DEMO = robots.demo("eight-open")


def stopped_at_once(it, since):
    return {p.cube for at, p in it.motor_writes(since) if p.data == STOP and at - since < 0.02}


@in_virtual_time
async def test_a_pause_holds_the_cubes_and_the_clock():
    async with lab() as it:
        await it.set_out(DEMO, seconds=1)
        paused = await it.fleet.pause()
        await it.assert_still(200)
        with pytest.raises(StateError, match="paused already"):
            await it.fleet.pause()
        assert (await it.fleet.resume()).elapsed_seconds == paused.elapsed_seconds
        assert (await it.assert_finishes()).makespan_seconds < 10


@in_virtual_time
async def test_an_emergency_stop_reaches_every_cube_while_the_lock_is_held():
    async with lab() as it:
        await it.set_out(DEMO, seconds=1)
        async with it.fleet._floor.lock:
            asked = it.now()
            await it.fleet.emergency_stop()
            assert stopped_at_once(it, asked) == set(it.bodies)
        await it.assert_still()
        harmless = {STOP, *map(fence, range(256))}
        assert {packet.data for _, packet in it.motor_writes(asked + 1e-6)} <= harmless
        assert it.fleet.run.state == "stopped"


@in_virtual_time
async def test_any_cubes_button_is_an_emergency_stop():
    async with lab() as it:
        await it.set_out(DEMO, seconds=1)
        pressed = it.now()
        it.fleet.inject("e1A", "button")
        run = await it.fleet.wait()
        await it.assert_still()
        assert (run.state, run.reason) == ("stopped", "the button of cube e1A was pressed")
        assert stopped_at_once(it, pressed) == set(it.bodies)


@in_virtual_time
async def test_an_exception_in_a_cubes_task_stops_them_all(monkeypatch):
    async with lab() as it:
        await it.set_out(DEMO, seconds=1)
        monkeypatch.setattr(Pilot, "_move", lambda *_: 1 / 0)
        run = await it.fleet.wait()
        failed = it.now()
        await it.assert_still()
        assert run.state == "failed"
        assert "ZeroDivisionError" in run.reason
        assert stopped_at_once(it, failed) == set(it.bodies)


@in_virtual_time
async def test_a_failing_listener_upsets_nothing():
    async with lab() as it:
        it.fleet.subscribe(lambda event: event.event != "swap" or 1 / 0)
        await it.set_out(DEMO)
        await it.assert_finishes()


@pytest.mark.parametrize("seconds", [0.35, 0.8, 1.45, 2.1])
@in_virtual_time
async def test_a_new_run_works_after_a_stop_between_cells(seconds):
    async with lab() as it:
        await it.set_out(DEMO, seconds)
        run = await it.fleet.stop()
        await it.fleet.start_formation(run.targets)
        await it.assert_finishes()


@in_virtual_time
async def test_leaving_stops_and_disconnects_every_cube():
    async with lab() as it:
        await it.set_out(DEMO, seconds=1)
        cubes = list(it.bodies.values())
    await asyncio.sleep(1)
    assert not any(cube.host or cube.body.rolling for cube in cubes)


@in_virtual_time
async def test_an_emergency_stop_calls_off_a_start():
    async with lab() as it:
        starting = asyncio.create_task(it.fleet.start(DEMO))
        await asyncio.sleep(0.05)
        await it.fleet.emergency_stop()
        with pytest.raises(StateError, match="stopped before it was ready"):
            await starting
        assert it.fleet.run is None
        await it.set_out(DEMO)
        with pytest.raises(StateError, match="is under way"):
            await it.fleet.start(DEMO)
        await it.assert_finishes()
