"""What a fleet is made of, and the file that says so."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from planner.errors import InputError
from planner.formats import Document, read_document, read_file
from planner.formats.document import show
from robots.bundled import mats
from robots.fields import number
from robots.geometry import Pose
from robots.layout import BORDER, LAST_COORDINATE, MIN_PITCH, Mat
from robots.options import MAX_CUBES, PROFILE_NAMES, ProfileName, chosen
from robots.toio.radio import Adapter

VERSION = 1

_MAX_BYTES = 2**20
_RANGES = {
    "pitch": (MIN_PITCH, 1000),
    "speed": (10, 115),
    "report_ms": (10, 100),
    "patience": (5, 3600),
}
_WHOLE = ("speed", "report_ms")
_ID = re.compile(r"(?i:toio-)?([0-9A-Za-z]{3})")
_ANY = re.compile(r"(?:any\s*)?(\d{1,9})", re.IGNORECASE)
_SIDES = ("left", "top", "right", "bottom")


@dataclass(frozen=True, kw_only=True)
class FleetSpec:
    """`cubes` holds ids, or a number for any cubes. None makes simulated ones for each run."""

    cubes: tuple[str, ...] | int | None = None
    mat: Mat | None = None
    pitch: float = 50
    speed: int = 80
    report_ms: int = 30
    patience: float = 30
    adapters: tuple[Adapter, ...] = ()
    simulated: bool = True
    profile: ProfileName = "nominal"
    poses: Mapping[str, Pose] = field(default_factory=dict)

    def __post_init__(self) -> None:
        chosen("profile", self.profile, PROFILE_NAMES)
        for name, (low, high) in _RANGES.items():
            if not low <= getattr(self, name) <= high:
                raise InputError(f"{name}: {getattr(self, name)} is not from {low} to {high}")
        if self.cubes is None and not self.simulated:
            raise InputError("cubes: a real fleet needs their ids or their number")
        if self.cubes is not None and self.mat is None:
            raise InputError("mat: a fleet with its own cubes needs a mat")

    @property
    def count(self) -> int | None:
        return len(self.cubes) if isinstance(self.cubes, tuple) else self.cubes


def load_fleet(path: str | Path) -> FleetSpec:
    """Read a fleet file. A fault in it is an `InputError` that gives the line."""
    document = read_document(read_file(Path(path), _MAX_BYTES, "a fleet file"))
    _check_version(document)
    fields = document.fields(
        document.data,
        required=("version", "cubes", "mat"),
        optional=(*_RANGES, "adapters", "simulated"),
    )
    settings: dict[str, Any] = {
        name: number(document, fields[name], *_RANGES[name], name, whole=name in _WHOLE)
        for name in _RANGES
        if name in fields
    }
    cubes, mat = _cubes(document, fields["cubes"]), _mat(document, fields["mat"])
    spec = FleetSpec(
        cubes=cubes,
        mat=mat,
        adapters=_adapters(document, fields.get("adapters") or []),
        **settings,
        **_simulation(document, fields.get("simulated", False), cubes, mat),
    )
    links = sum(adapter.links for adapter in spec.adapters or [Adapter()])
    if (spec.adapters or not spec.simulated) and links < (spec.count or 0):
        cause = f"{spec.count} cubes need as many links, but the adapters hold {links}"
        raise document.error(f"{cause}; list more adapters, or raise their links", "cubes")
    return spec


def _check_version(document: Document) -> None:
    """This comes first, since a newer file may have fields that are unknown here."""
    for key, value in document.data.items() if isinstance(document.data, dict) else ():
        if key.strip().lower() == "version" and (value is True or value not in (VERSION, "1")):
            cause = f"this program reads version {VERSION}, not {show(value)}"
            raise document.error(f"{cause}; upgrade tswap-fleet, or correct the file", key)


def _cubes(document: Document, value: object) -> tuple[str, ...] | int:
    if isinstance(value, str | int) and (count := _ANY.fullmatch(str(value).strip())):
        return int(number(document, int(count[1]), 1, MAX_CUBES, "cubes"))
    entries = document.entries(value, "cubes", like="[a1B, c2D], or write: any 8")
    if not 1 <= len(entries) <= MAX_CUBES:
        raise document.error(f"list from 1 to {MAX_CUBES} cubes, not {len(entries)}", "cubes")
    ids: list[str] = []
    for index, entry in enumerate(entries):
        if not isinstance(entry, str | int) or not (found := _ID.fullmatch(str(entry).strip())):
            cause = f"{show(entry)} is not a cube's id, the three characters after 'toio-'"
            raise document.error(f"{cause}; `tswap doctor` lists them", "cubes", index)
        if found[1] in ids:
            raise document.error(f"cube {found[1]} is listed twice; remove one", "cubes", index)
        ids.append(found[1])
    return tuple(ids)


def _mat(document: Document, value: object) -> Mat:
    if not isinstance(value, Mapping):
        name = str(value).strip().lower()
        return mats()[chosen(document.place("mat"), name, tuple(mats()))]
    fields = document.fields(value, "mat", required=_SIDES)
    mat = Mat(**{s: number(document, fields[s], 0, LAST_COORDINATE, "mat", s) for s in _SIDES})
    if min(mat.right - mat.left, mat.bottom - mat.top) < 2 * BORDER:
        cause = f"right must be at least {2 * BORDER} above left, and bottom as far above top"
        raise document.error(f"it holds no cell: {cause}", "mat")
    return mat


def _adapters(document: Document, value: object) -> tuple[Adapter, ...]:
    adapters: list[Adapter] = []
    entries = document.entries(value, "adapters", like="[{name: hci0, links: 6}]")
    for index, entry in enumerate(entries):
        path = ("adapters", index)
        fields = document.fields(entry, *path, required=(), optional=("name", "links"))
        name = fields.get("name")
        if name is not None and not re.fullmatch(r"hci\d{1,3}", name := str(name).lower()):
            raise document.error(f"{show(name)} is not an adapter's name, such as hci0", *path)
        if any(other.name == name or None in (name, other.name) for other in adapters):
            raise document.error("give each adapter a name of its own, such as hci1", *path)
        links = fields.get("links", Adapter().links)
        adapters.append(Adapter(name, number(document, links, 1, MAX_CUBES, *path, "links")))
    return tuple(adapters)


def _simulation(
    document: Document, value: object, cubes: tuple[str, ...] | int, mat: Mat
) -> dict[str, Any]:
    if isinstance(value, bool):
        return {"simulated": value}
    if not isinstance(value, Mapping):
        raise document.error(f"{show(value)} is neither true nor false", "simulated")
    fields = document.fields(value, "simulated", required=(), optional=("profile", "poses"))
    name = str(fields.get("profile", "nominal")).strip().lower()
    poses = fields.get("poses", {})
    if not isinstance(poses, Mapping):
        raise document.error("write it like {a1B: [120, 300, 45]}", "simulated", "poses")
    placed = {}
    for cube, pose in poses.items():
        path = ("simulated", "poses", cube)
        if isinstance(cubes, int) or cube not in cubes:
            raise document.error("no cube has this id; list it under cubes", *path)
        if len(document.entries(pose, *path, like="[x, y, angle]")) != 3:
            raise document.error("give three numbers: [x, y, angle]", *path)
        x = number(document, pose[0], mat.left, mat.right, *path, 0, whole=False)
        y = number(document, pose[1], mat.top, mat.bottom, *path, 1, whole=False)
        angle = number(document, pose[2], 0, 360, *path, 2, whole=False)
        placed[cube] = Pose(complex(x, y), angle)
    profile = chosen(document.place("simulated", "profile"), name, PROFILE_NAMES)
    return {"simulated": True, "profile": profile, "poses": placed}
