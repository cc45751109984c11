"""Where a cube is, judged from reports that are noisy, and now and then wrong."""

from robots.geometry import Pose, turn_between
from robots.toio.chassis import TOP_SPEED, UNITS_PER_SPEED_STEP

_NOISE = 7.0
_LEAST_INTERVAL = 0.05
"""A link may pass on only one report in each of its connection intervals."""
_STILL_UNITS, _STILL_DEGREES = 4.0, 6.0


class Tracker:
    """`still` says that the last two reports agree, and `jumped` that no drive explains them."""

    def __init__(self) -> None:
        self.pose: Pose | None = None
        self.doubted: Pose | None = None
        self.still = True
        self.jumped = False

    def report(self, pose: Pose, interval: float) -> bool:
        """Tell whether the report is believed. One that is far off waits for the next.

        A cube that moves reports every `interval` seconds, however late the reports reach us.
        """
        last = self.pose or pose
        moved = abs(pose.centre - last.centre)
        stride = TOP_SPEED * UNITS_PER_SPEED_STEP * max(interval, _LEAST_INTERVAL)
        if self.doubted is None and moved > _NOISE + stride:
            self.doubted, self.still = pose, False
            return False
        turned = abs(turn_between(last.angle, pose.angle))
        self.still = moved <= _STILL_UNITS and turned <= _STILL_DEGREES
        self.jumped = moved > _NOISE + 2 * stride
        self.pose, self.doubted = pose, None
        return True
