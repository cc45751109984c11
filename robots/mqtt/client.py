"""A `Bus` on a real broker, through paho-mqtt.

The event loop drives paho's socket, so callbacks run on the loop and a message waits for no thread.
Each connection has a paho client of its own, so nothing outlives the connection that it was for.
"""

import asyncio
import logging
import os
import secrets
import socket
import ssl
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count
from typing import Any

from paho.mqtt import client as paho
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from robots.mqtt.broker import PASSWORD_VARIABLE, Broker
from robots.mqtt.bus import BrokerError, Message

MAX_BYTES = 2**18
CA_VARIABLE = "TSWAP_BROKER_CA"

_log = logging.getLogger(__name__)

_KEEP_ALIVE = 5
_CONNECT_SECONDS = 10.0
_RETRY_SECONDS = 0.5
_COMPLAINT_GAP = 1.0
_READS_A_TURN = 100


class Client:
    def __init__(self, broker: Broker) -> None:
        self._broker = broker
        # A broker ends a half-open connection when its id connects again.
        self._id = f"tswap{secrets.token_hex(8)}"
        self._connection: _Connection | None = None
        self._keeper: asyncio.Task[None] | None = None
        self._quiet_until, self._dropped = 0.0, 0

    async def open(
        self,
        topics: Sequence[str],
        on_message: Callable[[Message], None],
        on_change: Callable[[bool], None],
        will: Message | None = None,
    ) -> None:
        if sys.platform == "win32":
            raise BrokerError("MQTT needs Linux or macOS: the event loop here cannot watch sockets")

        async def connect() -> _Connection:
            client = _configured(self._broker, self._id, will)
            self._connection = connection = _Connection(client, self._broker)
            await connection.open(topics, lambda raw: self._deliver(raw, on_message))
            on_change(True)
            return connection

        async def keep(connection: _Connection) -> None:
            while True:
                await connection.ended.wait()
                _log.warning("lost the broker %s; trying again", self._broker)
                on_change(False)
                while connection.ended.is_set():
                    await asyncio.sleep(_RETRY_SECONDS)
                    with suppress(BrokerError):
                        connection = await connect()
                _log.info("the broker %s is back", self._broker)

        self._keeper = asyncio.create_task(keep(await connect()))

    def publish(self, message: Message) -> None:
        if self._connection:
            self._connection.publish(message)

    async def close(self) -> None:
        if self._keeper:
            self._keeper.cancel()
            await asyncio.wait([self._keeper])
        if self._connection:
            self._connection.close()

    def _deliver(self, raw: paho.MQTTMessage, on_message: Callable[[Message], None]) -> None:
        try:
            if len(raw.payload) > MAX_BYTES:
                raise ValueError(f"it has {len(raw.payload)} bytes, and the limit is {MAX_BYTES}")
            on_message(Message(raw.topic, bytes(raw.payload), raw.retain))
        except Exception as error:  # paho would hand the same message over again.
            self._dropped += 1
            now = asyncio.get_running_loop().time()
            if now >= self._quiet_until:  # A flood must not fill the disk.
                self._quiet_until = now + _COMPLAINT_GAP
                _log.warning(
                    "dropped a message on %.200r (%d so far): %.200r",
                    *(raw.topic, self._dropped, str(error)),
                    exc_info=not isinstance(error, ValueError),
                )


