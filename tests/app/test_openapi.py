"""The OpenAPI document, held against the real server."""

import re
import subprocess
import sys

import jsonschema_rs

from app.documents import schemas
from tests.app.support import LONG_WAY, run_when_over, start_run, trace_of

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
)


def test_the_examples_run_as_they_stand(server, api):
    paths = api.get(f"{server.url}/openapi.json").json()["paths"]
    for solver in ("tswap", "flow", "ecbs-ta"):
        content = paths[f"/api/v1/plan/{solver}"]["post"]["requestBody"]["content"]
        plan = api.post(f"/plan/{solver}", json=content["application/json"]["example"]).json()
        assert plan.keys() == schemas.Plan.model_fields.keys()
    content = paths["/api/v1/check"]["post"]["requestBody"]["content"]
    assert api.post("/check", json=content["application/json"]["example"]).json()["valid"]


def test_the_schemas_name_every_field_of_the_fleet(api):
    run = api.get(f"/runs/{start_run(api, instance=LONG_WAY)}").json()
    fleet = api.get("/fleet").json()
    for model, document in [
        (schemas.Run, run),
        (schemas.Fleet, fleet),
        (schemas.Cube, fleet["cubes"][0]),
        (schemas.Demo, api.get("/demos").json()[0]),
    ]:
        model.model_validate(document, strict=True)
        assert document.keys() == model.model_fields.keys()


def test_every_event_is_as_the_document_types_it(server, api):
    document = api.get(f"{server.url}/openapi.json").json()
    stream = document["paths"]["/api/v1/events"]["get"]["responses"]["200"]["content"]
    validator = jsonschema_rs.validator_for({**document, **stream["text/event-stream"]["schema"]})
    run = start_run(api, demo="two-small-mat")
    run_when_over(api, run)
    events = [api.get("/fleet").json(), {"event": "heartbeat"}, *trace_of(api, run)]
    assert {event["event"] for event in events} >= {"start", "pose", "cube", "swap", "run"}
    for event in events:
        validator.validate(event)
        assert event.keys() == type(schemas.Event(event).root).model_fields.keys()
    assert not validator.is_valid({"event": "pose", "t": 0, "cube": "a", "x": "far"})


def test_the_page_shows_every_route_and_needs_only_this_server(server, api):
    page = api.get(f"{server.url}/docs").text
    for path, operations in api.get(f"{server.url}/openapi.json").json()["paths"].items():
        assert all(f"<b>{method.upper()}</b> {path}</h3>" in page for method in operations)
    for link in set(re.findall(r'(?:href|src)="([^"]*)"', page)):
        assert "//" not in link
        if link.startswith("#"):
            assert page.count(f'id="{link[1:]}"') == 1
        else:
            assert api.get(f"{server.url}/{link}").status_code == 200


def test_schemathesis_finds_nothing(server, api, tmp_path):
    # A tiny `time_limit` earns a 504, which the document lists.
    (tmp_path / "schemathesis.toml").write_text(
        '[checks.not_a_server_error]\nexpected-statuses = ["2xx", "4xx", "504"]\n'
    )
    command = [
        *(sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"),
        *("--checks", ",".join(CHECKS), "--phases", "examples,fuzzing", "--max-examples", "15"),
        *("--seed", "1", "--exclude-path", "/api/v1/events", "--generation-database", "none"),
    ]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "Traceback" not in server.output()
