"""A cube's body on two wheels."""

import cmath
import math
from typing import Literal

from robots.geometry import Pose
from robots.toio.chassis import (
    AXLE_AHEAD,
    BODY,
    SENSOR,
    TOP_SPEED,
    TRACK,
    TURNING_RADIUS,
    UNITS_PER_SPEED_STEP,
    axle,
)

SLOWEST, FASTEST = 8, TOP_SPEED
_AT_REST = 0.5


class Body:
    """Each wheel follows its motor's speed setting with a first-order lag."""

    def __init__(self, pose: Pose, motor_lag: float, mismatch: float = 0) -> None:
        self.motors = (0.0, 0.0)
        self.grip = (1.0, 1.0)
        self.strength = 1.0
        self.lifted = False
        self.pinned = False
        self.jammed: Literal["left", "right"] | None = None
        self._motor_lag, self._mismatch = motor_lag, mismatch
        self._left = self._right = 0.0
        self.axle, self.heading = axle(pose), pose.heading

    def place(self, pose: Pose) -> None:
        self.axle, self.heading = axle(pose), pose.heading

    @property
    def centre(self) -> complex:
        return self.axle - AXLE_AHEAD * self.heading

    @property
    def sensor(self) -> complex:
        return self.centre + SENSOR * self.heading

    @property
    def angle(self) -> float:
        return math.degrees(cmath.phase(self.heading)) % 360

    @property
    def rolling(self) -> bool:
        return bool(self._left or self._right)

    def advance(self, seconds: float) -> None:
        if self.pinned or self.lifted:
            self._left = self._right = 0.0
            return
        left = self._speed(self.motors[0]) * self.grip[0] * (1 + self._mismatch)
        right = self._speed(self.motors[1]) * self.grip[1] * (1 - self._mismatch)
        if self.jammed == "left":
            left = self._left = 0.0
        elif self.jammed == "right":
            right = self._right = 0.0
        kept = math.exp(-seconds / self._motor_lag)
        lagging = self._motor_lag * (1 - kept)
        left_run = left * seconds + (self._left - left) * lagging
        right_run = right * seconds + (self._right - right) * lagging
        self._left = left + (self._left - left) * kept
        self._right = right + (self._right - right) * kept
        if not (left or right) and abs(self._left) + abs(self._right) < _AT_REST:
            self._left = self._right = 0.0
        half_turn = cmath.rect(1, (left_run - right_run) / TRACK / 2)
        self.axle += (left_run + right_run) / 2 * self.heading * half_turn
        self.heading *= half_turn * half_turn

    def touches(self, other: "Body") -> bool:
        """Two squares meet unless the direction of a side of one separates them."""
        if abs(other.axle - self.axle) > 2 * TURNING_RADIUS or self.lifted or other.lifted:
            return False
        apart, twist = other.centre - self.centre, other.heading / self.heading
        reach = BODY / 2 * (1 + abs(twist.real) + abs(twist.imag))
        views = (apart / self.heading, apart / other.heading)
        return all(max(abs(view.real), abs(view.imag)) <= reach for view in views)

    def _speed(self, setting: float) -> float:
        if abs(setting) < SLOWEST:
            return 0.0
        return max(-FASTEST, min(FASTEST, setting)) * UNITS_PER_SPEED_STEP * self.strength
