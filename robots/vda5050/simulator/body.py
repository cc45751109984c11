"""How a simulated vehicle moves: it turns on the spot, and needs room to brake."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

ACCELERATION = 1.0
TURN_RATE = 2.0

_STRAIGHT = 0.15
"""It takes a bend of up to these radians without stopping."""
_CREEP = 0.05


@dataclass
class Body:
    at: complex
    heading: float
    speed: float = 0.0

    def drive(self, points: Sequence[complex], top_speed: float, seconds: float) -> bool:
        """Head for the first of `points`, able to stop on the last. Tell whether it got there."""
        way = points[0] - self.at
        if not way:
            return True
        turn = math.remainder(cmath.phase(way) - self.heading, math.tau)
        if abs(turn) > _STRAIGHT:
            self.speed = 0.0
            if top_speed:
                self.heading += math.copysign(min(abs(turn), TURN_RATE * seconds), turn)
            return False
        self.heading += turn
        able_to_stop = max(_CREEP, math.sqrt(2 * ACCELERATION * self._straight_run(points)))
        change = ACCELERATION * seconds
        wanted = max(self.speed - change, min(self.speed + change, top_speed))
        self.speed = min(wanted, able_to_stop)
        if self.speed * seconds < abs(way):
            self.at += way / abs(way) * self.speed * seconds
            return False
        self.at = points[0]
        return True

    def _straight_run(self, points: Sequence[complex]) -> float:
        way = points[0] - self.at
        length = abs(way)
        for index in range(1, len(points)):
            onward = points[index] - points[index - 1]
            if not onward or abs(cmath.phase(onward / way)) > _STRAIGHT:
                break
            way, length = onward, length + abs(onward)
        return length
