"""How promptly the server drives cubes. These need SIGTERM, so they do not run on Windows."""

import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from ...service.settings import Settings
from .client import Client, Figures, random_body, watching
from .process import Server


def control_latency(rounds: int = 10, seconds_a_round: float = 4.0) -> Figures:
    """Run a demo and stop it in an emergency, again and again, while every worker solves."""
    stops = []
    with _probed_server() as (server, report), _workers_busy(server), Client(server) as client:
        for _ in range(rounds):
            run = client.json("POST", "/runs", {"demo": "eight-bottleneck"})
            time.sleep(seconds_a_round)
            stops.append((time.perf_counter(), run["cubes"]))
            client.json("POST", "/fleet/stop")
            time.sleep(0.3)
    commands = np.array(report["report_to_command"]) * 1000
    stop_ms = [_last_write(report["stop_writes"], *stop) * 1000 for stop in stops]
    return {
        "busy_workers": Settings.workers,
        "commands": len(commands),
        "report_to_command_median_ms": float(np.median(commands)),
        "report_to_command_p99_ms": float(np.percentile(commands, 99)),
        "emergency_stops": rounds,
        "emergency_stop_median_ms": float(np.median(stop_ms)),
        "emergency_stop_max_ms": max(stop_ms),
    }


def hundred_cubes(columns: int = 10, seconds: float = 90) -> Figures:
    """Move a square of cubes across the mat, in real time and then in virtual time.

    The simulator follows the event loop's timers, so it keeps up if those run on time.
    """
    import planner
    import robots

    square = [[x, y] for x in range(columns) for y in range(columns)]
    targets = [[x + columns, y] for x, y in square]
    instance = {"map": ["." * 2 * columns] * columns, "starts": square, "targets": targets}
    with _probed_server() as (server, report), Client(server) as client:
        run = client.json("POST", "/runs", {"instance": instance})
        began = time.perf_counter()
        run = client.follow(run, time.monotonic() + seconds)
        ended = time.perf_counter()
    when, late, processor = np.array([t for t in report["ticks"] if began <= t[0] <= ended]).T
    virtual = robots.run_headless(planner.load(instance), fast=True)
    return {
        "cubes": run["cubes"],
        "finished": run["state"] == "finished",
        "contacts": run["contacts"],
        "makespan_seconds": run["makespan_seconds"],
        "virtual_makespan_seconds": virtual.makespan_seconds,
        "timer_lateness_p99_ms": float(np.percentile(late, 99)) * 1000,
        "timer_lateness_max_ms": float(late.max()) * 1000,
        "processor_share": float(np.ptp(processor) / np.ptp(when)),
    }


def _last_write(writes: list[tuple[float, str]], asked: float, cubes: int) -> float:
    """Return the seconds from a request until every cube had been sent a stop."""
    stopped = set()
    for when, cube in writes:
        if when >= asked:
            stopped.add(cube)
            if len(stopped) == cubes:
                return when - asked
    raise RuntimeError(f"an emergency stop reached only {len(stopped)} of {cubes} cubes")


@contextmanager
def _probed_server() -> Iterator[tuple[Server, dict[str, Any]]]:
    """Give a watched server, and a report that is filled in once it has ended."""
    report: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.json")
        with Server(path, command=(sys.executable, "-m", f"{__package__}.probe")) as server:
            with watching(server):
                yield server, report
            server.stop()
        report.update(orjson.loads(path.read_bytes()))


@contextmanager
def _workers_busy(server: Server) -> Iterator[None]:
    """Keep two requests in flight for each worker, so that none is ever idle."""
    body, done = random_body(256, 10_000), threading.Event()

    def keep_asking() -> None:
        with Client(server) as client:
            while not done.is_set():
                reply = client.send("POST", "/plan/flow", body)
                if reply.status != 200:
                    raise RuntimeError(f"a solve failed: {reply.body.decode()}")

    with ThreadPoolExecutor(2 * Settings.workers) as threads:
        askers = [threads.submit(keep_asking) for _ in range(2 * Settings.workers)]
        try:
            yield
        finally:
            done.set()
        for asker in askers:
            asker.result()
