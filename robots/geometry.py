"""The room that a cube takes up, in mat units. A point is `x + y * 1j`, with y downwards."""

import cmath
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

BODY = 23.3
AXLE_AHEAD = 2.8
TURNING_RADIUS = math.hypot(BODY / 2 + AXLE_AHEAD, BODY / 2)
UNITS_PER_SPEED_STEP = 2.07

ARRIVAL = 15.0
"""A cube reports arrival once its centre is this near its goal, in x and in y."""

STANDING_MARGIN = 1.5
"""Allows for the noise in a position report."""

MOVING_MARGIN = 3.0
"""Allows for that noise, and for steering that is not quite straight."""

_SHORTEST_DRIVE = ARRIVAL + 3
_CORNERS = tuple(BODY / 2 * corner for corner in (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j))


class Pose(NamedTuple):
    """A cube's centre, and its heading in degrees, clockwise from +x."""

    centre: complex
    angle: float

    @property
    def heading(self) -> complex:
        return cmath.rect(1, math.radians(self.angle))

    @property
    def axle(self) -> complex:
        return self.centre + AXLE_AHEAD * self.heading


class Capsule(NamedTuple):
    """Everything within `radius` of the segment from `start` to `end`."""

    start: complex
    end: complex
    radius: float


Room = list[Capsule]


def outline(pose: Pose) -> list[Capsule]:
    """Return the four sides of a standing cube."""
    heading = pose.heading
    corners = [pose.centre + corner * heading for corner in _CORNERS]
    return [Capsule(corners[side - 1], corners[side], STANDING_MARGIN) for side in range(4)]


def sweep(axle: complex, goal: complex, slack: float = 0.0) -> list[Capsule]:
    """Return the room needed to turn about `axle` and drive to within `slack` of `goal`."""
    way = goal - axle
    end = goal + AXLE_AHEAD * way / abs(way) if way else goal
    capsules = [Capsule(axle, end, TURNING_RADIUS + MOVING_MARGIN)]
    if way and slack > MOVING_MARGIN:
        # The error grows along the way, so the room widens like a cone.
        capsules += [
            Capsule(axle + way * quarter / 4, end, TURNING_RADIUS + slack * (quarter + 1) / 4)
            for quarter in (1, 2, 3)
        ]
    return capsules


def overlap(ours: Iterable[Capsule], theirs: Sequence[Capsule], margin: float = 0.0) -> bool:
    return any(
        _segment_gap(one, other) < one.radius + other.radius + margin
        for one in ours
        for other in theirs
    )


def distance_to_segment(point: complex, start: complex, end: complex) -> float:
    if start == end:
        return abs(point - start)
    share = ((point - start) / (end - start)).real
    return abs(point - start - (end - start) * min(1.0, max(0.0, share)))


def axis_distance(a: complex, b: complex) -> float:
    """Return the greater of the distances in x and in y, which is how a cube judges arrival."""
    return max(abs(a.real - b.real), abs(a.imag - b.imag))


def aim_for(here: complex, point: complex) -> complex:
    """A cube ignores a goal that is too near. It stops short of a further one, so aim past it."""
    gap = axis_distance(here, point)
    return here + (point - here) * _SHORTEST_DRIVE / gap if 0 < gap < _SHORTEST_DRIVE else point


def bearing(way: complex) -> float:
    return math.degrees(cmath.phase(way)) % 360


def turn_between(angle: float, wanted: float) -> float:
    """Return the shortest turn from one heading to another, from -180 to 180 degrees."""
    return (wanted - angle + 180) % 360 - 180


def _segment_gap(one: Capsule, other: Capsule) -> float:
    a, b, c, d = one.start, one.end, other.start, other.end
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
