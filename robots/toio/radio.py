"""All of a fleet's adapters: finding cubes, and sharing links out among the adapters."""

import asyncio
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from robots.errors import BluetoothError, OutOfLinksError, RefusedError
from robots.toio import protocol
from robots.toio.bluetooth import Backend, LocalCentral
from robots.toio.central import Central
from robots.toio.link import Link
from robots.toio.protocol import Channel, Message
from robots.toio.survey import Sighting as Sighting
from robots.toio.survey import Survey

_RESCAN_SECONDS = 1.0
_MACHINE = "Bluetooth"
_CAP_SECONDS = 15.0
_REFUSALS_WHEN_FULL = 6
"""Connects also fail at random, but not this often in a row. A timeout counts as half of them."""


class Adapter(NamedTuple):
    """An adapter such as `hci1`, or a relay. With neither, each adapter of this machine."""

    name: str | None = None
    links: int = 8
    relay: str | None = None


@dataclass
class _Load:
    """One adapter's links. `most` is what it may hold, and `cap` what it has shown that it can."""

    central: Central
    most: int
    cap: int | None = None
    links: list[Link] = field(default_factory=list)
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    waiting: int = 0
    refusals: int = 0
    refused_at: float = 0

    @property
    def share(self) -> float:
        return (len(self.links) + self.waiting) / self.most

    @property
    def full(self) -> bool:
        """A cube that refuses every link looks the same, so a cap is tried again after a while."""
        lately = asyncio.get_running_loop().time() - self.refused_at < _CAP_SECONDS
        return lately and self.cap is not None and len(self.links) >= self.cap

    def linked(self, link: Link) -> None:
        self.links.append(link)
        self.refusals = 0
        if self.cap and len(self.links) > self.cap:
            self.cap = None

    def refused(self, error: RefusedError) -> None:
        self.refused_at = asyncio.get_running_loop().time()
        self.refusals += _REFUSALS_WHEN_FULL // 2 if error.timed_out else 1
        if self.refusals >= _REFUSALS_WHEN_FULL and self.links:
            self.cap, self.refusals = len(self.links), 0


