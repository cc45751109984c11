"""What relays and vehicles need of a broker. `client.py` reaches a real one."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from robots.errors import FleetError


class BrokerError(FleetError):
    """The broker cannot be used. The message gives the remedy."""


class Message(NamedTuple):
    topic: str
    payload: bytes
    retained: bool = False


class Bus(Protocol):
    """Delivery is at most once: nothing is kept to be sent after a reconnect."""

    async def open(
        self,
        topics: Sequence[str],
        on_message: Callable[[Message], None],
        on_change: Callable[[bool], None],
        will: Message | None = None,
    ) -> None:
        """Connect and subscribe, or raise `BrokerError`. From then on it reconnects by itself.

        `on_change` hears True whenever it is subscribed, the first time too, and False whenever
        the connection is lost. `on_message` raises `ValueError` to have a malformed message logged.
        The broker publishes `will` if the connection ends other than by `close`.
        """

    def publish(self, message: Message) -> None:
        """Send it now. It is lost if there is no connection."""

    async def close(self) -> None: ...
