"""The paper's robot demos, on simulated cubes in virtual time."""

from collections.abc import Iterator
from functools import partial

import planner
import robots
from robots.options import POLICIES, DrivingName, Policy

from ..maps import random_map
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
_METHODS: list[tuple[Policy, DrivingName | None]] = [
    *((policy, None) for policy in POLICIES),
    ("mcp-flow", "look-ahead"),
    ("mcp-ecbs-ta", "look-ahead"),
]


def demos(scope: Scope) -> Iterator[Case]:
    for name, delay, faults in _SCENARIOS:
        for seed in scope.seeds(10, 50):
            for policy, driving in _METHODS:
                method = f"{policy}, {driving}" if driving else policy
                measure = partial(_drive, name, faults, policy, driving, seed)
                yield Case({"demo": name, "delay": delay}, method, seed, measure)


def _drive(
    name: str, faults: tuple[str, ...], policy: Policy, driving: DrivingName | None, seed: int
) -> Figures:
    task = (
        planner.random_instance(random_map(8, 0.1, seed), 8, seed)
        if name == _RANDOM
        else robots.demo(name)
    )
    scheduled = [robots.ScheduledFault.parse(fault) for fault in faults]
    run = robots.run_headless(
        task, policy=policy, seed=seed, fast=True, driving=driving, faults=scheduled
    )
    if run.state != "finished" or run.contacts:
        raise InvalidResultError(f"{run.state} with {run.contacts} contacts: {run.reason}")
    return {
        "makespan_seconds": run.makespan_seconds,
        "sum_of_costs_seconds": run.sum_of_costs_seconds,
        "sum_of_moves": run.sum_of_moves,
    }
