"""Seeded runs of simulated vehicles on random layouts, with random faults, in virtual time."""

import asyncio
import random
from contextlib import suppress
from itertools import pairwise, product

from planner.errors import InputError
from planner.graph import NamedGraph
from planner.instance import Instance
from robots.errors import StateError
from robots.events import Contact, Event, Faulted, Listener, Run
from robots.fleet import Fleet
from robots.fleet_file import FleetSpec
from robots.options import Policy, ProfileName
from robots.soak import Verdict
from robots.vda5050.simulator.world import FAULTS, World
from robots.vda5050.spec import VehiclesSpec
from robots.virtual_time import VirtualTimeLoop

_VEHICLES = VehiclesSpec(diameter=0.8)
_APART = 1.0
_HUNG_AFTER = 1800.0
_LONGEST_FAULT = 20.0
_ACTIONS = (*FAULTS, "pause", "retarget", "restart")


def soak_vehicles(seed: int, profile: ProfileName, listener: Listener | None = None) -> Verdict:
    async def run() -> Verdict:
        async with Fleet(FleetSpec(vehicles=_VEHICLES, profile=profile), seed=seed) as fleet:
            if listener:
                fleet.subscribe(listener)
            return await _Trial(fleet, seed).run()

    with asyncio.Runner(loop_factory=VirtualTimeLoop) as runner:
        return runner.run(run())


def random_layout(chance: random.Random, *, crowded: bool) -> NamedGraph:
    """A crooked grid of streets, some one-way and some crossing, that lead everywhere.

    In a `crowded` one, some streets have a node so near their end that a vehicle there blocks it.
    """
    width, height = chance.randint(3, 5), chance.randint(3, 4)
    spots = {
        f"{x}.{y}": complex(x + chance.uniform(-0.1, 0.1), y + chance.uniform(-0.1, 0.1)) * 2.2
        for x, y in product(range(width), range(height))
    }
    border = [(x, 0) for x in range(width)] + [(width - 1, y) for y in range(1, height)]
    border += [(width - 1 - x, height - 1 - y) for x, y in border[1:]]
    streets = [border, *([(x, y) for x in range(width)] for y in range(1, height - 1))]
    streets += [[(x, y) for y in range(height)] for x in range(1, width - 1)]
    for x, y in chance.sample([*product(range(width - 1), range(height - 1))], 2):
        streets += [[(x, y), (x + 1, y + 1)], [(x + 1, y), (x, y + 1)]]
    lanes = []
    for street in streets:
        names = [f"{x}.{y}" for x, y in street][:: chance.choice((1, -1))]
        both_ways = chance.random() < 0.4
        for a, b in pairwise(names):
            stops = [a, b]
            if crowded and chance.random() < 0.3:
                stops.insert(1, f"{a}-{b}")
                spots[stops[1]] = spots[a] + (spots[b] - spots[a]) * chance.choice((0.25, 0.75))
            lanes += [*pairwise(stops), *(pairwise(stops[::-1]) if both_ways else ())]
    return NamedGraph([], {name: (at.real, at.imag) for name, at in spots.items()}, lanes)


class _Trial:
    """Every fault passes, so a run may fail only if it is crowded, or begun without a vehicle."""

    def __init__(self, fleet: Fleet, seed: int) -> None:
        self._fleet, self._seed = fleet, seed
        self._chance = chance = random.Random(seed)
        self._crowded = chance.random() < 0.25
        self._graph = random_layout(chance, crowded=self._crowded)
        self._count = chance.randint(2, 7)
        self._policy: Policy = "tswap" if self._crowded or chance.random() < 0.8 else "tswap-paper"
        self._mishaps = self._contacts = 0
        self._struck: set[str] = set()
        fleet.subscribe(self._note)

    async def run(self) -> Verdict:
        fleet, violation = self._fleet, None
        while fleet.run is None:
            # A crowded layout may be refused, and all of a vehicle's first answers lost.
            with suppress(InputError, StateError):
                starts = self._places(self._count)
                instance = Instance(self._graph, starts, self._targets(len(starts)))
                await fleet.start(instance, policy=self._policy)
        try:
            async with asyncio.timeout(_HUNG_AFTER):
                await self._play()
                violation = self._wrong_with(await fleet.wait(), fleet.simulation[1])
        except TimeoutError:
            violation = f"it was not over after {_HUNG_AFTER:g} s"
        await asyncio.sleep(_LONGEST_FAULT)  # What was held back may yet arrive.
        return Verdict(
            seed=self._seed,
            state=fleet.run.state,
            contacts=self._contacts,
            mishaps=self._mishaps,
            violation=f"vehicles touched {self._contacts} times" if self._contacts else violation,
        )

    def _note(self, event: Event) -> None:
        self._contacts += isinstance(event, Contact)
        if isinstance(event, Faulted):
            self._struck.add(event.cube)

    def _point(self, name: object) -> complex:
        return complex(*self._graph.positions[str(name)])

    def _places(self, count: int) -> list[str]:
        places: list[str] = []
        for name in self._chance.sample(self._graph.names, len(self._graph)):
            if all(abs(self._point(name) - self._point(other)) > _APART for other in places):
                places.append(name)
        return places[:count]

    def _targets(self, vehicles: int) -> list[str]:
        return self._places(vehicles - (self._chance.random() < 0.3))

    async def _play(self) -> None:
        fleet, chance = self._fleet, self._chance
        names = [vehicle.id for vehicle in fleet.snapshot().cubes]
        for _ in range(chance.randint(0, 6)):
            await asyncio.sleep(chance.uniform(0, 4))
            if fleet.run is None or fleet.run.over:
                return
            self._mishaps += 1
            action, seconds = chance.choice(_ACTIONS), chance.uniform(0.1, _LONGEST_FAULT)
            if action == "pause":
                await fleet.pause()
                await asyncio.sleep(seconds / 4)
                await fleet.resume()
            elif action == "retarget":
                with suppress(InputError):
                    await fleet.retarget(self._targets(len(names)))
            elif action == "restart":
                await fleet.emergency_stop()
                await asyncio.sleep(seconds / 4)
                with suppress(InputError, StateError):  # A vehicle may be unfit just now.
                    await fleet.start_formation(self._targets(len(names)), policy=self._policy)
            else:
                fleet.inject(chance.choice(names), action, seconds)  # type: ignore[arg-type]

    def _wrong_with(self, run: Run, world: World) -> str | None:
        for vehicle in world.vehicles.values():
            for ends in vehicle.lanes_given:
                if set(ends) <= self._graph.positions.keys() and not self._is_lane(*ends):
                    return f"{vehicle.name} was sent from {ends[0]} to {ends[1]}, by no lane"
        left_out = any(f"{name} is left out" in (run.reason or "") for name in self._struck)
        if run.state == "failed" and not (self._crowded or left_out):
            return f"it failed: {run.reason}"
        for target in run.targets if run.state == "finished" else ():
            gaps = (abs(each.body.at - self._point(target)) for each in world.vehicles.values())
            if min(gaps) > 2 * _VEHICLES.deviation:
                return f"it finished with no vehicle on {target}"
        return None

    def _is_lane(self, start: str, end: str) -> bool:
        a, b = self._graph.vertex(start), self._graph.vertex(end)
        return b in self._graph.neighbours(a) and (b, a) not in self._graph.one_way
