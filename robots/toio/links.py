"""Bringing cubes up, keeping them linked and lit, and letting them go."""

import asyncio
from collections import Counter
from collections.abc import Callable, Collection
from contextlib import suppress
from itertools import islice

from robots.errors import BluetoothError, LinkError, StateError
from robots.events import Notice, Stream
from robots.options import CubeState
from robots.toio import protocol
from robots.toio.brakes import Brakes
from robots.toio.cube import Cube
from robots.toio.link import Link
from robots.toio.radio import Radio, Sighting, backoff
from robots.waiting import wait_for

_SCAN_SECONDS = 10.0
_RESCAN_SECONDS = 1.0
_RETRIES = 5
_SILENCE = 2.0
"""A cube on the mat reports three times a second, so after this long its link is taken for dead."""

_OLDEST_VERSION = "2.1.0"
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


async def find(radio: Radio, wanted: tuple[str, ...] | int) -> list[Sighting]:
    """Scan once for these ids, or for this many cubes."""

    def usable(sightings: Collection[Sighting]) -> list[Sighting]:
        fit = [each for each in sightings if not each.problem]
        return fit if isinstance(wanted, int) else [each for each in fit if each.id in wanted]

    count = wanted if isinstance(wanted, int) else len(wanted)
    heard = await radio.scan(_SCAN_SECONDS, lambda so_far: len(usable(so_far)) >= count)
    found = usable(heard)
    for name, times in Counter(each.id for each in found).items():
        if times > 1:
            raise StateError(f"{times} cubes have the id {name}; switch all but one of them off")
    if len(found) < count:
        raise StateError(_not_found(wanted, found, heard))
    if isinstance(wanted, int):
        return found[:wanted]
    return sorted(found, key=lambda each: wanted.index(each.id))


def _not_found(wanted: tuple[str, ...] | int, found: list[Sighting], heard: list[Sighting]) -> str:
    if isinstance(wanted, int):
        lack = f"only {len(found)} of {wanted} cubes were found"
    else:
        missing = [name for name in wanted if all(each.id != name for each in found)]
        lack = f"no sign of cube {', '.join(missing)}"
    unfit = [f". Cube {each.id or each.address}: {each.problem}" for each in heard if each.problem]
    return (
        f"{lack}; switch each one off and on, and end any other program that is linked to it "
        f"(`bluetoothctl disconnect`){''.join(unfit)}"
    )


async def connect(radio: Radio, sighting: Sighting, cube: Cube) -> None:
    """Link a cube, trying a few times, since connects abort at random."""
    for pause in islice(backoff(), _RETRIES):
        with suppress(LinkError):
            return await _open(radio, sighting, cube)
        await asyncio.sleep(pause)
        sighting = await _rescan(radio, sighting) or sighting
    try:
        return await _open(radio, sighting, cube)
    except LinkError as error:
        raise StateError(
            f"cube {cube.id} does not connect ({error}); switch it off and on, or lower the "
            "adapter's links in the fleet file"
        ) from error


async def _open(radio: Radio, sighting: Sighting, cube: Cube) -> None:
    def dropped(link: Link) -> None:
        if cube.link is link:
            cube.set_link(None)

    link = await radio.open(sighting, cube.receive, dropped)
    if link.version is not None and link.version < _OLDEST_VERSION:
        await radio.close(link)
        raise StateError(
            f"cube {cube.id} speaks protocol {link.version}, which has no target commands; "
            "update its firmware with the toio app"
        )
    cube.set_link(link)


async def _rescan(radio: Radio, old: Sighting) -> Sighting | None:
    """BlueZ forgets a device soon after a scan."""
    with suppress(BluetoothError):
        heard = await radio.scan(
            _RESCAN_SECONDS, lambda so_far: any(each.address == old.address for each in so_far)
        )
        return next((each for each in heard if each.address == old.address), None)
    return None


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
        try:
            attempts = [connect(self._radio, *pair) for pair in pairs]
            outcomes = await asyncio.gather(*attempts, return_exceptions=True)
            for failure in filter(None, outcomes):
                raise failure
        except BaseException:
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
            if fresh := await _rescan(self._radio, sighting):
                with suppress(LinkError):
                    await _open(self._radio, fresh, cube)
                    await self._brakes.apply([cube])
                    return

    def _tell(self, level: str, cube: Cube, news: str) -> None:
        self._stream.emit(Notice, level=level, message=f"cube {cube.id} {news}", cube=cube.id)
