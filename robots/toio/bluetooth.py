"""This machine's Bluetooth. Every call has a deadline, and every failure is put into words."""

import asyncio
import logging
import sys
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from typing import TypeVar

from bleak import BleakAdapter, BleakClient, BleakScanner
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData
from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError, BleakError
from bleak.exc import BleakBluetoothNotAvailableReason as Reason

from robots.errors import BluetoothError, LinkError, RefusedError
from robots.toio.central import Advert
from robots.toio.link import BleLink, Link, OnData
from robots.toio.protocol import SERVICE
from robots.waiting import within

if sys.platform == "linux":
    from robots.toio import bluez

_log = logging.getLogger(__name__)
_Result = TypeVar("_Result")

_CALL_SECONDS = 5.0
_CONNECT_SECONDS = 6.0
_FAILURES = (BleakError, OSError, EOFError)
_DENIED = (
    "this program may not use Bluetooth; on Linux join the `bluetooth` group, "
    "and on macOS allow it under Privacy & Security"
)
_REMEDIES = {
    Reason.NO_BLUETOOTH: "no Bluetooth adapter is there; plug it in, and check `rfkill list`",
    Reason.NO_BLE_CENTRAL_ROLE: "it cannot do Bluetooth LE; use an adapter of version 4.2 or up",
    Reason.POWERED_OFF: "Bluetooth is off; switch it on, or run `bluetoothctl power on`",
    Reason.DENIED_BY_USER: _DENIED,
    Reason.DENIED_BY_SYSTEM: _DENIED,
    Reason.DENIED_BY_UNKNOWN: _DENIED,
}


class Backend:
    """The system's Bluetooth stack. Only Linux has names for its adapters, and keeps links."""

    def scanner(self, adapter: str | None, heard: Callable[..., None]) -> BleakScanner:
        return BleakScanner(heard, [SERVICE], bluez={"adapter": adapter} if adapter else {})

    def client(
        self, device: BLEDevice, on_drop: Callable[..., None], seconds: float
    ) -> BleakClient:
        return BleakClient(device, on_drop, timeout=seconds)

    async def adapters(self) -> list[str | None]:
        if sys.platform != "linux":
            return [None]
        if names := await _in_words("Bluetooth", bluez.adapters()):
            return list(names)
        raise BluetoothError(f"Bluetooth: {_REMEDIES[Reason.NO_BLUETOOTH]}")

    async def held(self, adapter: str | None) -> list[tuple[BLEDevice, bool]]:
        """Return the cubes that the adapter is linked to, and whether a program listens to each."""
        if sys.platform != "linux" or adapter is None:
            return []
        await bluez.check(adapter)
        stack = await BleakAdapter.get(bluez={"adapter": adapter})
        devices = await stack.get_connected_devices([SERVICE])
        return [(each, await bluez.has_listener(each.details["path"])) for each in devices]

    async def dial(self, device: BLEDevice) -> None:
        """Make the link ahead of bleak, which would sit out its whole timeout on a refusal."""
        if sys.platform == "linux":
            await bluez.call_device(device.details["path"], "Connect")

    async def hang_up(self, device: BLEDevice) -> None:
        """BlueZ goes on dialling until it is told to stop."""
        if sys.platform == "linux":
            await bluez.call_device(device.details["path"], "Disconnect")


