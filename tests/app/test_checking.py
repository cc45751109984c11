"""`POST /check`, and what the planning routes say besides a plan."""

import pytest

from app.documents import schemas
from tests.app.support import TINY, problem_of
from tests.planner.formats.samples import GRID, LABELLED, MAP, ROS, SCENARIO, image_of

TRAIN = {"map": ["..."], "starts": [[0, 0], [1, 0]], "targets": [[1, 0], [2, 0]]}
PATHS = [[[0, 0], [1, 0]], [[1, 0], [2, 0]]]


def test_a_plan_is_judged_and_measured(api):
    plan = api.post("/plan/flow", json=TINY).json()
    verdict = api.post("/check", json={"instance": TINY, "plan": plan}).json()
    assert (verdict["valid"], verdict["violations"]) == (True, [])
    assert verdict["sum_of_costs"] == plan["sum_of_costs"]


@pytest.mark.parametrize("plan", [PATHS, {"paths": PATHS}, "0:(0,0),(1,0),\n1:(1,0),(2,0),"])
def test_an_invalid_plan_is_an_answer_and_no_error(api, plan):
    answer = api.post("/check?following=false&echo=true", json={"instance": TRAIN, "plan": plan})
    verdict = schemas.Verdict.model_validate(answer.json(), strict=True)
    assert (answer.status_code, verdict.valid, verdict.paths) == (200, False, PATHS)
    assert [(each.rule, each.agent, each.cell) for each in verdict.violations] == [
        ("following", 0, [1, 0])
    ]


def test_files_are_judged_on_as_many_agents_as_were_planned(api):
    files = {"map": MAP, "scenario": SCENARIO}
    plan = api.post("/plan/tswap?agents=2&format=yaml", files=files).text
    verdict = api.post("/check?echo=true", files={**files, "plan": plan}).json()
    assert (verdict["valid"], verdict["instance"]["starts"]) == (True, GRID["starts"][:2])
    assert not api.post("/check?agents=3", files={**files, "plan": plan}).json()["valid"]


@pytest.mark.parametrize(
    ("body", "detail"),
    [
        ({"json": {"instance": TINY}}, "the field plan is missing"),
        ({"json": {"instance": TINY, "plan": TINY}}, "plan: this is a whole instance, not a plan"),
        ({"json": {"instance": 7, "plan": PATHS}}, "instance: this is in no format"),
        ({"files": {"map": MAP, "scenario": SCENARIO}}, "no file `plan`"),
        ({"files": {"plan": "0:(0,0),"}}, "`map` and `scenario`"),
    ],
)
def test_what_cannot_be_judged_is_refused(api, body, detail):
    assert detail in problem_of(api.post("/check", **body), 422)["detail"]


def test_remarks_come_with_the_plan_and_the_instance(api):
    (remark,) = api.post("/plan/tswap", content=LABELLED).json()["remarks"]
    assert "pooled" in remark
    converted = api.post("/instance", content=LABELLED).json()
    assert converted == {**GRID, "remarks": [remark]}
    assert api.post("/plan/tswap", json=converted).json()["remarks"] == []


def test_a_ros_map_is_uploaded_with_its_image_and_drawn(api):
    files = {"map": ROS, "image": image_of(GRID["map"]), "scenario": SCENARIO}
    assert api.post("/instance?cell_size=0.1", files=files).json() == GRID
    picture = api.post("/plan/tswap?cell_size=0.1&format=png", files=files)
    assert (picture.headers["content-type"], picture.content[:4]) == ("image/png", b"\x89PNG")
