"""What relays cost: the same formations in real time, on local adapters and through relays."""

import asyncio
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Iterator, Mapping, Sequence
from contextlib import ExitStack, asynccontextmanager
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Self

from robots import Fleet, FleetSpec
from robots.bundled import mats
from robots.mqtt.broker import Broker
from robots.mqtt.bus import Message
from robots.mqtt.client import Client
from robots.toio.calibration import Calibration
from robots.toio.mats import cells_on
from robots.toio.radio import Adapter
from robots.toio.relay.simulation import TOPIC, Truth
from robots.toio.simulator.world import made_up_ids

from ... import PACKAGE
from ..mosquitto import Mosquitto
from ..study import Case, Figures, InvalidResultError, Scope

NAMES, CUBES = ("door", "window", "desk"), 24

_MAT = mats()["ring"]
_SECONDS_TO_START = 120
_Calibrations = dict[str, Calibration]
_CALIBRATIONS: dict[str, _Calibrations] = {
    # About what `tswap calibrate` finds for nominal cubes.
    "calibrated": dict.fromkeys(
        made_up_ids(CUBES), Calibration(speed=FleetSpec.speed, scatter=1.2)
    ),
    "not calibrated": {},
}


class RelayProcess:
    """`tswap relay`. It runs inside `with`, where it may be killed and started again."""

    def __init__(
        self, folder: Path, url: str, name: str, *flags: str, env: Mapping[str, str] | None = None
    ) -> None:
        self._command = [sys.executable, "-m", f"{PACKAGE}.cli", "relay"]
        self._command += ["--broker", url, "--name", name, *flags]
        self._env, self.log = env, folder / f"{name}.log"

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def start(self) -> None:
        with self.log.open("w") as log:
            self.process = subprocess.Popen(self._command, env=self._env, stdout=log, stderr=log)
        deadline = time.monotonic() + _SECONDS_TO_START
        while " is ready " not in self.log.read_text():
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise RuntimeError(f"the relay did not start:\n{self.log.read_text()}")
            time.sleep(0.02)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


def relayed(url: str, cubes: int = CUBES, names: Sequence[str] = NAMES) -> FleetSpec:
    adapters = tuple(Adapter(relay=name) for name in names)
    return FleetSpec(cubes=cubes, mat=_MAT, simulated=False, broker=url, adapters=adapters)


def formation(seed: int, cubes: int = CUBES) -> list[tuple[int, ...]]:
    cells = product(*map(range, cells_on(_MAT, FleetSpec.pitch)))
    return random.Random(seed).sample(list(cells), cubes)


@asynccontextmanager
async def watching(broker: Broker) -> AsyncIterator[dict[str, Truth]]:
    """Yield what each simulated relay last said of its cubes' bodies, kept up to date."""
    truths: dict[str, Truth] = {}

    def hear(message: Message) -> None:
        truths[message.topic.removeprefix(TOPIC)] = Truth.read(message.payload)

    await (client := Client(broker)).open([f"{TOPIC}+"], hear, lambda _: None)
    try:
        yield truths
    finally:
        await client.close()


def cases(scope: Scope) -> Iterator[Case]:
    for seed in scope.seeds(5, 20):
        for name, calibration in _CALIBRATIONS.items():
            yield Case({"cubes": name}, "local", seed, partial(_local, seed, calibration))
            yield Case({"cubes": name}, "relays", seed, partial(_through_relays, seed, calibration))


def _local(seed: int, calibration: _Calibrations) -> Figures:
    return asyncio.run(_drive(FleetSpec(cubes=CUBES, mat=_MAT, calibration=calibration), seed))


def _through_relays(seed: int, calibration: _Calibrations) -> Figures:
    async def judged(server: Mosquitto) -> Figures:
        async with watching(server.broker) as truths:
            figures = await _drive(replace(relayed(server.url), calibration=calibration), seed)
        if touched := [name for name in NAMES if truths[name].contacts]:
            raise InvalidResultError(f"cubes of {', '.join(touched)} had contact")
        return figures

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="tswap-")))
        server = stack.enter_context(Mosquitto(folder))
        for name in NAMES:
            flags = "--simulated", str(CUBES // len(NAMES))
            stack.enter_context(RelayProcess(folder, server.url, name, *flags))
        return asyncio.run(judged(server))


async def _drive(spec: FleetSpec, seed: int) -> Figures:
    """Time the whole run, with the cubes' getting onto the map, but not the linking before it."""
    async with Fleet(spec) as fleet:
        await fleet.warm_up(["tswap"])
        await fleet.connect()
        began = time.perf_counter()
        await fleet.start_formation(formation(seed))
        run = await fleet.wait()
        seconds = time.perf_counter() - began
    if (run.state, run.cubes) != ("finished", CUBES) or run.contacts:
        raise InvalidResultError(f"{run.state} with {run.contacts} contacts: {run.reason}")
    return {"seconds": seconds}
