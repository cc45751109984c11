"""The real server with stopwatches at the simulated radio, which it reports as it exits.

Its one argument is the file to report to. `perf_counter` is one clock for all processes.
"""

import asyncio
import os
import sys
import time
from pathlib import Path

import orjson

import robots
from robots.toio.protocol import STOP
from robots.toio.simulator.world import Packet

from ...server.serving import serve
from ...service.settings import Settings

_TICK_SECONDS = 0.01


class _Probe:
    def __init__(self) -> None:
        self.report_to_command: list[float] = []
        self.stop_writes: list[tuple[float, str]] = []
        self.ticks: list[tuple[float, float, float]] = []

    def make_fleet(self, spec: "robots.FleetSpec | None") -> "robots.Fleet":
        self._tick(time.perf_counter())
        return robots.Fleet(spec, tap=self._tap, on_latency=self.report_to_command.append)

    def _tap(self, packet: Packet) -> None:
        if packet.direction == "write" and packet.data == STOP:
            self.stop_writes.append((time.perf_counter(), packet.cube))

    def _tick(self, due: float) -> None:
        """Note the time, how late the loop's timers run, and the processor time used."""
        now = time.perf_counter()
        self.ticks.append((now, now - due, time.process_time()))
        asyncio.get_running_loop().call_later(_TICK_SECONDS, self._tick, now + _TICK_SECONDS)


if __name__ == "__main__":
    probe = _Probe()
    serve(Settings(port=0, data_dir=Path(os.environ["TSWAP_DATA_DIR"])), probe.make_fleet)
    Path(sys.argv[1]).write_bytes(orjson.dumps(vars(probe)))
