"""The Planner view's memory: undo, floors on the server, and plans that exist already."""

import json
from urllib.parse import quote

from playwright.sync_api import expect

from tests.app.dashboard.driver import accessibility_violations

HALL = {"map": ["....", "...."], "starts": [[0, 0], [2, 0]], "targets": [[1, 1], [3, 0]]}
HOSTILE = "<b>lab</b> 2/3 & more"


def on_the_board(planner):
    return json.loads(planner.download(planner.button("Save instance")))


def test_strokes_and_opened_files_are_undone_and_redone(planner):
    planner.open_instance(HALL)
    planner.use("Walls")
    grid = planner.grid(4, 2)
    grid.drag((0, 0), (2, 0))  # It covers both starts.
    grid.click(0, 1)
    drawn = on_the_board(planner)
    assert (drawn["map"], drawn["starts"]) == (["@@@.", "@..."], [])
    planner.button("Undo").click()
    planner.page.keyboard.press("Control+z")
    assert on_the_board(planner) == HALL
    planner.page.keyboard.press("Control+Shift+Z")
    planner.page.keyboard.press("Control+y")
    expect(planner.button("Redo")).to_be_disabled()
    planner.button("New grid").click()
    planner.button("Undo").click()
    assert on_the_board(planner) == drawn
    grid.click(3, 1)
    expect(planner.button("Redo")).to_be_disabled()


def test_a_floor_is_saved_reopened_elsewhere_and_deleted(planner, api, visit, server):
    def save(dashboard):
        dashboard.page.get_by_label("Name of the floor").fill(HOSTILE)
        dashboard.button("Save the floor").click()

    address = f"/floors/{quote(HOSTILE, safe='')}"
    planner.open_instance(HALL)
    save(planner)
    expect(planner["#floors .message"]).to_have_text(f"Saved as “{HOSTILE}”.")

    other = visit(f"{server.url}/#planner")
    questions = []
    other.page.once("dialog", lambda asked: (questions.append(asked.message), asked.dismiss()))
    save(other)
    assert other.until(lambda: questions) == [f"Replace the floor “{HOSTILE}”?"]
    other.choose("Saved floors", HOSTILE)
    expect(other["#instance-name"]).to_have_text(HOSTILE)
    assert on_the_board(other) == api.get(address).json() == HALL
    other.accept_next_question()
    other.button("Delete the floor").click()
    expect(other["#floors .message"]).to_contain_text("Deleted")
    assert api.get(address).status_code == 404


def test_a_peers_plan_is_opened_with_its_violations_marked(planner):
    planner.open_instance(HALL)
    crash = "0:(0,0),(2,0),\n1:(1,0),(1,0),\n2:(1,1),(2,0),\n3:(1,1),(3,0),\n"
    planner.upload({"<i>peer.txt": crash}, "#plan-file")
    expect(planner["#plan-state"]).to_have_text("1 violation")
    expect(planner["#solves li"]).to_contain_text(["<i>peer.txt"])
    clock, grid = planner["#playback .clock"], planner.grid(4, 2)
    expect(clock).to_have_text("Step 1 of 3")
    grid.expect(1.8, 0, "bad")
    assert accessibility_violations(planner) == []
    planner.button("Step forward").click()
    grid.expect(1.55, 0, "bad")
    planner["#violations button"].click()
    expect(clock).to_have_text("Step 1 of 3")

    planner.solve()
    expect(planner["#violations-card"]).to_be_hidden()
    planner.upload({"ours.json": planner.download(planner.button("Download plan"))}, "#plan-file")
    expect(planner["#plan-state"]).to_have_text("Valid")

    planner.excuse("422")
    planner.upload({"notes.txt": "no plan"}, "#plan-file")
    expect(planner["#planner-message"]).to_contain_text("notes.txt")


def test_a_plan_that_leaves_the_graph_or_follows_closely_is_judged_too(planner):
    graph = {"edges": [["a", "b"], ["b", "c"]]}
    planner.open_instance({"graph": graph, "starts": ["a", "b"], "targets": ["b", "c"]})
    planner.upload({"lost.json": {"paths": [["a", "<u>x", "b"], ["b", "c"]]}}, "#plan-file")
    expect(planner["#violations"]).to_contain_text("<u>x")
    planner["#check-following"].check()
    planner.upload({"close.json": {"paths": [["a", "b"], ["b", "c"]]}}, "#plan-file")
    expect(planner["#solves [aria-pressed=true]"]).to_contain_text(
        "close.json no following1 violation"
    )
