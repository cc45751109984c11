"""After an emergency stop, nothing but a deliberate act moves a cube."""

import pytest
from playwright.sync_api import expect

from tests.app.dashboard.driver import run_now


def requests_to_move(dashboard):
    sent = []
    dashboard.page.on(
        "request", lambda one: one.method != "GET" and "/runs" in one.url and sent.append(one.url)
    )
    return sent


def press_a_cubes_button(api):
    api.post(
        "/sim/faults", json={"cube": api.get("/fleet").json()["cubes"][0]["id"], "fault": "button"}
    )


@pytest.mark.parametrize("source", ["this page", "a cube's button"])
def test_drawing_is_locked_until_it_is_unlocked(fleet, api, source):
    fleet.hold_still("eight-open")
    grid = fleet.grid(8, 8)
    grid.click(3, 0)
    fleet.until(lambda: [3, 0] in run_now(api)["targets"])
    {
        "this page": lambda: fleet.page.keyboard.press("Escape"),
        "a cube's button": lambda: press_a_cubes_button(api),
    }[source]()
    fleet.expect_run("Stopped")
    sent = requests_to_move(fleet)
    grid.click(4, 0)
    fleet.page.keyboard.press("Enter")
    fleet.page.keyboard.press("Control+z")
    expect(fleet.button("Ring")).to_be_disabled()
    fleet.page.reload()
    fleet.button("Unlock drawing").click()
    expect(fleet["#locked"]).to_be_hidden()
    assert (sent, run_now(api)["state"]) == ([], "stopped")
    grid.click(4, 0)
    fleet.until(lambda: [4, 0] in run_now(api)["targets"])


def test_a_stop_with_no_run_under_way_locks_every_tab_and_start_unlocks(fleet, api):
    api.post("/fleet/stop")
    expect(fleet["#locked"]).to_be_visible()
    fleet.start("eight-open")
    expect(fleet["#locked"]).to_be_hidden()


@pytest.mark.parametrize("under_way", [True, False], ids=["new targets", "a new run"])
def test_a_click_that_the_stop_overtakes_leaves_the_cubes_stopped(fleet, api, under_way):
    if under_way:
        fleet.hold_still("eight-open")
    held = []
    fleet.page.route("**/targets" if under_way else "**/runs", lambda route: held.append(route))
    fleet.grid(8, 8).click(3, 0)
    fleet.until(lambda: held)
    fleet.excuse("409")
    with fleet.page.expect_response("**/fleet/stop"):
        fleet.page.keyboard.press("Escape")
    with fleet.page.expect_response("**/api/v1/fleet" if under_way else "**/fleet/stop"):
        held[0].continue_()
    fleet.page.wait_for_timeout(300)
    assert run_now(api)["reason"] == "emergency stop"
    expect(fleet["#locked"]).to_be_visible()
