"""The real commands, on cubes that they take for real ones."""

import asyncio
import json
import os
import pty
import signal
from contextlib import asynccontextmanager
from subprocess import DEVNULL, PIPE

import pytest

import robots
from app.bench.service.process import Server
from robots import FleetSpec
from robots.bundled import mats
from robots.geometry import Pose
from robots.toio.equipment import world_for
from robots.toio.protocol import STOP
from tests.app.cli.conftest import TSWAP
from tests.app.support import client_of, run_when_over, start_run
from tests.bluez import realistic, stand_in

FLEET = "version: 1\ncubes: any 2\nmat: simple\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "two.yaml").write_text(FLEET)


@asynccontextmanager
async def two_cubes_on_the_small_mat():
    poses = {"a1A": Pose(200 + 300j, 90), "b1A": Pose(320 + 190j, 200)}
    world = world_for(FleetSpec(cubes=tuple(poses), mat=mats()["simple"], poses=poses), seed=0)
    adapter = realistic(world, disconnect_seconds=0.3)
    async with stand_in(adapter), asyncio.timeout(300):
        yield adapter
    assert world.contacts == 0


async def start(*arguments, **streams):
    streams = {"stdin": DEVNULL, "stdout": PIPE, "stderr": PIPE} | streams
    return await asyncio.create_subprocess_exec(*TSWAP, *arguments, **streams)


async def tswap(*arguments):
    process = await start(*arguments)
    out, err = await process.communicate()
    return process.returncode, (out + err).decode()


async def run_until_it_drives(adapter):
    process = await start("run", "two-small-mat", "--fleet", "two.yaml", "--format", "json")
    while not any(cube.body.rolling for cube in adapter.world.cubes.values()):
        assert process.returncode is None
        await asyncio.sleep(0.01)
    return process


async def test_the_doctor_takes_the_smaller_mat_and_names_a_demo_that_runs_on_it():
    async with two_cubes_on_the_small_mat() as adapter:
        status, said = await tswap("doctor", "--seconds", "0.5", "--no-blink", "--write", "a.yaml")
        assert (status, robots.load_fleet("a.yaml").mat.name) == (0, "simple")
        assert "The smallest, simple, is assumed" in said
        assert "tswap calibrate --fleet a.yaml" in said
        assert said.splitlines()[-1].split() == [
            "tswap",
            "run",
            "two-small-mat",
            "--fleet",
            "a.yaml",
        ]
        assert (await tswap(*said.splitlines()[-1].split()[1:]))[0] == 0
        assert not adapter.connections


async def test_on_a_terminal_the_doctor_asks_which_mat_it_is():
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"rink\nRing\n")
    async with two_cubes_on_the_small_mat():
        arguments = "doctor", "--seconds", "0.5", "--no-blink", "--write", "a.yaml"
        assert await (await start(*arguments, stdin=terminal, stdout=terminal)).wait() == 0
    assert b"Which is yours?" in os.read(keyboard, 10_000)
    assert robots.load_fleet("a.yaml").mat.name == "ring"
    os.close(keyboard)
    os.close(terminal)


async def test_a_hung_bluetoothd_ends_the_doctor_with_the_reason():
    async with two_cubes_on_the_small_mat() as adapter:
        process = await start("doctor", "--seconds", "0.5")
        assert b"a1A" in await process.stdout.readline()
        adapter.hung = True
        _, err = await process.communicate()
    assert process.returncode == 1
    assert b"service does not answer" in err
    assert b"Traceback" not in err


async def test_a_closed_terminal_stops_the_cubes_and_lets_them_go():
    async with two_cubes_on_the_small_mat() as adapter:
        process, packets = await run_until_it_drives(adapter), []
        adapter.world.tap = packets.append
        process.send_signal(signal.SIGHUP)
        run = json.loads((await process.communicate())[0])
        assert (run["state"], run["reason"]) == ("stopped", "SIGHUP")
        assert {packet.cube for packet in packets if packet.data == STOP} == {"a1A", "b1A"}
        assert not adapter.connections


async def test_the_service_takes_over_the_cubes_of_a_program_that_was_killed():
    def serve_a_demo():
        with Server("--fleet", "two.yaml") as server, client_of(server) as api:
            run = run_when_over(api, start_run(api, demo="two-small-mat"))
            server.stop()
        return run

    async with two_cubes_on_the_small_mat() as adapter:
        process = await run_until_it_drives(adapter)
        process.kill()
        await process.communicate()
        assert len(adapter.connections) == 2
        assert (await asyncio.to_thread(serve_a_demo))["state"] == "finished"
        assert not adapter.connections
