"""The fleet's choices and limits. This module imports nothing heavy, so `--help` can read it."""

from typing import Literal, TypeVar, get_args

from planner.errors import InputError

Policy = Literal["tswap", "tswap-paper", "mcp-flow", "mcp-ecbs-ta"]
DrivingName = Literal["look-ahead", "cell-by-cell"]
CubeFault = Literal[
    "slow",
    "hold",
    "lift",
    "drop-link",
    "power-off",
    "push",
    "carry",
    "drop-reply",
    "button",
    "lag",
    "jam",
    "glitch",
    "low-battery",
]
FaultKind = Literal[CubeFault, "error", "manual", "refuse"]
"""The last three are for vehicles only."""
ProfileName = Literal["nominal", "pessimistic"]
RunState = Literal["gathering", "running", "paused", "finished", "stopped", "failed"]
CubeState = Literal[
    "offline",
    "idle",
    "waiting",
    "moving",
    "arrived",
    "stuck",
    "lifted",
    "displaced",
    "lost",
    "dead",
]

MAX_CUBES = 256
MAX_CELLS = 50_000

_Choice = TypeVar("_Choice")


def chosen(option: str, value: object, choices: tuple[_Choice, ...]) -> _Choice:
    """Return `value` if it is one of `choices`, and else say what they are."""
    for choice in choices:
        if choice == value:
            return choice
    raise InputError(f"{option}: {value!r:.60} is not one of {', '.join(map(str, choices))}")


POLICIES: tuple[Policy, ...] = get_args(Policy)
DRIVING_NAMES: tuple[DrivingName, ...] = get_args(DrivingName)
CUBE_FAULTS: tuple[FaultKind, ...] = get_args(CubeFault)
FAULT_KINDS: tuple[FaultKind, ...] = get_args(FaultKind)
PROFILE_NAMES: tuple[ProfileName, ...] = get_args(ProfileName)
