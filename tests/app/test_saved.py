"""Floors and shows that users save on the server."""

from urllib.parse import quote

import pytest

from tests.app.support import TINY, client_of, problem_of

SHOW = {"steps": [{"text": "HI", "hold": 1}], "loop": True}


def test_what_is_saved_outlives_a_kill_until_it_is_deleted(start_server):
    server = start_server()
    with client_of(server) as api:
        assert api.put("/floors/hall", json={"map": [".."]}).status_code == 201
        assert api.put("/floors/hall", json=TINY).status_code == 200
        assert api.put("/shows/hall", content="steps: [{text: hi, hold: 1}]\nloop: yes").is_success
    server.kill()
    with client_of(start_server(data_dir=server.data_dir)) as api:
        assert (api.get("/floors/hall").json(), api.get("/shows/hall").json()) == (TINY, SHOW)
        listed = [(show["name"], show["bundled"]) for show in api.get("/shows").json()]
        assert listed == [("hall", False), ("open-day", True)]
        assert api.delete("/floors/hall").status_code == 204
        assert api.get("/floors").json() == []
        problem_of(api.get("/floors/hall"), 404)
        problem_of(api.delete("/floors/hall"), 404)
        assert api.get("/shows/hall").json() == SHOW


@pytest.mark.parametrize("name", ["<b>a</b> & 'b'; --", "文化祭 50%?#", "a/../b"])
def test_a_name_stays_text(api, name):
    path = f"/shows/{quote(name, safe='')}"
    assert api.put(path, json=SHOW).json()["name"] == name
    assert name in [show["name"] for show in api.get("/shows").json()]
    assert api.get(path).json() == SHOW
    assert api.delete(path).status_code == 204


@pytest.mark.parametrize("name", ["", "%20", "%2E%2E", "a%09b", "x" * 81])
def test_a_name_that_could_not_be_used_again_is_refused(api, name):
    assert problem_of(api.put(f"/shows/{name}", json=SHOW), 422)["detail"].startswith("name: ")


def test_a_bundled_show_can_be_hidden_but_not_deleted(api):
    bundled = api.get("/shows/open-day").json()
    problem_of(api.delete("/shows/open-day"), 409)
    api.put("/shows/open-day", json=SHOW)
    assert api.get("/shows/open-day").json() == SHOW
    api.delete("/shows/open-day")
    assert api.get("/shows/open-day").json() == bundled != SHOW


def test_a_half_drawn_floor_is_kept_and_a_wrong_one_does_not_replace_it(api):
    half = {"graph": {"edges": [["a", "b"]]}, "starts": [], "targets": ["a", "b"]}
    api.put("/floors/half", json=half)
    refused = api.put("/floors/half", json=TINY | {"targets": [[2, 0]]})
    assert problem_of(refused, 422)["detail"] == "body:1: targets[0]: (2, 0) is on a wall"
    assert api.get("/floors/half").json() == half
    api.delete("/floors/half")
