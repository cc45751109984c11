"""Bringing cubes up, keeping them linked and lit, and letting them go."""

import asyncio
from bisect import insort
from collections.abc import Callable
from contextlib import suppress

from robots.errors import BluetoothError, LinkError, StateError
from robots.events import Notice, Stream
from robots.options import CubeState
from robots.toio import protocol
from robots.toio.cube import Cube
from robots.toio.finding import backoff, connect, find, find_again
from robots.toio.link import Link
from robots.toio.radio import Radio, Sighting
from robots.waiting import Turnstile, wait_for

_SCAN_SECONDS, _SECOND_SCAN_SECONDS = 10.0, 1.0
_QUIET_SECONDS = 2.0
"""Linking that takes longer than this tells of its progress."""

_SILENCE = 2.0
"""A cube on the mat reports three times a second, so after this long its link is taken for dead."""

_WHITE, _BLUE, _GREEN, _AMBER, _RED = (
    (40, 40, 40),
    (0, 60, 255),
    (0, 200, 0),
    (255, 110, 0),
    (255, 0, 0),
)
# Moving and waiting share a colour, so that light writes do not crowd out motor writes.
COLOURS: dict[CubeState, tuple[int, int, int]] = {
    "idle": _WHITE,
    "waiting": _BLUE,
    "moving": _BLUE,
    "arrived": _GREEN,
    "stuck": _AMBER,
    "lifted": _AMBER,
    "displaced": _RED,
    "dead": _RED,
}


