"""The Planner view: getting an instance in, solving it, playing the plan, and getting it out."""

import json
import random
import re
from typing import get_args

from playwright.sync_api import expect

from app.bench.frames import measure_playback
from planner.options import Assignment, PlanFormat, Routes, Solver
from robots.options import Policy

# Makespan 4, and the wall makes every shortest plan bend.
TINY = {"map": ["..@.", "...."], "starts": [[0, 0], [0, 1]], "targets": [[3, 0], [3, 1]]}
CORRIDOR = {"map": ["......"], "starts": [[0, 0]], "targets": [[5, 0]]}
MAP = "type octile\nheight 2\nwidth 4\nmap\n..@.\n....\n"
SCENARIO = "version 1\n0\ttiny.map\t4\t2\t0\t0\t3\t0\t4\n0\ttiny.map\t4\t2\t0\t1\t3\t1\t3\n"
BESIDE_NUMBER = 0.2
DRAGGED_SCENARIO = """(text) => {
  const dragged = new DataTransfer();
  dragged.items.add(new File([text], "dropped.scen"));
  return dragged;
}"""


def crowded(side, agents):
    cells = [[x, y] for x in range(side) for y in range(side)]
    draw = random.Random(0).sample
    return {"map": ["." * side] * side, "starts": draw(cells, agents), "targets": cells[:agents]}


def test_the_first_example_is_solved_with_the_figures_of_the_api(planner, api):
    planner.solve()
    name = planner["#instance-name"].text_content()
    example = next(e for e in api.get("/examples").json() if e["name"] == name)
    plan = api.post("/plan/tswap", json=example["instance"]).json()
    for label in ("Makespan", "Lower bound", "Sum of costs", "Max moves", "Sum of moves"):
        expect(planner.figure(label)).to_have_text(f"{plan[label.lower().replace(' ', '_')]:,}")
    verdict = "Proved optimal" if plan["optimal"] else "Not proved optimal"
    expect(planner["#plan-state"]).to_have_text(verdict)


def test_every_solver_and_its_options_are_listed_beside_the_earlier_solves(planner):
    asked = []
    planner.page.on("request", lambda sent: asked.append(sent.url.partition("/api/v1/plan/")[2]))
    planner.open_instance(TINY)
    planner.choose("Assignment", "greedy")
    planner.choose("Routes", "shortest")
    planner["[name=following]"].check()
    planner.solve()
    planner.choose("Solver", "flow")
    planner["[name=minimize_moves]"].check()
    planner.solve()
    planner.choose("Solver", "ecbs-ta")
    planner["#suboptimality"].fill("1")
    planner["#time-limit"].fill("50")
    planner.solve()
    assert list(filter(None, asked)) == [
        "tswap?assignment=greedy&routes=shortest&following=false",
        "flow?minimize_moves=true",
        "ecbs-ta?time_limit=50&suboptimality=1",
    ]
    solves = planner["#solves button"]
    expect(solves).to_contain_text(["ECBS-TA", "Flow few moves", "greedy, shortest, no following"])
    solves.nth(1).click()
    expect(planner["#solves [aria-pressed=true]"]).to_contain_text("Flow")
    expect(planner["#plan-state"]).to_have_text("Proved optimal")

    planner.open_instance(CORRIDOR, "other.json")
    expect(solves).to_have_count(0)
    planner.open_instance(TINY)
    expect(solves).to_have_count(3)


def test_the_menus_offer_every_choice_that_the_api_takes(planner):
    def offered(menu):
        return planner[f"#{menu} option"].evaluate_all("(all) => all.map((one) => one.value)")

    for menu, choices in {
        "solver": Solver,
        "assignment": Assignment,
        "routes": Routes,
        "format": PlanFormat,
        "policy": Policy,
    }.items():
        assert sorted(offered(menu)) == sorted(get_args(choices))


def test_playback_steps_scrubs_and_plays_to_the_end(planner):
    planner.open_instance(CORRIDOR)
    planner.solve()
    grid, clock = planner.grid(6, 1), planner["#playback .clock"]
    grid.expect(0, BESIDE_NUMBER, "hue-0")
    planner.button("Step forward").click()
    grid.expect(1, BESIDE_NUMBER, "hue-0")
    grid.expect(0, BESIDE_NUMBER, "floor")
    planner.page.get_by_role("slider", name="Time").fill("4")
    planner.button("Step back").click()
    expect(clock).to_have_text("Step 3 of 5")
    grid.expect(3, BESIDE_NUMBER, "hue-0")
    planner.choose("Speed", "16")
    planner.button("Play").click()
    expect(clock).to_have_text("Step 5 of 5")
    grid.expect(5, BESIDE_NUMBER, "hue-0")
    planner.choose("Speed", "0.25")
    planner.button("Play").click()
    planner.button("Pause").click()
    expect(planner.button("Play")).to_be_visible()


def test_zoom_and_pan_change_the_cell_under_the_pointer(planner):
    planner.open_instance(crowded(21, 1))
    grid, place = planner.grid(21, 21), planner["#map .place"]

    def expect_under(point, cell):
        grid.surface.hover(position=grid.point(*point))
        expect(place).to_contain_text(str(cell))

    expect_under((16, 10), (16, 10))
    planner.button("Zoom in").click()
    expect_under((16, 10), (14, 10))
    grid.drag((10, 10), (13, 10))
    expect_under((10, 10), (8, 10))
    planner.button("Fit the map").click()
    expect_under((4, 4), (4, 4))
    fitted = grid.picture()
    planner.page.mouse.wheel(0, -400)
    planner.until(lambda: grid.picture() != fitted)
    expect_under((4, 4), (4, 4))
    expect_under((12, 4), (7, 4))


