"""The ways in which adapters fail: in the simulator, and through bleak's real Linux backend."""

import asyncio
import math
import sys
from contextlib import AsyncExitStack

import pytest

import robots
from robots import Fleet, FleetError, FleetSpec
from robots.toio import equipment
from robots.toio.doctor import examine
from robots.toio.simulator.backend import SimulatedBackend
from robots.virtual_time import VirtualTimeLoop
from tests.robots.support import RING


class Machine:
    """Cubes that the fleet takes for real ones, behind adapters that a test can spoil."""

    def __init__(self, stack, monkeypatch):
        self.stack, self.monkeypatch = stack, monkeypatch
        self.exits, self.notices = AsyncExitStack(), []
        self.now = asyncio.get_running_loop().time

    async def has(self, cubes, *adapters):
        """Each of `adapters` holds the settings of one."""
        self.world = equipment.world_for(FleetSpec(cubes=cubes, mat=RING), seed=0)
        backend = SimulatedBackend(self.world)
        made = [backend.adapter(f"hci{number}") for number in range(len(adapters))]
        for adapter, settings in zip(made, adapters, strict=True):
            vars(adapter).update(settings)
        if self.stack == "simulator":
            self.monkeypatch.setattr(equipment, "Backend", lambda: backend)
        else:
            from tests.bluez import stand_in

            await self.exits.enter_async_context(stand_in(*made))
        return made

    async def fleet(self, cubes, **settings):
        fleet = Fleet(FleetSpec(cubes=cubes, mat=RING, simulated=False, **settings))
        fleet.subscribe(lambda e: e.event == "notice" and self.notices.append(e.message))
        return await self.exits.enter_async_context(fleet)

    async def complaints(self, fleet):
        """Connect, and return all that the user is told."""
        try:
            await fleet.connect()
        except FleetError as error:
            self.notices.append(str(error))
        told = " | ".join([*self.notices, fleet.snapshot().problem or ""])
        assert "org." not in told
        return told

    async def until(self, condition):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.02)


def on_both_stacks(test):
    @pytest.mark.parametrize("stack", ["simulator", "bluez"])
    def run(stack, monkeypatch):
        if stack == "bluez" and sys.platform != "linux":
            pytest.skip("BlueZ is Linux's")

        async def main():
            machine = Machine(stack, monkeypatch)
            async with machine.exits, asyncio.timeout(120):
                await test(machine)

        with asyncio.Runner(loop_factory=VirtualTimeLoop if stack == "simulator" else None) as loop:
            loop.run(main())

    return run


async def out_of_links(machine, **settings):
    await machine.has(8, {"cap": 5, "connect_seconds": 0.5, **settings})
    began = machine.now()
    assert "hci0 is out of links at 5" in await machine.complaints(await machine.fleet(8))
    assert any("5 of 8" in notice for notice in machine.notices)
    if machine.stack == "simulator":  # Real time is no measure on a busy machine.
        assert machine.now() - began < 20


@on_both_stacks
async def test_an_adapter_that_refuses_is_soon_called_out_of_links(machine):
    await out_of_links(machine)


@on_both_stacks
async def test_so_is_one_that_falls_silent(machine):
    await out_of_links(machine, silent_when_full=True)


@on_both_stacks
async def test_all_adapters_are_used_and_cubes_move_on_from_one_that_is_full(machine):
    small, large = await machine.has(6, {"cap": 1}, {})
    await (await machine.fleet(6)).connect()
    assert (len(small.connections), len(large.connections)) == (1, 5)


@on_both_stacks
async def test_a_bad_adapter_is_named_and_spoils_no_other(machine):
    spoilt = {"powered": False}, {"fails_to_start_scan": True}, {"fails_to_stop_scan": True}
    *_, last = await machine.has(2, *spoilt)
    told = await machine.complaints(await machine.fleet(2))
    assert "adapter hci0: Bluetooth is off" in told
    assert "adapter hci1: it cannot scan" in told
    assert len(last.connections) == 2


@on_both_stacks
async def test_a_cube_that_refuses_every_link_keeps_no_other_out(machine):
    (adapter,) = await machine.has(3, {})
    connect = adapter.connect

    async def all_but_one(cube):
        adapter.cap = 0 if cube.id == "a1A" else 8
        return await connect(cube)

    adapter.connect = all_but_one
    told = await machine.complaints(await machine.fleet(3))
    assert "cube a1A does not connect" in told
    assert "b1A does not" not in told
    assert "c1A does not" not in told


@on_both_stacks
async def test_a_second_cube_with_the_id_is_noticed_though_it_is_heard_later(machine):
    await machine.has(2, {"hears_after": {"b1A": 0.3}, "name_seconds": 0.6})
    machine.world.cubes["b1A"].name = "toio-a1A"
    assert "2 cubes have the id a1A" in await machine.complaints(await machine.fleet(("a1A",)))


