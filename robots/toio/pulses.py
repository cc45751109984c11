"""Short timed runs of the wheels. They go where a target command cannot, or has no room to."""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

from robots.geometry import Capsule, Pose, Room
from robots.toio.chassis import (
    AXLE_AHEAD,
    BODY,
    MOVING_MARGIN,
    TRACK,
    TURNING_RADIUS,
    UNITS_PER_SPEED_STEP,
    axle,
)

LENGTHS = (27.0, 10.0)
"""The longest that a pulse may be. The short kind needs no more room than a turn."""

_SECONDS = 0.25
_SLOWEST, _FASTEST = 12, 55
_REACH = 1.3
"""A pulse takes a cube at most this many times as far as it should."""
_NOSE, _FLANK = BODY / 2 + AXLE_AHEAD, BODY / 2


class Pulse(NamedTuple):
    """The speed settings of the two wheels, for a time that the cube itself measures."""

    left: int
    right: int
    seconds: float

    def room(self, pose: Pose) -> Room:
        """Nothing steers a pulse, so this includes the swing round a wheel that jams."""
        left, right = (each * UNITS_PER_SPEED_STEP * self.seconds for each in self[:2])
        start, run = axle(pose), _REACH * (left + right) / 2
        chord = run * pose.heading * cmath.rect(1, (left - right) / TRACK / 2)
        room = [Capsule(start, start + chord, TURNING_RADIUS + MOVING_MARGIN)]
        if (swing := _swing(abs(run) / TRACK)) > TURNING_RADIUS + MOVING_MARGIN / 2:
            room.append(Capsule(start, start + chord * 2 / 3, swing + MOVING_MARGIN * 2 / 3))
        return room


def pulses_to(pose: Pose, goal: complex, top_speed: int) -> Iterator[Pulse]:
    """Yield a long pulse and a short one along the arc that takes the axle to `goal`.

    The goal must lie about straight ahead, or straight behind.
    """
    ahead = (goal - axle(pose)) / pose.heading
    bend = TRACK * ahead.imag / abs(ahead) ** 2
    # Equal parts, so that no stub is left over.
    for length in dict.fromkeys(abs(ahead) / math.ceil(abs(ahead) / most) for most in LENGTHS):
        wanted = length / _SECONDS / UNITS_PER_SPEED_STEP
        speed = math.copysign(max(_SLOWEST, min(wanted, _FASTEST, top_speed)), ahead.real)
        curve = max(-0.25, min(0.25, bend))
        seconds = max(0.02, round(length / abs(speed) / UNITS_PER_SPEED_STEP, 2))
        yield Pulse(round(speed * (1 + curve)), round(speed * (1 - curve)), seconds)


def _swing(radians: float) -> float:
    """Return how far to its side a cube reaches in turning this far round one wheel."""
    near = _NOSE * math.sin(min(radians, math.pi / 2)) + (_FLANK - TRACK / 2)
    far = _NOSE * math.sin(radians) - (_FLANK + TRACK / 2) * math.cos(radians)
    return TRACK / 2 + max(near, far)
