"""What the pilots of one run share."""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from planner.online.configuration import Exchange, Rules
from robots.control.floor import Floor
from robots.events import Notice, Stream, Swapped
from robots.fleet_file import FleetSpec
from robots.geometry import UNITS_PER_SPEED_STEP
from robots.toio.brakes import Brakes

COMMAND_DELAY = 0.13
_BRAKING_DISTANCE = 10
_LEEWAY = 0.06


@dataclass
class Traffic:
    """With no `rules`, cubes drive to the cells that they hold and reserve no more."""

    floor: Floor
    spec: FleetSpec
    stream: Stream
    brakes: Brakes
    on_arrival: Callable[[int], None]
    on_latency: Callable[[float], object] | None
    rules: Rules | None = None
    period: float | None = None
    paused: bool = False
    disordered: bool = True
    """Some cube is not on its cells, so nobody may move until all have been seated again."""
    fresh: bool = True
    """Nobody has moved in this run yet, so there is no need to wait for cubes to settle."""
    changed: asyncio.Event = field(default_factory=asyncio.Event)
    _waiting: defaultdict[int, dict[int, None]] = field(default_factory=lambda: defaultdict(dict))

    @property
    def halted(self) -> bool:
        return self.paused or self.disordered

    @property
    def velocity(self) -> float:
        return self.spec.speed * UNITS_PER_SPEED_STEP

    @property
    def look_ahead(self) -> float:
        """A command sent this far from a goal takes effect before the cube starts to brake."""
        seconds = COMMAND_DELAY + self.spec.report_ms / 1000 + _LEEWAY
        return _BRAKING_DISTANCE + self.velocity * seconds

    def wait(self, agent: int, blocker: int) -> None:
        self._waiting[blocker][agent] = None

    def wake_followers(self, blocker: int, prompted_at: float | None = None) -> None:
        for agent in self._waiting.pop(blocker, ()):
            if agent != blocker:
                self.floor.cubes[agent].stir(prompted_at)

    def wake_all(self) -> None:
        for cube in self.floor.cubes:
            cube.stir()

    def install(self, rules: Rules) -> None:
        self.rules = rules
        for agent in range(len(self.floor.cubes)):
            self._publish_target(agent)
        self.wake_all()

    def exchanged(self, exchange: Exchange, prompted_at: float | None) -> None:
        cubes = [self.floor.cubes[agent] for agent in exchange.agents]
        for agent, cube in zip(exchange.agents, cubes, strict=True):
            self._publish_target(agent)
            self.wake_followers(agent, prompted_at)
            cube.stir(prompted_at)
        ids, targets = tuple(cube.id for cube in cubes), tuple(cube.target for cube in cubes)
        self.stream.emit(Swapped, kind=exchange.kind, cubes=ids, targets=targets)

    def disorder(self) -> None:
        """Stop every cube, since a stray one may be in the way of any."""
        self.disordered, self.fresh, self.rules = True, False, None
        self.brakes.apply(cube for cube in self.floor.cubes if cube.orders.outstanding)
        for cube in self.floor.cubes:
            cube.orders.arrived_at = None  # Any that stands well off centre gets another try.
        self.changed.set()
        self.wake_all()

    def warn(self, message: str, cube: str | None = None) -> None:
        self.stream.emit(Notice, level="warning", message=message, cube=cube)

    def _publish_target(self, agent: int) -> None:
        assert self.rules is not None
        cube, target = self.floor.cubes[agent], self.rules.targets.get(agent)
        cube.target = None if target is None else self.floor.layout.graph.node(target)
        cube.publish()
