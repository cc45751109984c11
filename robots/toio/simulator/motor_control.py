"""The firmware behind the motor characteristic: it parses commands and steers to targets."""

import cmath
import math
import random
import struct
from collections.abc import Callable
from dataclasses import dataclass

from robots.geometry import turn_between
from robots.toio.chassis import ARRIVAL, TRACK, UNITS_PER_SPEED_STEP, axis_distance
from robots.toio.protocol import KEEP, Outcome, Steering
from robots.toio.simulator.body import FASTEST, SLOWEST, Body
from robots.toio.simulator.profiles import Profile

_LEAST_TARGET_SPEED = 10
_DEFAULT_TIMEOUT = 10
_ANGLE_TOLERANCE = 4.0
_OFF_COURSE = 20.0
_NO_TURN = 5
_GAIN = 12 * math.radians(1) * TRACK / 2 / UNITS_PER_SPEED_STEP
"""Speed steps for each degree of error. Against the motors' lag, this barely overshoots."""


@dataclass
class _Job:
    """A target command. Each target is its x, y and angle words."""

    kind: int
    request: int
    timeout: int
    steering: int
    speed: int
    targets: list[tuple[int, int, int]]
    deadline: float = 0.0
    aim: complex | None = None
    final_angle: float | None = None
    turning: bool = True