class _Connection:
    def __init__(self, client: paho.Client, broker: Broker) -> None:
        self.ended = asyncio.Event()
        self._client, self._broker = client, broker
        self._loop = asyncio.get_running_loop()
        self._socket: Any = None
        self._delivered = False
        self._ticker: asyncio.TimerHandle | None = None
        self._settled = asyncio.Event()
        self._refusal = "it hung up; check the port, and whether it wants mqtt:// or mqtts://"

    async def open(
        self, topics: Sequence[str], deliver: Callable[[paho.MQTTMessage], None]
    ) -> None:
        def on_message(_: object, __: object, raw: paho.MQTTMessage) -> None:
            self._delivered = True
            deliver(raw)

        client = self._client
        client.on_message = on_message
        client.on_connect = lambda _, __, ___, reason, ____: self._connected(reason, topics)
        client.on_subscribe = lambda _, __, ___, reasons, ____: self._subscribed(reasons)
        try:
            async with asyncio.timeout(_CONNECT_SECONDS):
                # Looking the name up and shaking hands both block.
                address = self._broker.host, self._broker.port
                await asyncio.to_thread(client.connect, *address, _KEEP_ALIVE)
                self._attach()
                await self._settled.wait()
            if self.ended.is_set():
                raise BrokerError(f"broker {self._broker}: {self._refusal}")
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise BrokerError(f"broker {self._broker}: {_remedy(error)}") from error
            raise

    def publish(self, message: Message) -> None:
        if self._socket and self._client.is_connected():
            self._client.publish(message.topic, message.payload, retain=message.retained)
            self._finish_writing()

    def close(self) -> None:
        if self._socket:
            self._client.disconnect()
        self._detach()

    def _attach(self) -> None:
        self._socket = self._client.socket()
        if self._socket is None:
            raise ConnectionResetError("it hung up")
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._client.on_socket_close = lambda *_: self._detach()
        self._loop.add_reader(self._socket, self._read)
        self._tick()

    def _detach(self) -> None:
        if self._socket:
            self._loop.remove_reader(self._socket)
            self._loop.remove_writer(self._socket)
        if self._ticker:
            self._ticker.cancel()
        self._socket = None
        self.ended.set()
        self._settled.set()

    def _read(self) -> None:
        """paho reads one packet a call, and at one a turn a busy loop would fall behind."""
        for reads in count(1):
            self._delivered = False
            self._client.loop_read()
            # The socket does not show what TLS has taken from it already.
            pending = isinstance(self._socket, ssl.SSLSocket) and self._socket.pending()
            if not (pending or (self._socket and self._delivered and reads < _READS_A_TURN)):
                break
        self._finish_writing()

    def _finish_writing(self) -> None:
        """paho leaves over what it was given inside a callback, or the socket had no room for."""
        if self._socket and self._client.want_write():
            self._loop.add_writer(self._socket, self._write)

    def _write(self) -> None:
        self._loop.remove_writer(self._socket)
        self._client.loop_write()
        self._finish_writing()

    def _tick(self) -> None:
        self._ticker = self._loop.call_later(1, self._tick)
        self._client.loop_misc()
        self._finish_writing()

    def _connected(self, reason: ReasonCode, topics: Sequence[str]) -> None:
        if reason.is_failure:
            self._refusal = (
                f"it refused us ({reason}); give the user in the URL, as in mqtt://USER@HOST, "
                f"and the password in {PASSWORD_VARIABLE}"
            )
        else:
            self._client.subscribe([(topic, 0) for topic in topics])

    def _subscribed(self, reasons: list[ReasonCode]) -> None:
        if any(reason.is_failure for reason in reasons):
            self._refusal = "it refused a subscription; check its access list"
            self._loop.call_soon(self.close)
        else:
            self._settled.set()


def _configured(broker: Broker, client_id: str, will: Message | None) -> paho.Client:
    client = paho.Client(CallbackAPIVersion.VERSION2, client_id, reconnect_on_failure=False)
    if broker.user:
        client.username_pw_set(broker.user, os.environ.get(PASSWORD_VARIABLE))
    if broker.tls:
        authority = os.environ.get(CA_VARIABLE) or None
        try:
            client.tls_set_context(ssl.create_default_context(cafile=authority))
        except OSError as error:
            raise BrokerError(f"{CA_VARIABLE}: no certificate in {authority} ({error})") from error
    if will:
        client.will_set(will.topic, will.payload, retain=will.retained)
    return client


def _remedy(error: OSError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        cause = f"its certificate is not trusted ({error.verify_message})"
        return f"{cause}; name the file of the authority that signed it in {CA_VARIABLE}"
    cause = error.strerror or str(error) or "no answer"
    return f"{cause}; check that it runs, its port, and whether it wants mqtt:// or mqtts://"
