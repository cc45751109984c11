"""Faults to give to simulated robots."""

import math
from dataclasses import dataclass
from typing import Final

from planner.errors import InputError
from robots.options import FAULT_KINDS, FaultKind, chosen

MOMENTARY: Final = ("push", "carry", "button", "glitch")
"""These happen once. The others are states, which can last."""


@dataclass(frozen=True)
class ScheduledFault:
    """A fault for the cube on `starts[index]`, `at` seconds after gathering ends."""

    index: int
    kind: FaultKind
    at: float
    seconds: float | None

    def __post_init__(self) -> None:
        check_fault(self.kind, self.seconds)
        if self.index < 0 or not 0 <= self.at < math.inf:
            raise InputError("fault: its cube's index and its time must be 0 or more")

    def check(self, starts: int, *, simulated: bool) -> None:
        if not simulated:
            raise InputError("fault: these cubes are real; use a simulated fleet")
        if self.index >= starts:
            raise InputError(f"fault: there is no cube {self.index}; use 0 to {starts - 1}")

    @classmethod
    def parse(cls, text: str) -> "ScheduledFault":
        try:
            index, kind, at, seconds = text.split(":")
            numbers = int(index), float(at), float(seconds)
        except ValueError:
            raise InputError(
                f"fault: {text!r:.60} is not INDEX:KIND:AT:SECONDS, such as 0:hold:1.5:3"
            ) from None
        return cls(numbers[0], chosen("fault", kind.strip().lower(), FAULT_KINDS), *numbers[1:])


def check_fault(kind: object, seconds: float | None) -> None:
    chosen("fault", kind, FAULT_KINDS)
    if seconds is not None and not seconds >= 0:
        raise InputError(f"seconds: {seconds} is not 0 or more; 0 makes a fault last for good")
