"""Finding the cubes that a fleet wants, and making a first link to each."""

import asyncio
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import islice

from robots.errors import BluetoothError, LinkError, OutOfLinksError, RefusedError, StateError
from robots.toio.link import Link, speaks
from robots.toio.protocol import Message
from robots.toio.radio import Radio, Sighting

_NAMESAKE_SECONDS = 0.7
"""A scan goes on for this long after the last cube, or it would miss a second with the same id."""
_OTHER_ADAPTERS_SECONDS = 0.15
_ATTEMPTS = 8


async def find(
    radio: Radio, ids: Sequence[str], others: int, seconds: float, taken: Collection[str] = ()
) -> tuple[list[Sighting], list[str]]:
    """Scan for these ids and this many others. Return those found, and what became of the rest.

    A cube with an id that is `taken` is passed over.
    """

    def enough(heard: Collection[Sighting]) -> bool:
        if len(heard) < len(ids) + others:
            return False
        fit = {each.id for each in heard if not each.problem}.difference(taken)
        return fit.issuperset(ids) and len(fit) >= len(ids) + others

    heard = await radio.scan(seconds, enough, _NAMESAKE_SECONDS)
    heard = [each for each in heard if each.id not in taken]
    namesakes = Counter(each.id for each in heard if not each.in_use)
    fit = {each.id: each for each in heard if not each.problem and namesakes[each.id] == 1}
    listed = [fit.pop(name) for name in ids if name in fit]
    spare = list(fit.values())[:others]
    amiss = []
    for each in heard:
        nameless = each.id is None and len(listed) < len(ids)
        if each.id in ids or nameless or len(spare) < others:
            if each.problem:
                amiss.append(f"cube {each.id or each.address}: {each.problem}")
            elif (times := namesakes.pop(each.id, 0)) > 1:
                amiss.append(f"{times} cubes have the id {each.id}; switch all but one of them off")
    named = {each.id for each in heard}
    remedy = "switch each one off and on, and close the toio app"
    if missing := [name for name in ids if name not in named]:
        amiss.append(f"no sign of cube {', '.join(missing)}; {remedy}")
    if len(spare) < others:
        amiss.insert(0, f"only {len(spare)} of {others} cubes were found; {remedy}")
    return listed + spare, amiss


async def find_again(radio: Radio, name: str | None, address: str | None) -> Sighting | None:
    """BlueZ forgets a device soon after a scan. Ids are not unique, so an address comes first."""

    def fits(each: Sighting) -> bool:
        if address:
            return each.address == address and not each.in_use
        return each.id == name and not each.problem

    found = await radio.rescan(fits, _OTHER_ADAPTERS_SECONDS if address else _NAMESAKE_SECONDS)
    return found[0] if len(found) == 1 else None


async def connect(
    radio: Radio,
    sighting: Sighting,
    on_message: Callable[[Message], None],
    on_drop: Callable[[Link], None] = lambda _: None,
) -> Link:
    """Link a cube, trying a few times, since connects abort at random.

    Raise `StateError` if the cube is at fault, and `BluetoothError` if the adapters are.
    """
    pauses, timeouts = islice(backoff(), _ATTEMPTS - 1), 0
    tried = set(sighting.seen_by)
    while True:
        try:
            link = await radio.open(sighting, on_message, on_drop)
            break
        except (LinkError, BluetoothError) as error:
            if sighting.seen_by <= radio.problems.keys():
                raise BluetoothError(str(error)) from error
            failure = error
        timeouts += isinstance(failure, RefusedError) and failure.timed_out
        await asyncio.sleep((pause := next(pauses, None)) or 0)
        sighting = await find_again(radio, sighting.id, sighting.address) or sighting
        if isinstance(failure, OutOfLinksError) and (sighting.seen_by <= tried or pause is None):
            raise StateError(str(failure)) from failure
        if pause is None or timeouts > len(tried) + 1:
            raise StateError(f"{failure}; switch the cube off and on") from failure
        tried |= sighting.seen_by
    if not speaks(link, 2, 1):
        await radio.close(link)
        raise StateError(
            f"it speaks protocol {link.version}, which has no target commands; "
            "update its firmware with the toio app"
        )
    return link


def backoff() -> Iterator[float]:
    """Yield the seconds to wait before each new attempt at a link."""
    yield from (0.1, 0.25, 0.5, 1.0)
    while True:
        yield 1.5
