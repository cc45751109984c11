"""Finding the cubes that a fleet wants, and making a first link to each."""

import asyncio
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from itertools import islice

from robots.errors import BluetoothError, LinkError, OutOfLinksError, RefusedError, StateError
from robots.toio.link import Link, speaks
from robots.toio.protocol import Message
from robots.toio.radio import Radio, Sighting

_SCAN_SECONDS = 10.0
_NAMESAKE_SECONDS = 0.7
"""A scan goes on for this long after the last cube, or it would miss a second with the same id."""
_RESCAN_SECONDS, _OTHER_ADAPTERS_SECONDS = 1.0, 0.15
_ATTEMPTS = 8


async def find(radio: Radio, wanted: tuple[str, ...] | int) -> list[Sighting]:
    """Scan once for these ids, or for this many cubes."""

    def usable(sightings: Collection[Sighting]) -> list[Sighting]:
        fit = [each for each in sightings if not each.problem]
        return fit if isinstance(wanted, int) else [each for each in fit if each.id in wanted]

    def enough(sightings: Collection[Sighting]) -> bool:
        return len(sightings) >= count and len(usable(sightings)) >= count

    count = wanted if isinstance(wanted, int) else len(wanted)
    heard = await radio.scan(_SCAN_SECONDS, enough, _NAMESAKE_SECONDS)
    found = usable(heard)
    for name, times in Counter(each.id for each in found).items():
        if times > 1:
            raise StateError(f"{times} cubes have the id {name}; switch all but one of them off")
    if len(found) < count:
        raise StateError(". ".join([_not_found(wanted, found, heard), *radio.problems.values()]))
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
    return f"{lack}; switch each one off and on, and close the toio app{''.join(unfit)}"


async def find_again(radio: Radio, old: Sighting) -> Sighting | None:
    """BlueZ forgets a device soon after a scan. It goes by address, since ids are not unique."""

    def among(sightings: Collection[Sighting]) -> Sighting | None:
        same = (each for each in sightings if each.address == old.address and not each.in_use)
        return next(same, None)

    return among(
        await radio.scan(
            _RESCAN_SECONDS, lambda so_far: bool(among(so_far)), _OTHER_ADAPTERS_SECONDS
        )
    )


async def connect(
    radio: Radio,
    sighting: Sighting,
    on_message: Callable[[Message], None],
    on_drop: Callable[[Link], None] = lambda _: None,
) -> Link:
    """Link a cube, trying a few times, since connects abort at random."""
    pauses, timeouts = islice(backoff(), _ATTEMPTS - 1), 0
    tried = set(sighting.seen_by)
    while True:
        try:
            link = await radio.open(sighting, on_message, on_drop)
            break
        except (LinkError, BluetoothError) as error:
            failure = error
        cause = f"cube {sighting.id} does not connect: {failure}"
        timeouts += isinstance(failure, RefusedError) and failure.timed_out
        await asyncio.sleep((pause := next(pauses, None)) or 0)
        sighting = await find_again(radio, sighting) or sighting
        if isinstance(failure, OutOfLinksError) and (sighting.seen_by <= tried or pause is None):
            raise StateError(cause) from failure
        if pause is None or timeouts > len(tried) + 1:
            raise StateError(f"{cause}; switch the cube off and on") from failure
        tried |= sighting.seen_by
    if not speaks(link, 2, 1):
        await radio.close(link)
        raise StateError(
            f"cube {sighting.id} speaks protocol {link.version}, which has no target commands; "
            "update its firmware with the toio app"
        )
    return link


def backoff() -> Iterator[float]:
    """Yield the seconds to wait before each new attempt at a link."""
    yield from (0.1, 0.25, 0.5, 1.0)
    while True:
        yield 1.5
