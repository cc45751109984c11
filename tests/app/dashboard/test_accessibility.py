"""Light and dark, a phone, and a keyboard alone."""

import json

import pytest
from playwright.sync_api import expect

from tests.app.dashboard.driver import serious_violations

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}


def check_page(dashboard):
    assert serious_violations(dashboard) == []
    width = dashboard.page.viewport_size["width"]
    assert dashboard.page.evaluate("document.documentElement.scrollWidth") <= width
    dashboard.page.evaluate("scrollTo(0, document.body.scrollHeight)")
    expect(dashboard.button("Emergency stop")).to_be_in_viewport(ratio=1)
    expect(dashboard["#mode"]).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize(
    "options",
    [{"color_scheme": "light"}, {"color_scheme": "dark"}, PHONE],
    ids=["light", "dark", "phone"],
)
def test_both_views_pass_axe_and_keep_the_emergency_stop_in_sight(
    browser, server, api, visit, options
):
    dashboard = visit(server.url, reduced_motion="reduce", **options)
    dashboard.excuse("422")
    dashboard.start("eight-open")
    dashboard.use("Pin")
    dashboard["#cubes button"].first.click()
    dashboard.button("Emergency stop").click()
    expect(dashboard["#history li"].first).to_contain_text("eight-openstopped")
    check_page(dashboard)
    dashboard.page.get_by_role("link", name="Planner").click()
    dashboard.solve()
    dashboard.upload({"empty.json": "{}"})
    expect(dashboard["#planner-message"]).to_be_visible()
    check_page(dashboard)


def test_the_theme_reaches_the_canvas_and_is_remembered(planner):
    planner.open_instance({"map": [".@"], "starts": [], "targets": []})
    grid = planner.grid(2, 1)
    grid.expect(0, 0, "floor")
    light = grid.colour(0, 0)
    planner.button("Use the dark theme").click()
    grid.expect(0, 0, "floor")
    assert grid.colour(0, 0) != light
    planner.page.reload()
    expect(planner.button("Use the light theme")).to_be_visible()


def tab_to(dashboard, selector):
    for _ in range(200):
        if dashboard.page.evaluate("(s) => document.activeElement.matches(s)", selector):
            return
        dashboard.page.keyboard.press("Tab")
    pytest.fail(f"the Tab key never reaches {selector}")


def press(dashboard, keys):
    for key in keys.split():
        dashboard.page.keyboard.press(key)


def test_a_run_is_steered_by_keyboard_and_the_focus_is_never_lost(fleet):
    tab_to(fleet, "#start")
    for state, focus in [("Running", "Pause"), ("Paused", "Resume"), ("Running", "Pause")]:
        press(fleet, "Enter")
        fleet.expect_run(state)
        expect(fleet.button(focus)).to_be_focused()
    press(fleet, "Escape")
    fleet.expect_run("Stopped")
    expect(fleet.button("Start")).to_be_focused()


def test_an_instance_is_drawn_solved_and_stepped_by_keyboard(planner):
    tab_to(planner, "#width")
    press(planner, "3 Tab 2 Enter")
    for tool_key, board_keys in [
        ("", "ArrowRight ArrowRight Enter"),
        ("ArrowRight", "ArrowLeft Enter"),
        ("ArrowRight", "ArrowRight ArrowRight Space"),
    ]:
        tab_to(planner, "[name=map-tool]")
        press(planner, tool_key)
        tab_to(planner, "#map .surface")
        press(planner, board_keys)
    expect(planner["#map [role=status]"]).to_have_text("(2, 0) · target")
    tab_to(planner, "#solve")
    press(planner, "Enter")
    expect(planner.figure("Makespan")).to_have_text("4")
    tab_to(planner, "#playback input")
    press(planner, "ArrowRight ArrowRight")
    expect(planner["#playback .clock"]).to_have_text("Step 2 of 4")
    assert json.loads(planner.download(planner.button("Save instance")))["map"] == [".@.", "..."]
