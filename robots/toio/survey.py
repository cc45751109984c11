"""The cubes that a scan has heard."""

import asyncio
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field

from robots.toio.central import Advert
from robots.waiting import within

_NAME = re.compile(r"toio(?: Core Cube)?-([0-9A-Za-z]{3})\b")
_FAULTY_ID = "31j"
_NAME_SECONDS = 3.0


@dataclass
class Sighting:
    """A cube on the air, and the adapters that saw it."""

    address: str
    name: str | None = None
    in_use: bool = False
    seen_by: set[str] = field(default_factory=set)

    @property
    def id(self) -> str | None:
        return found[1] if (found := _NAME.match(self.name or "")) else None

    @property
    def problem(self) -> str | None:
        if self.in_use:
            return "another program is linked to it; end that program"
        if self.name is None:
            return "its name did not arrive; bring it nearer, and try again"
        if self.id is None:
            return "its firmware is too old to give its id; update it with the toio app"
        if self.id == _FAULTY_ID:
            return "that id is a sign of a faulty state; switch the cube off and on"
        return None


class Survey:
    """What one scan has heard, on all adapters."""

    def __init__(self, enough: Callable[[Collection[Sighting]], bool]) -> None:
        self.found: dict[str, Sighting] = {}
        self._enough = enough
        self._nameless: set[str] = set()
        self._done, self._all_named = asyncio.Event(), asyncio.Event()

    def hear(self, central: str, advert: Advert) -> None:
        sighting = self.found.setdefault(advert.address, Sighting(advert.address))
        sighting.seen_by.add(central)
        sighting.in_use |= advert.in_use
        if advert.name and advert.name != sighting.name:
            sighting.name = advert.name
            self._nameless.discard(advert.address)
            if not self._nameless:
                self._all_named.set()
        elif sighting.name:
            return
        else:
            self._nameless.add(advert.address)
            self._all_named.clear()
        if self._enough(self.found.values()):
            self._done.set()

    async def wait(self, seconds: float, linger: float) -> None:
        with suppress(TimeoutError):
            await within(seconds, self._done.wait())
            await asyncio.sleep(linger)
        if self._nameless:
            with suppress(TimeoutError):
                await within(_NAME_SECONDS, self._all_named.wait())
