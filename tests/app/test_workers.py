"""Workers and limits, on a server that only plans, with one worker and one place in the queue."""

import json
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from app.bench.service.client import random_body
from app.bench.service.process import Server
from tests.app.support import TINY, client_of, eventually, figure, problem_of, raw_request

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these send POSIX signals")

ENDLESS = "/plan/ecbs-ta?suboptimality=1&time_limit=500"
MAX_BYTES = 200_000


@pytest.fixture(scope="module")
def server():
    flags = ("--planning-only", "--workers", 1, "--max-queue", 1, "--max-side", 100)
    variables = {"TSWAP_MAX_BYTES": str(MAX_BYTES), "TSWAP_MAX_AGENTS": "1000"}
    with Server(*flags, env={**variables, "TSWAP_MAX_SIDE": "5"}) as small:
        yield small


@pytest.fixture
def api(server):
    with client_of(server) as client:
        yield client
        assert client.post("/plan/tswap", json=TINY).status_code == 200


@pytest.fixture(scope="module")
def hard():
    return random_body(32, 300)


def worker_of(server):
    (worker,) = psutil.Process(server.pid).children()
    return worker


def begin_endless(server, body):
    return raw_request(server, f"POST /api/v1{ENDLESS}", f"Content-Length: {len(body)}", body=body)


def test_it_keeps_no_state_and_has_no_fleet(server, api):
    assert api.get("/service").json()["planning_only"]
    assert "planning-only" in problem_of(api.post("/runs", json={"demo": "x"}), 404)["detail"]
    assert not server.data_dir.exists()


def test_limits_come_from_flags_and_then_variables(api):
    limits = api.get("/service").json()["limits"]
    assert (limits["max_side"], limits["max_agents"], limits["max_depth"]) == (100, 1000, 32)


@pytest.mark.parametrize(
    ("query", "body", "limit"),
    [
        ("", {"content": b" " * (MAX_BYTES + 1)}, "max_bytes"),
        ("", {"content": [b" " * 1000] * 201}, "max_bytes"),
        ("", {"json": {**TINY, "map": ["." * 101] * 2}}, "max_side"),
        ("", {"json": {**TINY, "starts": [[0, 0]] * 1001}}, "max_agents"),
        ("", {"content": b"[" * 40 + b"]" * 40}, "max_depth"),
        ("?time_limit=601", {"json": TINY}, "max_seconds"),
    ],
)
def test_a_limit_is_named(api, query, body, limit):
    assert limit in problem_of(api.post(f"/plan/tswap{query}", **body), 413)["detail"]


def test_a_body_of_exactly_the_limit_is_taken(api):
    assert api.post("/plan/tswap", content=json.dumps(TINY).ljust(MAX_BYTES)).status_code == 200


@pytest.mark.parametrize(
    ("header", "body"),
    [
        (f"Content-Length: {10**12}", b""),
        ("Transfer-Encoding: chunked", b"fffffff\r\n" + b" " * (MAX_BYTES + 1)),
    ],
    ids=["declared", "chunked"],
)
def test_a_large_body_is_refused_before_it_ends(server, header, body):
    with raw_request(server, "POST /api/v1/plan/tswap", header, body=body) as connection:
        assert connection.recv(12) == b"HTTP/1.1 413"


def test_a_worker_has_low_priority_and_ignores_ctrl_c(server, api):
    worker = worker_of(server)
    assert worker.nice() > psutil.Process(server.pid).nice()
    assert os.getpgid(worker.pid) != os.getpgid(server.pid)
    worker.send_signal(signal.SIGINT)
    assert api.post("/plan/tswap", json=TINY).status_code == 200
    assert worker_of(server) == worker


def test_a_full_queue_answers_429_and_hanging_up_frees_it(server, api, hard):
    with begin_endless(server, hard), begin_endless(server, hard):
        eventually(lambda: figure(api, "tswap_plans_admitted") == 2)
        refused = api.post("/plan/tswap", json=TINY)
        assert "max_queue" in problem_of(refused, 429)["detail"]
        assert int(refused.headers["retry-after"]) > 0
    eventually(lambda: figure(api, "tswap_plans_admitted") == 0)
    eventually(lambda: figure(api, "tswap_workers_busy") == 0)


def test_hanging_up_in_the_middle_of_an_upload_frees_its_place(server, api):
    with raw_request(server, "POST /api/v1/plan/tswap", "Content-Length: 99", body=b"{"):
        eventually(lambda: figure(api, "tswap_plans_admitted") == 1)
    eventually(lambda: figure(api, "tswap_plans_admitted") == 0)
    assert "Traceback" not in server.output()


def test_a_worker_killed_at_work_gives_one_error_and_is_replaced(server, api, hard):
    with ThreadPoolExecutor() as threads:
        doomed = threads.submit(api.post, ENDLESS, content=hard)
        eventually(lambda: figure(api, "tswap_workers_busy"))
        waiting = threads.submit(api.post, "/plan/tswap", json=TINY)
        worker_of(server).kill()
        assert "killed" in problem_of(doomed.result(), 500)["detail"]
        assert waiting.result().status_code == 200


def test_a_worker_killed_while_idle_costs_no_request(server, api):
    replaced = figure(api, "tswap_workers_replaced")
    worker_of(server).kill()
    eventually(lambda: figure(api, "tswap_workers_replaced") > replaced)
    assert api.post("/plan/tswap", json=TINY).status_code == 200


def test_a_worker_that_hangs_is_stopped_by_the_backstop(server, api):
    worker = worker_of(server)
    worker.suspend()
    assert "overran" in problem_of(api.post("/plan/flow?time_limit=0.1", json=TINY), 504)["detail"]
    eventually(lambda: not worker.is_running())


def test_a_busy_worker_dies_with_a_killed_server(start_server, hard):
    server = start_server("--planning-only")
    worker = worker_of(server)
    with begin_endless(server, hard), client_of(server) as api:
        eventually(lambda: figure(api, "tswap_workers_busy"))
        server.kill()

    def gone():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    eventually(gone)
