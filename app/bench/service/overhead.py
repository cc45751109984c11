"""What HTTP adds to a solve."""

import time

import numpy as np
import orjson

from .client import Client, Figures, random_body
from .process import Server


def http_overhead(agents: int = 2000, side: int = 64, requests: int = 50) -> Figures:
    """Time whole requests, less the `seconds` that each plan reports. The first counts too."""
    body = random_body(side, agents)
    solves, overheads = [], []
    with Server("--planning-only") as server, Client(server) as client:
        for _ in range(requests):
            began = time.perf_counter()
            reply = client.send("POST", "/plan/tswap", body)
            took = time.perf_counter() - began
            if reply.status != 200:
                raise RuntimeError(f"the server refused the instance: {reply.body.decode()}")
            solves.append(orjson.loads(reply.body)["seconds"] * 1000)
            overheads.append(took * 1000 - solves[-1])
    return {
        "agents": agents,
        "requests": requests,
        "solve_median_ms": float(np.median(solves)),
        "overhead_first_ms": overheads[0],
        "overhead_median_ms": float(np.median(overheads)),
        "overhead_max_ms": max(overheads),
    }
