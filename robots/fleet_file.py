"""What a fleet is made of, and the file that says so."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from planner.errors import InputError
from planner.formats import Document, read_document, read_file
from planner.formats.document import show
from robots.fields import number, simulation
from robots.geometry import Pose
from robots.layout import Mat
from robots.options import PROFILE_NAMES, ProfileName, chosen
from robots.toio import sections
from robots.toio.calibration import Calibration
from robots.toio.radio import Adapter
from robots.vda5050.spec import VehiclesSpec, read_vehicles

VERSION = 1

_MAX_BYTES = 2**20
_PATIENCE = (5, 3600)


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
    button: Literal["stop", "ignore"] = "stop"
    broker: str | None = None
    calibration: Mapping[str, Calibration] | None = None
    """By id. Without it, simulated cubes count as measured and real ones do not."""
    vehicles: VehiclesSpec | None = None
    """In place of `cubes` and `mat`."""

    def __post_init__(self) -> None:
        chosen("profile", self.profile, PROFILE_NAMES)
        chosen("button", self.button, sections.BUTTON_CHOICES)
        for name, (low, high) in (sections.RANGES | {"patience": _PATIENCE}).items():
            if not low <= getattr(self, name) <= high:
                raise InputError(f"{name}: {getattr(self, name)} is not from {low} to {high}")
        if self.vehicles and (self.cubes or self.mat):
            raise InputError("vehicles: a fleet has vehicles or cubes on a mat, and not both")
        if self.cubes is None and not (self.simulated or self.vehicles):
            raise InputError("cubes: a real fleet needs their ids or their number")
        if self.cubes is not None and self.mat is None:
            raise InputError("mat: a fleet with its own cubes needs a mat")

    @property
    def count(self) -> int | None:
        if self.vehicles:
            return len(self.vehicles.names) or None
        return len(self.cubes) if isinstance(self.cubes, tuple) else self.cubes


def load_fleet(path: str | Path) -> FleetSpec:
    """Read a fleet file. A fault in it is an `InputError` that gives the line."""
    document = read_document(read_file(Path(path), _MAX_BYTES, "a fleet file"))
    _check_version(document)
    required: tuple[str, ...]
    optional: tuple[str, ...]
    given = document.data if isinstance(document.data, dict) else ()
    if any(key.strip().lower() == "vehicles" for key in given):
        read, required, optional = _read_vehicles, ("vehicles",), ("pitch", "simulated")
    else:
        read, required, optional = sections.read_cubes, sections.REQUIRED, sections.OPTIONAL
    fields = document.fields(
        document.data, required=("version", *required), optional=("patience", *optional)
    )
    patience = fields.get("patience", FleetSpec.patience)
    patience = number(document, patience, *_PATIENCE, "patience", whole=False)
    return FleetSpec(patience=patience, **read(document, fields))


def _read_vehicles(document: Document, fields: Mapping[str, Any]) -> dict[str, Any]:
    settings, _ = simulation(document, fields.get("simulated", False))
    vehicles = read_vehicles(
        document, fields["vehicles"], simulated=settings["simulated"], pitch=fields.get("pitch")
    )
    return settings | {"vehicles": vehicles}


def _check_version(document: Document) -> None:
    """This comes first, since a newer file may have fields that are unknown here."""
    for key, value in document.data.items() if isinstance(document.data, dict) else ():
        if key.strip().lower() == "version" and (value is True or value not in (VERSION, "1")):
            cause = f"this program reads version {VERSION}, not {show(value)}"
            raise document.error(f"{cause}; upgrade tswap-fleet, or correct the file", key)
