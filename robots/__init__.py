"""The fleet: one task per cube, the driver, the radio and the simulator."""

from importlib import import_module
from typing import TYPE_CHECKING

from robots.errors import BluetoothError, FleetError, StateError

if TYPE_CHECKING:
    from robots.bundled import Demo, demo, demos
    from robots.events import Event, Run
    from robots.fleet import Fleet
    from robots.fleet_file import FleetSpec, load_fleet
    from robots.headless import run_headless
    from robots.toio.simulator.faults import ScheduledFault

__all__ = [
    "BluetoothError",
    "Demo",
    "Event",
    "Fleet",
    "FleetError",
    "FleetSpec",
    "Run",
    "ScheduledFault",
    "StateError",
    "demo",
    "demos",
    "load_fleet",
    "run_headless",
]

# These wait until they are used, so that `--help` and a planning-only server load no driver.
_HOMES = {
    "bundled": ("Demo", "demo", "demos"),
    "events": ("Event", "Run"),
    "fleet": ("Fleet",),
    "fleet_file": ("FleetSpec", "load_fleet"),
    "headless": ("run_headless",),
    "toio.simulator.faults": ("ScheduledFault",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"robots.{module}"), name)
        raise AttributeError(f"module 'robots' has no attribute {name!r}")
