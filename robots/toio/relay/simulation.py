"""Simulated cubes behind a relay, on one mat with those of the fleet's other relays.

Each relay retains on the broker where its bodies truly are. So it can judge contact with the
others' bodies, and after a restart it finds its own where it left them.
"""

import asyncio
import logging

from pydantic import FiniteFloat

from planner.errors import InputError
from robots.geometry import Pose
from robots.layout import Mat
from robots.mqtt.bus import Bus, Message
from robots.toio.bluetooth import LocalCentral
from robots.toio.central import Central
from robots.toio.relay.wire import Model, Site
from robots.toio.simulator.backend import SimulatedBackend
from robots.toio.simulator.body import Body
from robots.toio.simulator.profiles import PROFILES
from robots.toio.simulator.world import ELBOW_ROOM, World, made_up_ids, scatter

_log = logging.getLogger(__name__)

TOPIC = "tswap/simulation/"
_PERIOD = 0.02
_PROFILE = PROFILES["nominal"]


class Truth(Model):
    """`contacts` counts those that its cubes had a part in."""

    site: Site
    bodies: dict[str, tuple[FiniteFloat, FiniteFloat, FiniteFloat]]
    contacts: int

    def poses(self) -> dict[str, Pose]:
        return {cube: Pose(complex(x, y), angle) for cube, (x, y, angle) in self.bodies.items()}


class Simulation:
    """The cubes are set down when a fleet names its site, and stay until one names another."""

    def __init__(self, bus: Bus, name: str, count: int) -> None:
        self._bus, self._name, self._count = bus, name, count
        self._truths: dict[str, Truth] = {}
        self._stage: tuple[Site, World, Central] | None = None
        self._touching: set[tuple[str, str]] = set()
        self._shared: Truth | None = None

    async def __aenter__(self) -> "Simulation":
        await self._bus.open([f"{TOPIC}+"], self._hear, self._share_again)
        self._sharing = asyncio.create_task(self._keep_sharing())
        return self

    async def __aexit__(self, *_: object) -> None:
        self._sharing.cancel()
        await self._bus.close()

    def adapter(self, site: Site) -> Central:
        if self._name not in site.relays:
            raise InputError("it is not among the fleet's relays")
        if self._stage is None or self._stage[0] != site:
            world = self._set_down(site)
            world.on_contact = _tell_of_contact
            backend = SimulatedBackend(world)
            backend.adapter(None).cap = self._count
            self._stage = site, world, LocalCentral(None, backend)
        return self._stage[2]

    def _set_down(self, site: Site) -> World:
        left, top, right, bottom = site.mat
        mat = Mat(left=left, top=top, right=right, bottom=bottom)
        # Every relay draws the same scatter and takes its share, so they need not confer.
        turn, relays = site.relays.index(self._name), len(site.relays)
        everyone = made_up_ids(turn + relays * (self._count - 1) + 1)
        mine, drawn = everyone[turn::relays], scatter(everyone, {}, mat, seed=0)
        earlier = self._truths.get(self._name)
        if earlier and earlier.site == site and list(earlier.bodies) == mine:
            world = World(mat, _PROFILE, turn, earlier.poses())
            world.contacts = earlier.contacts
            return world
        others = self._others(site)  # They may have driven about already.
        clear = {
            cube: drawn[cube]
            for cube in mine
            if all(abs(drawn[cube].centre - each.centre) >= ELBOW_ROOM for each in others.values())
        }
        poses = scatter(mine, others | clear, mat, seed=0)
        return World(mat, _PROFILE, turn, {cube: poses[cube] for cube in mine})

    def _others(self, site: Site) -> dict[str, Pose]:
        return {
            cube: pose
            for relay, truth in self._truths.items()
            if relay != self._name and truth.site == site
            for cube, pose in truth.poses().items()
        }

    def _hear(self, message: Message) -> None:
        self._truths[message.topic.removeprefix(TOPIC)] = Truth.read(message.payload)

    def _share_again(self, _: bool) -> None:
        self._shared = None  # A restarted broker has forgotten it.

    async def _keep_sharing(self) -> None:
        while True:
            await asyncio.sleep(_PERIOD)
            if self._stage:
                self._share(*self._stage[:2])

    def _share(self, site: Site, world: World) -> None:
        own = {name: cube.body for name, cube in world.cubes.items()}
        centres = {name: body.centre for name, body in own.items()}
        touching = {
            (name, other)
            for other, pose in self._others(site).items()
            for name, centre in centres.items()
            if abs(centre - pose.centre) < ELBOW_ROOM
            and own[name].touches(Body(pose, _PROFILE.motor_lag))
        }
        for pair in touching - self._touching:
            world.contacts += 1
            _tell_of_contact(*pair)
        self._touching = touching
        bodies = {name: (b.centre.real, b.centre.imag, b.angle) for name, b in own.items()}
        if (truth := Truth(site=site, bodies=bodies, contacts=world.contacts)) != self._shared:
            self._shared = truth
            self._bus.publish(truth.message(TOPIC + self._name, retained=True))


def _tell_of_contact(one: str, other: str) -> None:
    _log.warning("contact between cubes %s and %s", one, other)
