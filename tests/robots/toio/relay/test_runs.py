"""Whole runs through three relays that share one simulated mat, in virtual time."""

import asyncio
import random
from contextlib import AsyncExitStack, asynccontextmanager

import pytest

from app.bench.experiments.relays import NAMES, formation, relayed
from robots import Fleet
from robots.toio.doctor import examine
from robots.toio.protocol import STOP
from robots.toio.relay import remote
from robots.toio.simulator.backend import SimulatedBackend
from robots.toio.simulator.profiles import PROFILES
from robots.toio.simulator.world import World, made_up_ids, scatter
from tests.robots.support import RING, in_virtual_time
from tests.robots.toio.relay.network import Network, relay_on

CUBES = 12
SPEC = relayed("mqtt://in-memory", CUBES)


@asynccontextmanager
async def lab(monkeypatch, seed=0, names=NAMES):
    network = Network()
    monkeypatch.setattr(remote, "Client", network.bus)
    world = World(RING, PROFILES["nominal"], seed, scatter(made_up_ids(CUBES), {}, RING, seed))
    backend = SimulatedBackend(world)
    async with AsyncExitStack() as stack:
        for number, name in enumerate(names):
            await stack.enter_async_context(relay_on(network, name, f"hci{number}", backend))
        yield network, world


def rolling(world):
    return [cube for cube in world.cubes.values() if cube.body.rolling]


@pytest.mark.parametrize("seed", range(3))
@in_virtual_time
async def test_a_run_finishes_on_a_network_that_stalls_doubles_and_loses(monkeypatch, seed):
    chance = random.Random(seed)
    async with lab(monkeypatch, seed) as (network, world), Fleet(SPEC, seed=seed) as fleet:
        events = []
        fleet.subscribe(events.append)
        await fleet.start_formation(formation(seed, CUBES))
        network.route = lambda _: chance.choices([[0.01], [0.01, 0.5], []], [900, 99, 1])[0]
        await asyncio.sleep(chance.uniform(0.5, 2))
        network.route, lossy = (lambda _: [2.5]), network.route
        await asyncio.sleep(2)
        network.route = lossy
        run = await fleet.wait()
        assert (run.state, world.contacts) == ("finished", 0), run.reason
        assert any(each.event == "cube" and each.state == "lost" for each in events)


@in_virtual_time
async def test_the_emergency_stop_reaches_every_relay(monkeypatch):
    async with lab(monkeypatch) as (_, world), Fleet(SPEC) as fleet:
        await fleet.start_formation(formation(0, CUBES))
        while len(rolling(world)) < CUBES / 2:  # noqa: ASYNC110
            await asyncio.sleep(0.01)
        written = []
        world.tap = written.append
        await fleet.emergency_stop()
        await asyncio.sleep(0.06)
        assert {each.cube for each in written if each.data == STOP} == set(world.cubes)
        await asyncio.sleep(0.5)
        assert not rolling(world)


@in_virtual_time
async def test_the_doctor_sees_the_cubes_and_then_frees_the_relays(monkeypatch):
    async with lab(monkeypatch) as (_, world):
        checkup = await examine(SPEC, 1, lambda _: None, blink=False)
        assert {each.id for each in checkup.findings if each.reachable} == set(world.cubes)
        async with Fleet(SPEC) as fleet:
            await fleet.connect()


@in_virtual_time
async def test_a_relay_that_is_absent_is_named(monkeypatch):
    async with lab(monkeypatch, names=NAMES[:1]), Fleet(SPEC) as fleet:
        events = []
        fleet.subscribe(events.append)
        await fleet.connect()
        notices = " ".join(each.message for each in events if each.event == "notice")
        assert f"relay {NAMES[1]}: it does not answer" in notices
