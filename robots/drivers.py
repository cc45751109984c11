"""Which driver a fleet file asks for."""

from collections.abc import Callable
from typing import Any

from robots.driver import Driver, Hooks
from robots.fleet_file import FleetSpec
from robots.toio.driver import CubeDriver
from robots.toio.simulator.made_up import MadeUpCubes
from robots.vda5050.driver import VehicleDriver


def driver_for(
    spec: FleetSpec, seed: int, tap: Callable[[Any], object] | None, hooks: Hooks
) -> Driver:
    if spec.vehicles:
        return VehicleDriver(spec.vehicles, spec.profile if spec.simulated else None, seed, hooks)
    return (MadeUpCubes if spec.cubes is None else CubeDriver)(spec, seed, hooks, tap)
