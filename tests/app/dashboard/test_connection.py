"""Servers that go away, ask for a token, only plan, or drive real cubes."""

import re
import sys

import psutil
import pytest
from playwright.sync_api import expect

from robots.bundled import CONFIGS
from tests.app.dashboard.driver import accessibility_violations

TOKEN = "sesame+0123456789"


def expect_lost(dashboard):
    expect(dashboard["#banner"]).to_be_visible()
    expect(dashboard["#mat-stamp"]).to_have_text("Not live")
    expect(dashboard[".surface:visible"]).to_have_css("filter", "grayscale(1)")
    expect(dashboard.button("Start")).to_be_disabled()
    expect(dashboard.button("Emergency stop")).to_be_enabled()


def expect_live(dashboard):
    expect(dashboard["#banner"]).to_be_hidden()
    expect(dashboard[".surface:visible"]).to_have_css("filter", "none")
    expect(dashboard.button("Start")).to_be_enabled()


def test_a_silent_or_dead_server_shows_a_banner_and_the_page_recovers(browser, start_server, visit):
    server = start_server()
    dashboard = visit(server.url)
    dashboard.excuse("net::ERR_")
    expect_live(dashboard)

    process = psutil.Process(server.pid)
    process.suspend()  # The socket stays open, as when a cable is pulled.
    try:
        expect_lost(dashboard)
    finally:
        process.resume()
    expect_live(dashboard)

    dashboard.start("eight-bottleneck")
    expect(dashboard.figure("Time")).not_to_have_text(re.compile(r"^[01]\."))
    server.kill()
    expect_lost(dashboard)
    dashboard.button("Emergency stop").click()
    expect(dashboard["#emergency-outcome"]).to_contain_text("not confirmed")
    start_server(port=server.port, data_dir=server.data_dir)
    expect_live(dashboard)
    interrupted = dashboard["#history li"].first
    expect(interrupted).to_contain_text("eight-bottleneckfailed")
    interrupted.get_by_text("Replay").click()
    dashboard.page.get_by_role("slider", name="Time").press("End")
    dashboard.expect_run("Failed")


def test_a_token_signs_in_by_form_or_by_address(browser, start_server, visit):
    server = start_server("--token", TOKEN)
    dashboard = visit(server.url)
    dashboard.excuse("401")
    expect(dashboard["#token"]).to_be_focused()
    assert accessibility_violations(dashboard) == []
    dashboard.page.keyboard.type("wrong\n")
    expect(dashboard["#sign-in-error"]).to_contain_text("token")
    expect(dashboard["#fleet-view"]).to_be_hidden()
    dashboard.page.keyboard.type(f"{TOKEN}\n")
    expect_live(dashboard)
    dashboard.button("Sign out").click()
    expect(dashboard["#token"]).to_be_visible()

    linked = visit(f"{server.url}/#token={TOKEN}")
    expect_live(linked)
    assert linked.page.url == f"{server.url}/"
    linked.page.reload()
    expect_live(linked)


def test_a_planning_only_server_offers_only_the_planner(browser, start_server, visit):
    dashboard = visit(f"{start_server('--planning-only').url}/#fleet")
    expect(dashboard["#mode"]).to_have_text("Planning only")
    dashboard.solve()
    for absent in ("#fleet-link", "#fleet-view", "#emergency", "#send"):
        expect(dashboard[absent]).to_be_hidden()


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it would scan for real cubes")
def test_real_cubes_are_announced_and_a_failed_check_is_explained(
    browser, start_server, visit, tmp_path
):
    fleet_file = tmp_path / "fleet.yaml"
    fleet_file.write_text("version: 1\ncubes: any 8\nmat: ring\n")
    no_bus = {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={tmp_path}/absent"}
    dashboard = visit(start_server("--fleet", fleet_file, env=no_bus).url)
    dashboard.excuse("503")
    expect(dashboard["#mode"]).to_have_text("Real cubes")
    expect(dashboard["#mat-tool label:visible"]).to_have_text(["Look", "Draw"])
    expect(dashboard.page.get_by_role("radio", name="Look")).to_be_checked()
    dashboard.button("Connect").click()
    expect(dashboard["#fleet-message"]).to_contain_text("D-Bus")
    assert accessibility_violations(dashboard) == []
    dashboard.page.reload()
    expect(dashboard["#fleet-problem"]).to_contain_text("D-Bus")


def test_vehicles_get_their_own_words_faults_and_scale(browser, start_server, visit):
    dashboard = visit(start_server("--fleet", CONFIGS / "fleet.vehicles.yaml").url)
    expect(dashboard["#mode"]).to_have_text("Simulated vehicles")
    expect(dashboard["#demo"]).to_have_value("warehouse-lanes")
    dashboard.hold_still("warehouse-lanes")
    expect(dashboard["#scale"]).to_have_text(re.compile(r"[125] m"))
    expect(dashboard.page.get_by_role("radio", name="Lift")).to_be_hidden()
    dashboard.use("Manual")
    dashboard["#cubes td button"].first.click()
    expect(dashboard["#log"]).to_contain_text("is in manual mode")
    assert accessibility_violations(dashboard) == []
