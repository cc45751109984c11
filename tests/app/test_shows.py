"""Shapes and shows over HTTP."""

from tests.app.support import ONE_STEP, events_of, run_when_over, start_run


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
