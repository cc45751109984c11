"""One simulated cube behind one relay, on a network that misbehaves."""

import asyncio
import random
from contextlib import asynccontextmanager, suppress
from itertools import pairwise
from unittest.mock import AsyncMock

import pytest

from robots.errors import BluetoothError, LinkError, RefusedError
from robots.geometry import Pose
from robots.mqtt.bus import Message
from robots.toio.link import BleLink
from robots.toio.protocol import STOP, Channel
from robots.toio.relay import wire
from robots.toio.relay.remote import RemoteCentral
from robots.toio.relay.server import Relay
from robots.toio.relay.session import SILENCE
from robots.toio.simulator.backend import SimulatedBackend
from robots.toio.simulator.profiles import PROFILES
from robots.toio.simulator.world import World
from tests.robots.support import RING, in_virtual_time
from tests.robots.toio.relay.network import Network, relay_on

COMMANDS, REPORTS = wire.commands_topic("window"), wire.reports_topic("window")
SITE = wire.Site(mat=(45, 45, 455, 455), relays=("window",))


def spin(speed=50):
    """Wheels turn until the next write, so only a stop ends it."""
    return bytes([1, 1, 1, speed, 2, 2, speed])


class Bench:
    def __init__(self):
        self.now = asyncio.get_running_loop().time
        self.network = Network()
        world = World(RING, PROFILES["nominal"], 0, {"a1A": Pose(250 + 250j, 0)})
        world.tap = self._tapped
        self.cube = world.cubes["a1A"]
        self.relay = relay_on(self.network, "window", None, SimulatedBackend(world))
        self.fleet_bus = self.network.bus()
        self.central = RemoteCentral(self.fleet_bus, "window", SITE)
        self.written, self.written_at, self.heard, self.drops = [], [], [], []

    async def scan(self, central=None):
        adverts = []
        async with (central or self.central).scanning(adverts.append):
            await asyncio.sleep(0.3)
        return adverts

    async def open(self, address):
        return await self.central.open(
            address, 30, lambda *data: self.heard.append(data), lambda: self.drops.append(1)
        )

    async def link(self):
        return await self.open((await self.scan())[0].address)

    async def spinning(self):
        link = await self.link()
        await link.write(Channel.MOTOR, spin())
        await asyncio.sleep(0.5)
        assert self.cube.body.rolling
        return link

    def lose(self, *topics):
        self.network.route = lambda message: [] if message.topic in topics else [0.002]

    async def intercept(self, link, data):
        """Write to the motors, and return the message, which the network loses."""
        self.lose(COMMANDS)
        await link.write(Channel.MOTOR, data)
        await asyncio.sleep(0)
        self.lose()
        assert data.hex().encode() in self.network.said[-1].payload
        return self.network.said[-1]

    def _tapped(self, packet):
        if packet.direction == "write" and packet.channel is Channel.MOTOR:
            self.written.append(packet.data)
            self.written_at.append(self.now())


@asynccontextmanager
async def serving():
    bench = Bench()
    async with bench.relay:
        yield bench


@in_virtual_time
async def test_a_link_carries_the_cubes_facts_and_its_drop():
    async with serving() as bench:
        link = await bench.link()
        assert (link.up, link.version) == (True, "2.4.0")
        assert (Channel.BATTERY, bytes([100])) in bench.heard
        bench.cube.host.drop()
        await asyncio.sleep(0.1)
        assert (link.up, bench.drops) == (False, [1])
        with pytest.raises(LinkError):
            await link.write(Channel.MOTOR, STOP)


@in_virtual_time
async def test_a_refusal_keeps_its_kind_and_names_the_relay():
    async with serving() as bench:
        (advert, *_) = await bench.scan()
        bench.cube.powered = False
        with pytest.raises(RefusedError, match="relay window: "):
            await bench.open(advert.address)


@in_virtual_time
async def test_an_absent_relay_and_one_of_another_version_are_named(monkeypatch):
    with pytest.raises(BluetoothError, match="relay window: it does not answer"):
        await Bench().scan()
    async with serving() as bench:
        monkeypatch.setattr(wire, "VERSION", 2)
        with pytest.raises(BluetoothError, match="another version"):
            await bench.scan()


@in_virtual_time
async def test_of_two_relays_with_one_name_only_one_is_used(caplog):
    async with serving() as bench, Relay(bench.network.bus(), "window", lambda _: AsyncMock()):
        link = await bench.spinning()
        await asyncio.sleep(2 * SILENCE)
        assert link.up
        assert "relay window: two relays have this name" in caplog.text


async def fall_behind(bench):
    began = bench.now()
    bench.network.route = lambda message: [bench.now() - began]


async def at_once(function, *arguments):
    function(*arguments)


TROUBLES = {
    "all is silent": (SILENCE + 0.3, lambda b, _: at_once(b.lose, COMMANDS, REPORTS)),
    "commands are lost": (SILENCE + 0.3, lambda b, _: at_once(b.lose, COMMANDS)),
    "reports are lost": (SILENCE + 0.3, lambda b, _: at_once(b.lose, REPORTS)),
    "the line runs ever later": (2 * SILENCE, lambda b, _: fall_behind(b)),
    "the stop alone is lost": (0.3, lambda b, link: b.intercept(link, STOP)),
    "the broker dies": (0.01, lambda b, _: at_once(b.network.switch, False)),
    "the fleet dies": (0.01, lambda b, _: at_once(b.fleet_bus.die)),
    "the fleet leaves": (0.01, lambda b, _: b.central.close()),
    "the relay is shut down": (0.01, lambda b, _: b.relay.__aexit__()),
}


