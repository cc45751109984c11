"""What an experiment is made of."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from planner.errors import PlannerError

Figures = dict[str, float]
Status = Literal["ok", "timeout", "invalid", "error"]


class InvalidResultError(PlannerError):
    """A plan broke a rule, or a run did not end well."""


@dataclass(frozen=True, kw_only=True)
class Scope:
    """How much to measure, and on what."""

    full: bool = False
    instances: int | None = None
    time_limit: float | None = None
    maps: Path | None = None
    peer: Path | None = None
    yardstick: Path | None = None

    def seeds(self, usual: int = 5, full: int = 50) -> range:
        return range(1, 1 + (self.instances or (full if self.full else usual)))

    @property
    def seconds(self) -> float:
        return self.time_limit or (300.0 if self.full else 20.0)


@dataclass(frozen=True)
class Case:
    """One method on one seeded instance. `measure` must pickle, since a worker calls it."""

    setting: Mapping[str, str | int]
    method: str
    seed: int
    measure: Callable[[], Figures] = field(repr=False)


@dataclass(frozen=True)
class Outcome:
    setting: Mapping[str, str | int]
    method: str
    seed: int
    status: Status
    figures: Figures
    note: str = ""


@dataclass(frozen=True)
class Experiment:
    """`relative` names, for a figure, the method that the others are compared with."""

    cases: Callable[[Scope], Iterable[Case]]
    plotted: tuple[str, ...]
    relative: Mapping[str, str] = field(default_factory=dict)
