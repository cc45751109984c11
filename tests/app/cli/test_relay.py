"""`tswap relay` as real processes, on a real broker, in real time."""

import asyncio
from contextlib import ExitStack

import pytest

from app.bench.experiments.relays import NAMES, RelayProcess, formation, relayed, watching
from robots import Fleet
from robots.toio.chassis import ARRIVAL, axis_distance
from robots.toio.simulator.adapter import SimulatedAdapter
from robots.toio.simulator.profiles import PROFILES
from robots.toio.simulator.world import World, made_up_ids, scatter
from tests.bluez import private_bus, stand_in
from tests.mosquitto import Mosquitto
from tests.robots.support import RING


async def until(condition):
    async with asyncio.timeout(120):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.01)


async def drive_through_restarts(spec, relay, server):
    """Kill a relay and then the broker while cubes drive. Return the points to be covered."""

    def count(state):
        return sum(cube.state == state for cube in fleet.snapshot().cubes)

    async with Fleet(spec) as fleet:
        await fleet.warm_up(["tswap"])
        await fleet.start_formation(targets := formation(0, spec.cubes))
        await until(lambda: count("moving"))
        for victim in (relay, server):
            victim.kill()
            await until(lambda: count("lost"))
            assert not fleet.run.over
            await asyncio.to_thread(victim.start)
            await until(lambda: not count("lost"))
        run = await fleet.wait()
        assert run.state == "finished", run.reason
        layout = fleet.snapshot().layout
    return [complex(*layout["origin"]) + layout["pitch"] * complex(*cell) for cell in targets]


def covered(points, centres):
    return all(any(axis_distance(each, point) <= ARRIVAL for each in centres) for point in points)


async def test_24_simulated_cubes_outlast_a_relay_and_the_broker(tmp_path, monkeypatch):
    with ExitStack() as stack:
        server = stack.enter_context(Mosquitto(tmp_path, login=("lab", "hunter2"), tls=True))
        monkeypatch.setenv("TSWAP_BROKER_PASSWORD", "hunter2")
        monkeypatch.setenv("TSWAP_BROKER_CA", str(server.certificate))
        monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
        relays = [
            stack.enter_context(RelayProcess(tmp_path, server.url, name, "--simulated", "8"))
            for name in NAMES
        ]
        async with watching(server.broker) as truths:
            points = await drive_through_restarts(relayed(server.url), relays[0], server)
        assert [truths[name].contacts for name in NAMES] == [0, 0, 0]
        poses = [pose for truth in truths.values() for pose in truth.poses().values()]
        assert covered(points, [pose.centre for pose in poses])
        for relay in relays:
            relay.process.terminate()
            assert relay.process.wait() == 0
            log = relay.log.read_text()
            assert "paho.mqtt" in log  # So imports are listed.
            assert not [word for word in ("numba", "hunter2", "Traceback") if word in log]


async def test_cubes_that_drive_on_under_a_killed_relay_are_taken_back(tmp_path):
    """Here the cubes and BlueZ's links to them outlive the relay, as real ones do."""
    world = World(RING, PROFILES["nominal"], 0, scatter(made_up_ids(8), {}, RING, seed=0))
    async with stand_in(SimulatedAdapter(world, "hci0"), SimulatedAdapter(world, "hci1")):
        with ExitStack() as stack:
            server, relays = stack.enter_context(Mosquitto(tmp_path)), []
            for number, name in enumerate(NAMES[:2]):
                relays.append(RelayProcess(tmp_path, server.url, name, f"--adapter=hci{number}"))
                await asyncio.to_thread(stack.enter_context, relays[-1])
            spec = relayed(server.url, 8, NAMES[:2])
            points = await drive_through_restarts(spec, relays[0], server)
    assert world.contacts == 0
    assert covered(points, [cube.body.centre for cube in world.cubes.values()])


async def test_a_machine_without_bluetooth_is_told_so_at_the_start(tmp_path, monkeypatch):
    async with private_bus() as address:
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", address)
        with Mosquitto(tmp_path) as server, pytest.raises(RuntimeError, match="BlueZ is not run"):
            RelayProcess(tmp_path, server.url, "door").start()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--name", "a/b"], "--name: 'a/b' is part of an MQTT topic"),
        (["--broker", "mqtt://lab:hunter2@127.0.0.1"], "--broker: take the password out"),
        (["--adapter", "usb"], "--adapter: 'usb' is not"),
        (["--adapter", "hci0", "--simulated", 1], "--adapter: simulated cubes use no adapter"),
    ],
)
def test_bad_options_are_refused(tswap, tmp_path, flags, words):
    server = Mosquitto(tmp_path)  # It is never started.
    outcome = tswap("relay", "--broker", server.url, "--name", "door", *flags)
    assert outcome.status == 2
    assert words in outcome.err
    assert "hunter2" not in outcome.err
