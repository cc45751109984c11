"""What the readers of a fleet file's sections share."""

from typing import Any

from planner.formats.document import Document, Step, show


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
