"""The backend of bleak that leads to simulated adapters."""

import math
from collections.abc import Callable
from typing import Any

from bleak import BleakClient, BleakScanner
from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient, NotifyCallback
from bleak.backends.descriptor import BleakGATTDescriptor
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData, AdvertisementDataCallback, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakBluetoothNotAvailableError, BleakError
from bleak.exc import BleakBluetoothNotAvailableReason as Reason

from robots.toio.bluetooth import Backend
from robots.toio.protocol import SERVICE
from robots.toio.simulator.adapter import LONGEST_WRITE, PROPERTIES, Connection, SimulatedAdapter
from robots.toio.simulator.cube import SimulatedCube
from robots.toio.simulator.world import World


class SimulatedBackend(Backend):
    """A machine with enough adapters for its cubes, and any other that is asked for by name."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._adapters: dict[str, SimulatedAdapter] = {}
        for number in range(math.ceil(len(world.cubes) / SimulatedAdapter.cap)):
            self.adapter(f"hci{number}")

    def adapter(self, name: str | None) -> SimulatedAdapter:
        name = name or "hci0"
        return self._adapters.setdefault(name, SimulatedAdapter(self._world, name))

    def scanner(self, adapter: str | None, heard: Callable[..., None]) -> BleakScanner:
        return BleakScanner(heard, [SERVICE], backend=_Scanner, simulated=self.adapter(adapter))

    def client(
        self, device: BLEDevice, on_drop: Callable[..., None], seconds: float
    ) -> BleakClient:
        return BleakClient(device, on_drop, timeout=seconds, backend=_Client)

    async def adapters(self) -> list[str | None]:
        return list(self._adapters)

    async def held(self, adapter: str | None) -> list[tuple[BLEDevice, bool]]:
        await (it := self.adapter(adapter)).answer()
        if not it.powered:
            raise BleakBluetoothNotAvailableError(it.name, Reason.POWERED_OFF)
        return [
            (BLEDevice(it.address(cube), cube.name, (it, cube)), bool(connection.subscribers))
            for cube, connection in it.connections.items()
        ]

    async def dial(self, device: BLEDevice) -> None:
        adapter, cube = device.details
        await adapter.connect(cube)

    async def hang_up(self, device: BLEDevice) -> None:
        adapter, cube = device.details
        if connection := adapter.connections.get(cube):
            await connection.close()


class _Scanner(BaseBleakScanner):
    def __init__(
        self,
        callback: AdvertisementDataCallback | None,
        service_uuids: list[str] | None,
        mode: str,
        *,
        simulated: SimulatedAdapter,
        **_: Any,
    ) -> None:
        super().__init__(callback, service_uuids)
        self._adapter = simulated

    async def start(self) -> None:
        self.seen_devices = {}
        await self._adapter.start_scan(self._hear)

    async def stop(self) -> None:
        await self._adapter.stop_scan()

    def _hear(self, cube: SimulatedCube, name: str | None) -> None:
        address, details = self._adapter.address(cube), (self._adapter, cube)
        data = AdvertisementData(name, {}, {}, [SERVICE], None, -50, ())
        device = self.create_or_update_device(address, address, name, details, data)
        self.call_detection_callbacks(device, data)


class _Client(BaseBleakClient):
    def __init__(self, device: BLEDevice, **options: Any) -> None:
        super().__init__(device, **options)
        self._adapter: SimulatedAdapter = device.details[0]
        self._cube: SimulatedCube = device.details[1]
        self._connection: Connection | None = None

    @property
    def mtu_size(self) -> int:
        return LONGEST_WRITE + 3

    @property
    def is_connected(self) -> bool:
        return self._connection is not None and self._connection.up

    async def connect(self, pair: bool, **kwargs: Any) -> None:
        self._connection = await self._adapter.connect(self._cube)
        self._connection.on_drop = self._dropped
        self.services = _services()

    async def disconnect(self) -> None:
        if self._connection and self._connection.up:
            await self._connection.close()

    async def read_gatt_char(self, characteristic: BleakGATTCharacteristic, **_: Any) -> bytearray:
        return bytearray((await self._reach()).read(characteristic.obj))

    async def write_gatt_char(
        self, characteristic: BleakGATTCharacteristic, data: Any, response: bool
    ) -> None:
        (await self._reach()).write(characteristic.obj, bytes(data), response=response)

    async def start_notify(
        self, characteristic: BleakGATTCharacteristic, callback: NotifyCallback, **_: Any
    ) -> None:
        (await self._reach()).subscribe(characteristic.obj, lambda data: callback(bytearray(data)))

    async def stop_notify(self, characteristic: BleakGATTCharacteristic) -> None:
        (await self._reach()).subscribers.pop(characteristic.obj, None)

    async def pair(self, *args: Any, **kwargs: Any) -> None:
        raise BleakError("cubes do not pair")

    async def unpair(self) -> None:
        raise BleakError("cubes do not pair")

    async def read_gatt_descriptor(self, descriptor: BleakGATTDescriptor, **_: Any) -> bytearray:
        raise BleakError("descriptors are not simulated")

    async def write_gatt_descriptor(self, descriptor: BleakGATTDescriptor, data: Any) -> None:
        raise BleakError("descriptors are not simulated")

    async def _reach(self) -> Connection:
        await self._adapter.answer()
        if self._connection is None:
            raise BleakError("Not connected")
        return self._connection

    def _dropped(self) -> None:
        self.services = None
        if self._disconnected_callback:
            self._disconnected_callback()


def _services() -> BleakGATTServiceCollection:
    services, service = BleakGATTServiceCollection(), BleakGATTService(None, 0, SERVICE)
    services.add_service(service)
    for handle, (channel, properties) in enumerate(PROPERTIES.items(), 1):
        services.add_characteristic(
            BleakGATTCharacteristic(
                channel, handle, channel.value, properties, lambda: LONGEST_WRITE, service
            )
        )
    return services
