"""The Fleet view: running, steering, disturbing and replaying simulated cubes."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.app.dashboard.driver import accessibility_violations, run_now

CORRIDOR = {"map": ["....", "@@@."], "starts": [[0, 0], [1, 0]], "targets": [[1, 0], [2, 0]]}
RECORD_DRAWING = """() => {
  const context = document.querySelector("#mat canvas:last-child").getContext("2d");
  window.calls = [];
  context.reset = () => { window.calls = []; };
  for (const name of ["fill", "stroke", "fillText"]) context[name] = () => window.calls.push(name);
}"""


def world_of(cube, layout):
    (left, top), pitch = layout["origin"], layout["pitch"]
    return (cube["x"] - left) / pitch, (cube["y"] - top) / pitch


def test_one_click_runs_a_demo_which_can_be_replayed_saved_and_deleted(fleet, api):
    expect(fleet["#mode"]).to_have_text("Simulated cubes")
    fleet.button("Start").click()
    fleet.expect_run("Running")
    fleet.expect_run("Finished")
    run = run_now(api)
    expect(fleet.figure("Makespan")).to_have_text(re.compile(r"[1-9]\d*\.\d s"))
    expect(fleet.figure("Sum of moves")).to_have_text(str(run["sum_of_moves"]))
    expect(fleet.figure("Contacts")).to_have_text("0")
    snapshot = api.get("/fleet").json()
    expect(fleet["#cubes th"]).to_have_text([cube["id"] for cube in snapshot["cubes"]])
    expect(fleet["#cubes tr"].first).to_contain_text(f"{snapshot['cubes'][0]['battery']}%up")
    grid = fleet.grid(*reversed([len(rows := snapshot["layout"]["map"]), len(rows[0])]))
    for index, cube in enumerate(snapshot["cubes"]):
        x, y = world_of(cube, snapshot["layout"])
        corners = [(x + dx, y + dy) for dx in (-0.14, 0.14) for dy in (-0.14, 0.14)]
        assert any(grid.shows(*corner, f"hue-{index}") for corner in corners)

    plain = grid.picture()
    fleet["#trails"].check()
    fleet.until(lambda: grid.picture() != plain)

    past = fleet.page.get_by_role("listitem").filter(has=fleet[f"[aria-label$='{run['id']}']"])
    trace = fleet.download(past.get_by_text("Trace"))
    assert json.loads(trace.splitlines()[0])["id"] == run["id"]
    past.get_by_text("Replay").click()
    expect(fleet["#mat-stamp"]).to_have_text("Replay")
    time = fleet.page.get_by_role("slider", name="Time")
    time.press("End")
    fleet.expect_run("Finished")
    time.press("Home")
    expect(fleet.figure("Sum of moves")).to_have_text("0")
    grid.expect(-0.17, 0, "hue-0")
    fleet.button("Back to live").click()
    expect(fleet["#mat-stamp"]).to_be_hidden()

    fleet.accept_next_question()
    past.get_by_text("Delete").click()
    expect(past).to_have_count(0)
    assert api.get(f"/runs/{run['id']}").status_code == 404


def test_two_tabs_agree_while_either_steers(fleet, visit, server, api):
    other = visit(server.url)
    expect(other.button("Start")).to_be_enabled()
    fleet.hold_still()
    late = visit(server.url)
    for tab in (other, late):
        tab.expect_run("Paused")
        expect(tab["#demo"]).to_have_value("delay-tolerance")
        expect(tab.button("Start")).to_be_disabled()
        fleet.until(lambda tab=tab: tab["#cubes"].inner_text() == fleet["#cubes"].inner_text())
    other.button("Resume").click()
    fleet.expect_run("Running")
    late.button("Stop").click()
    for tab in (fleet, other, late):
        tab.expect_run("Stopped")
        expect(tab["#history li"].first).to_contain_text("delay-tolerancestopped")


@pytest.mark.parametrize("policy", ["tswap-paper", "mcp-flow", "mcp-ecbs-ta"])
def test_each_policy_starts_and_the_emergency_key_stops_it_from_any_field(fleet, api, policy):
    fleet.start("delay-tolerance", policy)
    fleet.go("Planner")
    fleet["#width"].press("Escape")
    expect(fleet["#emergency-outcome"]).to_contain_text("sent to every robot")
    run = run_now(api)
    assert (run["policy"], run["state"]) == (policy, "stopped")


def test_cubes_follow_a_formation_drawn_during_a_run_and_after_it(fleet, api):
    fleet.hold_still("eight-open")
    grid = fleet.grid(8, 8)
    run = run_now(api)
    grid.click(2, 2)  # A wall.
    grid.click(3, 0)
    fleet.until(lambda: run_now(api)["targets"] == [*run["targets"][1:], [3, 0]])
    fleet.button("Undo").click()
    fleet.until(lambda: run_now(api)["targets"] == run["targets"])
    fleet.button("Redo").click()
    fleet.until(lambda: [3, 0] in run_now(api)["targets"])
    fleet.button("Letter T").click()
    fleet.until(lambda: [3, 0] not in run_now(api)["targets"])
    shapes = {shape["name"]: shape["targets"] for shape in api.get("/shapes").json()}
    assert run_now(api)["targets"] == shapes["letter-t"]
    assert run_now(api)["id"] == run["id"]

    fleet.button("Stop").click()
    fleet.expect_run("Stopped")
    fleet.button("Clear targets").click()
    grid.click(7, 0)
    grid.click(0, 7)
    fleet.until(lambda: run_now(api)["targets"] == [[7, 0], [0, 7]])
    fleet.until(lambda: run_now(api)["state"] == "finished")
    held = [cube["held"] for cube in api.get("/fleet").json()["cubes"]]
    assert [[7, 0]] in held
    assert [[0, 7]] in held


def test_a_click_on_a_cube_gives_it_each_fault_and_another_ends_it(fleet, api):
    fleet.hold_still()
    snapshot = api.get("/fleet").json()
    cube, grid = snapshot["cubes"][1], fleet.grid(8, 8)
    fleet.choose("How long a fault lasts", "")
    for tool, fault, word in [
        ("Slow", "slow", "slowed"),
        ("Pin", "hold", "pinned"),
        ("Lift", "lift", "lifted"),
        ("Lag", "lag", "lagging"),
        ("Jam", "jam", "jammed"),
        ("Cut link", "drop-link", "cut off"),
        ("Power off", "power-off", "powered off"),
    ]:
        fleet.use(tool)
        grid.click(*world_of(cube, snapshot["layout"]))
        expect(fleet["#log"]).to_contain_text(f"{cube['id']} is {word}")
        assert [one["fault"] for one in api.get("/fleet").json()["cubes"]] == [None, fault]
        fleet.button(f"Undo {cube['id']}").click()
        expect(fleet["#log"]).to_contain_text(f"{cube['id']} is no longer {word}")
    fleet.use("Glitch")
    fleet.button(f"Glitch {cube['id']}").click()
    expect(fleet["#log"]).to_contain_text(f"{cube['id']} is glitching")
    api.post("/sim/faults", json={"cube": cube["id"], "fault": "drop-reply"})  # It has no tool.
    expect(fleet["#log"]).to_contain_text(f"{cube['id']} is losing replies")


def test_a_cube_is_taken_out_of_service_removed_and_put_back(fleet, api):
    fleet.button("Connect").click()
    fleet["#cubes th button"].first.click()
    expect(fleet.button("Mark as removed")).to_be_disabled()
    assert accessibility_violations(fleet) == []

    def press(button, word):
        fleet.button(button).click()
        expect(fleet["#cubes .badge"].first).to_have_text(word)
        cube = api.get("/fleet").json()["cubes"][0]
        return cube["in_service"], cube["removed"]

    assert press("Take out of service", "out of service") == (False, False)
    fleet.excuse("409")
    fleet.button("Mark as removed").click()  # It still stands on the mat.
    expect(fleet["#service-refusal"]).to_be_visible()
    name = fleet["#cubes th"].first.text_content()
    api.post("/sim/faults", json={"cube": name, "fault": "power-off"})
    expect(fleet["#cubes tr"].first).to_contain_text("down")
    assert press("Mark as removed", "removed") == (False, True)
    assert press("Put back", "powered off") == (True, False)


def test_a_shape_connects_the_cubes_and_sends_them_off(fleet, api):
    fleet.button("Ring").click()
    fleet.expect_run("Running")
    assert len(run_now(api)["targets"]) == 8


def test_no_line_strikes_through_a_cubes_name(fleet):
    fleet.hold_still("eight-bottleneck")
    fleet.page.evaluate(RECORD_DRAWING)
    fleet["#trails"].check()
    calls = fleet.until(lambda: fleet.page.evaluate("window.calls.join(' ')"))
    assert "stroke" in calls
    assert calls.endswith(" fill fillText" * 8)


def test_an_instance_goes_from_the_planner_to_the_fleet(planner, api):
    planner.open_instance(CORRIDOR)
    planner.button("Send to the fleet").click()
    expect(planner["#log"]).to_contain_text("Finished")
    expect(planner["#fleet-view"]).to_be_visible()
    assert api.get("/fleet").json()["layout"]["map"] == CORRIDOR["map"]

    hostile = "<i>b</i>"
    positions = {"a": [100, 100], hostile: [160, 100], "c": [160, 160]}
    graph = {"edges": [["a", hostile], [hostile, "c"]], "positions": positions}
    planner.go("Planner")
    planner.open_instance({"graph": graph, "starts": ["a"], "targets": ["c"]}, "graph.json")
    planner.button("Send to the fleet").click()
    expect(planner["#cubes tr"]).to_have_count(1)
    planner.expect_run("Finished")
    for key in ("Enter", "ArrowRight", "Enter"):
        planner[".surface:visible"].press(key)
    planner.until(lambda: run_now(api)["targets"] == [hostile])
    expect(planner["#mat .place"]).to_contain_text(hostile)


def test_a_target_swap_is_logged_and_drawn(fleet, api):
    fleet.start("two-small-mat")
    fleet.expect_run("Finished")
    expect(fleet["#log"]).to_contain_text("swapped targets")
    run = run_now(api)
    events = map(json.loads, api.get(f"/runs/{run['id']}/trace").text.splitlines())
    swap = next(event for event in events if event["event"] == "swap")
    fleet.page.get_by_role("button", name=re.compile(f"Replay .*{run['id']}")).click()
    fleet.page.evaluate("""() => {
      window.written = new Set();
      const context = document.querySelector("#mat canvas:last-child").getContext("2d");
      context.fillText = (text) => window.written.add(text);
    }""")
    fleet.page.get_by_role("slider", name="Time").fill(f"{round(swap['t'] + 0.2, 1):g}")
    fleet.until(lambda: fleet.page.evaluate("window.written.has('swap')"))


def test_cubes_are_connected_and_let_go(fleet, api):
    fleet.button("Connect").click()
    expect(fleet.button("Disconnect")).to_be_enabled()
    assert api.get("/fleet").json()["connected"]
    expect(fleet["#cubes tr"].first).to_contain_text("up")
    fleet.button("Disconnect").click()
    expect(fleet.button("Connect")).to_be_enabled()
    assert not api.get("/fleet").json()["connected"]


def test_a_replay_rewound_while_a_frame_is_due_draws_its_start(fleet, api):
    """A frame that was asked for before the rewind must not mix the end's state with time 0."""
    fleet.start("eight-open")
    fleet.expect_run("Finished")
    fleet.page.get_by_role("button", name=re.compile(f"Replay .*{run_now(api)['id']}")).click()
    time = fleet.page.get_by_role("slider", name="Time")
    time.press("End")
    fleet.expect_run("Finished")
    time.evaluate("""async (slider) => {
      for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
      document.querySelector("#trails").click();
      slider.value = 0;
      slider.dispatchEvent(new Event("input"));
    }""")
    fleet.grid(8, 8).expect(-0.17, 0, "hue-0")
