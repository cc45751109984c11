"""Means with 95% confidence intervals, for each setting and method."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean, stdev
from typing import NamedTuple

from .study import Outcome

# Student's t at 97.5% for 1 to 9 degrees of freedom. Beyond, a formula is within 0.3%.
_T = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262)


class Estimate(NamedTuple):
    mean: float
    margin: float  # NaN for a single sample.


class Summary(NamedTuple):
    setting: Mapping[str, str | int]
    method: str
    solved: int
    tried: int
    estimates: dict[str, Estimate]


def estimate(samples: Sequence[float]) -> Estimate:
    freedom = len(samples) - 1
    if not freedom:
        return Estimate(samples[0], math.nan)
    t = _T[freedom - 1] if freedom <= len(_T) else 1.96 + 2.4 / (freedom - 1)
    return Estimate(fmean(samples), t * stdev(samples) / math.sqrt(len(samples)))


def with_ratios(outcomes: Sequence[Outcome], relative: Mapping[str, str]) -> list[Outcome]:
    """Add each figure's ratio to that of its base method on the same instance."""
    figures_of = {(*one.setting.values(), one.seed, one.method): one.figures for one in outcomes}

    def ratios(one: Outcome) -> dict[str, float]:
        return {
            f"{name}_over_{method}": one.figures[name] / base
            for name, method in relative.items()
            if name in one.figures
            and (base := figures_of.get((*one.setting.values(), one.seed, method), {}).get(name))
        }

    return [replace(one, figures={**one.figures, **ratios(one)}) for one in outcomes]


def summarise(outcomes: Sequence[Outcome]) -> list[Summary]:
    """Failed cases are counted, and left out of the means."""
    groups: dict[tuple[str | int, ...], list[Outcome]] = defaultdict(list)
    for outcome in outcomes:
        groups[*outcome.setting.values(), outcome.method].append(outcome)
    summaries = []
    for group in groups.values():
        samples: dict[str, list[float]] = defaultdict(list)
        for outcome in group:
            for name, value in outcome.figures.items():
                samples[name].append(value)
        solved = sum(outcome.status == "ok" for outcome in group)
        estimates = {name: estimate(values) for name, values in samples.items()}
        summaries.append(Summary(group[0].setting, group[0].method, solved, len(group), estimates))
    return summaries