@on_both_stacks
async def test_a_late_name_is_waited_for_and_one_that_never_comes_is_not_old_firmware(machine):
    await machine.has(2, {"name_seconds": 1.0})
    machine.world.cubes["b1A"].name = None
    nameless, named = (await examine(None, 0.3, lambda _: None, blink=False)).findings
    assert (named.id, named.problem) == ("a1A", None)
    assert "name did not arrive" in nameless.problem


@on_both_stacks
async def test_the_interval_that_was_granted_is_shown_with_the_report_rate(machine):
    (adapter,) = await machine.has(1, {})

    async def look():
        (finding,) = (await examine(None, 0.3, lambda _: None, blink=False)).findings
        if machine.stack == "simulator":
            assert finding.reports_per_second == pytest.approx(1000 / finding.interval_ms, abs=1)
        return finding.interval_ms

    assert await look() == 30
    adapter.grants_interval = False
    assert await look() == 50
    adapter.grants_interval = adapter.hangs_up_on_interval = True
    assert await look() == 50


@on_both_stacks
async def test_a_setting_that_is_refused_is_noticed(machine):
    await machine.has(1, {})
    cube = machine.world.cubes["a1A"]
    answer = cube._configured
    cube._configured = lambda reply: answer(b"\x98\x00\x01" if reply[0] == 0x98 else reply)
    assert "refused to report every 30 ms" in await machine.complaints(await machine.fleet(1))


@on_both_stacks
async def test_the_cubes_of_a_running_program_are_left_alone(machine):
    await machine.has(1, {})
    await (fleet := await machine.fleet(1)).connect()
    (finding,) = (await examine(None, 0.3, lambda _: None, blink=False)).findings
    assert "another program" in finding.problem
    assert fleet.snapshot().cubes[0].linked


@on_both_stacks
async def test_bluetooth_that_is_switched_off_in_a_run_is_blamed_and_not_the_cubes(machine):
    (adapter,) = await machine.has(2, {})
    fleet = await machine.fleet(2, patience=5)
    await fleet.start(robots.demo("delay-tolerance"))
    adapter.switch_off()
    run = await fleet.wait()
    assert run.state == "failed"
    assert "adapter hci0: Bluetooth is off" in run.reason
    assert "switched off" not in run.reason
    adapter.powered = True
    await machine.until(lambda: all(cube.linked for cube in fleet.snapshot().cubes))


def test_cubes_that_are_lost_together_are_looked_for_together(monkeypatch):
    async def main():
        machine = Machine("simulator", monkeypatch)
        adapters = await machine.has(24, {}, {}, {})
        for number, name in enumerate(machine.world.cubes):
            for far in {0, 1, 2} - {number % 3}:
                adapters[far].hears_after[name] = math.inf
        async with machine.exits:
            await (fleet := await machine.fleet(24)).connect()
            began = machine.now()
            for cube in machine.world.cubes.values():
                cube.host.drop()
            await machine.until(lambda: all(cube.linked for cube in fleet.snapshot().cubes))
            assert machine.now() - began < 4

    with asyncio.Runner(loop_factory=VirtualTimeLoop) as loop:
        loop.run(main())


@pytest.mark.parametrize("after", [0, 2, 5.01, 5.05, 5.3, 6.2, 7.2])
def test_the_doctor_gives_up_on_a_hung_service_whenever_it_hangs(after, monkeypatch):
    async def main():
        machine = Machine("simulator", monkeypatch)
        (adapter,) = await machine.has(4, {})
        asyncio.get_running_loop().call_later(after, setattr, adapter, "hung", True)
        with pytest.raises(robots.BluetoothError, match="hci0: the Bluetooth service does not"):
            await examine(None, 5, lambda _: None, blink=True)
        assert machine.now() - after < 23

    with asyncio.Runner(loop_factory=VirtualTimeLoop) as loop:
        loop.run(main())


def test_bleak_gets_a_timeout_of_its_own_since_only_that_cancels_a_connect_on_macos(monkeypatch):
    cancelled = []

    async def connect(client, *_, **__):
        await asyncio.sleep(client._timeout)
        cancelled.append(True)
        raise TimeoutError

    async def main():
        machine = Machine("simulator", monkeypatch)
        await machine.has(1, {})
        monkeypatch.setattr("robots.toio.simulator.backend._Client.connect", connect)
        async with machine.exits:
            assert "got no answer" in await machine.complaints(await machine.fleet(1))

    with asyncio.Runner(loop_factory=VirtualTimeLoop) as loop:
        loop.run(main())
    assert cancelled
