"""200 simulated vehicles in real time, each with its own connection to a real broker."""

import asyncio
import multiprocessing
import tempfile
import time
from collections.abc import Sequence
from functools import partial
from multiprocessing.synchronize import Event as Signal
from pathlib import Path
from typing import Any

import numpy as np

import robots
from planner.graph import Grid
from planner.instance import Instance
from robots.mqtt.client import Client
from robots.vda5050.simulator.world import World
from robots.vda5050.spec import VehiclesSpec

from ..mosquitto import Mosquitto
from ..study import Figures, InvalidResultError

_PITCH = 1.5
_WIDTH, _HEIGHT, _DEPTH = 40, 20, 10
_PROBE_SECONDS = 0.01


def two_hundred_vehicles() -> Figures:
    """A block of vehicles crosses a hall. The figures are of the fleet's process alone."""
    hall = Grid(np.ones((_HEIGHT, _WIDTH), np.bool_))
    block = [(x, y) for x in range(_DEPTH) for y in range(_HEIGHT)]
    starts = [(2 * x + y % 2, y) for x, y in block]
    instance = Instance(hall, starts, [(_WIDTH - 1 - x, y) for x, y in starts])
    context = multiprocessing.get_context("spawn")
    ready, touched = context.Event(), context.Event()
    with tempfile.TemporaryDirectory() as folder, Mosquitto(Path(folder)) as mosquitto:
        names = tuple(f"sim/v{number}" for number in range(len(starts)))
        spec = VehiclesSpec(diameter=0.8, names=names, broker=mosquitto.broker, pitch=_PITCH)
        floor = context.Process(target=_simulate, args=(spec, starts, ready, touched))
        floor.start()
        try:
            if not ready.wait(60):
                raise InvalidResultError("the simulated vehicles did not start")
            figures = asyncio.run(_drive(spec, instance))
        finally:
            floor.kill()
            floor.join()
    if touched.is_set():
        raise InvalidResultError("vehicles touched")
    return figures


async def _drive(spec: VehiclesSpec, instance: Instance) -> Figures:
    lags = []
    async with robots.Fleet(robots.FleetSpec(vehicles=spec, simulated=False)) as fleet:
        await fleet.warm_up(["tswap"])
        run = await fleet.start(instance)
        began, cpu = time.perf_counter(), time.process_time()
        while not run.over:
            due = time.perf_counter() + _PROBE_SECONDS
            await asyncio.sleep(_PROBE_SECONDS)
            lags.append(1000 * (time.perf_counter() - due))
            run = fleet.run or run
        share = (time.process_time() - cpu) / (time.perf_counter() - began)
    if run.state != "finished":
        raise InvalidResultError(f"{run.state}: {run.reason}")
    ideal = await asyncio.to_thread(
        robots.run_headless, instance, spec=robots.FleetSpec(vehicles=spec), fast=True
    )
    return {
        "vehicles": run.cubes,
        "share_of_one_core": share,
        "loop_lag_p99_ms": float(np.percentile(lags, 99)),
        "loop_lag_max_ms": max(lags),
        "makespan_seconds": run.makespan_seconds,
        "makespan_over_virtual_time": run.makespan_seconds / ideal.makespan_seconds,
    }


def _simulate(spec: VehiclesSpec, cells: Sequence[Any], ready: Signal, touched: Signal) -> None:
    async def serve() -> None:
        assert spec.broker is not None
        points = (_PITCH * complex(*cell) for cell in cells)
        world = World(spec, dict(zip(spec.names, points, strict=True)), seed=0)
        world.on_contact = lambda *_: touched.set()
        await world.open(partial(Client, spec.broker))
        ready.set()
        await asyncio.Future()

    asyncio.run(serve())
