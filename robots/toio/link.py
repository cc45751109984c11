"""One connection to one cube: through toio-py where that is installed, and else through bleak."""

import asyncio
import logging
import re
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from functools import partial
from importlib.util import find_spec
from typing import Any, Protocol
from uuid import UUID

from bleak import BleakClient
from bleak.exc import BleakError

from robots.errors import LinkError
from robots.toio import protocol
from robots.toio.protocol import Channel
from robots.waiting import within

_log = logging.getLogger(__name__)

_SET_UP_SECONDS = 6.0
_CLOSE_SECONDS = 5.0
_ANSWER_SECONDS = 2.0
_INTERVAL_MS = (15, 30)
"""The shortest range that Apple's systems accept."""
_INTERVAL_LOOKS, _BETWEEN_LOOKS = 4, 0.25
_READABLE = (Channel.MOTION, Channel.BATTERY, Channel.POSITION)
_UUIDS = {channel: UUID(channel.value) for channel in Channel}

OnData = Callable[[Channel, bytes], None]


class Link(Protocol):
    """Made for one connection, since a cube forgets its settings when that ends."""

    version: str | None
    interval_ms: float | None
    """The connection interval that the host granted. Older firmware does not tell."""

    @property
    def up(self) -> bool: ...

    async def write(self, channel: Channel, data: bytes) -> None:
        """Raise `LinkError` if it fails."""

    async def close(self) -> None:
        """This never fails, and may be repeated."""


class _Gatt:
    """A connected client, with the methods that toio-py asks of an interface and offers itself.

    toio-py's own interface cannot disconnect with today's bleak, nor be made on Windows.
    """

    def __init__(self, client: BleakClient) -> None:
        self._client = client

    async def connect(self) -> bool:
        """False keeps toio-py from asking for the version, whose answer it does not wait for."""
        return False

    async def disconnect(self) -> None:
        await self._client.disconnect()

    def is_connect(self) -> bool:
        if not self._client.is_connected:  # toio-py would poll for ever.
            raise LinkError("the link dropped at once")
        return True

    async def read(self, uuid: UUID) -> bytearray:
        return await self._client.read_gatt_char(uuid)

    async def write(self, uuid: UUID, data: bytes, response: bool) -> None:
        await self._client.write_gatt_char(uuid, data, response)

    async def register_notification_handler(self, uuid: UUID, handler: Callable[..., None]) -> None:
        await self._client.start_notify(uuid, handler)


def _through_toio_py(gatt: _Gatt) -> Any:
    """toio-py does not install on Python 3.13 and later."""
    if find_spec("toio") is None:
        return gatt
    from toio.cube import ToioCoreCube

    logging.getLogger("ToioPyLogger").setLevel(logging.WARNING)  # Its import sets DEBUG.
    return ToioCoreCube(interface=gatt)


class BleLink:
    """A `Link` over a client of bleak's."""

    def __init__(self, client: BleakClient, on_data: OnData) -> None:
        self.version: str | None = None
        self.interval_ms: float | None = None
        self._client = client
        self._on_data = on_data
        self._cube: _Gatt = _through_toio_py(_Gatt(client))
        self._answers: dict[int, asyncio.Future[bytes]] = {}

    @property
    def up(self) -> bool:
        return self._client.is_connected

    async def set_up(self, report_ms: int) -> None:
        """Subscribe, set the report rate, and pass on the cube's present state."""
        async with _as_link_error(_SET_UP_SECONDS):
            await self._cube.connect()
            for channel in (Channel.CONFIG, *_READABLE, Channel.MOTOR, Channel.BUTTON):
                handler = partial(self._receive, channel)
                await self._cube.register_notification_handler(_UUIDS[channel], handler)
            self.version = (await self._ask(protocol.ASK_VERSION)).decode("ascii", "replace")
            self._log_capabilities()
            if speaks(self, 2, 2) and await self._ask(protocol.report_every(report_ms)) != b"\0":
                raise LinkError(f"it refused to report every {report_ms} ms")
            for channel in _READABLE:
                self._receive(channel, None, await self._cube.read(_UUIDS[channel]))

    async def settle_interval(self, *, ask: bool) -> None:
        """The host decides, and takes a moment over it."""
        if not speaks(self, 2, 4):
            return
        async with _as_link_error(_SET_UP_SECONDS):
            asked = ask and await self._ask(protocol.request_interval(*_INTERVAL_MS)) == b"\0"
            for _ in range(_INTERVAL_LOOKS):
                steps = int.from_bytes((await self._ask(protocol.ASK_INTERVAL))[:2], "little")
                self.interval_ms = steps * protocol.INTERVAL_STEP_MS
                if not asked or self.interval_ms <= _INTERVAL_MS[1]:
                    break
                await asyncio.sleep(_BETWEEN_LOOKS)

    async def write(self, channel: Channel, data: bytes) -> None:
        async with _as_link_error(_ANSWER_SECONDS):
            await self._cube.write(_UUIDS[channel], data, channel is not Channel.MOTOR)

    async def close(self) -> None:
        with suppress(BleakError, OSError, EOFError):
            await within(_CLOSE_SECONDS, self._cube.disconnect())

    async def _ask(self, question: bytes) -> bytes:
        """Write a setting or a query, and return its reply without the header."""
        answer: asyncio.Future[bytes] = asyncio.get_running_loop().create_future()
        self._answers[question[0] | 0x80] = answer
        await self.write(Channel.CONFIG, question)
        return await within(_ANSWER_SECONDS, answer)

    def _receive(self, channel: Channel, _: object, data: bytes | bytearray) -> None:
        if channel is not Channel.CONFIG:
            self._on_data(channel, bytes(data))
        elif data and (answer := self._answers.pop(data[0], None)) and not answer.done():
            answer.set_result(bytes(data[2:]))

    def _log_capabilities(self) -> None:
        """A system's cache can be stale after a firmware update, and this shows it."""
        motor = self._client.services.get_characteristic(Channel.MOTOR.value)
        properties = motor.properties if motor else None
        _log.debug("%s: protocol %s, motor %s", self._client.address, self.version, properties)


def speaks(link: Link, major: int, minor: int) -> bool:
    """Tell whether the cube has this version of the protocol. An unreadable one counts as new."""
    numbers = tuple(map(int, re.findall(r"\d+", link.version or "")))
    return len(numbers) < 2 or numbers >= (major, minor)


@asynccontextmanager
async def _as_link_error(seconds: float) -> AsyncIterator[None]:
    try:
        async with asyncio.timeout(seconds):
            yield
    except TimeoutError as error:
        raise LinkError("it did not answer in time") from error
    except (BleakError, OSError, EOFError) as error:
        _log.debug("a link failed: %r", error)
        raise LinkError("the link dropped") from error
