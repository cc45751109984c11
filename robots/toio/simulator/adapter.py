"""A simulated Bluetooth adapter, with the vices of real ones under BlueZ."""

import asyncio
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from bleak.exc import BleakDBusError

from robots.toio.protocol import Channel
from robots.toio.simulator.cube import SimulatedCube
from robots.toio.simulator.world import Packet, World

PROPERTIES: dict[Channel, Any] = {
    Channel.POSITION: ["read", "notify"],
    Channel.MOTOR: ["write-without-response", "read", "notify"],
    Channel.LIGHT: ["write"],
    Channel.SOUND: ["write"],
    Channel.MOTION: ["write", "read", "notify"],
    Channel.BUTTON: ["read", "notify"],
    Channel.BATTERY: ["read", "notify"],
    Channel.CONFIG: ["write", "read", "notify"],
}
LONGEST_WRITE = 20
_ADVERTISING_PERIOD, _ADVERTISING_SLOTS = 0.1, 8
"""Cubes keep no common time, so each is heard in its own part of the period."""
_REMEMBERED_SECONDS = 30.0


def _error(kind: str, text: str) -> BleakDBusError:
    return BleakDBusError(f"org.bluez.Error.{kind}", [text])


@dataclass(eq=False)
class Connection:
    """It belongs to the adapter, and so outlives any program that listens to it."""

    adapter: "SimulatedAdapter"
    cube: SimulatedCube
    subscribers: dict[Channel, Callable[[bytes], None]] = field(default_factory=dict)
    on_drop: Callable[[], None] = lambda: None

    @property
    def up(self) -> bool:
        return self.cube.host is self

    def read(self, channel: Channel) -> bytes:
        self._check(channel, "read")
        return self.cube.read(channel)

    def write(self, channel: Channel, data: bytes, *, response: bool) -> None:
        self._check(channel, "write" if response else "write-without-response")
        if not response and len(data) > LONGEST_WRITE:
            raise _error("Failed", "Failed to initiate write")
        if tap := self.adapter.world.tap:
            tap(Packet(self.cube.id, "write", channel, data))
        self.cube.write(channel, data)

    def subscribe(self, channel: Channel, subscriber: Callable[[bytes], None]) -> None:
        self._check(channel, "notify")
        self.subscribers[channel] = subscriber

    def notify(self, channel: Channel, data: bytes) -> None:
        if (subscriber := self.subscribers.get(channel)) and not self.adapter.hung:
            if tap := self.adapter.world.tap:
                tap(Packet(self.cube.id, "notify", channel, data))
            subscriber(data)

    def grant_interval(self, least_ms: float, most_ms: float) -> float | None:
        if self.adapter.hangs_up_on_interval:
            self.drop()
        return most_ms if self.up and self.adapter.grants_interval else None

    async def close(self) -> None:
        await self.adapter.answer()
        await asyncio.sleep(self.adapter.disconnect_seconds)
        self.drop()

    def drop(self) -> None:
        if self.up:
            self.cube.detach()
            del self.adapter.connections[self.cube]
            self.subscribers.clear()
            self.on_drop()

    def _check(self, channel: Channel, access: str) -> None:
        """bleak itself does not check that a characteristic allows what is asked of it."""
        if not self.up:
            raise _error("Failed", "Not connected")
        if access not in PROPERTIES[channel]:
            raise _error("NotSupported", "Operation is not supported")


@dataclass(eq=False)
class SimulatedAdapter:
    """Tests may change any of its settings at any time."""

    world: World
    name: str
    cap: int = 8
    silent_when_full: bool = False
    """Past its cap it lets a connect hang, where others refuse."""
    powered: bool = True
    hung: bool = False
    fails_to_start_scan: bool = False
    fails_to_stop_scan: bool = False
    grants_interval: bool = True
    hangs_up_on_interval: bool = False
    connect_seconds: float = 0.02
    disconnect_seconds: float = 0.0
    name_seconds: float = 0.0
    """A cube's name arrives this long after its first advertisement."""
    hears_after: dict[str, float] = field(default_factory=dict)
    """By id, how far into a scan a distant cube is first heard."""
    connections: dict[SimulatedCube, Connection] = field(default_factory=dict)
    _seen_at: dict[SimulatedCube, float] = field(default_factory=dict)
    _scan: asyncio.Handle | None = None
    _connecting: bool = False

    def address(self, cube: SimulatedCube) -> str:
        return "02:00:00:" + cube.id.encode().hex(":").upper()

    def switch_off(self) -> None:
        self.powered = False
        for connection in list(self.connections.values()):
            connection.drop()

    async def answer(self) -> None:
        """Every call begins with this. One to a hung `bluetoothd` never returns."""
        if self.hung:
            await asyncio.Event().wait()

    async def start_scan(self, heard: Callable[[SimulatedCube, str | None], None]) -> None:
        await self._ready()
        if self.fails_to_start_scan:
            raise _error("InProgress", "Operation already in progress")
        loop = asyncio.get_running_loop()
        began = loop.time()

        def hear(slot: int) -> None:
            later = _ADVERTISING_PERIOD / _ADVERTISING_SLOTS
            self._scan = loop.call_later(later, hear, (slot + 1) % _ADVERTISING_SLOTS)
            cubes = list(self.world.cubes.values()) if self.powered else []
            for cube in cubes[slot::_ADVERTISING_SLOTS]:
                since = loop.time() - began - self.hears_after.get(cube.id, 0)
                if _advertises(cube) and since >= 0:
                    self._seen_at[cube] = loop.time()
                    heard(cube, cube.name if since >= self.name_seconds else None)

        self.end_scan()
        self._scan = loop.call_soon(hear, 0)

    async def stop_scan(self) -> None:
        self.end_scan()
        await self._ready()
        if self.fails_to_stop_scan:
            raise _error("Failed", "No discovery started")

    def end_scan(self) -> None:
        if self._scan:
            self._scan.cancel()

    async def connect(self, cube: SimulatedCube) -> Connection:
        await self._ready()
        if cube in self.connections:
            return self.connections[cube]
        age = asyncio.get_running_loop().time() - self._seen_at.get(cube, -math.inf)
        if age > _REMEMBERED_SECONDS:
            raise BleakDBusError("org.freedesktop.DBus.Error.UnknownObject", [])
        if self._connecting:
            raise _error("InProgress", "Operation already in progress")
        self._connecting = True
        try:
            await asyncio.sleep(self.connect_seconds)
            full = len(self.connections) >= self.cap
            if full and self.silent_when_full:
                await asyncio.Event().wait()
        finally:
            self._connecting = False
        unlucky = self.world.chance.random() < self.world.profile.connect_failure
        if unlucky or full or not (self.powered and _advertises(cube)):
            raise _error("Failed", "le-connection-abort-by-local")
        self.connections[cube] = Connection(self, cube)
        cube.attach(self.connections[cube])
        return self.connections[cube]

    async def _ready(self) -> None:
        await self.answer()
        if not self.powered:
            raise _error("NotReady", "Resource Not Ready")


def _advertises(cube: SimulatedCube) -> bool:
    return cube.powered and cube.in_range and cube.host is None
