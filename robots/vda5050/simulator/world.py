"""The simulated floor: its vehicles, their radios, their faults, and who touches whom."""

import asyncio
import math
import random
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from robots.mqtt.bus import Bus, Message
from robots.options import FaultKind, ProfileName, chosen
from robots.vda5050.simulator.body import Body
from robots.vda5050.simulator.network import Network
from robots.vda5050.simulator.vehicle import SimulatedVehicle
from robots.vda5050.spec import VehiclesSpec

FAULTS: tuple[FaultKind, ...] = (
    *("slow", "hold", "drop-link", "drop-reply", "lag"),
    *("power-off", "error", "manual", "refuse", "button"),
)
NETWORKS: dict[ProfileName, Network] = {
    "nominal": Network(delay=(0.005, 0.03), lost=0.005, doubled=0.005, late=0.01, latest=0.5),
    "pessimistic": Network(delay=(0.02, 0.2), lost=0.15, doubled=0.15, late=0.1, latest=5),
}

_TICK = 0.1

FaultReport = Callable[[str, FaultKind, bool, float | None], None]
"""Told the vehicle, the kind, whether the fault begins or ends, and how long it is to last."""


class World:
    """`spots` says where each vehicle is set down."""

    def __init__(self, spec: VehiclesSpec, spots: Mapping[str, complex], seed: int) -> None:
        self.on_contact: Callable[[str, str], None] = lambda one, other: None
        self.on_fault: FaultReport = lambda name, kind, active, seconds: None
        self._spec = spec
        chance = random.Random(seed)
        self.vehicles = {
            name: SimulatedVehicle(
                name, Body(at, chance.uniform(-math.pi, math.pi)), spec.speed, spec.map_id, chance
            )
            for name, at in spots.items()
        }
        self._buses: list[Bus] = []
        self._held_back: dict[str, list[Message]] = {name: [] for name in spots}
        self._timers: dict[tuple[str, FaultKind], asyncio.TimerHandle] = {}
        self._touching: set[tuple[int, int]] = set()
        self._ticker: asyncio.Task[None] | None = None

    async def open(self, new_bus: Callable[[], Bus]) -> None:
        """Give each vehicle a connection of its own, and set time going."""
        for name, vehicle in self.vehicles.items():
            self._buses.append(bus := new_bus())
            vehicle.publish = partial(self._transmit, vehicle, bus)
            topics = [self._spec.topic(name, each) for each in ("order", "instantActions")]
            await bus.open(topics, partial(self._receive, vehicle), lambda _: None)
            vehicle.send_connection("ONLINE")
        self._ticker = asyncio.create_task(self._keep_time(), name="the simulated vehicles")

    async def close(self) -> None:
        for timer in (self._ticker, *self._timers.values()):
            if timer:
                timer.cancel()
        for bus in self._buses:
            await bus.close()

    def inject(self, robot: str, kind: FaultKind, seconds: float | None) -> None:
        """Faults of different kinds add up. A second of the same kind replaces the first."""
        chosen("fault (for a vehicle)", kind, FAULTS)
        if earlier := self._timers.pop((robot, kind), None):
            earlier.cancel()
        seconds = None if seconds in (0, math.inf) else seconds
        if seconds:
            end = partial(self._set_fault, self.vehicles[robot], kind, False, None)
            self._timers[robot, kind] = asyncio.get_running_loop().call_later(seconds, end)
        self._set_fault(self.vehicles[robot], kind, True, seconds)

    def _set_fault(
        self, vehicle: SimulatedVehicle, kind: FaultKind, active: bool, seconds: float | None
    ) -> None:
        (vehicle.faults.add if active else vehicle.faults.discard)(kind)
        if kind == "manual":
            vehicle.wipe_order()
        elif kind == "power-off":
            vehicle.restart()
        elif kind == "button":
            vehicle.paused = active
        elif kind == "lag" and not active:
            late, self._held_back[vehicle.name] = self._held_back[vehicle.name], []
            for message in late:
                self._receive(vehicle, message)
        if kind in ("manual", "error", "button"):
            vehicle.send_state()
        self.on_fault(vehicle.name, kind, active, seconds)

    def _receive(self, vehicle: SimulatedVehicle, message: Message) -> None:
        if "lag" in vehicle.faults:
            self._held_back[vehicle.name].append(message)
        elif not vehicle.faults & {"drop-link", "power-off"}:
            vehicle.receive(message.topic.rpartition("/")[2], message.payload)

    def _transmit(self, vehicle: SimulatedVehicle, bus: Bus, topic: str, payload: bytes) -> None:
        if not vehicle.faults & {"drop-link", "power-off", "drop-reply"}:
            address = self._spec.topic(vehicle.name, topic)
            bus.publish(Message(address, payload, retained=topic == "connection"))

    async def _keep_time(self) -> None:
        loop, vehicles = asyncio.get_running_loop(), list(self.vehicles.values())
        due, before = loop.time(), None
        while True:
            due = max(due + _TICK, loop.time())
            await asyncio.sleep(due - loop.time())
            for vehicle in vehicles:
                vehicle.tick(_TICK)
            if (spots := [vehicle.body.at for vehicle in vehicles]) != before:
                self._find_contacts(before or spots, spots)
                before = spots

    def _find_contacts(self, before: list[complex], after: list[complex]) -> None:
        """Look at the nearest that each pair came between two ticks."""
        start, end = (np.subtract.outer(spots, spots) for spots in (before, after))
        change = end - start
        share = (-(start * change.conj()).real / np.maximum(abs(change) ** 2, 1e-18)).clip(0, 1)
        ones, others = np.nonzero(abs(start + share * change) < self._spec.diameter)
        touching = {(a, b) for a, b in zip(ones.tolist(), others.tolist(), strict=True) if a < b}
        names = list(self.vehicles)
        for one, other in sorted(touching - self._touching):
            self.on_contact(names[one], names[other])
        self._touching = touching
