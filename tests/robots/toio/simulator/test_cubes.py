"""The simulated cube, driven with raw bytes through the real driver."""

import asyncio
from dataclasses import replace

import pytest

from robots.geometry import Pose
from robots.toio import protocol
from robots.toio.chassis import ARRIVAL, axis_distance
from robots.toio.equipment import radio_for, world_for
from robots.toio.finding import find
from robots.toio.protocol import Channel, Outcome, Reply, Target
from tests.robots.support import in_virtual_time, placed


class Bench:
    """Linked cubes with no controller, so nothing keeps them apart."""

    @classmethod
    async def of(cls, *poses, seed=0, **settings):
        self, spec = cls(), placed(*poses, **settings)
        self.world, self.heard = world_for(spec, seed), []
        self.world.profile = replace(self.world.profile, connect_failure=0)
        radio = radio_for(spec, self.world)
        sightings, _ = await find(radio, spec.cubes, 0, 1)
        self.links = [await radio.open(s, self.heard.append, lambda _: None) for s in sightings]
        self.body = self.world.cubes["a1A"].body
        await asyncio.sleep(protocol.WRITE_GAP)
        return self

    async def send(self, data, then=0.0, cube=0):
        await self.links[cube].write(Channel.MOTOR, data)
        await asyncio.sleep(then)

    def replies(self):
        return [message for message in self.heard if isinstance(message, Reply)]


def go(point, request=1, speed=80, timeout=5):
    return protocol.go_to(request, Target(point), speed=speed, timeout=timeout)


@in_virtual_time
async def test_it_starts_late_and_then_drives_at_the_rated_speed():
    bench = await Bench.of((100, 200, 0))
    await bench.send(go(400 + 200j), then=0.12)
    assert bench.body.centre == 100 + 200j
    await asyncio.sleep(0.4)
    before = bench.body.centre
    await asyncio.sleep(1)
    assert abs(bench.body.centre - before) == pytest.approx(165, rel=0.02)


@in_virtual_time
async def test_the_specifications_wheel_commands_turn_it_clockwise():
    bench = await Bench.of((200, 200, 0))
    await bench.send(bytes.fromhex("02 01 01 64 02 02 14 0a"), then=1)
    assert bench.body.angle == pytest.approx(0.1 * 60 * 12.1, rel=0.15)
    await bench.send(bytes.fromhex("01 01 01 64 02 02 14"), then=5)
    assert bench.body.rolling
    assert bench.replies() == []


@pytest.mark.parametrize(("profile", "least", "most"), [("nominal", 0, 7), ("pessimistic", 14, 18)])
@in_virtual_time
async def test_how_far_from_its_goal_it_stops(profile, least, most):
    misses = []
    for seed in range(20):
        bench = await Bench.of((100, 100, 17 * seed), seed=seed, profile=profile)
        await bench.send(go(250 + 200j), then=3)
        assert bench.replies() == [Reply(1, Outcome.ARRIVED)]
        misses.append(axis_distance(bench.body.centre, 250 + 200j))
    assert least <= max(misses) <= most


@in_virtual_time
async def test_a_goal_within_the_slack_succeeds_without_a_move():
    bench = await Bench.of((100, 100, 0))
    await bench.send(go(100 + ARRIVAL + 100j), then=1)
    assert (bench.replies(), bench.body.centre) == ([Reply(1, Outcome.ARRIVED)], 100 + 100j)


@pytest.mark.parametrize(
    ("writes", "replies"),
    [
        ([go(400 + 100j, speed=20, timeout=1)], [(1, Outcome.TIMED_OUT)]),
        ([go(900 + 100j)], [(1, Outcome.POSITION_LOST)]),
        ([go(None)], [(1, Outcome.NOTHING_TO_DO)]),
        ([go(400 + 100j, speed=5)], [(1, Outcome.TOO_SLOW)]),
        ([go(400 + 100j), protocol.STOP], [(1, Outcome.REPLACED)]),
        ([go(400 + 100j), go(300 + 100j, 2)], [(1, Outcome.REPLACED), (2, Outcome.ARRIVED)]),
        ([go(400 + 100j)[:-1]], []),
    ],
)
@in_virtual_time
async def test_each_target_command_gets_one_reply(writes, replies):
    bench = await Bench.of((100, 100, 0))
    for data in writes:
        await bench.send(data, then=0.2)
    await asyncio.sleep(5)
    assert bench.replies() == replies


@in_virtual_time
async def test_reports_come_at_the_set_rate_and_slowly_at_rest():
    bench = await Bench.of((60, 200, 0), report_ms=50)
    for command, rate in ((protocol.STOP, 3.3), (go(440 + 200j), 20)):
        await bench.send(command, then=0.3)
        bench.heard.clear()
        await asyncio.sleep(1.8)
        reports = sum(isinstance(message, protocol.Position) for message in bench.heard)
        assert reports / 1.8 == pytest.approx(rate, abs=1)


@in_virtual_time
async def test_cubes_that_ignore_reservations_are_reported_to_touch():
    bench = await Bench.of((100, 200, 0), (200, 100, 90))
    await bench.send(go(200 + 200j), cube=0)
    await bench.send(go(200 + 200j), cube=1, then=3)
    assert bench.world.contacts == 1


@pytest.mark.parametrize(("angle", "contacts"), [(0, 0), (45, 1)])
@in_virtual_time
async def test_contact_is_between_the_rotated_bodies(angle, contacts):
    bench = await Bench.of((100, 200, 0), (200, 226, angle))
    await bench.send(go(300 + 200j), then=3)
    assert bench.world.contacts == contacts


@pytest.mark.parametrize("after", [0, 0.01, 0.02, 0.15])
@in_virtual_time
async def test_a_cube_moved_by_hand_says_so_at_its_next_chance(after):
    bench = await Bench.of((100, 200, 0))
    for x in (150, 200):
        bench.world.move(bench.world.cubes["a1A"], Pose(x + 200j, 0))
        await asyncio.sleep(after)
    await asyncio.sleep(0.05)
    assert abs([m for m in bench.heard if isinstance(m, protocol.Position)][-1].x - 200) <= 1