def test_a_map_and_a_scenario_may_come_together_or_one_by_one(planner):
    size = planner["#instance-size"]
    planner.upload({"tiny.scen": SCENARIO, "tiny.map": MAP})
    expect(size).to_contain_text("2 agents · 2 targets")
    planner["#agents"].fill("1")
    planner["#agents"].blur()
    expect(size).to_contain_text("1 agent · 1 target")
    planner.upload({"tiny.map": MAP})
    expect(size).to_contain_text("0 agents")
    dropped = planner.page.evaluate_handle(DRAGGED_SCENARIO, SCENARIO)
    planner["#map"].dispatch_event("drop", {"dataTransfer": dropped})
    expect(size).to_contain_text("2 agents")
    assert json.loads(planner.download(planner.button("Save instance"))) == TINY


def test_an_instance_is_drawn_by_hand(planner):
    planner["#width"].fill("5")
    planner["#height"].fill("4")
    planner.button("New grid").click()
    grid = planner.grid(5, 4)
    grid.drag((2, 0), (2, 3))
    grid.click(2, 3)
    planner.use("Starts")
    grid.click(0, 0)
    planner.use("Targets")
    grid.click(2, 0)  # It takes the wall's place.
    grid.expect(2, 1, "wall")
    assert json.loads(planner.download(planner.button("Save instance"))) == {
        "map": [".....", "..@..", "..@..", "....."],
        "starts": [[0, 0]],
        "targets": [[2, 0]],
    }
    planner.solve()
    expect(planner.figure("Makespan")).to_have_text("2")
    grid.click(4, 3)
    expect(planner["#plan-state"]).to_have_text("Not solved")


def test_an_error_is_shown_in_words_and_at_its_cell(planner):
    planner.excuse("422")
    message, grid = planner["#planner-message"], planner.grid(4, 2)
    planner.open_instance(
        {**TINY, "map": ["..@.", "..@."], "starts": [[0, 0], [3, 0]], "targets": []}
    )
    planner.use("Targets")
    grid.click(3, 0)
    grid.click(3, 1)
    planner.button("Solve").click()
    expect(message).to_contain_text("too few agents can reach target (3, 0)")
    grid.expect(3 - 0.8, 0, "bad")
    grid.click(3, 1)
    expect(message).to_be_hidden()

    planner.upload({"walled.json": {**TINY, "starts": [[0, 0], [2, 0]]}})
    expect(message).to_contain_text("(2, 0) is on a wall")
    expect(planner["#instance-name"]).to_have_text("walled.json")
    grid.expect(2, 0.8, "bad")

    planner.upload({"a": "", "b": "", "c": ""})
    expect(message).to_contain_text("That is 3 files")
    planner.upload({"notes.txt": "not an instance"})
    expect(message).to_contain_text("notes.txt")


def test_a_long_solve_is_cancelled(planner):
    planner.open_instance(crowded(24, 300))
    planner.choose("Solver", "ecbs-ta")
    planner["#suboptimality"].fill("1")
    with planner.page.expect_request("**/plan/ecbs-ta*"):
        planner.button("Solve").click()
    expect(planner["#plan-state"]).to_have_text("Solving…")
    with planner.page.expect_event("requestfailed"):
        planner.button("Cancel").click()
    expect(planner["#plan-state"]).to_have_text("Not solved")
    expect(planner["#planner-message"]).to_be_hidden()
    planner.choose("Solver", "tswap")
    planner.solve()


def test_a_plan_is_downloaded_in_each_format(planner):
    planner.open_instance(TINY)
    planner.solve()
    for format_name, mark in {
        "json": r'"makespan": ?4',
        "svg": "<svg",
        "visualizer": r"^0:\(0,0\),\(0,1\),",
        "tswap": "makespan=4",
        "yaml": "schedule:",
    }.items():
        planner.choose("Plan format", format_name)
        assert re.search(mark, planner.download(planner.button("Download plan")))


def test_names_from_files_stay_text(planner):
    planner.excuse("422")
    hostile = "<img src=x onerror=alert(1)>"
    graph = {"edges": [[hostile, "__proto__"], ["__proto__", "constructor"]]}
    instance = {"graph": graph, "starts": [hostile], "targets": ["constructor"]}
    planner.open_instance(instance, f"{hostile}.json")
    planner.solve()
    expect(planner.figure("Makespan")).to_have_text("2")
    planner[".surface:visible"].press("Enter")
    expect(planner["#map .place"]).to_have_text(f"{hostile} · start")
    planner.upload({"wrong.json": {**instance, "targets": ["<b>bold</b>"]}})
    expect(planner["#planner-message"]).to_contain_text("<b>bold</b>")
    expect(planner["main img, #planner-message *"]).to_have_count(0)


def test_a_crowd_is_drawn_and_its_frames_are_timed(planner):
    instance = crowded(48, 1200)
    planner.open_instance(instance)
    grid = planner.grid(48, 48)
    for agent in (0, 601, 1199):
        grid.expect(*instance["starts"][agent], f"hue-{agent % 8}")
    rates = measure_playback(planner.page, json.dumps(instance).encode(), seconds=0.2)
    assert rates["frames_per_second"] > 0


def test_paths_that_are_too_many_to_draw_are_explained(planner):
    planner.open_instance(crowded(30, 400))
    planner.solve()
    expect(planner["#paths-note"]).to_contain_text("zoom in")
    planner.button("Zoom in").click(click_count=3)
    expect(planner["#paths-note"]).to_be_empty()
