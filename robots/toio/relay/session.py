"""One end of a session: frames arrive once, in order and fresh, or else the session ends."""

import asyncio
import secrets
from collections import deque
from collections.abc import Callable

from robots.mqtt.bus import Bus, Message
from robots.toio.relay.wire import Beat, Body, Bye, Frame

SILENCE = 1.5
"""Seconds. A session ends when the other end has echoed nothing that was sent within this time.

That needs no common clock, and also catches a line that works one way only, or runs ever later.
"""

BEAT = 0.2


def fresh_token() -> str:
    return secrets.token_hex(8)


class Session:
    """`on_end` hears the reason, once. Nothing is sent or delivered after it."""

    def __init__(
        self,
        bus: Bus,
        topic: str,
        *,
        token: str,
        me: str,
        peer: str,
        on_body: Callable[[Body], None],
        on_end: Callable[[str], None],
    ) -> None:
        self.peer, self.open = peer, True
        self._bus, self._topic, self._me, self._token = bus, topic, me, token
        self._on_body, self._on_end = on_body, on_end
        self._loop = asyncio.get_running_loop()
        self._sent = self._heard = 0
        self._outbox: list[str] = []
        self._unechoed: deque[tuple[int, float]] = deque()
        self._expires = self._loop.time() + SILENCE
        self._timer = self._loop.call_later(BEAT, self._beat)

    def send(self, body: Body) -> None:
        if self.open:
            self._sent += 1
            self._unechoed.append((self._sent, self._loop.time()))
            frame = Frame(
                sender=self._me, session=self._token, number=self._sent, echo=self._heard, body=body
            )
            if not self._outbox:
                self._loop.call_soon(self._flush)
            self._outbox.append(frame.model_dump_json())

    def receive(self, frame: Frame) -> None:
        if not self.open or frame.sender != self.peer:
            return
        if isinstance(frame.body, Bye) and frame.session in ("", self._token):
            self.end("the other end left")
        elif frame.session != self._token or frame.number <= self._heard:
            return
        elif frame.number > self._heard + 1:
            self.end("a message was lost")  # It may have been a stop.
        elif self._still_alive():  # After a stall, the backlog is read before the timer fires.
            self._heard = frame.number
            while self._unechoed and self._unechoed[0][0] <= frame.echo:
                self._expires = self._unechoed.popleft()[1] + SILENCE
            self._on_body(frame.body)

    def end(self, reason: str) -> None:
        if self.open:
            self.send(Bye())
            self._flush()
            self.open = False
            self._timer.cancel()
            self._on_end(reason)

    def _flush(self) -> None:
        """The frames of one turn of the loop share a message, so a busy machine sends fewer."""
        if self._outbox:
            self._bus.publish(Message(self._topic, "\n".join(self._outbox).encode()))
            self._outbox.clear()

    def _beat(self) -> None:
        self._timer = self._loop.call_later(BEAT, self._beat)
        if self._still_alive():
            self.send(Beat())

    def _still_alive(self) -> bool:
        if self._loop.time() > self._expires:
            self.end(f"no answer for {SILENCE} s")
        return self.open
