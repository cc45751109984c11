"""What the readers of a fleet file's sections share."""

from collections.abc import Mapping
from typing import Any

from planner.formats.document import Document, Step, show
from robots.options import PROFILE_NAMES, chosen


def number(
    document: Document, value: object, low: float, high: float, *path: Step, whole: bool = True
) -> Any:
    """Return `value`, found at `path`, as an int if it is whole and else as a float."""
    if isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high:
        if value == int(value):
            return int(value)
        if not whole:
            return float(value)
    kind = "a whole number" if whole else "a number"
    raise document.error(f"{show(value)} is not {kind} from {low:g} to {high:g}", *path)


def word(document: Document, value: object, choices: tuple[str, ...], *path: Step) -> str:
    return chosen(document.place(*path), str(value).strip().lower(), choices)


def simulation(
    document: Document, value: object, *others: str
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Read `simulated`. Return the arguments of a `FleetSpec`, and the section's fields."""
    if isinstance(value, bool):
        return {"simulated": value}, {}
    if not isinstance(value, Mapping):
        raise document.error(f"{show(value)} is neither true nor false", "simulated")
    fields = document.fields(value, "simulated", required=(), optional=("profile", *others))
    profile = word(
        document, fields.get("profile", "nominal"), PROFILE_NAMES, "simulated", "profile"
    )
    return {"simulated": True, "profile": profile}, fields