class Radio:
    """`problems` says, by name, why each adapter failed that did so when it was last used."""

    def __init__(
        self,
        adapters: Sequence[Adapter],
        backend: Backend,
        report_ms: int,
        relay: Callable[[str], Central] | None = None,
    ) -> None:
        self.problems: dict[str, str] = {}
        self._adapters, self._backend, self._relay = adapters, backend, relay
        self._report_ms = report_ms
        self._loads: dict[Adapter, _Load] = {}
        self._sought: dict[Callable[[Sighting], bool], float] = {}
        self._rescanning = asyncio.Lock()
        self._last_rescan: list[Sighting] | BluetoothError = []

    @property
    def adapters(self) -> list[Adapter]:
        """Those that worked in the last scan."""
        loads = self._loads.items()
        return [adapter for adapter, load in loads if load.central.name not in self.problems]

    def outage(self, sighting: Sighting | None) -> str | None:
        """Say what is wrong with the adapters that saw a cube, if none of them works."""
        names = sorted(sighting.seen_by) if sighting else []
        if names and all(name in self.problems for name in names):
            return ". ".join(self.problems[name] for name in names)
        return self.problems.get(_MACHINE)

    async def scan(
        self,
        seconds: float,
        enough: Callable[[Collection[Sighting]], bool] = lambda _: False,
        linger: float = 0,
    ) -> list[Sighting]:
        """Listen on each adapter that has room, until `linger` seconds after there is `enough`.

        It fails only if all of them do.
        """
        await self._take_stock()
        survey = Survey(enough)

        async def listen(load: _Load) -> None:
            central = load.central
            try:
                async with load.turn, central.scanning(partial(survey.hear, central.name)):
                    self.problems.pop(central.name, None)
                    await survey.wait(seconds, linger)
            except BluetoothError as error:
                self.problems[central.name] = str(error)

        loads = [load for load in self._loads.values() if len(load.links) < load.most]
        async with asyncio.TaskGroup() as group:
            scans = {load.central.name: group.create_task(listen(load)) for load in loads}
            # One that failed last time gets another chance, but must not hold the others up.
            if sound := [scan for name, scan in scans.items() if name not in self.problems]:
                await asyncio.wait(sound)
                for name in scans.keys() & self.problems.keys():
                    scans[name].cancel()
        if scans and scans.keys() <= self.problems.keys():
            raise BluetoothError(". ".join(self.problems[name] for name in scans))
        return sorted(survey.found.values(), key=lambda cube: (cube.id or "", cube.address))

    async def rescan(self, fits: Callable[[Sighting], bool], linger: float) -> list[Sighting]:
        """Scan briefly for one cube. Cubes are often lost together, so callers share a scan."""
        self._sought[fits] = linger
        try:
            async with self._rescanning:
                if fits in self._sought:
                    await self._scan_for(dict(self._sought))
        finally:
            self._sought.pop(fits, None)
        if isinstance(self._last_rescan, BluetoothError):
            raise BluetoothError(str(self._last_rescan))
        return list(filter(fits, self._last_rescan))

    async def open(
        self,
        sighting: Sighting,
        on_message: Callable[[Message], None],
        on_drop: Callable[[Link], None],
    ) -> Link:
        """Connect on the most promising adapter that saw the cube. Any failure leaves no link."""

        def receive(channel: Channel, data: bytes) -> None:
            if (message := protocol.decode(channel, data)) is not None:
                on_message(message)

        def dropped() -> None:
            if link is not None:
                on_drop(link)

        link = None
        while link is None:
            load = self._choose(sighting)
            load.waiting += 1
            try:
                async with load.turn:
                    if not load.full:
                        address, report_ms = sighting.address, self._report_ms
                        link = await load.central.open(address, report_ms, receive, dropped)
                        load.linked(link)
            except RefusedError as error:
                load.refused(error)
                raise
            except BluetoothError as error:
                self.problems[load.central.name] = str(error)
                raise
            finally:
                load.waiting -= 1
        return link

    async def close(self, link: Link) -> None:
        try:
            await link.close()
        finally:
            for load in self._loads.values():
                if link in load.links:
                    load.links.remove(link)

    async def close_all(self) -> None:
        """A disconnect takes seconds, so all are made at once."""
        loads = self._loads.values()
        await asyncio.gather(*[self.close(link) for load in loads for link in load.links])
        await asyncio.gather(*[load.central.close() for load in loads])

    async def _scan_for(self, sought: dict[Callable[[Sighting], bool], float]) -> None:
        def enough(heard: Collection[Sighting]) -> bool:
            return len(heard) >= len(sought) and all(any(map(fits, heard)) for fits in sought)

        try:
            self._last_rescan = await self.scan(_RESCAN_SECONDS, enough, max(sought.values()))
        except BluetoothError as error:
            self._last_rescan = error
        for fits in sought:
            self._sought.pop(fits, None)

    async def _take_stock(self) -> None:
        """Adapters may be plugged in at any time."""
        for listed in self._adapters:
            each_local = listed.name is None and listed.relay is None
            for name in await self._local_names() if each_local else [listed.name]:
                if (adapter := listed._replace(name=name)) not in self._loads:
                    self._loads[adapter] = _Load(self._central(adapter), adapter.links)

    async def _local_names(self) -> list[str | None]:
        self.problems.pop(_MACHINE, None)
        try:
            return await self._backend.adapters()
        except BluetoothError as error:
            self.problems[_MACHINE] = str(error)
            if len(self._adapters) == 1:
                raise
            return []

    def _central(self, adapter: Adapter) -> Central:
        if adapter.relay is None:
            return LocalCentral(adapter.name, self._backend)
        assert self._relay is not None
        return self._relay(adapter.relay)

    def _choose(self, sighting: Sighting) -> _Load:
        def rank(load: _Load) -> tuple[bool, int, float]:
            return load.central.name in self.problems, load.refusals, load.share

        loads = [each for each in self._loads.values() if each.central.name in sighting.seen_by]
        if choices := [each for each in loads if each.share < 1 and not each.full]:
            return min(choices, key=rank)
        states = [
            f"{each.central.name} is out of links at {each.cap if each.full else each.most}"
            + ("" if each.full else ", which is all that the fleet file allows it")
            for each in loads
        ]
        raise OutOfLinksError(f"{'; '.join(states)}; add an adapter, or use fewer cubes")
