"""Starting, stopping and watching a server."""

import json
import signal
import sys
from contextlib import closing

import psutil
import pytest

from app.bench.service import load_test
from app.bench.service.client import random_body
from app.history.database import Database
from tests.app.support import (
    LONG_WAY,
    ONE_STEP,
    TINY,
    client_of,
    events_of,
    eventually,
    figure,
    problem_of,
    raw_request,
    refusal_to_start,
    start_run,
)


def test_a_port_in_use_is_said_plainly(server):
    assert f"port {server.port} is already in use" in refusal_to_start(port=server.port)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_stops_the_cubes_and_no_client_holds_up_the_end(start_server, name):
    server = start_server()
    workers = psutil.Process(server.pid).children()
    hard = random_body(32, 300)
    solve = "POST /api/v1/plan/ecbs-ta?suboptimality=1&time_limit=500"
    with (
        client_of(server) as api,
        api.stream("GET", "/events") as stream,
        raw_request(server, "GET /api/v1/events"),
        raw_request(server, "POST /api/v1/runs", "Content-Length: 99"),
        raw_request(server, solve, f"Content-Length: {len(hard)}", body=hard) as solving,
    ):
        run_id = start_run(api, instance=LONG_WAY)
        eventually(lambda: figure(api, "tswap_workers_busy"))
        server.process.send_signal(signal.Signals[name])
        last = [event["run"] for event in events_of(stream) if event["event"] == "run"][-1]
        assert server.process.wait(60) == 0
        assert solving.recv(12) == b"HTTP/1.1 503"
    assert (last["state"], last["reason"]) == ("stopped", name)
    with closing(Database.open(server.data_dir)) as database:
        assert json.loads(database.run(run_id).document) == last
    assert not any(worker.is_running() for worker in workers)
    assert "Traceback" not in server.output()


@pytest.mark.skipif(sys.platform != "linux", reason="it takes Bluetooth away the D-Bus way")
def test_without_bluetooth_the_fleet_answers_503_and_planning_goes_on(start_server, tmp_path):
    (tmp_path / "lab.yaml").write_text("version: 1\ncubes: [a1B]\nmat: ring\n")
    no_bus = {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={tmp_path}/absent"}
    with client_of(start_server("--fleet", tmp_path / "lab.yaml", env=no_bus)) as api:
        assert "Bluetooth" in problem_of(api.post("/fleet/connect"), 503)["detail"]
        problem_of(api.post("/runs", json={"instance": ONE_STEP}), 503)
        problem_of(api.post("/sim/faults", json={"cube": "a1B", "fault": "slow"}), 409)
        assert not api.post("/fleet/stop").json()["simulated"]
        assert api.post("/plan/tswap", json=TINY).status_code == 200


def test_figures_count_requests_by_route_and_streams_while_they_are_open(api):
    name = 'tswap_requests_total{method="GET",route="/api/v1/runs/{id}",status="404"}'
    before = figure(api, name)
    for run_id in "ab":
        api.get(f"/runs/{run_id}")
    assert figure(api, name) == before + 2
    with api.stream("GET", "/events") as stream:
        events = events_of(stream)
        next(events)
        assert figure(api, "tswap_event_readers") >= 1
    eventually(lambda: figure(api, "tswap_event_readers") == 0)


def test_a_short_load_loses_no_request_and_makes_no_contact():
    figures = load_test(clients=32, seconds=4)
    assert figures["requests"] >= 32
    assert figures["runs"] >= 1
    assert (figures["lost"], figures["contacts"], figures["unfinished"]) == (0, 0, 0)
