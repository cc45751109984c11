"""What the fleet's tests share."""

import asyncio
import functools
import inspect
from contextlib import asynccontextmanager

import planner
from robots import Fleet, FleetSpec
from robots.bundled import mats
from robots.geometry import Capsule, Pose, overlap
from robots.toio.chassis import BODY
from robots.toio.protocol import Channel
from robots.virtual_time import VirtualTimeLoop

RING = mats()["ring"]
PAPERS_DEMOS = ("eight-open", "eight-bottleneck", "time-independence", "delay-tolerance")


def in_virtual_time(test):
    """Run an async test on the loop whose clock jumps. One that hangs fails at once."""

    @functools.wraps(test)
    def run(*arguments, **fixtures):
        with asyncio.Runner(loop_factory=VirtualTimeLoop) as runner:
            runner.run(asyncio.wait_for(test(*arguments, **fixtures), 900))

    del run.__wrapped__
    run.__signature__ = inspect.signature(test)
    return run


def task(rows, starts, targets):
    return planner.load({"map": rows, "starts": starts, "targets": targets})


def placed(*poses, **settings):
    """A fleet on the ring mat whose cubes a1A, b1A, ... stand at these (x, y, angle)."""
    stands = {f"{chr(97 + n)}1A": Pose(complex(x, y), turn) for n, (x, y, turn) in enumerate(poses)}
    return FleetSpec(cubes=tuple(stands), mat=RING, poses=stands, **settings)


class Lab:
    """A fleet, with everything that it says and everything that passes its radio."""

    def __init__(self, spec, seed):
        self.now = asyncio.get_running_loop().time
        self.events, self.packets, self.trespasses = [], [], []
        self.fleet = Fleet(spec, seed=seed, tap=lambda p: self.packets.append((self.now(), p)))
        self.fleet.subscribe(self.events.append)

    @property
    def bodies(self):
        return self.fleet.simulation[1].cubes

    def status(self, name):
        return next(cube for cube in self.fleet.snapshot().cubes if cube.id == name)

    def said(self, kind):
        return [event for event in self.events if event.event == kind]

    def notices(self):
        return " | ".join(notice.message for notice in self.said("notice"))

    def motor_writes(self, since=0, cube=None):
        return [
            (at, packet)
            for at, packet in self.packets
            if at >= since and packet.direction == "write" and packet.channel == Channel.MOTOR
            if cube in (None, packet.cube)
        ]

    def places(self):
        return {name: cube.body.centre for name, cube in self.bodies.items()}

    def point(self, node):
        layout = self.fleet.simulation[0]
        return layout.points[layout.graph.vertex(node)]

    def watch_rooms(self):
        """From now on, no body may leave the room that its driver claims for it."""
        simulator = self.fleet._driver.simulator
        for robot in self.fleet._driver.robots if simulator else ():
            body = simulator.world.cubes[robot.id].body
            corners = [body.centre + BODY / 2 * body.heading * (1 + 1j) * 1j**n for n in range(4)]
            room = robot.room()
            if room and not all(overlap(room, [Capsule(at, at, 1.5)]) for at in corners):
                self.trespasses.append((round(self.now(), 2), robot.id))
        asyncio.get_running_loop().call_later(0.03, self.watch_rooms)

    async def runner_past(self, x):
        await self.until(lambda: any(at.real > x for at in self.places().values()))
        return max(self.places(), key=lambda name: self.places()[name].real)

    async def until(self, condition):
        for _ in range(60_000):
            if condition():
                return
            await asyncio.sleep(0.01)
        raise AssertionError("it never happened")

    async def set_out(self, what, seconds=0.0, **options):
        """Start a run, and return this many seconds after gathering has ended."""
        await self.fleet.start(what, **options)
        await self.until(lambda: self.fleet.run.state == "running")
        await asyncio.sleep(seconds)

    def empty_targets(self):
        """Judge from where the bodies truly are."""
        layout = self.fleet.simulation[0]
        stands = [cube.body.centre for cube in self.bodies.values() if not cube.body.lifted]
        return [
            node
            for node in self.fleet.run.targets
            if all(abs(layout.points[layout.graph.vertex(node)] - at) > 24 for at in stands)
        ]

    async def assert_finishes(self):
        run = await self.fleet.wait()
        assert (run.state, run.reason) == ("finished", None)
        assert self.empty_targets() == []
        return run

    async def assert_still(self, seconds=2):
        await asyncio.sleep(0.5)
        before = self.places()
        await asyncio.sleep(seconds)
        assert all(abs(at - before[name]) < 0.5 for name, at in self.places().items())


@asynccontextmanager
async def lab(spec=None, seed=0):
    """No test that uses it may end with a contact."""
    made = Lab(spec, seed)
    async with made.fleet:
        yield made
    assert made.said("contact") == made.trespasses == []
