"""Unlabeled multi-agent path finding: `load` an instance, then `solve` it."""

from importlib import import_module
from typing import TYPE_CHECKING

from planner.errors import InputError, InputWarning, LimitError, OutOfTimeError, PlannerError
from planner.limits import Limits

if TYPE_CHECKING:
    from planner.checking import check
    from planner.formats import load, random_instance
    from planner.instance import Instance
    from planner.plan import Plan
    from planner.solvers import solve

__all__ = [
    "InputError",
    "InputWarning",
    "Instance",
    "LimitError",
    "Limits",
    "OutOfTimeError",
    "Plan",
    "PlannerError",
    "check",
    "load",
    "random_instance",
    "solve",
]

# Numba takes a third of a second to import, so these wait until they are used.
_HOMES = {
    "Instance": "instance",
    "Plan": "plan",
    "check": "checking",
    "load": "formats",
    "random_instance": "formats",
    "solve": "solvers",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'planner' has no attribute {name!r}")
        return getattr(import_module(f"planner.{_HOMES[name]}"), name)
