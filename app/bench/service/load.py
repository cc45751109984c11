"""Many clients at once, with good and bad requests, while demos run."""

import http.client
import math
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import orjson

from .client import FINAL_STATES, Client, Figures, random_body, watching
from .process import Server

_MAX_BYTES = 2**18
_MAX_REQUESTS_A_CLIENT = 20_000


class _Case(NamedTuple):
    status: int
    method: str
    path: str
    body: bytes | None = None


def _cases() -> list[_Case]:
    small, large = random_body(16, 30), random_body(64, 1000)
    return [
        _Case(200, "POST", "/plan/tswap", small),
        _Case(200, "POST", "/plan/tswap", large),
        _Case(200, "POST", "/plan/tswap?format=svg", small),
        _Case(200, "POST", "/plan/flow", small),
        _Case(200, "GET", "/fleet"),
        _Case(200, "GET", "/demos"),
        _Case(200, "GET", "/runs"),
        _Case(404, "GET", "/runs/none"),
        _Case(413, "POST", "/plan/tswap", b" " * (_MAX_BYTES + 1)),
        _Case(422, "POST", "/plan/tswap", small[:-20]),
        _Case(422, "POST", "/plan/tswap?asignment=greedy", small),
        _Case(422, "POST", "/plan/flow", b'{"map": ["@"], "starts": [[0, 0]], "targets": []}'),
        _Case(422, "POST", "/runs", b'{"demo": 7}'),
        _Case(422, "POST", "/sim/faults", b"\xff\x00"),
    ]


def load_test(clients: int = 32, seconds: float = 60) -> Figures:
    """A request is lost if it gets no answer, or not the one that it should.

    Memory is the server's with its workers', first after a fifth of the time, when every kind of
    request has been seen. It is measured only on Linux.
    """
    cases = _cases()
    with (
        Server(
            "--max-bytes", _MAX_BYTES, "--max-queue", clients, "--log-level", "warning"
        ) as server,
        watching(server),
        ThreadPoolExecutor(clients + 1) as threads,
    ):
        deadline = time.monotonic() + seconds
        jobs = [threads.submit(_run_demos, server, deadline)]
        jobs += [threads.submit(_ask, server, cases, seed, deadline) for seed in range(clients)]
        time.sleep(seconds / 5)
        memory_at_start = _mebibytes(server.pid)
        counts = sum((job.result() for job in jobs), Counter[str]())
        memory_at_end = _mebibytes(server.pid)
    return {
        "clients": clients,
        "seconds": seconds,
        **{name: counts[name] for name in ("requests", "lost", "runs", "unfinished", "contacts")},
        "memory_start_mib": memory_at_start,
        "memory_end_mib": memory_at_end,
    }


def _ask(server: Server, cases: list[_Case], seed: int, deadline: float) -> Counter[str]:
    counts, chance = Counter[str](), random.Random(seed)
    with Client(server) as client:
        while time.monotonic() < deadline and counts["requests"] < _MAX_REQUESTS_A_CLIENT:
            status, method, path, body = chance.choice(cases)
            counts["requests"] += 1
            try:
                reply = client.send(method, path, body)
                explained = status < 400 or "detail" in orjson.loads(reply.body)
                counts["lost"] += reply.status != status or not explained
            except (OSError, http.client.HTTPException, orjson.JSONDecodeError):
                counts["lost"] += 1
                client.connection.close()
    return counts


def _run_demos(server: Server, deadline: float) -> Counter[str]:
    """Keep a demo going. Only the one that the deadline cuts short may be left unfinished."""
    counts, demos = Counter[str](), cycle(["eight-open", "eight-bottleneck"])
    with Client(server) as client:
        while time.monotonic() < deadline:
            run = client.follow(client.json("POST", "/runs", {"demo": next(demos)}), deadline)
            counts["runs"] += 1
            counts["contacts"] += run["contacts"]
            counts["unfinished"] += run["state"] in FINAL_STATES and run["state"] != "finished"
    return counts


def _mebibytes(pid: int) -> float:
    if not Path("/proc/self/status").exists():
        return math.nan
    kibibytes = 0
    for path in Path("/proc").glob("[0-9]*/status"):
        try:
            status = dict(line.split(":", 1) for line in path.read_text().splitlines())
        except OSError:  # That process has just ended.
            continue
        if pid in (int(status["Pid"]), int(status["PPid"])):
            kibibytes += int(status.get("VmRSS", "0").split()[0])
    return kibibytes / 1024
