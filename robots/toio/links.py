"""Bringing cubes up, keeping them linked and lit, and letting them go."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from robots.errors import BluetoothError, LinkError
from robots.events import Notice, Stream
from robots.options import CubeState
from robots.toio import protocol
from robots.toio.brakes import Brakes
from robots.toio.cube import Cube
from robots.toio.finding import backoff, connect, find_again
from robots.toio.finding import find as find
from robots.toio.link import Link
from robots.toio.radio import Radio, Sighting
from robots.waiting import wait_for

_QUIET_SECONDS = 1.5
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
    """One keeper task for each cube. `on_error` hears of any that fails."""

    def __init__(
        self,
        radio: Radio,
        brakes: Brakes,
        stream: Stream,
        on_error: Callable[[Cube, Exception], None],
    ) -> None:
        self._radio = radio
        self._brakes = brakes
        self._stream = stream
        self._on_error = on_error
        self._keepers: list[asyncio.Task[None]] = []

    async def open(self, sightings: list[Sighting], cubes: list[Cube]) -> None:
        """Link every cube, or none."""
        pairs = list(zip(sightings, cubes, strict=True))
        began = (loop := asyncio.get_running_loop()).time()

        async def link(sighting: Sighting, cube: Cube) -> None:
            cube.set_link(await connect(self._radio, sighting, cube.receive, _dropped(cube)))
            if loop.time() - began > _QUIET_SECONDS:
                linked = sum(each.link is not None for each in cubes)
                self._tell("info", cube, f"is linked, {linked} of {len(cubes)}")

        attempts = [asyncio.create_task(link(*pair)) for pair in pairs]
        try:
            await asyncio.gather(*attempts)
        except BaseException:
            for attempt in attempts:
                attempt.cancel()
            await asyncio.gather(*attempts, return_exceptions=True)
            await self.close()
            raise
        for sighting, cube in pairs:
            cube.wanted = True
            self._keepers.append(asyncio.create_task(self._keep(sighting, cube)))

    async def close(self) -> None:
        for keeper in self._keepers:
            keeper.cancel()
        await asyncio.gather(*self._keepers, return_exceptions=True)
        await self._radio.close_all()

    async def _keep(self, sighting: Sighting, cube: Cube) -> None:
        link = cube.link
        while True:
            try:
                if link is not None:
                    await self._tend(cube)
                    cube.set_link(None)
                    self._tell("warning", cube, "lost its link; its cells stay held")
                    await self._radio.close(link)
                await self._reconnect(sighting, cube)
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
                if loop.time() >= cube.writable_at and COLOURS.get(cube.state) == colour:
                    await cube.write(protocol.Channel.LIGHT, protocol.light(shown := colour))
            silent = cube.on_mat and loop.time() - cube.heard_at > _SILENCE / 2
            silent_rounds = silent_rounds + 1 if silent else 0

    async def _reconnect(self, sighting: Sighting, cube: Cube) -> None:
        for pause in backoff():
            await asyncio.sleep(pause)
            with suppress(LinkError, BluetoothError):
                if fresh := await find_again(self._radio, sighting):
                    cube.set_link(await self._radio.open(fresh, cube.receive, _dropped(cube)))
                    await self._brakes.apply([cube])
                    return

    def _tell(self, level: str, cube: Cube, news: str) -> None:
        self._stream.emit(Notice, level=level, message=f"cube {cube.id} {news}", cube=cube.id)


def _dropped(cube: Cube) -> Callable[[Link], None]:
    return lambda link: cube.set_link(None) if cube.link is link else None
