"""What the doctor makes of its findings: the mat, a fleet file, and a demo to begin with."""

import json
import math
from collections.abc import Sequence

from planner.graph import Grid
from robots.bundled import Demo, demos, mats
from robots.fleet_file import VERSION, FleetSpec
from robots.layout import Mat
from robots.toio.doctor import Checkup, Finding
from robots.toio.mats import cells_on
from robots.toio.radio import Adapter


def fitting_mats(findings: Sequence[Finding]) -> list[Mat]:
    """Return the mats that the cubes could be on, since several share their coordinates.

    The one with the fewest cells comes first: on too large a one, cubes drive off the edge.
    """
    points = [complex(*finding.position[:2]) for finding in findings if finding.position]
    fitting = [mat for mat in mats().values() if points and all(map(mat.holds, points))]
    return sorted(fitting, key=lambda mat: math.prod(cells_on(mat, FleetSpec.pitch)))


def demo_for(mat: Mat, pitch: float, cubes: int) -> Demo | None:
    """Return the demo that fits the mat and uses the most of the cubes."""
    width, height = cells_on(mat, pitch)
    for demo in demos().values():
        grid = demo.instance.graph
        fits = isinstance(grid, Grid) and grid.width <= width and grid.height <= height
        if fits and len(demo.instance.starts) <= cubes:
            return demo
    return None


def usable_ids(findings: Sequence[Finding]) -> list[str]:
    return list(dict.fromkeys(str(finding.id) for finding in findings if finding.reachable))


def fleet_file_text(checkup: Checkup, mat: Mat, doubt: str | None, like: FleetSpec | None) -> str:
    """Return a fleet file for the cubes that answered, on the radio of `like`."""
    ids = usable_ids(checkup.findings)
    lines = [f"version: {VERSION}", f"cubes: {json.dumps(ids)}"]
    lines += [f"# {doubt}"] if doubt else []
    sides = f"{{left: {mat.left}, top: {mat.top}, right: {mat.right}, bottom: {mat.bottom}}}"
    lines.append(f"mat: {mat.name if mat.name in mats() else sides}")
    adapters = like.adapters if like else ()
    if like and like.simulated:
        lines.append("simulated: true")
    elif not adapters and len(ids) > Adapter().links * len(checkup.adapters):
        lines.append("# Few adapters hold this many links. Plug in another, or list fewer cubes.")
        adapters = (Adapter(links=math.ceil(len(ids) / max(1, len(checkup.adapters)))),)
    if like and like.broker:
        lines.append(f"broker: {json.dumps(like.broker)}")
    lines += ["adapters:"] if adapters else []
    for name, links, relay in adapters:
        quoted = json.dumps(relay, ensure_ascii=False)
        which = f"relay: {quoted}, " if relay else f"name: {name}, " if name else ""
        lines.append(f"  - {{{which}links: {links}}}")
    return "\n".join([*lines, ""])
