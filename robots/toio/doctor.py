"""A look at the Bluetooth stack and at every cube in range."""

import asyncio
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from robots.bundled import mats
from robots.errors import StateError
from robots.events import Stream
from robots.fleet_file import VERSION, FleetSpec
from robots.toio import protocol
from robots.toio.cube import Cube
from robots.toio.equipment import radio_for, world_for
from robots.toio.finding import connect
from robots.toio.radio import Adapter, Radio, Sighting

_BLINKS, _BLINK_SECONDS = 3, 0.2


@dataclass(frozen=True, kw_only=True)
class Finding:
    """`position` is x, y and angle. `reachable` is false if the cube could not be linked."""

    id: str | None
    address: str | None
    reachable: bool = False
    battery: int | None = None
    version: str | None = None
    position: tuple[int, int, int] | None = None
    problem: str | None = None


async def examine(
    spec: FleetSpec | None, seconds: float, on_finding: Callable[[Finding], object], *, blink: bool
) -> list[Finding]:
    """Scan, then link one cube at a time, and tell of each as it starts to blink."""
    spec = spec or FleetSpec(cubes=1, mat=mats()["ring"], simulated=False)
    radio = radio_for(spec, world_for(spec, seed=0))
    sightings = await radio.scan(seconds)
    namesakes = Counter(sighting.id for sighting in sightings)
    findings = []
    for sighting in sightings:
        cube = Cube(sighting.id or sighting.address, Stream(asyncio.get_running_loop().time))
        try:
            finding = await _visit(radio, sighting, cube)
            if namesakes[sighting.id] > 1 and not finding.problem:
                finding = replace(finding, problem="another cube has this id; use only one of them")
            findings.append(finding)
            on_finding(finding)
            for _ in range(_BLINKS if blink and cube.link else 0):
                await cube.write(protocol.Channel.LIGHT, protocol.light((255,) * 3, _BLINK_SECONDS))
                await asyncio.sleep(2 * _BLINK_SECONDS)
        finally:
            await radio.close(cube.link) if cube.link else None
    for name in spec.cubes if isinstance(spec.cubes, tuple) else ():
        if name not in namesakes:
            findings.append(Finding(id=name, address=None, problem="not found; switch it on"))
            on_finding(findings[-1])
    return findings


async def _visit(radio: Radio, sighting: Sighting, cube: Cube) -> Finding:
    unreached = Finding(id=sighting.id, address=sighting.address, problem=sighting.problem)
    if sighting.problem:
        return unreached
    try:
        cube.set_link(await connect(radio, sighting, cube.receive))
    except StateError as error:
        return replace(unreached, problem=str(error))
    pose = cube.pose if cube.on_mat else None
    return replace(
        unreached,
        reachable=True,
        battery=cube.battery,
        version=cube.link.version if cube.link else None,
        position=pose and (round(pose.centre.real), round(pose.centre.imag), round(pose.angle)),
        problem=cube.unfit and f"it {cube.unfit}",
    )


def fleet_file_text(findings: Sequence[Finding], like: FleetSpec | None = None) -> str:
    """Return a fleet file for the cubes that answered, on the adapters of `like`."""
    ids = list(dict.fromkeys(finding.id for finding in findings if finding.reachable))
    points = [complex(*finding.position[:2]) for finding in findings if finding.position]
    fitting = [name for name, mat in mats().items() if points and all(map(mat.holds, points))]
    if len(fitting) == 1:
        advice = "The cubes' positions fit this mat alone."
    elif fitting:
        advice = f"Check this: the cubes' positions fit each of {', '.join(fitting)}."
    else:
        advice = "Check this: the cubes' positions do not tell which mat it is."
    quoted = ", ".join(f'"{name}"' for name in ids)
    lines = [f"version: {VERSION}", f"cubes: [{quoted}]", f"# {advice}"]
    lines.append(f"mat: {next(iter(fitting), 'ring')}")
    adapters = like.adapters if like else ()
    if like and like.simulated:
        lines.append("simulated: true")
    elif not adapters and len(ids) > Adapter().links:
        lines.append("# Few adapters hold this many links. List more of them, or fewer cubes.")
        adapters = (Adapter(links=len(ids)),)
    if adapters:
        lines.append("adapters:")
    for name, most, _ in adapters:
        lines.append(f"  - {{name: {name}, links: {most}}}" if name else f"  - {{links: {most}}}")
    return "\n".join([*lines, ""])
