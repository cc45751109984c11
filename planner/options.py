"""The options of a solve. This module imports nothing heavy, so `--help` can read it."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from planner.errors import InputError, LimitError
from planner.limits import Limits, plain

Solver = Literal["tswap", "flow", "ecbs-ta"]
Assignment = Literal[
    "bottleneck", "bottleneck-linear", "greedy-makespan", "greedy-cost", "greedy", "linear"
]
Routes = Literal["spread", "shortest"]
PlanFormat = Literal["json", "visualizer", "tswap", "yaml", "svg", "png"]

DEFAULT_TIME_LIMIT = 30.0
DEFAULT_SUBOPTIMALITY = 1.3
MAX_SUBOPTIMALITY = 100.0


@dataclass(frozen=True, kw_only=True)
class Options:
    """Checked options. One that is `None` takes its default."""

    solver: Solver = "tswap"
    assignment: Assignment | None = None
    routes: Routes | None = None
    following: bool = True
    minimize_moves: bool = False
    suboptimality: float | None = None
    time_limit: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, plain(value))
        _check_choice("solver", self.solver, get_args(Solver))
        if self.assignment is not None:
            self._check_owner("assignment", "tswap")
            _check_choice("assignment", self.assignment, get_args(Assignment))
        if self.routes is not None:
            self._check_owner("routes", "tswap")
            _check_choice("routes", self.routes, get_args(Routes))
        if not _flag("following", self.following):
            self._check_owner("following", "tswap")
        if _flag("minimize_moves", self.minimize_moves):
            self._check_owner("minimize_moves", "flow")
        if self.suboptimality is not None:
            self._check_owner("suboptimality", "ecbs-ta")
            if not 1 <= _number("suboptimality", self.suboptimality) <= MAX_SUBOPTIMALITY:
                raise InputError(
                    f"suboptimality: {self.suboptimality} is not between 1 and "
                    f"{MAX_SUBOPTIMALITY:g}; 1 asks for the least sum of costs"
                )
        if self.time_limit is not None and _number("time_limit", self.time_limit) <= 0:
            raise InputError(f"time_limit: {self.time_limit} is not above 0 seconds")

    def seconds(self, limits: Limits) -> float:
        """Return the time that this solve may take, or refuse one past the limit."""
        if self.time_limit is None:
            return min(DEFAULT_TIME_LIMIT, limits.max_seconds)
        if self.time_limit > limits.max_seconds:
            raise LimitError(
                f"time_limit: {self.time_limit:g} s is past the limit of "
                f"{limits.max_seconds:g} s a solve (max_seconds)"
            )
        return self.time_limit

    def _check_owner(self, option: str, owner: Solver) -> None:
        if self.solver != owner:
            raise InputError(f"{option}: only the {owner} solver takes it, not {self.solver}")


def _check_choice(option: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{option}: {value!r} is not one of {', '.join(choices)}")


def _flag(option: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{option}: {value!r} is not true or false")
    return value


def _number(option: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise InputError(f"{option}: {value!r} is not a finite number")
    return value
