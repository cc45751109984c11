"""The control drives a robot that is no cube."""

import asyncio

import pytest

import robots
from robots.options import DRIVING_NAMES, POLICIES
from tests.robots.pucks import Pucks
from tests.robots.support import PAPERS_DEMOS, in_virtual_time


def places(fleet):
    return {(puck.x, puck.y) for puck in fleet.snapshot().cubes}


@pytest.mark.parametrize("name", PAPERS_DEMOS)
@in_virtual_time
async def test_pucks_run_the_demos(name):
    async with robots.Fleet(driver=Pucks) as fleet:
        await fleet.start(robots.demo(name))
        run = await fleet.wait()
        assert (run.state, run.contacts) == ("finished", 0)
        assert places(fleet) == set(run.targets)


@pytest.mark.parametrize("driving", DRIVING_NAMES)
@pytest.mark.parametrize("policy", POLICIES)
@in_virtual_time
async def test_any_policy_goes_with_any_way_of_driving_through_a_pause_and_a_stop(policy, driving):
    async with robots.Fleet(driver=Pucks) as fleet:
        await fleet.start(robots.demo("time-independence"), policy=policy, driving=driving)
        await asyncio.sleep(0.3)
        await fleet.pause()
        await fleet.resume()
        await asyncio.sleep(0.4)
        targets = (await fleet.stop()).targets
        await fleet.start_formation(targets, policy=policy, driving=driving)
        run = await fleet.wait()
        assert (run.state, run.contacts) == ("finished", 0)
        assert places(fleet) == set(targets)


@in_virtual_time
async def test_the_configuration_cannot_be_changed_without_the_lock():
    async with robots.Fleet(driver=Pucks) as fleet:
        await fleet.start(robots.demo("time-independence"))
        await asyncio.sleep(0.3)
        floor = fleet._floor
        for change in (floor.activate, floor.release_passed_cells, floor.unseat):
            with pytest.raises(RuntimeError, match="needs the lock"):
                change(0)
        async with floor.lock:
            held = [puck.held for puck in fleet.snapshot().cubes]
            await fleet.retarget([[2, 0]])
            await asyncio.sleep(3)
            assert [puck.held for puck in fleet.snapshot().cubes] == held
        assert (await fleet.wait()).state == "finished"
