"""Host, Origin, the content security policy and the token."""

import re
import socket

import pytest

from app.bench.service.process import Server
from app.server import listening
from tests.app.support import (
    ONE_STEP,
    TINY,
    client_of,
    events_of,
    eventually,
    problem_of,
    refusal_to_start,
    start_run,
)

TOKEN = "open-sesame-0123456789"
BEARER = {"authorization": f"Bearer {TOKEN}"}


@pytest.fixture(scope="module")
def guarded():
    flags = ("--workers", 1, "--log-level", "debug", "--allow-host", "Lab.example")
    with Server(*flags, env={"TSWAP_TOKEN": TOKEN}) as server:
        yield server


@pytest.fixture
def stranger(guarded):
    with client_of(guarded) as client:
        yield client


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:1234", "127.0.0.1:80", "[::1]:8000"])
def test_loopback_names_are_known(api, host):
    headers = {"host": host, "origin": f"http://{host}"}
    assert api.post("/fleet/stop", headers=headers).status_code == 200


@pytest.mark.parametrize(
    "host", ["other.example", "localhost.other.example", "127.0.0.1.example", "a@localhost", ""]
)
def test_other_hosts_are_refused(api, host):
    assert "Host" in problem_of(api.get("/fleet", headers={"host": host}), 403)["detail"]


@pytest.mark.parametrize("origin", ["https://other.example", "null", "http://127.0.0.1:1", ""])
def test_another_site_cannot_start_a_run(api, origin):
    before = api.get("/runs").json()
    headers = {"origin": origin, "content-type": "text/plain"}
    response = api.post("/runs", content='{"demo": "eight-open"}', headers=headers)
    assert "Origin" in problem_of(response, 403)["detail"]
    assert "access-control-allow-origin" not in response.headers
    assert api.get("/runs").json() == before


@pytest.mark.parametrize("path", ["/", "/healthz", "/api/v1/fleet", "/nowhere"])
def test_every_response_has_a_strict_policy(server, api, path):
    headers = api.get(server.url + path).headers
    assert "default-src 'none'" in headers["content-security-policy"]
    assert "frame-ancestors 'none'" in headers["content-security-policy"]
    assert "unsafe" not in headers["content-security-policy"]
    assert headers["x-content-type-options"] == "nosniff"


@pytest.mark.parametrize("path", ["%2e%2e/settings.py", "..%2fsettings.py", "%00", "x" * 300, ""])
def test_only_the_dashboard_folder_is_served(server, api, path):
    problem_of(api.get(f"{server.url}/dashboard/{path}"), 404)


def test_only_a_few_routes_are_open_without_the_token(guarded, stranger):
    answered = set()
    for path, methods in stranger.get(f"{guarded.url}/openapi.json").json()["paths"].items():
        for method in methods:
            response = stranger.request(method, guarded.url + path)
            if response.status_code != 401:
                answered.add(path)
    assert answered == {"/healthz", "/api/v1/service", "/api/v1/session"}
    assert stranger.get(guarded.url).headers["content-type"].startswith("text/html")


@pytest.mark.parametrize(
    "header", [b"Bearer", b"Bearer wrong", b"Bearer \xff", f"Basic {TOKEN}", f"Bearer {TOKEN}0"]
)
def test_a_wrong_token_is_refused(stranger, header):
    response = stranger.get("/fleet", headers={"authorization": header})
    problem_of(response, 401)
    assert response.headers["www-authenticate"] == "Bearer"


def test_signing_in_opens_streams_and_downloads_until_signing_out(stranger):
    assert not stranger.get("/service").json()["signed_in"]
    problem_of(stranger.post("/session", json={"token": "wrong"}), 401)
    cookie = stranger.post("/session", json={"token": TOKEN}).headers["set-cookie"]
    assert "HttpOnly" in cookie
    assert "SameSite=strict" in cookie
    assert TOKEN not in cookie
    assert stranger.get("/service").json()["signed_in"]
    with stranger.stream("GET", "/events") as stream:
        assert next(events_of(stream))["event"] == "snapshot"
    trace = stranger.get(f"/runs/{start_run(stranger, instance=ONE_STEP)}/trace")
    assert trace.status_code == 200
    assert TOKEN not in trace.text
    problem_of(stranger.post("/fleet/stop", headers={"origin": "http://other.example"}), 403)
    stranger.delete("/session")
    problem_of(stranger.get("/fleet"), 401)


def test_the_token_and_terminal_codes_stay_out_of_the_log(guarded, stranger):
    problem_of(stranger.get(f"/fleet?token={TOKEN}"), 401)
    stranger.get(f"/runs/{TOKEN}%1b[2J%0aforged", headers=BEARER)
    eventually(lambda: "forged" in guarded.output())
    for text in (TOKEN, "\x1b", "\nforged"):
        assert text not in guarded.output()


def test_a_proxy_is_allowed_by_name(guarded, stranger):
    for headers in ({"host": "lab.example"}, {"origin": "https://lab.example"}):
        assert stranger.get("/fleet", headers=BEARER | headers).status_code == 200
    another_port = {"origin": "https://lab.example:8443"}
    problem_of(stranger.get("/fleet", headers=BEARER | another_port), 403)
    elsewhere = {"host": "other.example"}
    problem_of(stranger.get("/fleet", headers=BEARER | elsewhere), 403)
    assert stranger.get(f"{guarded.url}/healthz", headers=elsewhere).status_code == 200


def test_off_loopback_a_token_is_made_and_printed_once(start_server):
    server = start_server("--host", "0.0.0.0", "--planning-only", env={"TSWAP_TOKEN": ""})
    token = eventually(lambda: re.search(r"/#token=(\S{32})\n", server.output()))[1]
    with client_of(server, headers={"host": "replica-7.example"}) as api:
        problem_of(api.post("/plan/tswap", json=TINY), 401)
        api.headers["authorization"] = f"Bearer {token}"
        assert api.post("/plan/tswap", json=TINY).status_code == 200


def test_the_default_address_is_loopback(server):
    assert server.url.startswith("http://127.0.0.1:")
    assert "token" not in server.output().partition("ready at")[0]


def test_connections_are_free_of_nagles_delay():
    with listening.bind("127.0.0.1", 0) as listener:
        assert listener.proto == socket.IPPROTO_TCP


@pytest.mark.parametrize(
    ("flag", "value"),
    [("--token", "two words"), ("--allow-host", "https://lab.example"), ("--max-seconds", "inf")],
)
def test_a_setting_that_could_not_work_is_refused(flag, value):
    assert flag in refusal_to_start(flag, value)
