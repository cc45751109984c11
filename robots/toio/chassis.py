"""A cube's size and pace, and the room that it takes up, in mat units with y downwards."""

import math
from dataclasses import dataclass

from robots.geometry import Capsule, Pose, Room
from robots.robot import Chassis

BODY = 23.3
AXLE_AHEAD = 2.8
TRACK = 19.5
TURNING_RADIUS = math.hypot(BODY / 2 + AXLE_AHEAD, BODY / 2)
UNITS_PER_SPEED_STEP = 2.07
TOP_SPEED = 115

ARRIVAL = 15.0
"""A cube reports arrival once its centre is this near its goal, in x and in y."""

MIN_PITCH = 44
"""Two neighbours can turn at once, if both stand dead on their cells."""

STANDING_MARGIN = 1.5
"""Allows for the noise in a position report."""

MOVING_MARGIN = 3.0
"""Allows for that noise, and for steering that is not quite straight."""

_PIVOT_RADIUS = math.hypot(BODY / 2 + AXLE_AHEAD, BODY / 2 + TRACK / 2)
_SHORTEST_DRIVE = ARRIVAL + 3
_CORNERS = tuple(BODY / 2 * corner for corner in (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j))
_COMMAND_DELAY = 0.13
_BRAKING_DISTANCE = 10
_LEEWAY = 0.06


@dataclass(frozen=True, kw_only=True)
class CubeChassis(Chassis):
    speed_setting: int
    report_seconds: float
    slack: float
    """How far from its goal a cube is allowed for to stop."""

    def outline(self, pose: Pose) -> Room:
        heading = pose.heading
        corners = [pose.centre + corner * heading for corner in _CORNERS]
        return [Capsule(corners[side - 1], corners[side], STANDING_MARGIN) for side in range(4)]

    def room_to(self, pose: Pose, goal: complex | None) -> Room:
        start = axle(pose)
        return self.sweep(start, start if goal is None else aim_for(pose.centre, goal))

    def sweep(self, start: complex, goal: complex) -> Room:
        """Return the room to turn with the axle on `start`, and drive to about `goal`."""
        way = goal - start
        end = goal + AXLE_AHEAD * way / abs(way) if way else goal
        room = [Capsule(start, end, TURNING_RADIUS + MOVING_MARGIN)]
        if way and self.slack > MOVING_MARGIN:
            # The error grows along the way, so the room widens like a cone.
            room += [
                Capsule(start + way * part / 4, end, TURNING_RADIUS + self.slack * (part + 1) / 4)
                for part in (1, 2, 3)
            ]
        return room


def cube_chassis(speed: int = 80, report_ms: int = 30, pitch: float = 50) -> CubeChassis:
    velocity, report_seconds = speed * UNITS_PER_SPEED_STEP, report_ms / 1000
    reaction = _COMMAND_DELAY + report_seconds
    return CubeChassis(
        noun="cube",
        radius=TURNING_RADIUS,
        roams=True,
        speed=velocity,
        reaction=reaction,
        look_ahead=_BRAKING_DISTANCE + velocity * (reaction + _LEEWAY),
        turn_fixed=0.14,
        turn_per_radian=10 / velocity,
        noise=7,
        tolerance=ARRIVAL * math.sqrt(2) + 5,
        stall_seconds=0.7 + 100 / velocity,
        speed_setting=speed,
        report_seconds=report_seconds,
        slack=min((pitch - MIN_PITCH) / 2, ARRIVAL * math.sqrt(2)),
    )


def axle(pose: Pose) -> complex:
    return pose.centre + AXLE_AHEAD * pose.heading


def pivot_room(pose: Pose) -> Room:
    """Return the room for a turn in which one wheel is jammed, so that the cube swings round it."""
    middle, aside = axle(pose), TRACK / 2 * 1j * pose.heading
    return [Capsule(middle - aside, middle + aside, _PIVOT_RADIUS + STANDING_MARGIN)]


def axis_distance(a: complex, b: complex) -> float:
    """Return the greater of the distances in x and in y, which is how a cube judges arrival."""
    return max(abs(a.real - b.real), abs(a.imag - b.imag))


def aim_for(here: complex, point: complex) -> complex:
    """A cube ignores a goal that is too near. It stops short of a further one, so aim past it."""
    gap = axis_distance(here, point)
    return here + (point - here) * _SHORTEST_DRIVE / gap if 0 < gap < _SHORTEST_DRIVE else point
