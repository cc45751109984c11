"""A fleet file's vehicles, through a real Mosquitto and in real time."""

import asyncio
from contextlib import asynccontextmanager
from dataclasses import replace
from functools import partial

import pytest

import robots
from planner import InputError
from robots.mqtt.bus import Message
from robots.mqtt.client import MAX_BYTES, Client
from robots.vda5050.simulator.world import World
from tests.mosquitto import Mosquitto
from tests.robots.vda5050.support import Watched, road

FILE = """\
version: 1
vehicles:
  protocol: vda5050
  broker: {}
  names: [acme/v0, acme/v1]
  diameter: 0.8
  map_id: floor
"""


def fleet_file(folder, text):
    (folder / "fleet.yaml").write_text(text)
    return robots.load_fleet(folder / "fleet.yaml")


@pytest.fixture
def mosquitto(tmp_path):
    with Mosquitto(tmp_path) as broker:
        yield broker


@pytest.fixture
def spec(mosquitto, tmp_path):
    return fleet_file(tmp_path, FILE.format(mosquitto.url))


@asynccontextmanager
async def vehicles_at(spec, *spots):
    world = World(spec.vehicles, dict(zip(spec.vehicles.names, spots, strict=False)), seed=0)
    contacts = []
    world.on_contact = lambda *names: contacts.append(names)
    await world.open(partial(Client, spec.vehicles.broker))
    try:
        async with asyncio.timeout(120):
            yield list(world.vehicles.values())
    finally:
        await world.close()
    assert not contacts


async def test_a_run_outlives_the_broker_and_bad_messages(spec, mosquitto, caplog):
    async with vehicles_at(spec, 0j, 1 + 0j) as vehicles, robots.Fleet(spec) as fleet:
        watched = Watched(fleet)
        await fleet.start(road("ab", "de", spacing=1))
        other = Client(mosquitto.broker)
        await other.open(["unused"], print, print)
        other.publish(Message("uagv/v2/acme/v0/state", b'{"headerId": '))
        other.publish(Message("uagv/v2/acme/v0/state", b" " * (MAX_BYTES + 1)))
        await watched.until(lambda: "dropped a message" in caplog.text)
        await other.close()
        await watched.until(lambda: vehicles[1].body.at.real > 1.2)
        mosquitto.kill()
        await watched.until(lambda: {each.state for each in fleet.snapshot().cubes} == {"lost"})
        mosquitto.start()
        assert (await fleet.wait()).state == "finished"
        assert [round(vehicle.body.at.real) for vehicle in vehicles] == [3, 4]


async def test_the_order_that_an_earlier_fleet_left_is_cancelled(spec):
    async with vehicles_at(spec, 0j, 1 + 0j) as vehicles:
        vehicles[1].faults.add("hold")
        async with robots.Fleet(spec) as fleet:
            await fleet.start(road("ab", "gh", spacing=1))
            await Watched(fleet).until(lambda: vehicles[1].lanes_given)
        assert vehicles[1].paused
        vehicles[1].faults.clear()
        async with robots.Fleet(spec) as fleet:
            await fleet.start(road("ab", "ac", spacing=1))
            assert (await fleet.wait()).state == "finished"
        assert round(vehicles[1].body.at.real) == 2


async def test_a_vehicle_on_no_node_is_named_and_the_run_refused(spec):
    async with vehicles_at(spec, 0j, 3 + 0j) as vehicles, robots.Fleet(spec) as fleet:
        with pytest.raises(robots.StateError, match=r"vehicle acme/v1 is at \(3, 0\), on no node"):
            await fleet.start(road("ab", "gh"))
        assert not any(vehicle.lanes_given for vehicle in vehicles)


async def test_a_vehicle_that_never_answers_is_named(spec):
    spec = replace(spec, vehicles=replace(spec.vehicles, interface="hall"))
    async with vehicles_at(spec, 0j), robots.Fleet(spec) as fleet:
        with pytest.raises(robots.StateError, match="not answer on hall/v2/acme/v1/state"):
            await fleet.start(road("ab", "gh"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("acme/v1", "acme/+", r"fleet.yaml:5: vehicles.names\[1\]: .* cannot hold '\+'"),
        ("acme/v1", "'#/v1'", "cannot hold '#'"),
        ("acme/v1", "acme/v/1", "is not MANUFACTURER/SERIAL"),
        ("acme/v1", "acme/", "from 1 to 64 characters"),
        ("acme/v1", "acme/v0", "listed twice"),
        ("map_id: floor", "map_id: floor\n  interface: a/b", "interface: .* cannot hold '/'"),
        ("0.8", "800", "diameter: 800 is not a number from 0.05 to 50"),
        ("vda5050", "mqtt", "write vda5050"),
        ("mqtt://host", "mqtt://me:secret@host", "take the password out"),
        ("  broker: mqtt://host\n", "", "broker is missing"),
    ],
)
def test_a_fault_in_the_fleet_file_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        fleet_file(tmp_path, FILE.format("mqtt://host").replace(old, new))
