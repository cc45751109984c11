"""Poses, and the room that robots take up. A point is `x + y * 1j`."""

import cmath
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Pose(NamedTuple):
    """A robot's centre, and its heading in degrees, from +x towards +y."""

    centre: complex
    angle: float

    @property
    def heading(self) -> complex:
        return cmath.rect(1, math.radians(self.angle))


class Capsule(NamedTuple):
    """Everything within `radius` of the segment from `start` to `end`."""

    start: complex
    end: complex
    radius: float


Room = list[Capsule]


def overlap(ours: Iterable[Capsule], theirs: Sequence[Capsule], margin: float = 0.0) -> bool:
    for a, b, radius in ours:
        for c, d, other_radius in theirs:
            least = radius + other_radius + margin
            # Most pairs are so far apart that the circles round them do not meet.
            near = abs(a + b - c - d) - abs(a - b) - abs(c - d) < 2 * least
            if near and _segment_gap(a, b, c, d) < least:
                return True
    return False


def bounding_circle(room: Room) -> tuple[complex, float]:
    """Return the centre and radius of a circle round a room that is not empty."""
    centre = (room[0].start + room[-1].end) / 2
    return centre, max(max(abs(a - centre), abs(b - centre)) + radius for a, b, radius in room)


def distance_to_segment(point: complex, start: complex, end: complex) -> float:
    offset, way = point - start, end - start
    share = (offset / way).real if way else 0.0
    return abs(offset if share <= 0 else offset - way if share >= 1 else offset - way * share)


def bearing(way: complex) -> float:
    return math.degrees(cmath.phase(way)) % 360


def turn_between(angle: float, wanted: float) -> float:
    """Return the shortest turn from one heading to another, from -180 to 180 degrees."""
    return (wanted - angle + 180) % 360 - 180


def _segment_gap(a: complex, b: complex, c: complex, d: complex) -> float:
    if _separates(a, b, c, d) and _separates(c, d, a, b):
        return 0.0
    return min(
        distance_to_segment(a, c, d),
        distance_to_segment(b, c, d),
        distance_to_segment(c, a, b),
        distance_to_segment(d, a, b),
    )


def _separates(a: complex, b: complex, c: complex, d: complex) -> bool:
    """Tell whether `c` and `d` lie on opposite sides of the line through `a` and `b`."""
    across = (b - a).conjugate()
    return ((c - a) * across).imag * ((d - a) * across).imag < 0
