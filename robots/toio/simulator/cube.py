"""A simulated cube as its radio sees it: characteristics to read, write and be notified of."""

import asyncio
import math
import random
import struct
from collections import deque
from collections.abc import Callable
from typing import Protocol

from robots.geometry import Pose, turn_between
from robots.layout import Mat
from robots.toio.protocol import INTERVAL_STEP_MS, Channel, Outcome, Reporting
from robots.toio.simulator.body import Body
from robots.toio.simulator.motor_control import MotorControl
from robots.toio.simulator.profiles import Profile

_CROWDED = 0.045
_HEARTBEAT = 0.3
_BATTERY_PERIOD = 5.0
_CHANGE_UNITS, _CHANGE_DEGREES = 2, 3
_FIRST_INTERVAL_MS = 50.0
_EARLY = 1e-4
"""Timers may fire this much before their time."""


class Host(Protocol):
    """The other end of a link."""

    def notify(self, channel: Channel, data: bytes) -> None: ...

    def drop(self) -> None: ...

    def grant_interval(self, least_ms: float, most_ms: float) -> float | None: ...


class SimulatedCube:
    """`wake` asks the world to call `step` at its physics rate, until the cube is `quiet` again."""

    def __init__(
        self,
        cube_id: str,
        pose: Pose,
        mat: Mat,
        profile: Profile,
        chance: random.Random,
        wake: Callable[["SimulatedCube"], None],
    ) -> None:
        self.id = cube_id
        self.name = f"toio-{cube_id}"
        self.version = b"2.4.0"
        self.battery = 100
        self.posture = 1
        self.colour = (0, 0, 0)
        self.powered = self.in_range = self.answers = True
        self.host: Host | None = None
        self.body = Body(pose, profile.motor_lag, profile.wheel_mismatch * chance.uniform(-1, 1))
        self.control = MotorControl(self.body, profile, chance, self._reply)
        self._mat, self._profile, self._chance, self._wake = mat, profile, chance, wake
        self._loop = asyncio.get_running_loop()
        self._commands: deque[tuple[float, bytes]] = deque()
        self._held_back: list[tuple[Channel, bytes]] | None = None
        self._error = 0j
        self._outbox: deque[tuple[Channel, bytes]] = deque()
        self._heartbeat: asyncio.TimerHandle | None = None
        self._written_at = self._reported_at = self._battery_at = self._seen_mat_at = -math.inf
        self._reported: Pose | None = None
        self._condition: int
        self._interval_ms: float
        self._reset_settings()

    @property
    def quiet(self) -> bool:
        moving = self._commands or self.control.busy or self.body.rolling
        if moving or not self.host:
            return not moving
        return not (self._has_news if self._sees_mat else self._reported)

    @property
    def lagging(self) -> bool:
        return self._held_back is not None

    def attach(self, host: Host) -> None:
        self.host = host
        self._beat()

    def detach(self) -> None:
        """What the motors do now is undocumented, so either can happen."""
        self.host = None
        self._held_back = None if self._held_back is None else []
        self._reset_settings()
        if self._heartbeat:
            self._heartbeat.cancel()
        if self._chance.random() < 0.5:
            self.cut_motors(Outcome.REPLACED)

    def cut_motors(self, outcome: Outcome) -> None:
        self._commands.clear()
        self.control.cancel(outcome)

    def disturbed(self) -> None:
        """Notice that a hand has changed something."""
        self._wake(self)

    def press_button(self) -> None:
        self._notify(Channel.BUTTON, b"\x01\x80")
        self._notify(Channel.BUTTON, b"\x01\x00")

    def hold_back_writes(self, lagging: bool) -> None:
        """Writes that were held back arrive in order, but all at once, so they crowd each other."""
        held, self._held_back = self._held_back or [], None
        if lagging:
            self._held_back = held
        for write in () if lagging else held:
            self.write(*write)

    def misreport(self, error: complex) -> None:
        """Make the next position report wrong by this much."""
        self._error = error

    def read(self, channel: Channel) -> bytes:
        return {
            Channel.POSITION: self._position() if self._sees_mat else b"\x03",
            Channel.MOTION: bytes([1, self.posture == 1, 0, 0, self.posture, 0]),
            Channel.BUTTON: b"\x01\x00",
            Channel.BATTERY: bytes([self.battery]),
            Channel.CONFIG: self._config_reply,
        }.get(channel, b"")

    def write(self, channel: Channel, data: bytes) -> None:
        if self._held_back is not None:
            self._held_back.append((channel, data))
            return
        now = self._loop.time()
        crowded, self._written_at = now - self._written_at < _CROWDED, now
        match channel, tuple(data):
            case Channel.MOTOR, _:
                if not (crowded and self._chance.random() < self._profile.crowded_write_loss):
                    delay = self._chance.uniform(*self._profile.command_delay)
                    self._commands.append((now + delay, data))
                    self._wake(self)
            case Channel.LIGHT, (0x03, _, 1, 1, red, green, blue):
                self.colour = (red, green, blue)
            case Channel.LIGHT, (0x01,):
                self.colour = (0, 0, 0)
            case Channel.MOTION, (0x81,):
                self._notify(channel, self.read(channel))
            case Channel.CONFIG, (0x01, 0):
                self._configured(b"\x81\x00" + self.version)
            case Channel.CONFIG, (0x18, 0, ticks, 0x00 | 0x01 | 0xFF as condition):
                self._report_gap, self._condition = ticks / 100, condition
                self._configured(b"\x98\x00\x00")
            case Channel.CONFIG, (0x19, 0, ticks):
                self._missed_after = ticks / 100
                self._configured(b"\x99\x00\x00")
            case Channel.CONFIG, (0x30, 0, _, _, _, _) if self.host and self.version >= b"2.4":
                asked = (each * INTERVAL_STEP_MS for each in struct.unpack("<2H", data[2:]))
                self._interval_ms = self.host.grant_interval(*asked) or self._interval_ms
                self._configured(b"\xb0\x00\x00")
            case Channel.CONFIG, (0x32, 0) if self.version >= b"2.4":
                steps = round(self._interval_ms / INTERVAL_STEP_MS)
                self._configured(struct.pack("<2BH", 0xB2, 0, steps))

    def step(self, now: float, seconds: float) -> None:
        self.body.advance(seconds)
        while self._commands and self._commands[0][0] <= now + _EARLY:
            self.control.write(self._commands.popleft()[1], now)
        sees_mat = self._sees_mat
        self.control.update(now, sees_mat=sees_mat)
        if sees_mat:
            self._seen_mat_at = now
            self._report_position(now)
        elif self._reported and now - self._seen_mat_at >= self._missed_after:
            self._reported = None
            self._notify(Channel.POSITION, b"\x03")

    @property
    def _sees_mat(self) -> bool:
        return not self.body.lifted and self.posture == 1 and self._mat.holds(self.body.sensor)

    @property
    def _has_news(self) -> bool:
        last = self._reported
        return (
            last is None
            or self._condition == Reporting.ALWAYS
            or abs(self.body.centre - last.centre) >= _CHANGE_UNITS
            or abs(turn_between(last.angle, self.body.angle)) >= _CHANGE_DEGREES
        )

    def _reset_settings(self) -> None:
        self._report_gap, self._missed_after, self._interval_ms = 0.01, 0.07, _FIRST_INTERVAL_MS
        self._condition = Reporting.ON_CHANGE_OR_HEARTBEAT
        self._config_reply = b""
        self.colour = (0, 0, 0)

    def _configured(self, reply: bytes) -> None:
        self._config_reply = reply
        self._notify(Channel.CONFIG, reply)
        self._wake(self)

    def _beat(self) -> None:
        """A cube that stands still needs no physics, only this timer."""
        now = self._loop.time()
        if self._sees_mat:
            self._seen_mat_at = now
            self._report_position(now)
        if now - self._battery_at >= _BATTERY_PERIOD:
            self._battery_at = now
            self._notify(Channel.BATTERY, self.read(Channel.BATTERY))
        due = self._reported_at + _HEARTBEAT
        self._heartbeat = self._loop.call_at(due if due > now else now + _HEARTBEAT, self._beat)

    def _report_position(self, now: float) -> None:
        silence = now - self._reported_at + 10 * _EARLY
        if silence < max(self._report_gap, self._interval_ms / 1000):
            return
        if self._has_news or (self._condition != Reporting.ON_CHANGE and silence >= _HEARTBEAT):
            self._reported, self._reported_at = Pose(self.body.centre, self.body.angle), now
            self._notify(Channel.POSITION, self._position())

    def _position(self) -> bytes:
        draw, noise = self._chance.uniform, self._profile.position_noise
        error, self._error = self._error + complex(draw(-noise, noise), draw(-noise, noise)), 0j
        angle = round(self.body.angle + self._profile.angle_noise * draw(-1, 1)) % 360
        words = []
        for point in (self.body.centre + error, self.body.sensor + error):
            words += [max(0, round(point.real)), max(0, round(point.imag)), angle]
        return struct.pack("<B6H", 1, *words)

    def _reply(self, data: bytes) -> None:
        if self.answers:
            self._notify(Channel.MOTOR, data)

    def _notify(self, channel: Channel, data: bytes) -> None:
        if self.host:
            self._outbox.append((channel, data))
            self._loop.call_later(self._profile.report_delay, self._deliver, self.host)

    def _deliver(self, host: Host) -> None:
        # Timers that are due together fire in any order, and packets must not.
        host.notify(*self._outbox.popleft())
