import asyncio
import subprocess
import sys
from functools import partial
from itertools import cycle, repeat

import pytest

import planner
import robots
from robots import FleetSpec
from robots.options import POLICIES
from tests.robots.support import in_virtual_time, lab, task

LANES = task(["." * 10, "@" * 10, "." * 10], [[0, 0], [0, 2]], [[9, 0], [9, 2]])
PASSING = ["slow", "hold", "lift", "carry", "push", "drop-link", "drop-reply", "power-off"]
PASSING += ["lag", "jam", "glitch"]
IMPATIENT = FleetSpec(patience=5)


@pytest.mark.parametrize(
    ("fault", "policy"),
    [*zip(PASSING, repeat("tswap")), *zip(PASSING, cycle(["tswap-paper", "mcp-flow"]))],
)
@in_virtual_time
async def test_a_demo_finishes_despite_a_passing_fault(fault, policy):
    async with lab() as it:
        await it.set_out(robots.demo("eight-open"), seconds=1.2, policy=policy)
        it.fleet.inject("c1A", fault, 3)
        await it.assert_finishes()


@pytest.mark.parametrize(
    ("fault", "state"), [("hold", "stuck"), ("lift", "lifted"), ("drop-link", "lost")]
)
@in_virtual_time
async def test_the_others_go_on_while_a_cube_keeps_its_cells(fault, state):
    async with lab() as it:
        await it.set_out(LANES, seconds=1)
        it.fleet.inject("a1A", fault, 12)
        await asyncio.sleep(3)
        held = it.status("a1A").held
        await asyncio.sleep(6)
        assert (it.status("a1A").state, it.status("b1A").state) == (state, "arrived")
        assert it.status("a1A").held == held != ()
        await it.assert_finishes()


@in_virtual_time
async def test_a_pushed_cube_stops_the_others_until_it_is_seated():
    async with lab() as it:
        await it.set_out(robots.demo("eight-open"), seconds=0.1)
        await it.fleet.pause()
        await asyncio.sleep(1)
        await it.fleet.resume()
        while "off its cells" not in it.notices():
            it.fleet.inject("a1A", "push", 1)
            await asyncio.sleep(0.1)
        await asyncio.sleep(0.25)
        assert not any(cube.control.busy for cube in it.bodies.values())
        await it.assert_finishes()


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("fault", ["power-off", "hold", "lift"])
@in_virtual_time
async def test_a_spare_goes_round_a_dead_cube_to_its_target(fault, policy):
    async with lab(IMPATIENT) as it:
        await it.set_out(task(["." * 9] * 5, [[2, 2], [0, 2]], [[8, 2]]), 0.6, policy=policy)
        mover = max(it.places(), key=lambda name: it.places()[name].real)
        it.fleet.inject(mover, fault)
        await it.assert_finishes()
        assert (8, 2) not in it.status(mover).held


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("power-off", "out of reach or switched off"), ("hold", "stuck"), ("lift", "off the mat")],
)
@in_virtual_time
async def test_without_a_spare_the_run_fills_what_it_can_and_names_the_rest(fault, cause):
    async with lab(IMPATIENT) as it:
        await it.set_out(LANES, seconds=1)
        it.fleet.inject("a1A", fault)
        run = await it.fleet.wait()
        assert (run.state, run.reason) == (
            "failed",
            f"cube a1A is {cause}; no cube could fill (9, 0)",
        )
        assert it.empty_targets() == [(9, 0)]


@pytest.mark.parametrize("seconds", [0.5, 0.6, 0.8, 0.9])
@in_virtual_time
async def test_a_cube_that_has_closed_up_behind_a_pinned_one_goes_round_it(seconds):
    async with lab(IMPATIENT) as it:
        await it.set_out(task(["." * 7] * 3, [[1, 1], [0, 1]], [[6, 1], [5, 1]]), seconds)
        it.fleet.inject("a1A", "hold")
        await it.fleet.wait()
        assert len(it.empty_targets()) == 1
        assert "nobody gets on" not in it.notices()


@in_virtual_time
async def test_a_pinned_cube_that_is_then_pushed_is_seated_afresh():
    async with lab() as it:
        await it.set_out(robots.demo("eight-open"), seconds=0.5)
        it.fleet.inject("a1A", "hold", 4)
        await it.until(lambda: it.status("a1A").state == "stuck")
        while "off its cells" not in it.notices():
            it.fleet.inject("a1A", "push", 1)
            await asyncio.sleep(0.1)
        await it.assert_finishes()
        assert len(it.said("notice")) < 10


@in_virtual_time
async def test_reconnecting_backs_off():
    async with lab() as it:
        await it.set_out(LANES, seconds=1)
        it.fleet.inject("a1A", "drop-link", 0.1)
        began = it.now()
        await it.until(lambda: "linked again" in it.notices())
        assert 0.25 <= it.now() - began < 1


@in_virtual_time
async def test_a_fault_given_before_the_start_holds_for_that_run_alone():
    async with lab(IMPATIENT) as it:
        await it.fleet.connect()
        it.fleet.inject("a1A", "hold")
        it.fleet.inject("b1A", "hold", 0.1)
        await it.fleet.start(LANES)
        assert (await it.fleet.wait()).reason.startswith("cube a1A is stuck; no")
        await it.fleet.start(LANES)
        await it.assert_finishes()


@in_virtual_time
async def test_a_solver_that_finds_no_plan_advises_what_a_run_can_do(monkeypatch):
    monkeypatch.setattr(planner, "solve", partial(planner.solve, time_limit=1e-9))
    async with lab() as it:
        await it.fleet.start(robots.demo("eight-bottleneck"), policy="mcp-ecbs-ta")
        assert (await it.fleet.wait()).reason.endswith("use the policy tswap, or fewer robots")


def test_no_kernel_is_first_loaded_while_cubes_move():
    script = """
import numba.core.dispatcher, planner, robots
from robots.control.policies import warm_up
warm_up("tswap")
compile = numba.core.dispatcher.Dispatcher.compile
numba.core.dispatcher.Dispatcher.compile = lambda self, types: print(self) or compile(self, types)
wide = planner.load({"map": ["." * 6] * 3, "starts": [[1, 1], [0, 1]], "targets": [[5, 1], [5, 0]]})
held = robots.ScheduledFault.parse("0:hold:0:6")
print(robots.run_headless(wide, fast=True, faults=[held]).state)
"""
    said = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert said.stdout == "finished\n", said.stderr
