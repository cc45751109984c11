"""A set of vehicles behind one broker, or the simulator in their place."""

import asyncio
import itertools
from collections.abc import Callable, Sequence
from functools import partial

from planner.errors import InputError
from planner.graph import Graph
from robots.bundled import demo
from robots.driver import Hooks
from robots.errors import StateError
from robots.events import Faulted, Notice
from robots.layout import Layout
from robots.mqtt.bus import Bus, Message
from robots.mqtt.client import Client
from robots.options import FaultKind, ProfileName
from robots.robot import Chassis
from robots.vda5050.channel import Channel
from robots.vda5050.simulator.network import MemoryBroker, MemoryBus
from robots.vda5050.simulator.world import NETWORKS, World
from robots.vda5050.site import Site
from robots.vda5050.spec import VehiclesSpec
from robots.vda5050.vehicle import Vehicle

_TEND_SECONDS = 0.25
_ANSWER_SECONDS = 5.0
_PLAYGROUND = "warehouse-lanes"


class VehicleDriver:
    """With a `profile` the vehicles are simulated, and are set down anew for each instance."""

    kind = "vehicles"

    def __init__(
        self, spec: VehiclesSpec, profile: ProfileName | None, seed: int, hooks: Hooks
    ) -> None:
        self._spec, self._profile, self._seed, self._hooks = spec, profile, seed, hooks
        self._site = Site(spec)
        self._network_seeds = itertools.count(seed)  # Or a second try would lose the same messages.
        self.robots: list[Vehicle] = []
        self.count = None if profile else len(spec.names)
        self._world: World | None = None
        self._bus: Bus | None = None
        self._keeper: asyncio.Task[None] | None = None
        self._listeners: dict[str, Callable[[bytes], None]] = {}
        if not profile:
            self._enrol(spec.names)

    @property
    def connected(self) -> bool:
        return self._keeper is not None

    @property
    def simulator(self) -> "VehicleDriver | None":
        return self if self._profile else None

    @property
    def world(self) -> World:
        if self._world is None:
            raise StateError("there are no vehicles yet; connect them, or start a run")
        return self._world

    def inject(self, robot: str, kind: FaultKind, seconds: float | None) -> None:
        self.world.inject(robot, kind, seconds)

    def lay_out(self, graph: Graph) -> Layout:
        return self._site.lay_out(graph)

    def open_floor(self) -> Layout | None:
        """Real vehicles drive only on a map that is given."""
        return self.lay_out(demo(_PLAYGROUND).instance.graph) if self._profile else None

    def chassis(self, layout: Layout) -> Chassis:
        if layout is not self._site.layout:
            self._site.layout = layout
            for vehicle in self.robots:
                vehicle.forget_way()
        return self._site.chassis(layout)

    async def connect(self, layout: Layout | None, starts: Sequence[int] = ()) -> list[str]:
        if self._profile:
            await self._set_down(self._profile, layout, starts)
        elif not self.connected:
            assert self._spec.broker is not None
            await self._open(Client(self._spec.broker))
        # An idle vehicle may have said nothing for half a minute.
        for vehicle in self.robots:
            vehicle.telemetry.doubt()
        await self._until(lambda vehicle: vehicle.telemetry.answered and not vehicle.clearing)
        return [
            f"vehicle {vehicle.id} does not answer on {self._spec.topic(vehicle.id, 'state')}; "
            "check that it is on, its name, and its broker"
            for vehicle in self.robots
            if not vehicle.telemetry.answered
        ]

    async def disconnect(self) -> None:
        """A vehicle drives to the end of its base without us, so it is paused first."""
        if self._keeper is None or self._bus is None:
            return
        for vehicle in self.robots:
            if not vehicle.status().at_rest:
                vehicle.halt()
        await self._until(lambda vehicle: not (vehicle.halting and vehicle.telemetry.linked))
        for vehicle in self.robots:
            if vehicle.halting and not vehicle.status().at_rest:
                self._warn(f"vehicle {vehicle.id} has not confirmed its halt, and may drive on")
        self._keeper.cancel()
        self._keeper = None
        await self._bus.close()
        self._broker_changed(False)
        if self._world:
            await self._world.close()

    close = disconnect

    def _enrol(self, names: Sequence[str]) -> None:
        self.robots = [
            Vehicle(name, self._site, Channel(name, self._site, self._publish), self._warn)
            for name in names
        ]
        self._listeners = {
            self._spec.topic(vehicle.id, topic): listener
            for vehicle in self.robots
            for topic, listener in vehicle.telemetry.listeners.items()
        }

    async def _set_down(
        self, profile: ProfileName, layout: Layout | None, starts: Sequence[int]
    ) -> None:
        if self.connected and not starts:
            return
        assert layout is not None
        starts = (
            starts or demo(_PLAYGROUND).instance.starts.tolist()[: len(self._spec.names) or None]
        )
        names = self._spec.names or [f"sim/v{number}" for number in range(len(starts))]
        if len(names) < len(starts):
            raise InputError(f"starts: {len(starts)} are too many for {len(names)} vehicles")
        await self.disconnect()
        spots = {name: layout.points[cell] for name, cell in zip(names, starts, strict=False)}
        self._enrol(list(spots))
        self._world = world = World(self._spec, spots, self._seed)
        world.on_contact, world.on_fault = self._hooks.contact, self._fault_changed
        new_bus = partial(MemoryBus, MemoryBroker(NETWORKS[profile], next(self._network_seeds)))
        await world.open(new_bus)
        await self._open(new_bus())

    async def _open(self, bus: Bus) -> None:
        await bus.open(list(self._listeners), self._hear, self._broker_changed)
        self._bus = bus
        self._keeper = asyncio.create_task(self._keep_tending(), name="the vehicles' link")

    async def _keep_tending(self) -> None:
        try:
            while True:
                for vehicle in self.robots:
                    vehicle.tend()
                await asyncio.sleep(_TEND_SECONDS)
        except Exception as error:
            self._hooks.alarm(f"the vehicles' link task failed: {error!r}", True)
            raise

    async def _until(self, holds: Callable[[Vehicle], bool]) -> None:
        for _ in range(round(_ANSWER_SECONDS / _TEND_SECONDS)):
            if all(map(holds, self.robots)):
                return
            await asyncio.sleep(_TEND_SECONDS)

    def _publish(self, message: Message) -> None:
        if self._bus:
            self._bus.publish(message)

    def _hear(self, message: Message) -> None:
        """A retained state may be of any age, so it is evidence of nothing."""
        if not message.retained:
            self._listeners[message.topic](message.payload)

    def _broker_changed(self, connected: bool) -> None:
        for vehicle in () if connected else self.robots:
            vehicle.telemetry.lose()

    def _warn(self, message: str) -> None:
        self._hooks.stream.emit(Notice, level="warning", message=message)

    def _fault_changed(
        self, name: str, kind: FaultKind, active: bool, seconds: float | None
    ) -> None:
        self._hooks.stream.emit(Faulted, cube=name, fault=kind, active=active, seconds=seconds)
        self._hooks.fault(name, min(self.world.vehicles[name].faults, default=None))
