"""One set of cubes with the radio that reaches them, and any simulator behind it."""

from collections.abc import Callable

from planner.errors import InputError
from robots.errors import StateError
from robots.events import Faulted, Stream
from robots.fleet_file import FleetSpec
from robots.options import FaultKind
from robots.toio.brakes import Brakes
from robots.toio.cube import Cube
from robots.toio.equipment import radio_for, world_for
from robots.toio.links import Links
from robots.toio.simulator.faults import Faults


class Rig:
    """`spec` must fix its cubes. `on_alarm` hears of a pressed button or a failed keeper task."""

    def __init__(
        self, spec: FleetSpec, seed: int, stream: Stream, on_alarm: Callable[[str, bool], None]
    ) -> None:
        assert spec.cubes is not None
        self.world = world_for(spec, seed)
        self.brakes = Brakes()
        self.connected = False
        self._stream, self._on_alarm, self._button = stream, on_alarm, spec.button
        self._faults = Faults(self.world, self._fault_changed) if self.world else None
        radio = radio_for(spec, self.world)
        self._links = Links(
            radio, spec.cubes, self._new_cube, self.brakes, stream, self._keeper_failed
        )
        self.cubes = self._links.cubes

    async def connect(self) -> None:
        if amiss := await self._links.open():
            await self.disconnect()
            raise StateError(". ".join(amiss))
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
        if self._button == "stop":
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
