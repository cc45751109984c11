"""Runs of simulated vehicles in virtual time, watched from the vehicles' side."""

import asyncio
from contextlib import asynccontextmanager
from functools import wraps
from itertools import pairwise

import orjson

import robots
from planner import Instance
from planner.graph import NamedGraph
from robots.vda5050.spec import VehiclesSpec
from robots.virtual_time import VirtualTimeLoop

SPEC = VehiclesSpec(diameter=0.8)


def in_virtual_time(test):
    @wraps(test)
    def run(*args, **kwargs):
        async def bounded():
            async with asyncio.timeout(2000):
                await test(*args, **kwargs)

        with asyncio.Runner(loop_factory=VirtualTimeLoop) as runner:
            runner.run(bounded())

    return run


def road(starts, targets, spacing=2.0, lanes=None):
    """One one-way lane from a to h."""
    spots = {name: (spacing * index, 0) for index, name in enumerate("abcdefgh")}
    return Instance(NamedGraph([], spots, pairwise(spots), lanes), [*starts], [*targets])


class Watched:
    """`heard` holds each vehicle's name, topic and message, as they reach it."""

    def __init__(self, fleet):
        self.fleet, self.events, self.heard = fleet, [], []
        fleet.subscribe(self.events.append)

    def listen(self):
        self.vehicles = list(self.fleet.simulation[1].vehicles.values())
        for vehicle in self.vehicles:

            def receive(topic, payload, name=vehicle.name, deliver=vehicle.receive):
                self.heard.append((name, topic, orjson.loads(payload)))
                deliver(topic, payload)

            vehicle.receive = receive

    def orders(self, name):
        return [message for to, topic, message in self.heard if (to, topic) == (name, "order")]

    def spots(self):
        return [vehicle.body.at for vehicle in self.vehicles]

    def seen(self, kind):
        return [event for event in self.events if event.event == kind]

    async def until(self, holds):
        while not holds():  # noqa: ASYNC110
            await asyncio.sleep(0.05)

    async def finishes(self):
        run = await self.fleet.wait()
        assert (run.state, run.reason, self.seen("contact")) == ("finished", None, [])
        layout = self.fleet.simulation[0]
        for target in run.targets:
            point = layout.points[layout.graph.vertex(target)]
            assert min(abs(spot - point) for spot in self.spots()) <= SPEC.deviation
        return run


@asynccontextmanager
async def running(task, *, seed=0, spec=SPEC, policy="tswap", **settings):
    async with robots.Fleet(robots.FleetSpec(vehicles=spec, **settings), seed=seed) as fleet:
        watched = Watched(fleet)
        await fleet.start(task, policy=policy)
        watched.listen()
        yield watched
