"""Every run ends, however a cube fails to get on."""

import asyncio
from dataclasses import replace

import pytest

from robots import FleetSpec
from robots.toio.simulator.profiles import PROFILES
from tests.robots.support import in_virtual_time, lab, placed, task

IMPATIENT = FleetSpec(patience=5)
BEND = task(["....", "@@@."], [[0, 0]], [[3, 1]])


async def fails_as_stuck(it):
    began = it.now()
    run = await it.fleet.wait()
    assert run.state == "failed"
    assert run.reason.startswith("cube a1A is stuck")
    assert it.now() - began < 4 * IMPATIENT.patience + 5


@pytest.mark.parametrize("noise", [2, 3])
@pytest.mark.parametrize("seed", range(2))
@in_virtual_time
async def test_noise_is_no_progress(seed, noise, monkeypatch):
    monkeypatch.setitem(PROFILES, "nominal", replace(PROFILES["nominal"], position_noise=noise))
    async with lab(IMPATIENT, seed) as it:
        await it.set_out(BEND, seconds=0.5)
        it.fleet.inject("a1A", "hold")
        await fails_as_stuck(it)


@pytest.mark.parametrize("seconds", [0, 0.6, 1.2])
@pytest.mark.parametrize("seed", range(4))
@in_virtual_time
async def test_swinging_round_a_jammed_wheel_is_no_progress(seed, seconds):
    async with lab(IMPATIENT, seed) as it:
        await it.set_out(BEND, seconds)
        it.fleet.inject("a1A", "jam")
        await fails_as_stuck(it)


@in_virtual_time
async def test_retries_grow_rare_and_a_cube_that_is_let_go_still_finishes():
    async with lab() as it:
        await it.set_out(BEND, seconds=0.5)
        it.fleet.inject("a1A", "hold", 100)
        since = it.now()
        await asyncio.sleep(100)
        assert sum(packet.data[0] == 4 for _, packet in it.motor_writes(since)) < 15
        await it.assert_finishes()


@in_virtual_time
async def test_a_link_that_comes_and_goes_uses_up_the_patience_too():
    async with lab(IMPATIENT) as it:
        await it.set_out(BEND, seconds=0.5)
        for _ in range(40):
            if not it.fleet.run.over:
                it.fleet.inject("a1A", "drop-link", 1)
                await it.until(lambda: it.status("a1A").linked)
                await asyncio.sleep(0.25)
        assert it.fleet.run.state == "failed"


@in_virtual_time
async def test_a_cube_that_is_shoved_again_and_again_is_given_up():
    async with lab(placed((250, 250, 0), speed=10)) as it:
        await it.set_out(task(["." * 8] * 8, [[3, 3]], [[0, 0]]))
        for _ in range(60):
            if not it.fleet.run.over:
                it.fleet.inject("a1A", "push")
                await asyncio.sleep(1.2)
        assert "cube a1A keeps leaving its way" in it.fleet.run.reason


@pytest.mark.parametrize("wheel", ["left", "right"])
@pytest.mark.parametrize("skew", [0, 20, 45])
@in_virtual_time
async def test_a_jammed_cube_that_must_turn_round_touches_no_neighbour(skew, wheel):
    sides = (250, 204, skew), (250, 296, skew)
    async with lab(placed((250, 250, 0), *sides, patience=5)) as it:
        await it.fleet.start(
            task(["@.@", "...", "@.@"], [[1, 1], [1, 0], [1, 2]], [[0, 1], [1, 0], [1, 2]])
        )
        it.bodies["a1A"].body.jammed = wheel
        assert "a1A" in (await it.fleet.wait()).reason
