"""What has been measured of a cube, and its place in the fleet file."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from planner.formats.document import Document, show
from robots.fields import number
from robots.options import MAX_CUBES
from robots.toio.chassis import ARRIVAL, TOP_SPEED

SECTION = "calibration"

_RANGES = {
    "speed": (10, TOP_SPEED),
    "scatter": (0, 100),
    "delay_ms": (0, 10_000),
    "units_per_second": (0, 10_000),
    "reports_per_second": (0, 10_000),
}
_UNSEEN = 1.2
"""Worse stops than the worst of a few dozen will come, so this much more is allowed for."""
_REPORT_NOISE = 3.0
_ID = re.compile(r"[0-9A-Za-z]{3}")
_KEY = re.compile(rf"[\"']?{SECTION}[\"']?[ \t]*:", re.IGNORECASE)
_COMMENT = re.compile(r"(?:^|(?<=[ \t]))#.*", re.DOTALL)


@dataclass(frozen=True, kw_only=True)
class Calibration:
    speed: int
    """It holds for settings up to this one."""
    scatter: float
    """The furthest that the cube stopped beside or beyond its goal, in x or in y."""
    delay_ms: float | None = None
    units_per_second: float | None = None
    reports_per_second: float | None = None


def scatter_to_allow(calibration: Calibration | None, speed: int) -> float:
    """What has not been measured is taken from the specification, unless the cube is worse."""
    measured = calibration.scatter if calibration else 0
    if measured > ARRIVAL + _REPORT_NOISE:
        return measured * _UNSEEN
    if calibration is None or speed > calibration.speed:
        return ARRIVAL
    return min(measured * _UNSEEN, ARRIVAL)


def read_calibration(document: Document, value: object) -> dict[str, Calibration]:
    if not isinstance(value, Mapping) or len(value) > 4 * MAX_CUBES:
        cause = f"{show(value)} is not what `tswap calibrate` writes; delete it, and run that"
        raise document.error(cause, SECTION)
    found = {}
    for cube, entry in value.items():
        if not _ID.fullmatch(cube):
            raise document.error(f"{show(cube)} is not a cube's id", SECTION, cube)
        required, optional = list(_RANGES)[:2], list(_RANGES)[2:]
        fields = document.fields(entry, SECTION, cube, required=required, optional=optional)
        figures = {
            name: number(document, each, *_RANGES[name], SECTION, cube, name, whole=name == "speed")
            for name, each in fields.items()
        }
        found[cube] = Calibration(**figures)
    return found


def section_text(cubes: Mapping[str, Calibration]) -> str:
    lines = [f"{SECTION}:"]
    for cube, fields in _plain(cubes).items():
        lines.append(f'  "{cube}": {{{", ".join(f"{k}: {v}" for k, v in fields.items())}}}')
    return "\n".join([*lines, ""])


def with_calibration(file: bytes, cubes: Mapping[str, Calibration]) -> bytes:
    """Return a fleet file with this section, and with its comments, encoding and line ends."""
    encoding = _encoding(file)
    text = file.decode(encoding)
    if text.lstrip("\ufeff\xef\xbb\xbf \t\r\n").startswith("{"):
        data = {key: each for key, each in json.loads(file).items() if key.lower() != SECTION}
        return json.dumps(data | {SECTION: _plain(cubes)}, indent=2).encode() + b"\n"
    newline = found[0] if (found := re.search(r"\r\n?|\n", text)) else "\n"
    lines = re.split(r"\r\n?|\n", text.rstrip("\r\n\x1a"))
    start = next((n for n, line in enumerate(lines) if _KEY.match(line)), None)
    if start is None:
        start = end = len(lines) - (lines[-1].rstrip() in ("...", "```"))
    else:
        end = start + 1
        for index in range(start + 1, len(lines)):
            if _COMMENT.sub("", lines[index]).strip():
                if lines[index][0] not in " \t}":
                    break
                end = index + 1
    comments = [found[0] for line in lines[start:end] if (found := _COMMENT.search(line))]
    lines[start:end] = [*comments, *section_text(cubes).splitlines()]
    return newline.join([*lines, ""]).encode(encoding)


def _plain(cubes: Mapping[str, Calibration]) -> dict[str, dict[str, Any]]:
    return {
        cube: {name: each for name, each in asdict(cubes[cube]).items() if each is not None}
        for cube in sorted(cubes)
    }


def _encoding(file: bytes) -> str:
    """Latin-1 passes through, byte for byte, any encoding that writes ASCII as ASCII."""
    if b"\0" not in file:
        return "latin-1"
    order = "be" if file[0::2].count(0) > file[1::2].count(0) else "le"
    return f"utf-{32 if file.count(0) > 0.6 * len(file) else 16}-{order}"
