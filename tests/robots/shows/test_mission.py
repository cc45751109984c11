"""Shows on simulated cubes, judged by where the bodies truly are."""

import asyncio
from itertools import groupby

import pytest

from planner.errors import InputError
from robots import FleetSpec, StateError, demo
from robots.geometry import Pose
from robots.shows.document import load_show
from tests.robots.support import RING, in_virtual_time, lab, placed, task

CORNERS = [(0, 0), (7, 0), (0, 7), (7, 7)]
RING_AND_H = load_show({"steps": [{"shape": "ring", "hold": 1}, {"text": "H"}], "loop": True})
STILL = load_show({"steps": [{"shape": "square", "hold": 600}]})


async def formations(here, count=1):
    """Wait for so many more formations, and see that the last truly stands."""
    goal = here.fleet.run.step + count
    await here.until(lambda: here.fleet.run.step == goal)
    assert here.empty_targets() == []
    return here.fleet.run


def to_change(here):
    return [(change.cube, change.why) for change in here.fleet.run.show.change]


@in_virtual_time
async def test_each_formation_stands_for_its_time_and_spares_park():
    steps = [{"text": "l l", "hold": 1}, {"targets": CORNERS, "hold": 4}]
    async with lab() as here:
        await here.fleet.start(load_show({"steps": steps}))
        first, second, last = [await formations(here) for _ in range(3)]
        assert (first.show.line, first.show.letter, second.show.letter) == ("Spelling L L: L", 0, 2)
        assert set(first.targets) != set(second.targets)
        assert set(last.targets) - set(last.show.parking) == set(CORNERS)
        assert len(set(last.targets)) == 8
        await here.assert_still(3)
        run = await here.assert_finishes()
        assert run.step == 3
        assert run.elapsed_seconds - last.elapsed_seconds == pytest.approx(4, abs=0.2)


@in_virtual_time
async def test_a_loop_goes_round_waits_in_a_pause_and_ends_for_good_at_an_emergency_stop():
    async with lab() as here:
        await here.fleet.start(RING_AND_H)
        await formations(here, 3)
        await here.fleet.pause()
        await here.assert_still(10)
        await here.fleet.resume()
        await asyncio.sleep(0.5)
        assert (here.fleet.run.step, here.fleet.run.show.holding) == (3, True)
        with pytest.raises(StateError, match="its own targets"):
            await here.fleet.retarget([[0, 0]])
        await asyncio.sleep(1.2)
        await here.fleet.emergency_stop()
        here.fleet.inject("a1A", "drop-link", 1)
        await here.assert_still(20)
        assert (here.fleet.run.state, here.fleet.run.step) == ("stopped", 3)
        labels = (event.record.show.label for event in here.said("run"))
        assert [label for label, _ in groupby(labels)] == ["Ring", "H", "Ring", "H"]


@pytest.mark.parametrize(
    ("fault", "why"),
    [("power-off", "lost"), ("lift", "lifted"), ("hold", "stuck")],
)
@in_virtual_time
async def test_it_does_without_a_cube_names_it_and_takes_it_back(fault, why):
    async with lab() as here:
        await here.fleet.start(RING_AND_H)
        await asyncio.sleep(1)
        here.fleet.inject("c1A", fault, 18)
        await here.until(lambda: len(here.fleet.run.targets) == 7)
        assert to_change(here) == [("c1A", why)]
        assert len((await formations(here, 2)).targets) == 7
        await here.until(lambda: len(here.fleet.run.targets) == 8)
        assert len((await formations(here)).targets) == 8
        assert to_change(here) == []


@in_virtual_time
async def test_a_formation_is_mended_while_it_is_held_and_a_spare_steps_in():
    async with lab(FleetSpec(cubes=9, mat=RING)) as here:
        await here.fleet.start(STILL)
        (bay,) = (await formations(here)).show.parking
        one, other, *_ = (cube.id for cube in here.fleet.snapshot().cubes if cube.target != bay)
        here.fleet.inject(one, "carry", 1)
        await here.until(here.empty_targets)
        await here.until(lambda: not here.empty_targets())
        await here.fleet.set_service(other, in_service=False)
        await here.until(lambda: not here.fleet.run.show.parking and not here.empty_targets())
        assert (len(here.fleet.run.targets), here.fleet.run.step) == (8, 1)
        assert to_change(here) == [(other, "out-of-service")]


@in_virtual_time
async def test_with_no_cube_left_it_waits_for_one():
    async with lab(FleetSpec(cubes=2, mat=RING, patience=5)) as here:
        await here.fleet.start(RING_AND_H)
        for cube in here.fleet.snapshot().cubes:
            here.fleet.inject(cube.id, "power-off", 40)
        await asyncio.sleep(35)
        assert (here.fleet.run.step, here.fleet.run.show.line) == (0, "Waiting for a working cube")
        await formations(here, 2)


@pytest.mark.parametrize(
    ("floor", "step", "words"),
    [
        (task([".."], [[0, 0]], [[1, 0]]), {"text": "A"}, "2 by 1 cells are too few"),
        (task([".."], [[0, 0]], [[1, 0]]), {"targets": [[2, 0]]}, "outside the 2 by 1 map"),
        (task([".."], [[0, 0]], [[1, 0]]), {"targets": [[0, 0], [1, 0]]}, "too many for 1"),
    ],
)
@in_virtual_time
async def test_a_step_that_could_never_be_made_is_refused_before_any_cube_moves(floor, step, words):
    async with lab() as here:
        await here.fleet.start(floor)
        before = await here.fleet.wait()
        with pytest.raises(InputError, match=rf"steps\[1\].*{words}"):
            await here.fleet.start(load_show({"steps": [{"targets": [[0, 0]]}, step]}))
        assert here.fleet.run == before


@in_virtual_time
async def test_it_plays_round_the_walls_of_the_last_map():
    async with lab() as here:
        await here.fleet.start(demo("eight-bottleneck"))
        await here.fleet.wait()
        await here.fleet.start(RING_AND_H)
        assert len((await formations(here, 2)).targets) == 8


@in_virtual_time
async def test_two_cubes_pushed_together_hold_nobody_up_and_rejoin_once_parted():
    async def set_down(centre):
        here.fleet.inject("b1A", "lift", 1)
        await asyncio.sleep(0.5)
        here.bodies["b1A"].body.place(Pose(centre, 0))

    async with lab(placed((75, 75, 0), (425, 75, 0), (75, 425, 0), (425, 425, 0))) as here:
        steps = [{"targets": CORNERS, "hold": 3}, {"shape": "line", "hold": 0}]
        await here.fleet.start(load_show({"steps": steps, "loop": True}))
        await formations(here)
        await set_down(101 + 75j)
        assert (await formations(here, 3)).elapsed_seconds < 25
        assert to_change(here) == [("b1A", "stuck")]  # The other stands on its cell.
        await set_down(225 + 75j)
        await here.until(lambda: not to_change(here))
        assert len((await formations(here)).targets) == 4
