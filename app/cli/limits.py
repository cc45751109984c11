"""Each field of `Limits` can be set by a variable: `max_agents` by `TSWAP_MAX_AGENTS`."""

import math
import os
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from planner.errors import InputError
from planner.limits import DEFAULT_LIMITS, Limits


def limits_from_environment() -> Limits:
    values = asdict(DEFAULT_LIMITS)
    for name, default in values.items():
        variable = f"TSWAP_{name.upper()}"
        if written := os.environ.get(variable):
            values[name] = _positive(variable, written, type(default))
    return Limits(**values)


def _positive(variable: str, written: str, kind: type[Any]) -> Any:
    with suppress(ValueError):
        if 0 < kind(written) < math.inf:
            return kind(written)
    number = "whole number" if kind is int else "number"
    raise InputError(f"{variable}: {written!r} is not a {number} above 0")
