import asyncio

import pytest

import robots
from planner.errors import InputError
from robots import FleetSpec, ScheduledFault, run_headless
from robots.options import POLICIES
from robots.toio.links import COLOURS
from tests.robots.support import in_virtual_time, lab, task

OPEN = ["." * 6] * 6


def mean(name, policy, figure="makespan_seconds", faults=()):
    demo = robots.demo(name)
    runs = [run_headless(demo, policy=policy, seed=s, fast=True, faults=faults) for s in range(2)]
    assert all(run.state == "finished" for run in runs)
    return sum(getattr(run, figure) for run in runs) / len(runs)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("name", robots.demos())
@in_virtual_time
async def test_every_demo_finishes_and_no_cell_is_ever_shared(name, policy):
    async with lab() as it:
        await it.set_out(robots.demo(name), policy=policy)
        run = await it.assert_finishes()
    assert 0 < run.makespan_seconds <= run.sum_of_costs_seconds
    held = {}
    for change in it.said("cube"):
        held[change.cube] = change.held
        cells = [cell for each in held.values() for cell in each]
        assert len(cells) == len(set(cells))
    longest = max(len(change.held) for change in it.said("cube"))
    assert longest == 2 if policy != "tswap" else longest >= 2


def test_the_simulated_seconds_rank_the_policies_as_documented():
    for name in ("eight-open", "eight-bottleneck"):
        ours, paper, flow = (mean(name, each) for each in ("tswap", "tswap-paper", "mcp-flow"))
        assert 1.2 * ours < paper
        assert ours < flow
    assert flow < paper


def test_the_search_for_routes_gains_a_tenth_and_more(monkeypatch):
    searched = mean("eight-open", "tswap")
    monkeypatch.setattr("robots.control.dispatcher._EFFORT", 0)
    assert 1.1 * searched < mean("eight-open", "tswap")


def test_a_slow_cube_holds_the_other_up_only_under_mcp():
    slow = [ScheduledFault.parse("0:slow:0:inf")]
    ours, mcp = (
        mean("delay-tolerance", policy, "sum_of_costs_seconds", slow)
        for policy in ("tswap", "mcp-flow")
    )
    assert 1.15 * ours < mcp


def test_a_seed_decides_the_whole_trace():
    def trace(seed):
        events = []
        run_headless(robots.demo("time-independence"), seed=seed, fast=True, listener=events.append)
        return events

    assert trace(1) == trace(1) != trace(2)


@in_virtual_time
async def test_the_pessimistic_profile_is_safe_at_the_documented_pitch():
    async with lab(FleetSpec(profile="pessimistic", pitch=73)) as it:
        await it.set_out(robots.demo("eight-bottleneck"))
        await it.assert_finishes()


@pytest.mark.parametrize("policy", POLICIES)
@in_virtual_time
async def test_targets_can_change_again_and_again_while_cubes_move(policy):
    top, bottom = ([[x, y] for x in range(4)] for y in (0, 5))
    async with lab() as it:
        await it.set_out(task(OPEN, top, bottom), policy=policy)
        for formation in ([[5, y] for y in range(4)], top, [[n, n] for n in range(3)]):
            await asyncio.sleep(0.7)
            await it.fleet.retarget(formation)
        assert (await it.assert_finishes()).targets == ((0, 0), (1, 1), (2, 2))
        await it.fleet.start_formation(bottom, policy=policy)
        await it.assert_finishes()


@pytest.mark.parametrize("seconds", [0, 0.8])
@pytest.mark.parametrize(
    ("targets", "cause"),
    [
        ([[4, 0]], r"targets\[0\].*wall"),
        ([[0, 0], [1, 0]], "too many"),
        ([[5, 0]], "reach"),
    ],
)
@in_virtual_time
async def test_bad_new_targets_leave_the_run_as_it_was(targets, cause, seconds):
    async with lab() as it:
        await it.fleet.start(task(["....@."], [[0, 0]], [[3, 0]]))
        await asyncio.sleep(seconds)
        with pytest.raises(InputError, match=cause):
            await it.fleet.retarget(targets)
        assert (await it.assert_finishes()).targets == ((3, 0),)


@in_virtual_time
async def test_a_cubes_light_shows_its_state():
    async with lab() as it:
        await it.set_out(task(["." * 12], [[0, 0]], [[11, 0]]), seconds=1)
        cube = it.bodies["a1A"]
        assert cube.colour == COLOURS["moving"]
        it.fleet.inject("a1A", "lift", 1)
        await asyncio.sleep(0.8)
        assert cube.colour == COLOURS["lifted"]
        await it.assert_finishes()
        await asyncio.sleep(0.5)
        assert cube.colour == COLOURS["arrived"]
