"""The paper's robot demos, on simulated cubes in virtual time."""

from collections.abc import Iterator
from functools import partial
from typing import get_args

import robots
from robots.options import Policy

from ..instances import random_instance, random_map
from ..study import Case, Figures, InvalidResultError, Scope

_RANDOM = "random-8-by-8"
_SCENARIOS = [
    ("time-independence", "none", ()),
    ("time-independence", "first pinned", ("0:hold:0.3:3",)),
    ("time-independence", "others pinned", ("1:hold:0.3:3", "2:hold:0.6:2")),
    ("delay-tolerance", "none", ()),
    ("delay-tolerance", "first slow", ("0:slow:0:inf",)),
    ("eight-open", "none", ()),
    ("eight-bottleneck", "none", ()),
    (_RANDOM, "none", ()),
]


def demos(scope: Scope) -> Iterator[Case]:
    for name, delay, faults in _SCENARIOS:
        for seed in scope.seeds(10, 50):
            for policy in get_args(Policy):
                measure = partial(_drive, name, faults, policy, seed)
                yield Case({"demo": name, "delay": delay}, policy, seed, measure)


def _drive(name: str, faults: tuple[str, ...], policy: Policy, seed: int) -> Figures:
    task = (
        random_instance(random_map(8, 0.1, seed), 8, seed) if name == _RANDOM else robots.demo(name)
    )
    scheduled = [robots.ScheduledFault.parse(fault) for fault in faults]
    run = robots.run_headless(task, policy=policy, seed=seed, fast=True, faults=scheduled)
    if run.state != "finished" or run.contacts:
        raise InvalidResultError(f"{run.state} with {run.contacts} contacts: {run.reason}")
    return {
        "makespan_seconds": run.makespan_seconds,
        "sum_of_costs_seconds": run.sum_of_costs_seconds,
        "sum_of_moves": run.sum_of_moves,
    }
