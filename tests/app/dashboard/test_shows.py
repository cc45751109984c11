"""The Show and Present views: building a show, keeping it, and playing it to an audience."""

from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from tests.app.dashboard.driver import accessibility_violations, run_now

HOSTILE = '<img src=x onerror=alert(1)> "50%" #1/é?'


@pytest.fixture
def editor(fleet):
    """The Show view, with no steps."""
    fleet.go("Show")
    expect(fleet["#steps li"].first).to_be_visible()
    fleet.button("New show").click()
    return fleet


def add_text(editor, text):
    editor["#step-text"].fill(text)
    editor.button("Add the text").click()


def test_a_show_is_built_undone_saved_reopened_and_deleted(editor, api):
    steps, earlier_run = editor["#steps .title:visible"], run_now(api)
    editor.button("Add Ring").click()
    add_text(editor, "hi 5")
    add_text(editor, "<b>")
    editor.button("Draw one").click()
    expect(editor["#no-mat"]).to_be_hidden()
    grid = editor.grid(8, 8)
    for cell in [(1, 1), (5, 2), (3, 3)]:
        grid.click(*cell)
    grid.expect(3.4, 3, "target")
    assert accessibility_violations(editor) == []
    editor.page.keyboard.press("Control+z")
    grid.expect(3.4, 3, "floor")
    editor.button("Done").click()
    assert run_now(api) == earlier_run

    editor.button("Move step 3 up").click()
    expect(editor.button("Move step 2 up")).to_be_focused()
    editor.page.get_by_label("Seconds to hold step 1").fill("0.5")
    editor.button("Remove step 3").click()
    expect(steps).to_have_text(["Ring", "2 cells"])
    editor.button("Undo").click()
    editor["#loop"].uncheck()
    editor.page.get_by_label("Name of the show").fill(HOSTILE)
    editor.button("Save the show").click()
    expect(editor["#shows .message"]).to_contain_text(HOSTILE)
    address = f"/shows/{quote(HOSTILE, safe='')}"
    assert api.get(address).json() == {
        "steps": [
            {"shape": "ring", "hold": 0.5},
            {"targets": [[1, 1], [5, 2]], "hold": 2},
            {"text": "HI 5", "hold": 2},
        ],
        "loop": False,
    }

    editor.page.reload()
    expect(editor.button("Delete the show")).to_be_disabled()  # The bundled one is open.
    expect(steps.first).to_be_visible()
    editor.choose("Saved shows", HOSTILE)
    expect(steps).to_have_text(["Ring", "2 cells", "“HI 5”"])
    editor.button("Play the show").click()
    expect(editor["#run-title"]).to_contain_text(HOSTILE)
    editor.button("Stop").click()
    expect(editor["#history li"].first).to_contain_text(HOSTILE)
    expect(editor["main img"]).to_have_count(0)
    editor.accept_next_question()
    editor.button("Delete the show").click()
    expect(editor["#shows .message"]).to_contain_text("Deleted")
    assert api.get(address).status_code == 404


def test_a_show_plays_on_and_a_later_tab_presents_it(editor, api, visit, server):
    editor.button("Play the show").click()
    expect(editor["#fleet-message"]).to_contain_text("Add a step")
    add_text(editor, "HI")
    editor.page.get_by_label("Seconds to hold step 1").fill("600")
    editor.button("Play the show").click()
    expect(editor["#steps [aria-current=step]"]).to_contain_text("HI")
    editor.go("Fleet")
    expect(editor.button("Ring")).to_be_disabled()
    editor.page.close()

    screen = visit(f"{server.url}/#present")
    expect(screen["#headline"]).to_have_text("HI")
    expect(screen["#headline mark"]).to_have_text("H")
    assert screen[".surface:visible"].bounding_box()["height"] > 0.9 * 720
    assert accessibility_violations(screen) == []
    cube = api.get("/fleet").json()["cubes"][0]["id"]
    api.post("/sim/faults", json={"cube": cube, "fault": "lift"})
    expect(screen["#caption-line"]).to_contain_text(cube)
    screen.button("Emergency stop").click()
    expect(screen["#headline"]).to_have_text("Stopped")
    screen.until(lambda: run_now(api)["state"] == "stopped")


def test_the_full_screen_ends_quietly_by_its_button_and_with_a_stop_by_escape(fleet, api):
    def in_full_screen():
        return fleet.page.evaluate("document.fullscreenElement !== null")

    fleet.hold_still()
    fleet.go("Present")
    fleet.until(in_full_screen)
    expect(fleet["#headline"]).to_have_text("Paused")
    fleet.button("Leave").click()
    fleet.until(lambda: not in_full_screen())
    expect(fleet["#present-link"]).to_be_focused()
    assert run_now(api)["state"] == "paused"

    fleet.go("Present")
    fleet.until(in_full_screen)
    fleet.page.evaluate("document.exitFullscreen()")  # All that a page sees of Esc there.
    fleet.until(lambda: run_now(api)["reason"] == "emergency stop")
