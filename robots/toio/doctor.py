"""A look at the Bluetooth stack and at every cube in range."""

import asyncio
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from robots.bundled import mats
from robots.errors import BluetoothError, LinkError, StateError
from robots.fleet_file import FleetSpec
from robots.toio import protocol
from robots.toio.cube import Cube
from robots.toio.equipment import radio_for, world_for
from robots.toio.finding import connect
from robots.toio.link import Link
from robots.toio.protocol import Channel, Reporting
from robots.toio.radio import Adapter, Radio, Sighting

_BLINKS, _BLINK_SECONDS = 3, 0.2
_SETTLING_SECONDS, _COUNTING_SECONDS = 0.15, 0.6


@dataclass(frozen=True, kw_only=True)
class Finding:
    """`position` is x, y and angle. `reachable` is false if the cube could not be linked."""

    id: str | None
    address: str | None
    reachable: bool = False
    battery: int | None = None
    version: str | None = None
    position: tuple[int, int, int] | None = None
    interval_ms: float | None = None
    reports_per_second: float | None = None
    problem: str | None = None


class Checkup(NamedTuple):
    findings: list[Finding]
    adapters: list[Adapter]
    """Those that work."""
    problems: list[str]
    """Of those that do not."""


async def examine(
    spec: FleetSpec | None, seconds: float, on_finding: Callable[[Finding], object], *, blink: bool
) -> Checkup:
    """Scan, then link one cube at a time, and tell of each as it starts to blink."""
    spec = spec or FleetSpec(cubes=1, mat=mats()["ring"], simulated=False)
    radio = radio_for(spec, world_for(spec, seed=0))
    findings: list[Finding] = []

    def note(finding: Finding) -> None:
        if namesakes[finding.id] > 1 and not finding.problem:
            finding = replace(finding, problem="another cube has this id; use only one of them")
        findings.append(finding)
        on_finding(finding)

    try:
        sightings = await radio.scan(seconds)
        namesakes = Counter(sighting.id for sighting in sightings)
        for sighting in sightings:
            await _visit(radio, sighting, spec.report_ms, note, blink=blink)
    finally:
        await radio.close_all()
    for name in spec.cubes if isinstance(spec.cubes, tuple) else ():
        if name not in namesakes:
            note(Finding(id=name, address=None, problem="not found; switch it on"))
    return Checkup(findings, radio.adapters, list(radio.problems.values()))


async def _visit(
    radio: Radio,
    sighting: Sighting,
    report_ms: int,
    note: Callable[[Finding], None],
    *,
    blink: bool,
) -> None:
    unreached = Finding(id=sighting.id, address=sighting.address, problem=sighting.problem)
    if sighting.problem:
        return note(unreached)
    clock = asyncio.get_running_loop().time
    cube = Cube(str(sighting.id))
    reported_at: list[float] = []

    def receive(message: protocol.Message) -> None:
        cube.receive(message)
        if isinstance(message, protocol.Position):
            reported_at.append(clock())

    try:
        link = await connect(radio, sighting, receive)
    except (StateError, BluetoothError) as error:
        if isinstance(error, BluetoothError) and not radio.adapters:
            raise
        return note(replace(unreached, problem=str(error)))
    cube.set_link(link)
    rate = await _report_rate(link, report_ms, reported_at)
    pose = cube.pose if cube.on_mat else None
    note(
        replace(
            unreached,
            reachable=True,
            battery=cube.battery,
            version=link.version,
            position=pose and (round(pose.centre.real), round(pose.centre.imag), round(pose.angle)),
            interval_ms=link.interval_ms,
            reports_per_second=rate,
            problem=cube.status().unfit and f"it {cube.status().unfit}",
        )
    )
    with suppress(LinkError):
        for _ in range(_BLINKS if blink else 0):
            await link.write(Channel.LIGHT, protocol.light((255,) * 3, _BLINK_SECONDS))
            await asyncio.sleep(2 * _BLINK_SECONDS)
    await radio.close(link)
    return None


async def _report_rate(link: Link, report_ms: int, reported_at: list[float]) -> float | None:
    """Have a standing cube report as often as a moving one would, and count."""
    with suppress(LinkError):
        await link.write(Channel.CONFIG, protocol.report_every(report_ms, Reporting.ALWAYS))
        await asyncio.sleep(_SETTLING_SECONDS)
        reported_at.clear()
        await asyncio.sleep(_COUNTING_SECONDS)
        if len(reported_at) > 1 and (span := reported_at[-1] - reported_at[0]):
            return round((len(reported_at) - 1) / span, 1)
    return None
