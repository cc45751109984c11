import asyncio
import logging
import sys
from dataclasses import replace
from itertools import pairwise

import pytest
from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError
from bleak.exc import BleakBluetoothNotAvailableReason as Reason

import robots
from robots import BluetoothError, FleetSpec, StateError
from robots.errors import LinkError
from robots.toio import finding
from robots.toio.bluetooth import Backend
from robots.toio.cube import Cube
from robots.toio.equipment import radio_for, world_for
from robots.toio.finding import connect
from robots.toio.protocol import STOP, WRITE_GAP, Channel
from robots.toio.radio import Adapter, Radio
from tests.robots.support import RING, in_virtual_time, lab


def on_the_air(cubes, **settings):
    spec = FleetSpec(cubes=cubes, mat=RING, **settings)
    world = world_for(spec, seed=0)
    return world, radio_for(spec, world)


async def find(radio, wanted):
    ids, others = ((), wanted) if isinstance(wanted, int) else (wanted, 0)
    found, amiss = await finding.find(radio, ids, others, 10)
    if amiss:
        raise StateError(". ".join(amiss))
    return found


async def link_up(radio, name):
    cube = Cube(name)
    cube.set_link(await connect(radio, *await find(radio, (name,)), cube.receive))
    return cube


@in_virtual_time
async def test_closing_a_link_frees_the_cube_for_another():
    world, radio = on_the_air(1)
    for _ in range(3):
        cube = await link_up(radio, "a1A")
        assert (cube.link.version, cube.battery, cube.on_mat) == ("2.4.0", 100, True)
        await radio.close_all()
        assert world.cubes["a1A"].host is None


@in_virtual_time
async def test_connects_that_abort_at_random_are_retried():
    world, radio = on_the_air(1)
    world.profile = replace(world.profile, connect_failure=0.4)
    for _ in range(10):
        assert (await link_up(radio, "a1A")).link.up
        await radio.close_all()
    world.profile = replace(world.profile, connect_failure=1)
    with pytest.raises(StateError, match="hci0 refused the link"):
        await link_up(radio, "a1A")


@pytest.mark.parametrize("after", [0.021, 0.035, 0.045])
@in_virtual_time
async def test_a_link_that_drops_while_it_is_set_up_is_an_error_and_no_hang(after):
    world, radio = on_the_air(1)
    (sighting,) = await find(radio, 1)
    asyncio.get_running_loop().call_later(after, lambda: world.cubes["a1A"].host.drop())
    with pytest.raises(LinkError):
        await radio.open(sighting, lambda _: None, lambda _: None)


@in_virtual_time
async def test_firmware_without_target_commands_is_named_and_let_go():
    world, radio = on_the_air(1)
    world.cubes["a1A"].version = b"2.0.0"
    with pytest.raises(StateError, match=r"speaks protocol 2\.0\.0.*update"):
        await link_up(radio, "a1A")
    assert world.cubes["a1A"].host is None


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("toio Core Cube", "only 1 of 2 .* too old to give its id"),
        ("toio-31j", "only 1 of 2 .* faulty state"),
        ("toio Core Cube-a1A", "2 cubes have the id a1A"),
    ],
)
@in_virtual_time
async def test_a_cube_that_cannot_be_told_by_its_name_is_not_used(name, cause):
    world, radio = on_the_air(2)
    world.cubes["b1A"].name = name
    with pytest.raises(StateError, match=cause):
        await find(radio, 2)


@in_virtual_time
async def test_a_scan_ends_once_all_are_found_and_names_any_that_are_not():
    world, radio = on_the_air(3)
    assert [each.id for each in await find(radio, ("c1A", "a1A"))] == ["c1A", "a1A"]
    assert asyncio.get_running_loop().time() < 1
    world.cubes["c1A"].powered = False
    with pytest.raises(StateError, match="no sign of cube c1A"):
        await find(radio, ("c1A", "a1A"))


@in_virtual_time
async def test_links_are_shared_out_among_adapters_up_to_their_caps():
    _, radio = on_the_air(4, adapters=(Adapter("hci0", 1), Adapter("hci1", 2)))
    sightings = await find(radio, 4)
    for sighting in sightings[:3]:
        await radio.open(sighting, lambda _: None, lambda _: None)
    with pytest.raises(LinkError, match="add an adapter"):
        await radio.open(sightings[3], lambda _: None, lambda _: None)


@pytest.mark.parametrize(
    ("error", "remedy"),
    [
        (FileNotFoundError(), "no D-Bus"),
        (PermissionError(), "`bluetooth` group"),
        (BleakDBusError("org.freedesktop.DBus.Error.AccessDenied", []), "`bluetooth` group"),
        (BleakDBusError("org.freedesktop.DBus.Error.ServiceUnknown", []), "systemctl start"),
        (BleakBluetoothNotAvailableError("", Reason.NO_BLUETOOTH), "no Bluetooth adapter"),
        (BleakBluetoothNotAvailableError("", Reason.POWERED_OFF), "power on"),
    ],
)
@in_virtual_time
async def test_a_broken_stack_is_one_line_with_its_remedy(error, remedy):
    class Broken(Backend):
        async def held(self, adapter):
            raise error

    with pytest.raises(BluetoothError, match=remedy) as refusal:
        await Radio([Adapter("hci0")], Broken(), 30).scan(1)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize("policy", ["tswap", "tswap-paper"])
@in_virtual_time
async def test_motor_writes_are_short_spaced_timed_and_told_apart(policy):
    async with lab() as it:
        await it.set_out(robots.demo("eight-open"), policy=policy)
        await it.assert_finishes()
        for name in it.bodies:
            drives = [(at, p.data) for at, p in it.motor_writes() if p.cube == name]
            drives = [(at, data) for at, data in drives if data != STOP]
            assert all(b - a > 0.9 * WRITE_GAP for (a, _), (b, _) in pairwise(drives))
            assert all(len(data) <= 20 and data[0] in (3, 4) and data[2] for _, data in drives)
            assert len({data[1] for _, data in drives}) == len(drives) > 1


@in_virtual_time
async def test_a_cube_is_configured_again_after_each_connect():
    async with lab(FleetSpec(cubes=1, mat=RING, report_ms=50)) as it:
        await it.fleet.connect()
        it.fleet.inject("a1A", "drop-link", 40)  # The adapter forgets it meanwhile.
        await it.until(lambda: "linked again" in it.notices())
        writes = [p.data for _, p in it.packets if p.channel == Channel.CONFIG]
        assert writes.count(bytes.fromhex("18 00 05 ff")) == 2


@pytest.mark.parametrize("installed", [True, False])
@in_virtual_time
async def test_a_demo_finishes_with_toio_py_and_without(installed, monkeypatch):
    writes = []
    if installed:
        library = pytest.importorskip("toio.cube").ToioCoreCube
        write = library.write
        monkeypatch.setattr(library, "write", lambda *data: writes.append(data) or write(*data))
    else:
        monkeypatch.setitem(sys.modules, "toio", None)
        monkeypatch.setitem(sys.modules, "toio.cube", None)
    async with lab() as it:
        await it.set_out(robots.demo("time-independence"))
        await it.assert_finishes()
    assert bool(writes) == installed
    assert not logging.getLogger("ToioPyLogger").isEnabledFor(logging.INFO)
