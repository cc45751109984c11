"""A fixed set of cubes, with the radio that reaches them and any simulator behind it."""

import asyncio
from collections.abc import Callable, Sequence
from functools import cache, partial

from planner.graph import Graph
from robots.bundled import mats
from robots.driver import Hooks
from robots.fleet_file import FleetSpec
from robots.layout import Layout
from robots.robot import Chassis
from robots.toio.calibration import scatter_to_allow
from robots.toio.chassis import cube_chassis
from robots.toio.cube import Cube
from robots.toio.edges import Edges
from robots.toio.equipment import radio_for, world_for
from robots.toio.links import Links
from robots.toio.mats import lay_out, open_floor, with_bays
from robots.toio.simulator.faults import Faults
from robots.toio.simulator.profiles import PROFILES
from robots.toio.simulator.world import Packet


class CubeDriver:
    """`tap` hears each packet on a simulated radio."""

    kind = "cubes"

    def __init__(
        self, spec: FleetSpec, seed: int, hooks: Hooks, tap: Callable[[Packet], object] | None
    ) -> None:
        self.count = spec.count
        self.connected = False
        self.simulator: Faults | None = None
        self._spec, self._seed, self._hooks, self._tap = spec, seed, hooks, tap
        self._links: Links | None = None
        self._edges = Edges(spec.mat) if spec.mat and spec.cubes is not None else None
        if spec.cubes is not None:
            self._equip(spec)

    @property
    def robots(self) -> Sequence[Cube]:
        return self._links.cubes if self._links else ()

    def lay_out(self, graph: Graph) -> Layout:
        layout = lay_out(graph, self._spec.mat, self._spec.pitch)
        return with_bays(layout) if self.count else layout

    def open_floor(self) -> Layout:
        return open_floor(self._spec.mat or mats()["ring"], self._spec.pitch)

    def chassis(self, layout: Layout) -> Chassis:
        """Each cube drives as well as it is known to stop. Plans are made for the worst."""
        speed, report_ms = self._spec.speed, self._spec.report_ms
        fit = cache(partial(cube_chassis, speed, report_ms, layout.pitch, mat=layout.mat))
        for cube in self.robots:
            cube.steering.chassis = fit(self._scatter(cube.id))
        return fit(max((self._scatter(cube.id) for cube in self.robots), default=self._scatter("")))

    async def connect(self, layout: Layout | None, starts: Sequence[int] = ()) -> list[str]:
        assert self._links is not None
        amiss = await self._links.open()
        self.connected = True
        return amiss

    async def disconnect(self) -> None:
        """A cube may drive on without its link, so each is stopped first."""
        self.connected = False
        for cube in self.robots:
            if cube.orders.current:
                cube.halt()
        await asyncio.gather(*(cube.flush() for cube in self.robots))
        for cube in self.robots:
            cube.wanted = False
        if self._links:
            await self._links.close()

    async def close(self) -> None:
        if self.simulator:
            self.simulator.close()
        await self.disconnect()

    def _equip(self, spec: FleetSpec) -> None:
        assert spec.cubes is not None
        if world := world_for(spec, self._seed):
            world.on_contact, world.tap = self._hooks.contact, self._tap
            self.simulator = Faults(world, self._hooks)
        radio, stream = radio_for(spec, world), self._hooks.stream
        self._links = Links(radio, spec.cubes, self._new_cube, stream, self._keeper_failed)

    def _new_cube(self, name: str) -> Cube:
        return Cube(name, self._button_pressed, self._edges, self._left_the_mat)

    def _scatter(self, name: str) -> float:
        spec = self._spec
        if spec.calibration is None and spec.simulated:
            return PROFILES[spec.profile].scatter
        return scatter_to_allow((spec.calibration or {}).get(name), spec.speed)

    def _left_the_mat(self, cube: Cube, cause: str) -> None:
        self._hooks.alarm(f"cube {cube.id} {cause}", True)

    def _button_pressed(self, cube: Cube) -> None:
        if self._spec.button == "stop":
            self._hooks.alarm(f"the button of cube {cube.id} was pressed", False)

    def _keeper_failed(self, cube: Cube, error: Exception) -> None:
        self._hooks.alarm(f"the link task of cube {cube.id} failed: {error!r}", True)