@pytest.mark.parametrize("trouble", TROUBLES)
@in_virtual_time
async def test_the_relay_stops_its_cube_by_itself(trouble):
    seconds, strike = TROUBLES[trouble]
    async with serving() as bench:
        link = await bench.spinning()
        began = bench.now()
        await strike(bench, link)
        await asyncio.sleep(seconds + 2 * SILENCE)
        assert bench.written == [spin(), STOP, STOP]
        assert bench.written_at[1] - began <= seconds
        assert not any([bench.cube.body.rolling, bench.cube.host, link.up])


@pytest.mark.parametrize("retained", [False, True])
@pytest.mark.parametrize("relinked", [False, True])
@in_virtual_time
async def test_nothing_from_before_a_reconnect_moves_a_cube(retained, relinked):
    async with serving() as bench:
        old_link = await bench.spinning()
        recording = [each for each in bench.network.said if each.topic == COMMANDS]
        for up in (False, True):
            bench.network.switch(up)
        await asyncio.sleep(1)
        link = await bench.link() if relinked else None
        bench.written.clear()
        with pytest.raises(LinkError):
            await old_link.write(Channel.MOTOR, spin())
        for message in recording:
            bench.network.publish(message._replace(retained=retained))
            await asyncio.sleep(0.05)
        assert bench.written == []
        assert link.up if relinked else not bench.cube.host


@in_virtual_time
async def test_a_retained_command_is_not_obeyed_even_if_it_is_the_next_one():
    async with serving() as bench:
        command = await bench.intercept(await bench.link(), spin())
        bench.network.publish(command._replace(retained=True))
        await asyncio.sleep(1)
        assert spin() not in bench.written


@in_virtual_time
async def test_a_relay_that_was_frozen_obeys_none_of_its_backlog():
    async with serving() as bench:
        command = await bench.intercept(await bench.link(), spin())
        asyncio.get_running_loop()._clock.now += 2 * SILENCE
        bench.network.buses[0].on_message(command)
        await asyncio.sleep(1)
        assert bench.written == [STOP, STOP]


@in_virtual_time
async def test_a_link_that_opens_in_spite_of_the_sessions_end_is_let_go(monkeypatch):
    """Python 3.11's `wait_for` swallows a cancel that comes with its result."""
    set_up = BleLink.set_up

    async def stubborn(*arguments):
        bench.network.switch(False)
        with suppress(asyncio.CancelledError):
            await asyncio.sleep(1)
        await set_up(*arguments)

    monkeypatch.setattr(BleLink, "set_up", stubborn)
    async with serving() as bench:
        with pytest.raises(LinkError):
            await bench.link()
        await asyncio.sleep(2)
        assert bench.written == [STOP, STOP]
        assert not bench.cube.host


@in_virtual_time
async def test_a_second_fleet_is_refused_until_the_first_has_left():
    async with serving() as bench:
        link = await bench.spinning()
        second = RemoteCentral(bench.network.bus(), "window", SITE)
        with pytest.raises(BluetoothError, match="relay window: it serves another fleet"):
            await bench.scan(second)
        bench.network.buses[-1].die()
        await asyncio.sleep(1)
        assert (link.up, bench.written) == (True, [spin()])
        await bench.central.close()
        assert await bench.scan(RemoteCentral(bench.network.bus(), "window", SITE))


@pytest.mark.parametrize(
    "payload",
    [b"", b"\xff", b"[]", b"[" * 9999, b'{"sender": "x", "body": {"kind": "data", "call": 1}}'],
    ids=len,
)
@in_virtual_time
async def test_a_malformed_message_is_dropped_at_either_end(payload):
    async with serving() as bench:
        link = await bench.link()
        for bus in bench.network.buses:
            with pytest.raises(ValueError, match=r"\w"):
                bus.on_message(Message(bus.topics[0], payload))
        await asyncio.sleep(2 * SILENCE)
        assert link.up


@in_virtual_time
async def test_bunched_writes_are_spaced_out_and_a_stop_waits_for_none():
    async with serving() as bench:
        link = await bench.link()
        for bunch in ([spin(10), spin(11), spin(12)], [spin(13), spin(14), STOP, STOP]):
            for data in bunch:
                await link.write(Channel.MOTOR, data)
            await asyncio.sleep(1)
        assert bench.written[:3] == [spin(10), spin(11), spin(12)]
        assert spin(14) not in bench.written
        assert bench.written[-1] == STOP
        assert min(later - earlier for earlier, later in pairwise(bench.written_at)) > 0.045


@pytest.mark.parametrize("seed", range(5))
@in_virtual_time
async def test_writes_may_be_lost_but_are_never_doubled_or_reordered(seed):
    chance = random.Random(seed)
    fates = [[0.002], [0.002, 0.1], [0.002, 3], [0.08], []]
    async with serving() as bench:
        bench.network.route = lambda _: chance.choices(fates, [70, 20, 8, 1, 1])[0]
        link = None
        for speed in range(10, 110):
            while not (link and link.up):
                with suppress(BluetoothError, LinkError, IndexError):
                    link = await bench.link()
            await link.write(Channel.MOTOR, spin(speed))
            await asyncio.sleep(0.06)
        speeds = [data[3] for data in bench.written if data != STOP]
        assert speeds == sorted(set(speeds))
        assert bench.drops
        assert 50 < len(speeds) < 100
