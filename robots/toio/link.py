"""One connection to one cube, through toio-py and bleak."""

import asyncio
import logging
import warnings
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import Any
from uuid import UUID

from bleak import BleakClient
from bleak.backends.device import BLEDevice
from bleak.exc import BleakError
from toio.cube import ToioCoreCube
from toio.device_interface.ble import BleCube

from robots.errors import LinkError
from robots.toio import protocol
from robots.toio.protocol import Channel, Message

_log = logging.getLogger(__name__)

# toio-py logs at DEBUG from its import on, and warns of firmware that we check ourselves.
logging.getLogger("ToioPyLogger").setLevel(logging.WARNING)
warnings.filterwarnings("ignore", message="protocol version .* is not supported by toio.py")

_CONNECT_SECONDS = 15.0
_WRITE_SECONDS = 2.0
_READABLE = (Channel.MOTION, Channel.BATTERY, Channel.POSITION)
_UUIDS = {channel: UUID(channel.value) for channel in Channel}


class _Interface(BleCube):  # type: ignore[misc]
    """toio-py's own cannot disconnect with today's bleak, nor be made on Windows."""

    def __init__(self, client: BleakClient) -> None:
        self.device = client

    async def connect(self) -> bool:
        """The link is up by now. True makes toio-py go on to ask for the version."""
        return True

    async def disconnect(self) -> bool:
        await self.device.disconnect()
        return True


class Link:
    """Made for one connection, since a cube forgets its settings when that ends."""

    def __init__(
        self,
        device: BLEDevice,
        client_options: dict[str, Any],
        on_message: Callable[[Message], None],
        on_drop: Callable[["Link"], None],
    ) -> None:
        self.version: str | None = None
        self._on_message = on_message
        self._client = BleakClient(device, lambda _: on_drop(self), **client_options)
        self._cube = ToioCoreCube(interface=_Interface(self._client))

    @property
    def up(self) -> bool:
        return self._client.is_connected

    async def connect(self) -> None:
        async with _as_link_error(_CONNECT_SECONDS):
            await self._client.connect()

    async def set_up(self, report_ms: int) -> None:
        """Subscribe, set the report rate, and pass on the cube's present state."""
        async with _as_link_error(_CONNECT_SECONDS):
            try:
                await self._cube.connect()
            except (IndexError, ValueError) as error:
                raise LinkError("its answer about its version is unreadable") from error
            self.version = getattr(self._cube.protocol_version, "version", None)
            self._log_capabilities()
            for channel in (*_READABLE, Channel.MOTOR, Channel.BUTTON):
                handler = partial(self._receive, channel)
                await self._cube.register_notification_handler(_UUIDS[channel], handler)
            await self.write(Channel.CONFIG, protocol.report_every(report_ms))
            for channel in _READABLE:
                self._receive(channel, None, await self._cube.read(_UUIDS[channel]))
            if not self.up:
                raise LinkError("the link dropped at once")

    async def write(self, channel: Channel, data: bytes) -> None:
        async with _as_link_error(_WRITE_SECONDS):
            await self._cube.write(_UUIDS[channel], data, channel is not Channel.MOTOR)

    async def close(self) -> None:
        with suppress(LinkError):
            async with _as_link_error(_CONNECT_SECONDS):
                await self._cube.disconnect()

    def _receive(self, channel: Channel, _: object, data: bytes) -> None:
        if (message := protocol.decode(channel, data)) is not None:
            self._on_message(message)

    def _log_capabilities(self) -> None:
        """A system's cache can be stale after a firmware update, and this shows it."""
        motor = self._client.services.get_characteristic(Channel.MOTOR.value)
        properties = motor.properties if motor else None
        _log.debug("%s: protocol %s, motor %s", self._client.address, self.version, properties)


@asynccontextmanager
async def _as_link_error(seconds: float) -> AsyncIterator[None]:
    try:
        async with asyncio.timeout(seconds):
            yield
    except (BleakError, OSError, EOFError) as error:
        raise LinkError(str(error) or "it did not answer in time") from error
