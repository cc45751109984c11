"""The radio, and any simulator behind it, that a fleet file describes."""

from robots.fleet_file import FleetSpec
from robots.toio.bluetooth import Backend
from robots.toio.radio import Adapter, Radio
from robots.toio.relay.remote import relays
from robots.toio.simulator.backend import SimulatedBackend
from robots.toio.simulator.profiles import PROFILES
from robots.toio.simulator.world import World, made_up_ids, scatter


def world_for(spec: FleetSpec, seed: int) -> World | None:
    """Set the cubes of a simulated fleet down: where it says, or else anywhere."""
    if not spec.simulated:
        return None
    assert spec.mat is not None
    assert spec.cubes is not None
    ids = made_up_ids(spec.cubes) if isinstance(spec.cubes, int) else spec.cubes
    return World(spec.mat, PROFILES[spec.profile], seed, scatter(ids, spec.poses, spec.mat, seed))


def radio_for(spec: FleetSpec, world: World | None) -> Radio:
    backend = SimulatedBackend(world) if world else Backend()
    relay = None
    if names := [adapter.relay for adapter in spec.adapters if adapter.relay]:
        assert spec.broker is not None
        assert spec.mat is not None
        relay = relays(spec.broker, names, spec.mat)
    return Radio(spec.adapters or [Adapter()], backend, spec.report_ms, relay)
