"""The fleet: one task for each robot, and the drivers and simulators of each make."""

from importlib import import_module
from typing import TYPE_CHECKING

from robots.errors import BluetoothError, FleetError, StateError

if TYPE_CHECKING:
    from robots.bundled import Demo, demo, demos
    from robots.events import Event, Run
    from robots.faults import ScheduledFault
    from robots.fleet import Fleet
    from robots.fleet_file import FleetSpec, load_fleet
    from robots.headless import run_headless
    from robots.shows.document import Show, load_show

__all__ = [
    "BluetoothError",
    "Demo",
    "Event",
    "Fleet",
    "FleetError",
    "FleetSpec",
    "Run",
    "ScheduledFault",
    "Show",
    "StateError",
    "demo",
    "demos",
    "load_fleet",
    "load_show",
    "run_headless",
]

# These wait until they are used, so that `--help` and a planning-only server load no driver.
_HOMES = {
    "bundled": ("Demo", "demo", "demos"),
    "events": ("Event", "Run"),
    "faults": ("ScheduledFault",),
    "fleet": ("Fleet",),
    "fleet_file": ("FleetSpec", "load_fleet"),
    "headless": ("run_headless",),
    "shows.document": ("Show", "load_show"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"robots.{module}"), name)
        raise AttributeError(f"module 'robots' has no attribute {name!r}")
