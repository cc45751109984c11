"""Shapes and shows over HTTP."""

import pytest

from app.documents import schemas
from tests.app.support import (
    ONE_STEP,
    events_of,
    eventually,
    problem_of,
    run_when_over,
    start_run,
    trace_of,
)


def shapes_of(api):
    return {shape["name"]: shape for shape in api.get("/shapes").json()}


def test_shapes_are_fitted_to_the_fleet_as_it_is(api):
    assert len(shapes_of(api)["ring"]["cells"]) == 8
    assert shapes_of(api)["ring"]["targets"] is None
    api.post("/fleet/connect")
    assert shapes_of(api)["line"]["targets"] == [[x, 3] for x in range(8)]
    run_when_over(api, start_run(api, instance=ONE_STEP))
    assert not any(shape["targets"] for shape in shapes_of(api).values())


def test_every_page_hears_of_an_emergency_stop_until_a_run_starts(api):
    with api.stream("GET", "/events") as stream:
        events = events_of(stream)
        next(events)
        first, second = (api.post("/fleet/stop").json()["emergency_stop"] for _ in range(2))
        assert first < second
        assert any(event.get("emergency_stop") == second for event in events)
    start_run(api, instance=ONE_STEP)
    assert api.get("/fleet").json()["emergency_stop"] is None


def test_a_saved_show_loops_by_itself_and_its_trace_stops_growing(api):
    run_when_over(api, start_run(api, instance=ONE_STEP))
    steps = [{"targets": [[x, 0]], "hold": 0} for x in (0, 1)]
    api.put("/shows/to and fro", json={"steps": steps, "loop": True})
    run_id = start_run(api, show="to and fro")
    api.delete("/shows/to and fro")

    def trace_after(step):
        eventually(lambda: api.get("/runs?limit=1").json()[0]["step"] >= step)
        return trace_of(api, run_id)

    first_round = trace_after(2)
    assert {event["event"] for event in first_round} - {"notice"} == {
        "start",
        "run",
        "targets",
        "cube",
    }
    later = trace_after(4)[len(first_round) :]
    assert {event["event"] for event in later} <= {"notice"}
    problem_of(api.put(f"/runs/{run_id}/targets", json={"targets": []}), 409)
    api.post("/fleet/stop")
    run = run_when_over(api, run_id)
    schemas.Run.model_validate(run)
    assert (run["state"], run["show"]["name"]) == ("stopped", "to and fro")
    assert trace_of(api, run_id)[-1]["run"] == run
    after = start_run(api, instance=ONE_STEP)
    assert any(event["event"] == "pose" for event in trace_of(api, after))


@pytest.mark.parametrize(
    ("show", "words"),
    [
        ("nope", "show 'nope': there is none"),
        ({"steps": [{"text": "A!"}]}, "body:1: show.steps[0].text: cubes cannot spell '!'"),
        ({"steps": [{"targets": [[8, 0]]}]}, "steps[0].targets: (8, 0) is outside"),
        (7, "7 is not a mapping with steps, loop"),
    ],
)
def test_a_show_that_cannot_be_played_is_refused(api, show, words):
    assert words in problem_of(api.post("/runs", json={"show": show}), 422)["detail"]


def test_a_cube_goes_out_of_service_and_comes_back(api):
    def change(**body):
        cube = api.put("/fleet/cubes/a1A", json=body).json()["cubes"][0]
        return cube["in_service"], cube["removed"]

    api.post("/fleet/connect")
    assert change(in_service=False) == (False, False)
    assert len(shapes_of(api)["line"]["targets"]) == 7
    run = api.post("/runs", json={"show": "open-day"}).json()
    assert [(c["cube"], c["why"]) for c in run["show"]["change"]] == [("a1A", "out-of-service")]
    assert change(in_service=True) == (True, False)
    eventually(lambda: len(api.get(f"/runs/{run['id']}").json()["targets"]) == 8)
    api.post("/sim/faults", json={"cube": "a1A", "fault": "lift"})
    eventually(lambda: api.get("/fleet").json()["cubes"][0]["state"] in ("lifted", "dead"))
    assert change(in_service=False, removed=True) == (False, True)
    problem_of(api.put("/fleet/cubes/zzz", json={"in_service": False}), 404)
    problem_of(api.put("/fleet/cubes/a1A", json={}), 422)
