"""What the radio needs of an adapter, whether it is in this machine or behind a relay."""

from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from typing import NamedTuple, Protocol

from robots.toio.link import Link, OnData


class Advert(NamedTuple):
    """A cube on the air. Its name comes in a later packet, so it may be None at first."""

    address: str
    name: str | None
    in_use: bool = False
    """Another program on that machine is linked to it."""


class Central(Protocol):
    """One adapter. Its methods may be called at the same time, and each has its own deadline.

    They raise `BluetoothError`, with the adapter's name and a remedy, if it cannot be used at all.
    """

    @property
    def name(self) -> str:
        """For messages, such as `adapter hci0` or `relay window`."""

    def scanning(self, heard: Callable[[Advert], None]) -> AbstractAsyncContextManager[None]:
        """Listen for as long as the block lasts."""

    async def open(
        self, address: str, report_ms: int, on_data: OnData, on_drop: Callable[[], None]
    ) -> Link:
        """Link and set up a cube that was heard lately, or else raise and leave no link.

        `RefusedError` may mean that the adapter is out of links. Any other failure that concerns
        only this cube is a `LinkError`.
        """

    async def close(self) -> None:
        """Let go of what the adapter itself holds. A later scan takes it up again."""
