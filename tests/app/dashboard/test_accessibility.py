"""Light and dark, a projector and a phone, and a keyboard alone."""

import json

import pytest
from playwright.sync_api import expect

from tests.app.dashboard.driver import accessibility_violations

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
CONTROLS_OVER = """(surface) => {
  const map = surface.getBoundingClientRect();
  const covers = ({ left, right, top, bottom }) =>
    left < map.right && right > map.left && top < map.bottom && bottom > map.top;
  const controls = [...document.querySelectorAll("main :is(button, .place)")];
  return controls.filter((one) => covers(one.getBoundingClientRect())).map((one) => one.outerHTML);
}"""


def check_page(dashboard):
    """Nothing is cut off, covers a cell or fails axe, and the emergency stop stays in sight."""
    assert accessibility_violations(dashboard) == []
    width = dashboard.page.viewport_size["width"]
    assert dashboard.page.evaluate("document.documentElement.scrollWidth") <= width
    surface = dashboard[".surface:visible"]
    assert surface.evaluate(CONTROLS_OVER) == []
    for top in ("0", "document.body.scrollHeight"):
        dashboard.page.evaluate(f"scrollTo(0, {top})")
        expect(dashboard.button("Emergency stop")).to_be_in_viewport(ratio=1)
        expect(dashboard["#mode"]).to_be_in_viewport(ratio=1)
        if width > PHONE["viewport"]["width"]:
            expect(surface).to_be_in_viewport(ratio=0.999)


@pytest.mark.parametrize(
    "options",
    [
        {"viewport": {"width": 1920, "height": 1080}, "color_scheme": "dark"},
        {"viewport": {"width": 1024, "height": 768}, "color_scheme": "light"},
        PHONE,
    ],
    ids=["wide and dark", "small and light", "phone"],
)
def test_every_view_fits_its_screen_and_passes_axe(browser, server, api, visit, options):
    dashboard = visit(server.url, reduced_motion="reduce", **options)
    dashboard.excuse("422")
    dashboard.hold_still("eight-open")
    dashboard.use("Pin")
    dashboard["#cubes td button"].first.click()
    dashboard.button("Emergency stop").click()
    expect(dashboard["#history li"].first).to_contain_text("eight-openstopped")
    check_page(dashboard)
    dashboard.go("Planner")
    dashboard.solve()
    dashboard.upload({"empty.json": "{}"})
    expect(dashboard["#planner-message"]).to_be_visible()
    check_page(dashboard)
    for view, part in [("Show", "#steps"), ("Present", "#caption")]:
        dashboard.go(view)
        expect(dashboard[part]).to_be_visible()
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
    expect(planner["#map > [role=status]"]).to_have_text("(2, 0) · target")
    tab_to(planner, "#solve")
    press(planner, "Enter")
    expect(planner.figure("Makespan")).to_have_text("4")
    tab_to(planner, "#playback input")
    press(planner, "ArrowRight ArrowRight")
    expect(planner["#playback .clock"]).to_have_text("Step 2 of 4")
    assert json.loads(planner.download(planner.button("Save instance")))["map"] == [".@.", "..."]
