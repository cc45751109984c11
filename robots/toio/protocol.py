"""The bytes of the toio Core Cube's BLE specification, as far as the fleet uses them."""

import struct
from enum import Enum, IntEnum
from typing import NamedTuple

SERVICE = "10b20100-5b3b-4571-9508-cf3efcd7bbae"

STOP = bytes([0x01, 0x01, 0x01, 0, 0x02, 0x01, 0])
"""Both wheels at speed 0. It also cancels every target command."""

WRITE_GAP = 0.05
"""Seconds to leave between writes to one cube; under 45 ms apart they can be lost."""

KEEP = 0xFFFF
"""As a coordinate: stay where you are."""

ASK_VERSION = bytes([0x01, 0x00])
ASK_INTERVAL = bytes([0x32, 0x00])
INTERVAL_STEP_MS = 1.25

_RELATIVE_TURN, _NO_FINAL_TURN = 3 << 13, 5 << 13
_LEAST_SPEED = 10


class Channel(Enum):
    """A characteristic, by its UUID."""

    POSITION = "10b20101-5b3b-4571-9508-cf3efcd7bbae"
    MOTOR = "10b20102-5b3b-4571-9508-cf3efcd7bbae"
    LIGHT = "10b20103-5b3b-4571-9508-cf3efcd7bbae"
    SOUND = "10b20104-5b3b-4571-9508-cf3efcd7bbae"
    MOTION = "10b20106-5b3b-4571-9508-cf3efcd7bbae"
    BUTTON = "10b20107-5b3b-4571-9508-cf3efcd7bbae"
    BATTERY = "10b20108-5b3b-4571-9508-cf3efcd7bbae"
    CONFIG = "10b201ff-5b3b-4571-9508-cf3efcd7bbae"


class Steering(IntEnum):
    ON_THE_WAY = 0
    FORWARDS_ONLY = 1
    TURN_FIRST = 2


class Reporting(IntEnum):
    ALWAYS = 0x00
    ON_CHANGE = 0x01
    ON_CHANGE_OR_HEARTBEAT = 0xFF


class Outcome(IntEnum):
    """How a target command ended. Only `ARRIVED` is an arrival."""

    ARRIVED = 0
    TIMED_OUT = 1
    POSITION_LOST = 2
    NOTHING_TO_DO = 3
    POWERING_OFF = 4
    REPLACED = 5
    TOO_SLOW = 6
    QUEUE_FULL = 7


class Target(NamedTuple):
    """Where to go. Without a `point` the cube turns on the spot; without an `angle` it does not."""

    point: complex | None
    angle: float | None = None

    def __bytes__(self) -> bytes:
        x = y = KEEP
        if self.point is not None:
            x, y = (min(KEEP - 1, max(0, round(c))) for c in (self.point.real, self.point.imag))
        angle = _NO_FINAL_TURN if self.angle is None else round(self.angle) % 360
        return struct.pack("<3H", x, y, angle)


def go_to(
    request: int,
    target: Target,
    *,
    speed: int,
    timeout: int,
    steering: Steering = Steering.TURN_FIRST,
) -> bytes:
    """Replace whatever the cube is doing. toio-py cannot send this: its request id is always 0."""
    return _header(0x03, request, timeout, steering, speed) + bytes(target)


def go_through(
    request: int,
    *targets: Target,
    speed: int,
    timeout: int,
    queued: bool,
    steering: Steering = Steering.TURN_FIRST,
) -> bytes:
    """The form of `go_to` that can wait its turn behind another of its kind."""
    header = _header(0x04, request, timeout, steering, speed)
    return header + bytes([queued]) + b"".join(map(bytes, targets))


def fence(request: int) -> bytes:
    """A target that changes nothing. Its reply shows that no earlier write is still to come."""
    return go_to(request, Target(None), speed=80, timeout=1)


def run_wheels(left: int, right: int, seconds: float) -> bytes:
    """It has no reply. On the wire a time of 0 means for good, so never round to it."""
    wheels = [(1 if speed >= 0 else 2, abs(speed)) for speed in (left, right)]
    return bytes([0x02, 0x01, *wheels[0], 0x02, *wheels[1], _ticks(seconds)])


def stay(request: int) -> bytes:
    """A turn by no degrees. It replaces any running of the wheels, and is answered."""
    header = _header(0x03, request, 1, Steering.TURN_FIRST, _LEAST_SPEED)
    return header + struct.pack("<3H", KEEP, KEEP, _RELATIVE_TURN)


def light(colour: tuple[int, int, int], seconds: float | None = None) -> bytes:
    """Light up for `seconds`, or for good. On the wire 0 means for good, so never round to it."""
    return bytes([0x03, 0 if seconds is None else _ticks(seconds), 0x01, 0x01, *colour])


def report_every(milliseconds: int, when: Reporting = Reporting.ON_CHANGE_OR_HEARTBEAT) -> bytes:
    return bytes([0x18, 0x00, round(milliseconds / 10), when])


def request_interval(least_ms: float, most_ms: float) -> bytes:
    """Ask for a connection interval. toio-py sets the reserved byte, so it cannot send this."""
    steps = (round(each / INTERVAL_STEP_MS) for each in (least_ms, most_ms))
    return struct.pack("<2B2H", 0x30, 0x00, *steps)


def _ticks(seconds: float) -> int:
    return min(255, max(1, round(seconds * 100)))


def _header(kind: int, request: int, timeout: int, steering: Steering, speed: int) -> bytes:
    return bytes([kind, request % 256, min(255, max(1, timeout)), steering, speed, 0, 0])


class Position(NamedTuple):
    x: int
    y: int
    angle: int


class OffMat(NamedTuple):
    pass


class Reply(NamedTuple):
    request: int
    outcome: int


class Posture(NamedTuple):
    upright: bool


class Button(NamedTuple):
    pressed: bool


class Battery(NamedTuple):
    percent: int


Message = Position | OffMat | Reply | Posture | Button | Battery


def decode(channel: Channel, data: bytes) -> Message | None:
    """Return what a cube said, or None for anything short, unknown or of no use to the fleet."""
    match channel, tuple(data):
        case Channel.POSITION, (0x01, *rest) if len(rest) >= 12:
            return Position(*struct.unpack_from("<3H", data, 1))
        case Channel.POSITION, (0x02 | 0x03 | 0x04, *_):  # A card is not the mat either.
            return OffMat()
        case Channel.MOTOR, (0x83 | 0x84, request, outcome, *_):
            return Reply(request, outcome)
        case Channel.MOTION, (0x01, level, _, _, posture, *_):
            return Posture(upright=level == 1 and posture == 1)
        case Channel.BUTTON, (0x01, state, *_):
            return Button(pressed=state == 0x80)
        case Channel.BATTERY, (percent, *_):
            return Battery(percent)
    return None
