"""Runs on simulated cubes, in real time, through a real server."""

import json
import math
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.app.support import (
    LONG_WAY,
    ONE_STEP,
    client_of,
    events_of,
    eventually,
    problem_of,
    raw_request,
    run_when_over,
    start_run,
    trace_of,
)

DEMOS = ["eight-open", "eight-bottleneck", "delay-tolerance", "time-independence"]


def test_every_demo_finishes_with_a_cube_on_each_target(server, api, start_server):
    assert set(DEMOS) <= {demo["name"] for demo in api.get("/demos").json()}

    def finish(server, demos):
        with client_of(server) as client:
            for demo in demos:
                run = run_when_over(client, start_run(client, demo=demo))
                assert (run["state"], run["contacts"]) == ("finished", 0), (demo, run["reason"])
                assert 0 < run["makespan_seconds"] <= run["sum_of_costs_seconds"]
                trace = trace_of(client, run["id"])
                assert (trace[0]["event"], trace[0]["t"]) == ("start", 0)
                assert trace[-1]["run"] == run
                last = {e["cube"]: (e["x"], e["y"]) for e in trace if e["event"] == "pose"}
                for target in trace[0]["targets"]:
                    assert min(math.dist(target, at) for at in last.values()) < run["pitch"] / 3

    # Demos take real time, so two servers share them.
    with ThreadPoolExecutor() as threads:
        first = threads.submit(finish, server, DEMOS[1::2])
        finish(start_server(), DEMOS[::2])
        first.result()


def test_a_run_is_paused_resumed_and_stopped(api):
    created = api.post("/runs", json={"instance": LONG_WAY, "policy": "tswap-paper"})
    path = f"/runs/{created.json()['id']}"
    assert created.headers["location"] == f"/api/v1{path}"
    assert created.json()["policy"] == "tswap-paper"
    problem_of(api.post("/runs", json={"demo": "eight-open"}), 409)
    problem_of(api.delete(path), 409)
    assert api.post(f"{path}/pause").json()["state"] == "paused"
    assert api.get("/runs?limit=1").json()[0]["state"] == "paused"
    assert api.post(f"{path}/resume").json()["state"] in ("gathering", "running")
    assert api.post(f"{path}/stop").json()["state"] == "stopped"
    for action in ("pause", "resume", "stop"):
        assert "over" in problem_of(api.post(f"{path}/{action}"), 409)["detail"]


def test_an_old_id_cannot_steer_the_present_run(api):
    old = start_run(api, instance=LONG_WAY)
    api.post(f"/runs/{old}/stop")
    present = start_run(api, instance=LONG_WAY)
    problem_of(api.post(f"/runs/{old}/stop"), 409)
    problem_of(api.put(f"/runs/{old}/targets", json={"targets": [[1, 0]]}), 409)
    problem_of(api.post("/runs/none/stop"), 404)
    assert api.get(f"/runs/{present}").json()["state"] in ("gathering", "running")


def test_of_many_starts_at_once_one_wins(api):
    with ThreadPoolExecutor() as threads:
        replies = threads.map(lambda _: api.post("/runs", json={"instance": LONG_WAY}), range(5))
        assert sorted(reply.status_code for reply in replies) == [201, 409, 409, 409, 409]


