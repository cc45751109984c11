"""A cube's size and pace, and the room that it takes up, in mat units with y downwards."""

import math
from dataclasses import dataclass

from robots.geometry import Capsule, Pose, Room
from robots.layout import Mat
from robots.robot import Chassis

BODY = 23.3
AXLE_AHEAD = 2.8
TRACK = 19.5
SENSOR = complex(-8.1, -6.9)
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
_CORNERS = tuple(BODY / 2 * corner for corner in (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j))
_COMMAND_DELAY = 0.13
_BRAKING_DISTANCE = 10
_LEEWAY = 0.06
_TRIMMING_SECONDS = 1.5


@dataclass(frozen=True, kw_only=True)
class CubeChassis(Chassis):
    speed_setting: int
    report_seconds: float
    scatter: float
    """How far from its goal a target command is allowed for to stop, in x and in y."""
    cramped: bool
    """The pitch has no room for that between neighbours, so the cube drives there by pulses."""
    centred: float
    """With its axle this near a cell's centre, a cube leaves its neighbours the room they need."""
    mat: Mat | None

    def outline(self, pose: Pose) -> Room:
        heading = pose.heading
        corners = [pose.centre + corner * heading for corner in _CORNERS]
        return [Capsule(corners[side - 1], corners[side], STANDING_MARGIN) for side in range(4)]

    def room_to(self, pose: Pose, goal: complex | None) -> Room:
        start = axle(pose)
        room = self.sweep(start, start if goal is None else goal)
        return room[:1] if self.cramped else room

    def sweep(self, start: complex, goal: complex) -> Room:
        """Return the room to turn with the axle on `start`, and drive by a target command."""
        way, slack = goal - start, self.scatter * math.sqrt(2)
        end = goal + AXLE_AHEAD * way / abs(way) if way else goal
        room = [Capsule(start, end, TURNING_RADIUS + MOVING_MARGIN)]
        if way and slack > MOVING_MARGIN:
            # The error grows along the way, so the room widens like a cone.
            room += [
                Capsule(start + way * part / 4, end, TURNING_RADIUS + slack * (part + 1) / 4)
                for part in (1, 2, 3)
            ]
        return room

    def stays_on_mat(self, goal: complex) -> bool:
        """Tell whether it could still turn with its sensor on the mat, wherever it stops."""
        reach = AXLE_AHEAD + abs(SENSOR - AXLE_AHEAD) + STANDING_MARGIN
        return self.mat is None or self.mat.holds(goal, self.scatter + reach)


def pitch_for(scatter: float) -> float:
    """Return the least pitch at which target commands do all the driving."""
    slack = scatter * math.sqrt(2)
    return MIN_PITCH + (2 * slack if slack > MOVING_MARGIN else 0)


def cube_chassis(
    speed: int = 80,
    report_ms: int = 30,
    pitch: float = 50,
    scatter: float = ARRIVAL,
    mat: Mat | None = None,
) -> CubeChassis:
    velocity, report_seconds = speed * UNITS_PER_SPEED_STEP, report_ms / 1000
    reaction, cramped = _COMMAND_DELAY + report_seconds, pitch < pitch_for(scatter)
    spare, exact = (pitch - MIN_PITCH) / 2, pitch_for(scatter) == MIN_PITCH
    return CubeChassis(
        noun="cube",
        radius=TURNING_RADIUS,
        roams=True,
        speed=velocity,
        reaction=reaction,
        look_ahead=_BRAKING_DISTANCE + velocity * (reaction + _LEEWAY),
        closes_up=exact,
        turn_fixed=0.14,
        turn_per_radian=10 / velocity,
        noise=7,
        tolerance=max(ARRIVAL * math.sqrt(2), scatter * math.sqrt(2) + 2 * AXLE_AHEAD) + 5,
        stall_seconds=0.7 + 100 / velocity + (0 if exact else _TRIMMING_SECONDS),
        speed_setting=speed,
        report_seconds=report_seconds,
        scatter=scatter,
        cramped=cramped,
        centred=max(5 if cramped else 7, min(spare / 2, 12)),
        mat=mat,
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
