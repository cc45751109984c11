"""The sections of a fleet file that describe cubes, their mat and their radio."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from planner.errors import InputError
from planner.formats.document import Document, Step, show
from robots.bundled import mats
from robots.fields import number, simulation, word
from robots.geometry import Pose
from robots.layout import Mat
from robots.mqtt.broker import Broker, topic_level
from robots.options import MAX_CUBES
from robots.toio.calibration import read_calibration
from robots.toio.chassis import MIN_PITCH
from robots.toio.mats import BORDER, LAST_COORDINATE
from robots.toio.radio import Adapter

RANGES = {"pitch": (MIN_PITCH, 1000), "speed": (10, 115), "report_ms": (10, 100)}
BUTTON_CHOICES = ("stop", "ignore")
REQUIRED = ("cubes", "mat")
OPTIONAL = (*RANGES, "button", "broker", "adapters", "simulated", "calibration")

_ID = re.compile(r"(?i:toio-)?([0-9A-Za-z]{3})")
_ANY = re.compile(r"(?:any\s*)?(\d{1,9})", re.IGNORECASE)
_SIDES = ("left", "top", "right", "bottom")


def read_cubes(document: Document, fields: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments of a `FleetSpec`."""
    settings: dict[str, Any] = {
        name: number(document, fields[name], *RANGES[name], name, whole=name != "pitch")
        for name in RANGES
        if name in fields
    }
    cubes, mat = _cubes(document, fields["cubes"]), _mat(document, fields["mat"])
    adapters = _adapters(document, fields.get("adapters") or [])
    settings |= {"cubes": cubes, "mat": mat, "adapters": adapters}
    simulated, details = simulation(document, fields.get("simulated", False), "poses")
    settings |= simulated | {"poses": _poses(document, details.get("poses", {}), cubes, mat)}
    if fields.get("calibration") is not None:
        settings["calibration"] = read_calibration(document, fields["calibration"])
    elif settings["simulated"]:  # A file rehearses the real thing, where nothing is known at first.
        settings["calibration"] = {}
    if "button" in fields:
        settings["button"] = word(document, fields["button"], BUTTON_CHOICES, "button")
    if fields.get("broker") is not None:
        settings["broker"] = str(_parsed(document, Broker.parse, fields["broker"], "broker"))
    if any(adapter.relay for adapter in adapters):
        _check_relays(document, settings)
    _check_links(document, adapters, cubes if isinstance(cubes, int) else len(cubes))
    return settings


def _parsed(document: Document, parse: Callable[[str], Any], value: object, *path: Step) -> Any:
    if not isinstance(value, str | int) or isinstance(value, bool):
        raise document.error("this must be text; put it in quotes", *path)
    try:
        return parse(str(value).strip())
    except InputError as error:
        raise document.error(str(error), *path) from None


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
        return mats()[word(document, value, tuple(mats()), "mat")]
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
        adapter = _adapter(document, entry, "adapters", index)
        for other in adapters:
            if adapter.relay and adapter.relay == other.relay:
                cause = f"relay {adapter.relay} is listed twice; remove one"
                raise document.error(cause, "adapters", index)
            both_local = not (adapter.relay or other.relay)
            if both_local and (adapter.name == other.name or None in (adapter.name, other.name)):
                cause = "give each adapter a name of its own, such as hci1"
                raise document.error(cause, "adapters", index)
        adapters.append(adapter)
    return tuple(adapters)


def _adapter(document: Document, entry: object, *path: Step) -> Adapter:
    fields = document.fields(entry, *path, required=(), optional=("name", "relay", "links"))
    links = number(document, fields.get("links", Adapter().links), 1, MAX_CUBES, *path, "links")
    name = fields.get("name")
    if "relay" in fields:
        if name is not None:
            raise document.error("give a name or a relay; a relay chooses its own adapter", *path)
        return Adapter(None, links, _parsed(document, topic_level, fields["relay"], *path, "relay"))
    if name is not None and not re.fullmatch(r"hci\d{1,3}", name := str(name).lower()):
        raise document.error(f"{show(name)} is not an adapter's name, such as hci0", *path)
    return Adapter(name, links)


def _check_relays(document: Document, settings: Mapping[str, Any]) -> None:
    if "broker" not in settings:
        raise document.error("a relay needs a broker; add `broker: mqtt://HOST`", "adapters")
    if settings["simulated"]:
        cause = "a simulated fleet must not reach a relay, whose cubes may be real"
        raise document.error(
            f"{cause}; drop this, and run `tswap relay --simulated N`", "simulated"
        )


def _check_links(document: Document, adapters: tuple[Adapter, ...], count: int) -> None:
    """An entry without a name stands for all of the machine's adapters, however many."""
    links = sum(adapter.links for adapter in adapters)
    if adapters and all(each.name or each.relay for each in adapters) and links < count:
        cause = f"{count} cubes need as many links, but the adapters hold {links}"
        raise document.error(f"{cause}; list more adapters, or raise their links", "cubes")


def _poses(
    document: Document, poses: object, cubes: tuple[str, ...] | int, mat: Mat
) -> dict[str, Pose]:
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
    return placed