def test_cubes_go_from_one_formation_to_the_next(api):
    run_id = start_run(api, instance=LONG_WAY)
    outside = api.put(f"/runs/{run_id}/targets", json={"targets": [[0, 5]]})
    assert problem_of(outside, 422)["cell"] == [0, 5]
    assert api.put(f"/runs/{run_id}/targets", json={"targets": [[1, 0]]}).status_code == 200
    assert run_when_over(api, run_id)["state"] == "finished"
    assert run_when_over(api, start_run(api, targets=[[2, 0]]))["state"] == "finished"
    assert api.get("/fleet").json()["cubes"][0]["held"] == [[2, 0]]


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ({}, 422, "exactly one"),
        ([], 422, "must be an object"),
        ({"demo": "eight-open", "targets": []}, 422, "exactly one"),
        ({"demo": "nine-open"}, 422, "eight-open"),
        ({"demo": "eight-open", "polcy": "tswap"}, 422, "did you mean policy?"),
        ({"demo": "eight-open", "policy": "fast"}, 422, "tswap-paper"),
        ({"instance": {**ONE_STEP, "targets": [[2, 0]]}}, 422, "targets[0]"),
        ({"instance": "eight-open"}, 422, "instance"),
        ({"targets": [[0, 0]] * 100_000}, 413, "limit"),
        ({"targets": ["x" * 5000]}, 422, "targets[0]"),
        ({"instance": {**ONE_STEP, "map": ["." * 1000] * 1000}}, 413, "limit"),
    ],
)
def test_a_wrong_run_is_explained_and_starts_nothing(api, body, status, words):
    before = api.get("/runs").json()
    assert words in problem_of(api.post("/runs", json=body), status)["detail"]
    assert api.get("/runs").json() == before


def test_an_emergency_stop_works_in_every_state(api):
    assert api.post("/fleet/stop?any=thing", content=b"{").status_code == 200
    assert api.post("/fleet/connect").json()["connected"]
    assert api.post("/fleet/stop").status_code == 200
    for paused in (False, True):
        run_id = start_run(api, instance=LONG_WAY)
        if paused:
            api.post(f"/runs/{run_id}/pause")
        assert api.post("/fleet/stop").status_code == 200
        run = run_when_over(api, run_id)
        assert (run["state"], run["reason"]) == ("stopped", "emergency stop")
    assert not api.post("/fleet/disconnect").json()["connected"]


def test_a_start_that_is_overtaken_by_an_emergency_stop_moves_nothing(server, api):
    body = json.dumps({"instance": LONG_WAY}).encode()
    headers = (f"Content-Length: {len(body)}", "Expect: 100-continue")
    with raw_request(server, "POST /api/v1/runs", *headers) as connection:
        assert b"100 Continue" in connection.recv(1000)
        api.post("/fleet/stop")
        connection.sendall(body)
        assert connection.recv(12) == b"HTTP/1.1 409"


def test_a_fault_is_injected_by_route(api):
    start_run(api, instance=LONG_WAY)
    cube = api.get("/fleet").json()["cubes"][0]["id"]
    for wrong in ({"cube": "?"}, {"fault": "melt"}, {"seconds": -1}, {"second": 1}):
        problem_of(api.post("/sim/faults", json={"cube": cube, "fault": "lift", **wrong}), 422)
    assert api.post("/sim/faults", json={"cube": cube, "fault": "lift", "seconds": 60}).is_success
    eventually(lambda: api.get("/fleet").json()["cubes"][0]["state"] == "lifted")


def test_streams_give_a_snapshot_then_the_same_changes_then_heartbeats(api):
    api.post("/fleet/disconnect")
    with api.stream("GET", "/events") as one, api.stream("GET", "/events") as other:
        assert one.headers["content-type"].startswith("text/event-stream")
        streams = [events_of(one), events_of(other)]
        assert [next(stream)["event"] for stream in streams] == ["snapshot"] * 2
        run = run_when_over(api, start_run(api, instance=ONE_STEP))
        trace = trace_of(api, run["id"])
        api.post("/fleet/disconnect")
        for stream in streams:
            assert all(event in stream for event in trace)
            assert {"event": "heartbeat"} in stream


def test_runs_are_listed_newest_first_and_deleted(api):
    ids = []
    for _ in range(3):
        ids.insert(0, start_run(api, instance=LONG_WAY))
        api.post(f"/runs/{ids[0]}/stop")
    assert [run["id"] for run in api.get("/runs?limit=2&offset=1").json()] == ids[1:]
    assert api.delete(f"/runs/{ids[0]}").status_code == 204
    for path in (f"/runs/{ids[0]}", f"/runs/{ids[0]}/trace"):
        problem_of(api.get(path), 404)
    problem_of(api.delete(f"/runs/{ids[0]}"), 404)
    assert api.get("/runs").json()[0]["id"] == ids[1]
