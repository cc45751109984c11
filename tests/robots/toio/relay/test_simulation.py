"""Simulated cubes on several relays, which share one mat through the broker."""

import asyncio
from itertools import combinations

import pytest

from planner.errors import InputError
from robots.toio.relay.simulation import TOPIC, Simulation, Truth
from robots.toio.relay.wire import Site
from robots.toio.simulator.world import ELBOW_ROOM
from tests.robots.support import in_virtual_time
from tests.robots.toio.relay.network import Network

SITE = Site(mat=(545, 45, 955, 455), relays=("a", "b", "c"))


async def set_down(name, count, *retained, meanwhile=()):
    """Return what a relay says of its cubes, having heard these (relay, truth) pairs."""
    network = Network()
    async with Simulation(bus := network.bus(), name, count) as simulation:
        for relay, truth in retained:
            bus.on_message(truth.message(TOPIC + relay))
        simulation.adapter(SITE)
        for relay, truth in meanwhile:
            bus.on_message(truth.message(TOPIC + relay))
        await asyncio.sleep(1)
    return Truth.read(network.said[-1].payload)


def apart(*truths):
    poses = [pose for truth in truths for pose in truth.poses().values()]
    return all(abs(a.centre - b.centre) >= ELBOW_ROOM - 0.01 for a, b in combinations(poses, 2))


@in_virtual_time
async def test_relays_that_know_nothing_of_each_other_take_distinct_ids_and_places():
    truths = [await set_down(name, count) for name, count in zip("abc", (3, 12, 8), strict=True)]
    assert len({cube for truth in truths for cube in truth.bodies}) == 23
    assert all(545 < x < 955 for truth in truths for x, _, _ in truth.bodies.values())
    assert apart(*truths)


@in_virtual_time
async def test_a_restarted_relay_finds_its_cubes_where_they_were_unless_the_site_is_another():
    fresh = await set_down("a", 1)
    moved = Truth(site=SITE, bodies=dict.fromkeys(fresh.bodies, (700, 100, 0)), contacts=2)
    assert await set_down("a", 1, ("a", moved)) == moved
    moved.site = Site(mat=SITE.mat, relays=("a",))
    assert await set_down("a", 1, ("a", moved)) == fresh


@in_virtual_time
async def test_another_relays_cube_is_avoided_and_touching_it_counts_once(caplog):
    (place,) = (await set_down("a", 1)).bodies.values()
    intruder = Truth(site=SITE, bodies={"z9Z": place}, contacts=0)
    assert apart(await set_down("a", 1, ("b", intruder)), intruder)
    assert "contact" not in caplog.text
    assert (await set_down("a", 1, meanwhile=[("b", intruder)])).contacts == 1
    assert "z9Z" in caplog.text


@in_virtual_time
async def test_more_cubes_than_the_mat_holds_are_refused():
    with pytest.raises(InputError, match="larger mat"):
        await set_down("a", 50)
