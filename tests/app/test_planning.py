"""The planning routes, on a real server."""

import json
from typing import get_args

import pytest
import yaml

from planner.options import Assignment, Solver
from tests.app.support import TINY, assert_solves, problem_of

MAP = b"type octile\nheight 2\nwidth 4\nmap\n..@.\n....\n"
SCENARIO = b"version 1\n0\ttiny.map\t4\t2\t0\t0\t3\t0\t4\n0\ttiny.map\t4\t2\t0\t1\t3\t1\t3\n"
TWO_FILES = {"map": ("tiny.map", MAP), "scenario": ("tiny.scen", SCENARIO)}
AS_JSON = json.dumps(TINY).encode()


@pytest.mark.parametrize("solver", get_args(Solver))
def test_every_solver_answers_with_a_valid_plan(api, solver):
    plan = api.post(f"/plan/{solver}", json=TINY).json()
    assert_solves(TINY, plan)
    assert (plan["solver"], plan["lower_bound"]) == (solver, 4)


@pytest.mark.parametrize("assignment", get_args(Assignment))
def test_every_assignment_is_offered(api, assignment):
    options = {"assignment": assignment, "routes": "shortest"}
    assert_solves(TINY, api.post("/plan/tswap", json=TINY, params=options).json())


@pytest.mark.parametrize(
    "body",
    [
        {"content": AS_JSON},
        {"content": AS_JSON, "headers": {"content-type": "application/x-www-form-urlencoded"}},
        {"content": json.dumps(TINY).encode("utf-16")},
        {"content": yaml.safe_dump(TINY), "headers": {"content-type": "application/yaml"}},
        {"content": [AS_JSON[:9], AS_JSON[9:]]},
        {"files": TWO_FILES},
        {"files": {"map": ("tiny.scen", SCENARIO), "scenario": ("tiny.map", MAP)}},
        {"files": {"instance": ("größe 1.json", AS_JSON)}},
        {"files": {"instance": (None, AS_JSON)}},
        {"files": {**TWO_FILES, "instance": ("", b"")}},
    ],
)
def test_an_instance_may_come_in_any_wrapping(api, body):
    assert_solves(TINY, api.post("/plan/tswap", **body).json())
    assert api.post("/instance", **body).json() == TINY


def test_a_graph_is_planned_by_its_names(api):
    instance = {"graph": {"edges": [["a", "b"], ["b", "ç"]]}, "starts": ["a"], "targets": ["ç"]}
    assert api.post("/plan/flow", json=instance).json()["paths"] == [["a", "b", "ç"]]


@pytest.mark.parametrize(
    ("format", "media_type", "text"),
    [
        ("visualizer", "text/plain", "0:(0,0),(0,1),"),
        ("tswap", "text/plain", "map_file=tiny.map"),
        ("yaml", "application/yaml", "schedule:"),
        ("svg", "image/svg+xml", "<svg"),
    ],
)
def test_a_plan_is_written_in_the_format_asked(api, format, media_type, text):
    response = api.post("/plan/tswap", files=TWO_FILES, params={"format": format})
    assert response.headers["content-type"].startswith(media_type)
    assert text in response.text


def test_agents_takes_the_first_rows(api):
    assert len(api.post("/plan/tswap?agents=1", files=TWO_FILES).json()["paths"]) == 1


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("tswap?asignment=greedy", "did you mean assignment?"),
        ("tswap?time-limit=3", "did you mean time_limit?"),
        ("tswap?routes=spread&routes=spread", "routes is given 2 times"),
        ("tswap?assignment=best", "'greedy-cost'"),
        ("tswap?agents=", "agents is empty"),
        ("tswap?agents=0", "query: agents"),
        ("tswap?agents=3", "3"),
        ("tswap?time_limit=0", "time_limit"),
        ("tswap?time_limit=nan", "time_limit"),
        ("tswap?time_limit=inf", "time_limit"),
        ("tswap?format=csv", "format"),
        ("flow?assignment=greedy", "unknown option 'assignment'"),
        ("ecbs-ta?suboptimality=0.5", "suboptimality"),
    ],
)
def test_a_wrong_option_is_named(api, path, words):
    assert words in problem_of(api.post(f"/plan/{path}", json=TINY), 422)["detail"]


