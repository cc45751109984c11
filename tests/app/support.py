"""What the service's tests share."""

import json
import socket
import ssl
import time
from itertools import pairwise

import httpx
import pytest

from app.bench.service.process import Server

TINY = {"map": ["..@.", "...."], "starts": [[0, 0], [0, 1]], "targets": [[3, 0], [3, 1]]}
ONE_STEP = {"map": [".."], "starts": [[0, 0]], "targets": [[1, 0]]}
LONG_WAY = {"map": ["." * 200], "starts": [[0, 0]], "targets": [[199, 0]]}

_NO_CERTIFICATES = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # Loading them takes a while.


def client_of(server, **details):
    return httpx.Client(
        base_url=f"{server.url}/api/v1",
        timeout=120,
        trust_env=False,
        verify=_NO_CERTIFICATES,
        **details,
    )


def eventually(look, seconds=90):
    """Return the first true value of `look()`. The deadline only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (seen := look()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.03)
    return seen


def problem_of(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    document = response.json()
    assert document["status"] == status
    assert document["title"]
    assert "Traceback" not in document["detail"]
    return document


def start_run(api, **body):
    response = api.post("/runs", json=body)
    assert response.status_code == 201, response.text
    return response.json()["id"]


def run_when_over(api, run_id):
    def look():
        run = api.get(f"/runs/{run_id}").json()
        return run["state"] in ("finished", "stopped", "failed") and run

    return eventually(look)


def trace_of(api, run_id):
    return [json.loads(line) for line in api.get(f"/runs/{run_id}/trace").text.splitlines()]


def events_of(stream):
    return (json.loads(line[6:]) for line in stream.iter_lines() if line.startswith("data: "))


def figure(api, name):
    for line in api.get(api.base_url.join("/metrics")).text.splitlines():
        if line.startswith(f"{name} "):
            return float(line.split()[-1])
    return 0


def raw_request(server, line, *headers, body=b""):
    """Send a request by hand, and return its open socket."""
    connection = socket.create_connection(("127.0.0.1", server.port), timeout=90)
    head = [f"{line} HTTP/1.1", f"Host: 127.0.0.1:{server.port}", *headers, "", ""]
    connection.sendall("\r\n".join(head).encode() + body)
    return connection


def refusal_to_start(*flags, **details):
    with pytest.raises(RuntimeError, match=r"did not start \(status [12]\)") as refusal:
        Server(*flags, **details).close()
    assert "Traceback" not in str(refusal.value)
    return " ".join(str(refusal.value).split())


def assert_solves(instance, plan):
    """Judge a grid plan from its JSON alone."""
    paths = [[tuple(cell) for cell in path] for path in plan["paths"]]
    assert [list(path[0]) for path in paths] == instance["starts"]
    assert {path[-1] for path in paths} >= {tuple(cell) for cell in instance["targets"]}
    assert max(map(len, paths)) - 1 == plan["makespan"]
    steps = [[path[min(t, len(path) - 1)] for path in paths] for t in range(plan["makespan"] + 1)]
    for before, after in pairwise(steps):
        assert len(set(after)) == len(after)
        moves = {(a, b) for a, b in zip(before, after, strict=True) if a != b}
        for (x, y), (to_x, to_y) in moves:
            assert abs(x - to_x) + abs(y - to_y) == 1
            assert min(to_x, to_y) >= 0
            assert instance["map"][to_y][to_x] == "."
            assert ((to_x, to_y), (x, y)) not in moves
