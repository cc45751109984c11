"""The machine's Bluetooth adapters: finding cubes, and sharing links out among the adapters."""

import asyncio
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bleak import BleakScanner
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData
from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError, BleakError
from bleak.exc import BleakBluetoothNotAvailableReason as Reason

from robots.errors import BluetoothError, LinkError
from robots.toio.link import Link
from robots.toio.protocol import SERVICE, Message

_NAME = re.compile(r"toio(?: Core Cube)?-([0-9A-Za-z]{3})\b")
_FAULTY_ID = "31j"
_NO_BLUEZ = "BlueZ is not running; start it with `systemctl start bluetooth`"
_DENIED = (
    "this program may not use Bluetooth; on Linux join the `bluetooth` group, "
    "and on macOS allow it under Privacy & Security"
)
_REMEDIES = {
    Reason.NO_BLUETOOTH: "there is no Bluetooth adapter; plug one in, and check `rfkill list`",
    Reason.NO_BLE_CENTRAL_ROLE: "the adapter cannot do Bluetooth LE; use one of version 4.2 or up",
    Reason.POWERED_OFF: "Bluetooth is off; switch it on, or run `bluetoothctl power on`",
    Reason.DENIED_BY_USER: _DENIED,
    Reason.DENIED_BY_SYSTEM: _DENIED,
    Reason.DENIED_BY_UNKNOWN: _DENIED,
}


class Adapter(NamedTuple):
    """An adapter such as `hci1` (None is the system's own), and how many links it may hold."""

    name: str | None = None
    links: int = 8


@dataclass(frozen=True)
class Backend:
    """Extra arguments for bleak's scanner and client. With none, bleak uses the real radio."""

    scanner: dict[str, Any] = field(default_factory=dict)
    client: dict[str, Any] = field(default_factory=dict)


@dataclass
class Sighting:
    """A cube on the air. A `BLEDevice` is good only on the adapter that saw it."""

    id: str | None
    address: str
    devices: dict[Adapter, BLEDevice] = field(default_factory=dict)

    @property
    def problem(self) -> str | None:
        if self.id is None:
            return "its firmware is too old to give its id; update it with the toio app"
        if self.id == _FAULTY_ID:
            return "that id is a sign of a faulty state; switch the cube off and on"
        return None


class Radio:
    """Each adapter does one thing at a time: BlueZ refuses a connect while another is under way."""

    def __init__(self, adapters: Sequence[Adapter], backend: Backend, report_ms: int) -> None:
        self._backend = backend
        self._report_ms = report_ms
        self._turn = {adapter: asyncio.Lock() for adapter in adapters}
        self._links: dict[Adapter, list[Link]] = {adapter: [] for adapter in adapters}

    async def scan(
        self, seconds: float, enough: Callable[[Collection[Sighting]], bool] = lambda _: False
    ) -> list[Sighting]:
        """Listen on each adapter that has room, until it has heard `enough` or time is up."""
        found: dict[str, Sighting] = {}
        scans = [self._listen(each, found, seconds, enough) for each in self._with_room()]
        for outcome in await asyncio.gather(*scans, return_exceptions=True):
            if isinstance(outcome, BleakError | OSError | EOFError):
                raise BluetoothError(f"Bluetooth: {_remedy(outcome)}") from outcome
            if outcome is not None:
                raise outcome
        return sorted(found.values(), key=lambda cube: (cube.id or "", cube.address))

    async def open(
        self,
        sighting: Sighting,
        on_message: Callable[[Message], None],
        on_drop: Callable[[Link], None],
    ) -> Link:
        """Connect on the least busy adapter that saw the cube. Any failure leaves no link."""
        choices = [adapter for adapter in self._with_room() if adapter in sighting.devices]
        if not choices:
            raise LinkError("no adapter that sees it has a link to spare; add an adapter")
        adapter = min(choices, key=lambda each: len(self._links[each]) / each.links)
        options = {**_on(adapter), **self._backend.client}
        link = Link(sighting.devices[adapter], options, on_message, on_drop)
        self._links[adapter].append(link)
        try:
            async with self._turn[adapter]:
                await link.connect()
            await link.set_up(self._report_ms)
        except BaseException:
            await self.close(link)
            raise
        return link

    async def close(self, link: Link) -> None:
        await link.close()
        for links in self._links.values():
            if link in links:
                links.remove(link)

    async def close_all(self) -> None:
        await asyncio.gather(*[self.close(link) for each in self._links.values() for link in each])

    def _with_room(self) -> list[Adapter]:
        return [adapter for adapter, links in self._links.items() if len(links) < adapter.links]

    async def _listen(
        self,
        adapter: Adapter,
        found: dict[str, Sighting],
        seconds: float,
        enough: Callable[[Collection[Sighting]], bool],
    ) -> None:
        heard: dict[str, Sighting] = {}
        done = asyncio.Event()

        def hear(device: BLEDevice, advertisement: AdvertisementData) -> None:
            sighting = found.setdefault(device.address, Sighting(None, device.address))
            # The name comes in a second packet, so an early sighting may lack it.
            if name := _NAME.match(advertisement.local_name or device.name or ""):
                sighting.id = name[1]
            sighting.devices[adapter] = device
            heard[device.address] = sighting
            if not done.is_set() and enough(heard.values()):
                done.set()

        options = {**_on(adapter), **self._backend.scanner}
        async with self._turn[adapter], BleakScanner(hear, [SERVICE], **options):
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    await done.wait()


def backoff() -> Iterator[float]:
    """Yield the seconds to wait before each new attempt at a link."""
    yield from (0.25, 0.5, 1.0)
    while True:
        yield 2.0


def _on(adapter: Adapter) -> dict[str, Any]:
    return {"bluez": {"adapter": adapter.name}} if adapter.name else {}


def _remedy(error: Exception) -> str:
    if isinstance(error, BleakBluetoothNotAvailableError) and error.reason in _REMEDIES:
        return _REMEDIES[error.reason]
    kind = error.dbus_error if isinstance(error, BleakDBusError) else ""
    if isinstance(error, PermissionError) or kind.endswith(("AccessDenied", "NotPermitted")):
        return _DENIED
    if kind.endswith(("ServiceUnknown", "NameHasNoOwner", "NoSuchUnit", "TimedOut")):
        return _NO_BLUEZ
    if kind.endswith("NotReady"):
        return _REMEDIES[Reason.POWERED_OFF]
    if isinstance(error, FileNotFoundError | ConnectionError | EOFError):
        return (
            "there is no D-Bus to reach an adapter through; start the dbus and bluetooth "
            "services, or mount /run/dbus into the container"
        )
    return f"{error}; check the adapters with `bluetoothctl list`"