class MotorControl:
    """Not modelled: speed ramps, reversing, and which way round a final turn goes."""

    def __init__(
        self, body: Body, profile: Profile, chance: random.Random, reply: Callable[[bytes], None]
    ) -> None:
        self._body = body
        self._profile = profile
        self._chance = chance
        self._reply = reply
        self._job: _Job | None = None
        self._queued: _Job | None = None
        self._stop_at = math.inf

    @property
    def busy(self) -> bool:
        return self._job is not None or any(self._body.motors)

    def write(self, data: bytes, now: float) -> None:
        """Obey a command, or drop it if its length or a value is wrong."""
        match tuple(data):
            case (1, 1, 1 | 2 as left_way, left, 2, 1 | 2 as right_way, right):
                self._run_wheels(left_way, left, right_way, right, math.inf)
            case (2, 1, 1 | 2 as left_way, left, 2, 1 | 2 as right_way, right, ticks):
                self._run_wheels(left_way, left, right_way, right, now + (ticks or math.inf) / 100)
                self._spoil_pulse()
            case (3, _, _, 0 | 1 | 2, _, 0 | 1 | 2 | 3, _, *rest) if len(rest) == 6:
                self._accept(data[:5], bytes(rest), now, queue=False)
            case (4, _, _, 0 | 1 | 2, _, 0 | 1 | 2 | 3, _, 0 | 1 as mode, *rest) if (
                len(rest) % 6 == 0 and 1 <= len(rest) // 6 <= 29
            ):
                self._accept(data[:5], bytes(rest), now, queue=mode == 1)

    def cancel(self, outcome: Outcome) -> None:
        for job in (self._job, self._queued):
            if job:
                self._answer(job, outcome)
        self._job = self._queued = None
        self._body.motors, self._body.grip, self._stop_at = (0, 0), (1, 1), math.inf

    def update(self, now: float, *, sees_mat: bool) -> None:
        job = self._job
        if job is None:
            if now >= self._stop_at:
                self._body.motors = (0, 0)
        elif not sees_mat:
            self._finish(job, Outcome.POSITION_LOST, now)
        elif now >= job.deadline:
            self._finish(job, Outcome.TIMED_OUT, now)
        elif job.aim is not None:
            self._drive(job, job.aim)
        elif not self._turn_at_end(job):
            del job.targets[0]
            if job.targets:
                self._begin(job, now)
            else:
                self._finish(job, Outcome.ARRIVED, now)

    def _run_wheels(
        self, left_way: int, left: int, right_way: int, right: int, until: float
    ) -> None:
        self.cancel(Outcome.REPLACED)
        self._body.motors = (left if left_way == 1 else -left, right if right_way == 1 else -right)
        self._stop_at = until

    def _spoil_pulse(self) -> None:
        profile, draw = self._profile, self._chance.uniform
        gain = draw(*profile.pulse_gain)
        left, right = (gain * (1 + profile.pulse_slip * draw(-1, 1)) for _ in "lr")
        self._body.grip = left, right
        self._stop_at += profile.pulse_jitter * draw(-1, 1)

    def _accept(self, header: bytes, words: bytes, now: float, *, queue: bool) -> None:
        kind, request, timeout, steering, speed = header
        targets = list(struct.iter_unpack("<3H", words))
        job = _Job(kind, request, timeout or _DEFAULT_TIMEOUT, steering, speed, targets)
        if any(angle >> 13 == 7 for _, _, angle in targets):
            return
        if speed < _LEAST_TARGET_SPEED:
            self._answer(job, Outcome.TOO_SLOW)
        elif any(x == y == KEEP and angle >> 13 >= _NO_TURN for x, y, angle in targets):
            self._answer(job, Outcome.NOTHING_TO_DO)
        elif not (queue and self._job and self._job.kind == kind):
            self.cancel(Outcome.REPLACED)
            self._begin(job, now)
        elif self._queued:
            self._answer(job, Outcome.QUEUE_FULL)
        else:
            self._queued = job

    def _begin(self, job: _Job, now: float) -> None:
        (x, y, word), here = job.targets[0], self._body.centre
        goal = complex(here.real if x == KEEP else x, here.imag if y == KEEP else y)
        job.aim = None if axis_distance(goal, here) <= ARRIVAL else self._aim(job, goal)
        degrees, facing = word & 0x1FFF, self._body.angle
        relative = {3: facing + degrees, 4: facing - degrees, _NO_TURN: None, 6: facing}
        job.final_angle = relative.get(word >> 13, degrees)
        job.turning = job.steering == Steering.TURN_FIRST
        job.deadline = now + job.timeout
        self._job = job

    def _aim(self, job: _Job, goal: complex) -> complex:
        """With scatter, steer so as to come to rest anywhere in its box, often on the edge."""
        scatter = self._profile.scatter
        if not scatter:
            return goal
        x, y = (max(-1, min(1, self._chance.uniform(-1.5, 1.5))) for _ in "xy")
        rest = goal + scatter * complex(x, y)
        speed = min(job.speed, FASTEST) * UNITS_PER_SPEED_STEP * self._body.strength
        short = self._profile.braking_distance - speed * self._profile.motor_lag
        return rest + cmath.rect(short, cmath.phase(rest - self._body.axle))

    def _drive(self, job: _Job, aim: complex) -> None:
        body = self._body
        if abs(aim - body.centre) <= self._profile.braking_distance:
            job.aim, body.motors = None, (0, 0)
            return
        error = math.degrees(cmath.phase((aim - body.axle) / body.heading))
        job.turning = abs(error) > (_ANGLE_TOLERANCE if job.turning else _OFF_COURSE)
        if job.turning and job.steering == Steering.TURN_FIRST:
            self._spin(error, job.speed)
        else:
            top = min(job.speed, FASTEST)
            inner = max(-top, top - 2 * _GAIN * abs(error))
            body.motors = (top, inner) if error > 0 else (inner, top)

    def _turn_at_end(self, job: _Job) -> bool:
        """Turn towards the final angle, and tell whether there is still some way to go."""
        error = 0 if job.final_angle is None else turn_between(self._body.angle, job.final_angle)
        if abs(error) > _ANGLE_TOLERANCE:
            self._spin(error, job.speed)
        return abs(error) > _ANGLE_TOLERANCE

    def _spin(self, error: float, top: int) -> None:
        speed = math.copysign(min(top, max(SLOWEST, _GAIN * abs(error))), error)
        self._body.motors = (speed, -speed)

    def _finish(self, job: _Job, outcome: Outcome, now: float) -> None:
        """Whether a queued command outlives a failure is undocumented; the riskier way is taken."""
        self._answer(job, outcome)
        self._body.motors = (0, 0)
        queued, self._job, self._queued = self._queued, None, None
        if queued:
            self._begin(queued, now)

    def _answer(self, job: _Job, outcome: Outcome) -> None:
        self._reply(bytes([0x80 | job.kind, job.request, outcome]))
