"""The bleak backend that leads to simulated cubes. It has the vices of real adapters."""

import asyncio
import math
from collections import Counter
from typing import Any

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient, NotifyCallback
from bleak.backends.descriptor import BleakGATTDescriptor
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData, AdvertisementDataCallback, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakDBusError, BleakDeviceNotFoundError, BleakError

from robots.toio.protocol import SERVICE, Channel
from robots.toio.radio import Backend
from robots.toio.simulator.cube import SimulatedCube
from robots.toio.simulator.world import Packet, World

_ADVERTISING_PERIOD = 0.1
_CONNECT_SECONDS = 0.02
_REMEMBERED_SECONDS = 30.0
_LINKS_PER_ADAPTER = 8
_LONGEST_WRITE = 20
_PROPERTIES: dict[Channel, Any] = {
    Channel.POSITION: ["read", "notify"],
    Channel.MOTOR: ["write-without-response", "read", "notify"],
    Channel.LIGHT: ["write"],
    Channel.SOUND: ["write"],
    Channel.MOTION: ["write", "read", "notify"],
    Channel.BUTTON: ["read", "notify"],
    Channel.BATTERY: ["read", "notify"],
    Channel.CONFIG: ["write", "read", "notify"],
}


class _Air:
    """What the adapters know: whom each has seen lately, and what it is busy with."""

    def __init__(self, world: World) -> None:
        self.world = world
        self.seen_at: dict[tuple[str, str], float] = {}
        self.links: Counter[str] = Counter()
        self.connecting: set[str] = set()


def simulated_backend(world: World) -> Backend:
    air = _Air(world)
    return Backend({"backend": _Scanner, "air": air}, {"backend": _Client, "air": air})


def _advertises(cube: SimulatedCube) -> bool:
    return cube.powered and cube.in_range and cube.host is None


class _Scanner(BaseBleakScanner):
    def __init__(
        self,
        callback: AdvertisementDataCallback | None,
        service_uuids: list[str] | None,
        mode: str,
        *,
        air: _Air,
        bluez: dict[str, str],
        **_: Any,
    ) -> None:
        super().__init__(callback, service_uuids)
        self._air = air
        self._adapter = bluez.get("adapter", "hci0")

    async def start(self) -> None:
        self.seen_devices = {}
        self._timer: asyncio.Handle = asyncio.get_running_loop().call_soon(self._hear)

    async def stop(self) -> None:
        self._timer.cancel()

    def _hear(self) -> None:
        loop = asyncio.get_running_loop()
        self._timer = loop.call_later(_ADVERTISING_PERIOD, self._hear)
        for number, cube in enumerate(self._air.world.cubes.values()):
            if _advertises(cube) and self.is_allowed_uuid([SERVICE]):
                address = f"02:00:00:00:{number // 256:02X}:{number % 256:02X}"
                self._air.seen_at[self._adapter, address] = loop.time()
                data = AdvertisementData(cube.name, {}, {}, [SERVICE], None, -50, ())
                details = (cube, self._adapter)
                device = self.create_or_update_device(address, address, cube.name, details, data)
                self.call_detection_callbacks(device, data)


class _Client(BaseBleakClient):
    def __init__(self, device: BLEDevice, *, air: _Air, **options: Any) -> None:
        super().__init__(device, **options)
        self._air = air
        self._cube: SimulatedCube = device.details[0]
        self._adapter: str = device.details[1]
        self._subscribers: dict[Channel, NotifyCallback] = {}

    @property
    def mtu_size(self) -> int:
        return _LONGEST_WRITE + 3

    @property
    def is_connected(self) -> bool:
        return self._cube.host is self

    async def connect(self, pair: bool, **kwargs: Any) -> None:
        air, adapter = self._air, self._adapter
        age = asyncio.get_running_loop().time() - air.seen_at.get(
            (adapter, self.address), -math.inf
        )
        if age > _REMEMBERED_SECONDS:
            raise BleakDeviceNotFoundError(self.address, "the adapter has forgotten the device")
        if adapter in air.connecting:
            raise BleakDBusError("org.bluez.Error.InProgress", ["Operation already in progress"])
        air.connecting.add(adapter)
        try:
            await asyncio.sleep(_CONNECT_SECONDS)
        finally:
            air.connecting.remove(adapter)
        unlucky = air.world.chance.random() < air.world.profile.connect_failure
        if unlucky or air.links[adapter] >= _LINKS_PER_ADAPTER or not _advertises(self._cube):
            raise BleakDBusError("org.bluez.Error.Failed", ["le-connection-abort-by-local"])
        air.links[adapter] += 1
        self.services = _services()
        self._cube.attach(self)

    async def disconnect(self) -> None:
        self.drop()

    def drop(self) -> None:
        if self.is_connected:
            self._cube.detach()
            self._air.links[self._adapter] -= 1
            self.services = None
            self._subscribers.clear()
            if self._disconnected_callback:
                self._disconnected_callback()

    def notify(self, channel: Channel, data: bytes) -> None:
        if subscriber := self._subscribers.get(channel):
            if tap := self._air.world.tap:
                tap(Packet(self._cube.id, "notify", channel, data))
            subscriber(bytearray(data))

    async def read_gatt_char(self, characteristic: BleakGATTCharacteristic, **_: Any) -> bytearray:
        return bytearray(self._cube.read(_channel(characteristic, "read")))

    async def write_gatt_char(
        self, characteristic: BleakGATTCharacteristic, data: Any, response: bool
    ) -> None:
        channel = _channel(characteristic, "write" if response else "write-without-response")
        if not response and len(data) > _LONGEST_WRITE:
            raise BleakError(f"a write without response holds {_LONGEST_WRITE} bytes at most")
        if tap := self._air.world.tap:
            tap(Packet(self._cube.id, "write", channel, bytes(data)))
        self._cube.write(channel, bytes(data))

    async def start_notify(
        self, characteristic: BleakGATTCharacteristic, callback: NotifyCallback, **_: Any
    ) -> None:
        self._subscribers[_channel(characteristic, "notify")] = callback

    async def stop_notify(self, characteristic: BleakGATTCharacteristic) -> None:
        self._subscribers.pop(_channel(characteristic, "notify"), None)

    async def pair(self, *args: Any, **kwargs: Any) -> None:
        raise BleakError("cubes do not pair")

    async def unpair(self) -> None:
        raise BleakError("cubes do not pair")

    async def read_gatt_descriptor(self, descriptor: BleakGATTDescriptor, **_: Any) -> bytearray:
        raise BleakError("descriptors are not simulated")

    async def write_gatt_descriptor(self, descriptor: BleakGATTDescriptor, data: Any) -> None:
        raise BleakError("descriptors are not simulated")


def _channel(characteristic: BleakGATTCharacteristic, access: str) -> Channel:
    """bleak itself does not check that a characteristic allows what is asked of it."""
    if access not in characteristic.properties:
        raise BleakError(f"{characteristic.uuid} does not allow {access}")
    return Channel(characteristic.uuid)


def _services() -> BleakGATTServiceCollection:
    services, service = BleakGATTServiceCollection(), BleakGATTService(None, 0, SERVICE)
    services.add_service(service)
    for handle, (channel, properties) in enumerate(_PROPERTIES.items(), 1):
        services.add_characteristic(
            BleakGATTCharacteristic(
                None, handle, channel.value, properties, lambda: _LONGEST_WRITE, service
            )
        )
    return services
