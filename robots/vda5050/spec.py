"""The `vehicles` section of a fleet file."""

from dataclasses import dataclass
from typing import Any

from planner.errors import InputError
from planner.formats.document import Document, Step, show
from robots.fields import number
from robots.mqtt.broker import Broker, topic_level
from robots.options import MAX_CUBES

_SECTION = "vehicles"
_RANGES = {
    "diameter": (0.05, 50),
    "deviation": (0.005, 5),
    "speed": (0.05, 10),
    "pitch": (0.05, 1000),
}


@dataclass(frozen=True, kw_only=True)
class VehiclesSpec:
    """Lengths are in metres. Simulated vehicles without `names` are made up for each instance."""

    diameter: float
    names: tuple[str, ...] = ()
    broker: Broker | None = None
    map_id: str = "floor"
    interface: str = "uagv"
    deviation: float = 0.05
    """How far a vehicle may stray from a lane, or stop from a node."""
    speed: float = 1.0
    pitch: float | None = None

    @property
    def radius(self) -> float:
        """How far from its lane any part of a vehicle may get."""
        return self.diameter / 2 + self.deviation

    def topic(self, name: str, topic: str) -> str:
        return f"{self.interface}/v2/{name}/{topic}"


def read_vehicles(
    document: Document, value: object, *, simulated: bool, pitch: object = None
) -> VehiclesSpec:
    """`pitch` is the file's own, if it has one beside the section."""
    real = ("broker", "names", "map_id")
    required = ("diameter", *(() if simulated else real))
    known = ("protocol", "interface", *real, *_RANGES)
    optional = [name for name in known if name not in required]
    fields = document.fields(value, _SECTION, required=required, optional=optional)
    protocol = fields.get("protocol", "vda5050")
    if str(protocol).lower().replace(" ", "") != "vda5050":
        raise document.error(f"{show(protocol)} is not known; write vda5050", _SECTION, "protocol")
    settings: dict[str, Any] = {
        name: number(document, fields[name], *_RANGES[name], _SECTION, name, whole=False)
        for name in _RANGES.keys() & fields.keys()
    }
    if pitch is not None:
        if "pitch" in settings:
            raise document.error("it is given under vehicles too; remove one", "pitch")
        settings["pitch"] = number(document, pitch, *_RANGES["pitch"], "pitch", whole=False)
    if "broker" in fields:
        try:
            settings["broker"] = Broker.parse(str(fields["broker"]))
        except InputError as error:
            raise document.error(str(error), _SECTION, "broker") from None
    if "names" in fields:
        settings["names"] = _names(document, fields["names"])
    if "map_id" in fields:
        settings["map_id"] = _text(document, fields["map_id"], "map_id")
    if "interface" in fields:
        interface = _text(document, fields["interface"], "interface")
        settings["interface"] = _level(document, interface, "interface")
    return VehiclesSpec(**settings)


def _names(document: Document, value: object) -> tuple[str, ...]:
    entries = document.entries(value, _SECTION, "names", like="[acme/v0, acme/v1]")
    if not 1 <= len(entries) <= MAX_CUBES:
        cause = f"list from 1 to {MAX_CUBES} vehicles, not {len(entries)}"
        raise document.error(cause, _SECTION, "names")
    names: list[str] = []
    for index, entry in enumerate(entries):
        name, path = _text(document, entry, "names", index), (_SECTION, "names", index)
        if name.count("/") != 1:
            cause = f"{show(name)} is not MANUFACTURER/SERIAL, with one '/' between the two"
            raise document.error(cause, *path)
        if name in names:
            raise document.error(f"vehicle {name} is listed twice; remove one", *path)
        for level in name.split("/"):
            _level(document, level, "names", index)
        names.append(name)
    return tuple(names)


def _text(document: Document, value: object, *path: Step) -> str:
    if type(value) in (str, int) and str(value).isprintable() and (text := str(value).strip()):
        return text
    raise document.error(f"{show(value)} is not a name; write one in quotes", _SECTION, *path)


def _level(document: Document, name: str, *path: Step) -> str:
    try:
        return topic_level(name)
    except InputError as error:
        raise document.error(str(error), _SECTION, *path) from None