class LocalCentral:
    """It does one thing at a time, since BlueZ refuses a connect while another is under way."""

    def __init__(self, adapter: str | None, backend: Backend) -> None:
        self.name = f"adapter {adapter}" if adapter else "the adapter"
        self._adapter = adapter
        self._backend = backend
        self._turn = asyncio.Lock()
        self._devices: dict[str, BLEDevice] = {}
        self._asks_for_interval = True

    @asynccontextmanager
    async def scanning(self, heard: Callable[[Advert], None]) -> AsyncIterator[None]:
        def hear(device: BLEDevice, advertisement: AdvertisementData | None = None) -> None:
            self._devices[device.address] = device
            name = advertisement.local_name if advertisement else None
            heard(Advert(device.address, name or device.name, device.address in in_use))

        async with self._turn:
            # A linked cube does not advertise, even if its program was killed long ago.
            held = await _in_words(self.name, self._backend.held(self._adapter))
            in_use = {device.address for device, listened_to in held if listened_to}
            for device, _ in held:
                hear(device)
            scanner = await _in_words(self.name, self._start(hear))
            try:
                yield
            finally:
                try:
                    await _in_words(self.name, scanner.stop())
                except BluetoothError as error:  # What it has heard is still good.
                    _log.info("%s (at the end of a scan)", error)

    async def open(
        self, address: str, report_ms: int, on_data: OnData, on_drop: Callable[[], None]
    ) -> Link:
        if (device := self._devices.get(address)) is None:
            raise LinkError(f"{self.name} has not seen it")
        client = self._backend.client(device, lambda _: on_drop(), _CONNECT_SECONDS)
        link = BleLink(client, on_data)
        try:
            async with self._turn:
                await self._connect(device, client)
            await link.set_up(report_ms)
            try:
                await link.settle_interval(ask=self._asks_for_interval)
            except LinkError:
                self._asks_for_interval = False  # Some hosts hang up on the request.
                raise
        except BaseException:
            await link.close()
            raise
        return link

    async def close(self) -> None:
        self._devices.clear()

    async def _start(self, hear: Callable[..., None]) -> BleakScanner:
        scanner = self._backend.scanner(self._adapter, hear)
        await scanner.start()
        return scanner

    async def _connect(self, device: BLEDevice, client: BleakClient) -> None:
        try:
            await within(_CONNECT_SECONDS, self._backend.dial(device))
            # bleak's own timeout comes first: on macOS nothing else cancels the attempt.
            await within(_CONNECT_SECONDS + 1, client.connect())
        except asyncio.CancelledError:
            await self._hang_up(device)
            raise
        except _FAILURES as error:
            _log.debug("%s did not link %s: %r", self.name, device.address, error)
            # An adapter that is off or hung is not out of links.
            await _in_words(self.name, self._backend.held(self._adapter))
            await self._hang_up(device)
            if isinstance(error, TimeoutError):
                raise RefusedError(f"{self.name} got no answer", timed_out=True) from error
            if _dbus_error(error).endswith(".Failed"):
                raise RefusedError(f"{self.name} refused the link") from error
            raise LinkError(f"{self.name} lost sight of it") from error

    async def _hang_up(self, device: BLEDevice) -> None:
        with suppress(*_FAILURES):
            await within(_CALL_SECONDS, self._backend.hang_up(device))


async def _in_words(who: str, call: Awaitable[_Result]) -> _Result:
    try:
        return await within(_CALL_SECONDS, call)
    except _FAILURES as error:
        _log.debug("%s failed: %r", who, error)
        raise BluetoothError(f"{who}: {_remedy(error)}") from error


def _dbus_error(error: Exception) -> str:
    return error.dbus_error if isinstance(error, BleakDBusError) else ""


def _remedy(error: Exception) -> str:
    if isinstance(error, BleakBluetoothNotAvailableError) and error.reason in _REMEDIES:
        return _REMEDIES[error.reason]
    kind = _dbus_error(error)
    if isinstance(error, PermissionError) or kind.endswith(("AccessDenied", "NotPermitted")):
        return _DENIED
    if isinstance(error, TimeoutError) or kind.endswith("NoReply"):
        return "the Bluetooth service does not answer; run `systemctl restart bluetooth`"
    if kind.endswith(("ServiceUnknown", "NameHasNoOwner", "NoSuchUnit", "TimedOut")):
        return "BlueZ is not running; start it with `systemctl start bluetooth`"
    if kind.endswith("NotReady"):
        return _REMEDIES[Reason.POWERED_OFF]
    if isinstance(error, FileNotFoundError | ConnectionError | EOFError):
        return (
            "there is no D-Bus to reach an adapter through; start the dbus and bluetooth "
            "services, or mount /run/dbus into the container"
        )
    return "it cannot scan; unplug it and plug it in again, or switch Bluetooth off and on"
