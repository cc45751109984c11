"""One set of cubes with the radio that reaches them, and any simulator behind it."""

import math
from collections.abc import Callable

from planner.errors import InputError
from robots.errors import StateError
from robots.events import Faulted, Stream
from robots.fleet_file import FleetSpec
from robots.options import FaultKind
from robots.toio.brakes import Brakes
from robots.toio.cube import Cube
from robots.toio.links import Links, find
from robots.toio.radio import Adapter, Backend, Radio
from robots.toio.simulator.backend import simulated_backend
from robots.toio.simulator.faults import Faults
from robots.toio.simulator.profiles import PROFILES
from robots.toio.simulator.world import World, made_up_ids, scatter


def world_for(spec: FleetSpec, seed: int) -> World | None:
    """Set the cubes of a simulated fleet down: where it says, or else anywhere."""
    if not spec.simulated:
        return None
    assert spec.mat is not None
    assert spec.cubes is not None
    ids = made_up_ids(spec.cubes) if isinstance(spec.cubes, int) else spec.cubes
    return World(spec.mat, PROFILES[spec.profile], seed, scatter(ids, spec.poses, spec.mat, seed))


def radio_for(spec: FleetSpec, world: World | None) -> Radio:
    """A simulated machine has as many adapters as it needs, unless the fleet lists them."""
    if world is None:
        return Radio(spec.adapters or [Adapter()], Backend(), spec.report_ms)
    needed = math.ceil(len(world.cubes) / Adapter().links)
    adapters = spec.adapters or [Adapter(f"hci{number}") for number in range(needed)]
    return Radio(adapters, simulated_backend(world), spec.report_ms)


class Rig:
    """`spec` must fix its cubes. `on_alarm` hears of a pressed button or a failed keeper task."""

    def __init__(
        self, spec: FleetSpec, seed: int, stream: Stream, on_alarm: Callable[[str, bool], None]
    ) -> None:
        assert spec.cubes is not None
        self.world = world_for(spec, seed)
        self.brakes = Brakes()
        self.connected = False
        self._wanted, self._stream, self._on_alarm = spec.cubes, stream, on_alarm
        self._radio = radio_for(spec, self.world)
        self._links = Links(self._radio, self.brakes, stream, self._keeper_failed)
        self._faults = Faults(self.world, self._fault_changed) if self.world else None
        ids = () if isinstance(spec.cubes, int) else spec.cubes
        self.cubes = [self._new_cube(name) for name in ids]

    async def connect(self) -> None:
        sightings = await find(self._radio, self._wanted)
        self.cubes = [self._new_cube(str(sighting.id)) for sighting in sightings]
        await self._links.open(sightings, self.cubes)
        self.connected = True

    async def disconnect(self) -> None:
        """A cube may drive on without its link, so each is stopped first."""
        self.connected = False
        self.brakes.apply(cube for cube in self.cubes if cube.orders.outstanding)
        await self.brakes.finish()
        for cube in self.cubes:
            cube.wanted, cube.held, cube.target = False, (), None
        await self._links.close()

    async def close(self) -> None:
        if self._faults:
            self._faults.close()
        await self.disconnect()

    def inject(self, name: str, kind: FaultKind, seconds: float | None) -> None:
        if self.world is None or self._faults is None:
            raise StateError("these cubes are real; faults can be given only to simulated ones")
        if name not in self.world.cubes:
            known = ", ".join(list(self.world.cubes)[:16])
            raise InputError(f"cube: there is no {name!r:.40}; the cubes are {known}")
        self._faults.inject(name, kind, seconds)

    def _new_cube(self, name: str) -> Cube:
        cube = Cube(name, self._stream, self._button_pressed)
        cube.fault = self._faults.latest(name) if self._faults else None
        return cube

    def _button_pressed(self, cube: Cube) -> None:
        self._on_alarm(f"the button of cube {cube.id} was pressed", False)

    def _keeper_failed(self, cube: Cube, error: Exception) -> None:
        self._on_alarm(f"the link task of cube {cube.id} failed: {error!r}", True)

    def _fault_changed(
        self, name: str, kind: FaultKind, active: bool, seconds: float | None
    ) -> None:
        assert self._faults is not None
        self._stream.emit(Faulted, cube=name, fault=kind, active=active, seconds=seconds)
        for cube in self.cubes:
            if cube.id == name:
                cube.fault = self._faults.latest(name)
                cube.publish()
