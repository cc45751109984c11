"""The OpenAPI document, held against the real server."""

import subprocess
import sys

import pytest

from app.documents import schemas
from tests.app.support import LONG_WAY, start_run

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


@pytest.mark.parametrize("path", ["/docs", "/redoc"])
def test_no_page_loads_from_the_internet(server, api, path):
    assert api.get(server.url + path).status_code == 404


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