def form(body, boundary="; boundary=b"):
    return {"content": body, "headers": {"content-type": f"multipart/form-data{boundary}"}}


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"content": b""}, "empty"),
        ({"content": AS_JSON[:-3]}, "not valid JSON"),
        ({"json": {**TINY, "targts": []}}, "did you mean targets?"),
        ({"json": {**TINY, "starts": [[10**40, 0], [0, 0]]}}, "starts[0]"),
        ({"files": {"map": ("tiny.map", MAP)}}, "tiny.map"),
        ({"files": {**TWO_FILES, "instance": AS_JSON}}, "one file `instance`"),
        ({"files": TWO_FILES, "data": {"agents": "1"}}, "options in the query"),
        ({"files": [("map", MAP), ("map", MAP)]}, "twice"),
        (form(b"--b\r\nContent-Disposition: form-data; name=map\r\n\r\n.."), "closing boundary"),
        (form(b"--b\r\n\x00\r\n"), "form:"),
        (form(b"--b--\r\n"), "no file"),
        (form(b"x", boundary=""), "boundary"),
    ],
)
def test_a_wrong_body_is_explained(api, body, words):
    assert words in problem_of(api.post("/plan/tswap", **body), 422)["detail"]


def test_an_error_gives_its_cell_and_on_request_its_map(api):
    walled = {**TINY, "targets": [[3, 0], [2, 0]]}
    problem = problem_of(api.post("/plan/tswap", json=walled), 422)
    assert problem["cell"] == [2, 0]
    assert "targets[1]" in problem["detail"]
    assert problem_of(api.post("/instance", json=walled), 422) == {**problem, "map": TINY["map"]}


def test_a_lone_map_reads_as_an_instance_without_agents(api):
    instance = api.post("/instance", files={"map": MAP}).json()
    assert instance == {"map": TINY["map"], "starts": [], "targets": []}


def test_a_path_in_an_upload_is_never_opened(api, tmp_path):
    (tmp_path / "tiny.map").write_bytes(MAP)
    problem = f"map_file={tmp_path / 'tiny.map'}\nagents=1\n0,0,3,0\n".encode()
    problem_of(api.post("/plan/tswap", files={"instance": problem}), 422)


def test_no_time_for_any_plan_is_a_504(api):
    problem_of(api.post("/plan/ecbs-ta?time_limit=1e-9", json=TINY), 504)


def test_every_example_can_be_planned(api):
    examples = api.get("/examples").json()
    assert "warehouse" in [example["name"] for example in examples]
    for example in examples:
        assert api.post("/plan/tswap", json=example["instance"]).json()["makespan"] > 0


def test_a_thousand_agents_on_den520d(api, movingai):
    files = {
        "map": next(movingai.rglob("den520d.map")).read_bytes(),
        "scenario": next(movingai.rglob("den520d-random-1.scen")).read_bytes(),
    }
    rows = [row.split("\t") for row in files["scenario"].decode().splitlines()[1:1001]]
    instance = {
        "map": files["map"].decode().splitlines()[4:],
        "starts": [[int(row[4]), int(row[5])] for row in rows],
        "targets": [[int(row[6]), int(row[7])] for row in rows],
    }
    plan = api.post("/plan/tswap", files=files).json()
    assert len(plan["paths"]) == 1000
    assert_solves(instance, plan)


def test_a_body_and_a_plan_of_many_pieces_arrive_whole(api):
    instance = {
        "map": ["." * 600] * 600,
        "starts": [[0, y] for y in range(100)],
        "targets": [[599, y] for y in range(100)],
    }
    response = api.post("/plan/tswap", json=instance)
    assert int(response.headers["content-length"]) == len(response.content) > 2**18
    assert_solves(instance, response.json())


def test_unknown_routes_and_methods_are_problems_too(api):
    assert "/openapi.json" in problem_of(api.post("/plan/astar", json=TINY), 404)["detail"]
    wrong_method = api.get("/plan/tswap")
    problem_of(wrong_method, 405)
    assert wrong_method.headers["allow"] == "POST"
    problem_of(api.post("/plan/tswap", content=b"x", headers={"content-encoding": "gzip"}), 415)