class Links:
    """One keeper task for each cube. `on_error` hears of any that fails.

    `wanted` is the cubes' ids, or their number. With a number, `cubes` fills as they are linked.
    """

    def __init__(
        self,
        radio: Radio,
        wanted: tuple[str, ...] | int,
        new_cube: Callable[[str], Cube],
        stream: Stream,
        on_error: Callable[[Cube, Exception], None],
    ) -> None:
        self.cubes = [] if isinstance(wanted, int) else [new_cube(name) for name in wanted]
        self._count = wanted if isinstance(wanted, int) else len(wanted)
        self._radio, self._new_cube = radio, new_cube
        self._stream = stream
        self._on_error = on_error
        self._keepers: dict[Cube, asyncio.Task[None]] = {}
        self._sightings: dict[Cube, Sighting] = {}
        self._outages: set[str] = set()
        self._turnstile = Turnstile()

    async def open(self) -> list[str]:
        """Link each cube that is not linked yet, and say what is amiss with any others.

        It raises only if no cube at all is linked.
        """
        if all(cube.link for cube in self.cubes) and len(self.cubes) == self._count:
            return []
        first = not self._keepers
        try:
            await self._stop_keepers([cube for cube in self._keepers if cube.link is None])
            amiss = await self._link_the_rest(_SCAN_SECONDS if first else _SECOND_SCAN_SECONDS)
            if not any(cube.link for cube in self.cubes):
                raise StateError(". ".join(amiss))
        except BaseException:
            if first:
                await self.close()
            else:
                self._start_keepers()
            raise
        self._start_keepers()
        return amiss

    async def close(self) -> None:
        await self._stop_keepers(list(self._keepers))
        await self._radio.close_all()
        for cube in self.cubes:
            cube.set_link(None)

    def _start_keepers(self) -> None:
        for cube in self.cubes:
            cube.wanted = True
            cube.on_news()
            if cube not in self._keepers:
                self._keepers[cube] = asyncio.create_task(self._keep(cube))

    async def _stop_keepers(self, cubes: list[Cube]) -> None:
        keepers = [self._keepers.pop(cube) for cube in cubes]
        for keeper in keepers:
            keeper.cancel()
        await asyncio.gather(*keepers, return_exceptions=True)

    async def _link_the_rest(self, seconds: float) -> list[str]:
        began = (loop := asyncio.get_running_loop()).time()
        unlinked = {cube.id: cube for cube in self.cubes if cube.link is None}
        others = self._count - len(self.cubes)
        taken = [cube.id for cube in self.cubes if cube.link]
        sightings, amiss = await find(self._radio, list(unlinked), others, seconds, taken)

        failures: dict[str, list[str]] = {}

        async def link(sighting: Sighting) -> None:
            cube = unlinked.get(str(sighting.id)) or self._new_cube(str(sighting.id))
            await self._turnstile.pass_through()
            try:
                cube.set_link(await connect(self._radio, sighting, cube.receive, _dropped(cube)))
            except (StateError, BluetoothError) as error:
                failures.setdefault(str(error), []).append(cube.id)
                return
            self._sightings[cube], cube.outage = sighting, None
            if cube not in self.cubes:
                insort(self.cubes, cube, key=lambda each: each.id)
            if loop.time() - began > _QUIET_SECONDS:
                linked = sum(each.link is not None for each in self.cubes)
                self._tell("info", cube, f"is linked, {linked} of {self._count}")

        async with asyncio.TaskGroup() as group:
            for sighting in sightings:
                group.create_task(link(sighting))
        self._tell_of_outages()
        for cause, names in failures.items():
            verb = "cubes {} do" if len(names) > 1 else "cube {} does"
            amiss.append(f"{verb.format(', '.join(sorted(names)))} not connect: {cause}")
        problems = [each for each in self._radio.problems.values() if each not in failures]
        return amiss and amiss + problems

    async def _keep(self, cube: Cube) -> None:
        link = cube.link
        while True:
            try:
                if link is not None:
                    await self._tend(cube)
                    cube.set_link(None)
                    self._tell("warning", cube, "lost its link; its cells stay held")
                    await self._radio.close(link)
                await self._reconnect(cube)
                self._tell("info", cube, "is linked again")
            except Exception as error:
                self._on_error(cube, error)
                await asyncio.sleep(_SILENCE)
            link = cube.link

    async def _tend(self, cube: Cube) -> None:
        """Keep the light true to the cube's state, for as long as the link works."""
        loop, shown = asyncio.get_running_loop(), None
        # Silence must last two rounds, since one late round may be the fault of this machine.
        silent_rounds = 0
        while cube.link is not None and silent_rounds < 2:
            if (colour := COLOURS.get(cube.state, shown)) is None or colour == shown:
                await wait_for(cube.restated, _SILENCE / 2)
            else:
                # Motor commands come first.
                await asyncio.sleep(max(0, cube.writable_at - loop.time()) + protocol.WRITE_GAP)
                await self._turnstile.pass_through()
                if loop.time() >= cube.writable_at and COLOURS.get(cube.state) == colour:
                    await cube.write(protocol.Channel.LIGHT, protocol.light(shown := colour))
            silent = cube.on_mat and loop.time() - cube.heard_at > _SILENCE / 2
            silent_rounds = silent_rounds + 1 if silent else 0

    async def _reconnect(self, cube: Cube) -> None:
        last = self._sightings.get(cube)
        for pause in backoff():
            await asyncio.sleep(pause)
            with suppress(LinkError, BluetoothError):
                if fresh := await find_again(self._radio, cube.id, last.address if last else None):
                    cube.set_link(await self._radio.open(fresh, cube.receive, _dropped(cube)))
                    self._sightings[cube] = fresh
            self._tell_of_outages()
            cube.outage = None if cube.link else self._radio.outage(last)
            cube.on_news()
            if cube.link:
                return

    def _tell_of_outages(self) -> None:
        outages = set(self._radio.problems.values())
        for message in sorted(outages - self._outages):
            self._stream.emit(Notice, level="warning", message=message)
        self._outages = outages

    def _tell(self, level: str, cube: Cube, news: str) -> None:
        self._stream.emit(Notice, level=level, message=f"cube {cube.id} {news}", cube=cube.id)


def _dropped(cube: Cube) -> Callable[[Link], None]:
    return lambda link: cube.set_link(None) if cube.link is link else None
