"""Cubes that cannot be driven: for how long, and when to route round them or give them up."""

import asyncio
from collections.abc import Sequence

from robots.control.pilot import Pilot
from robots.control.traffic import Traffic

_DETOUR_AFTER = 1.5
"""Seconds of trouble after which the default policy routes round a cube, while it still hopes."""

_IN_HAND = 4
"""Somebody is attending to a pinned or lifted cube, so it gets this many times the patience."""


class Troubles:
    def __init__(self, traffic: Traffic, pilots: Sequence[Pilot]) -> None:
        self._traffic = traffic
        self._pilots = pilots
        self._clock = asyncio.get_running_loop().time
        self._since: dict[int, float] = {}
        self._stranded: dict[int, str] = {}
        self._seated_again: set[int] = set()

    @property
    def agents(self) -> frozenset[int]:
        return frozenset(self._since)

    @property
    def hopeless(self) -> bool:
        """True if no cube is still expected back."""
        return all(self._pilots[agent].cube.dead for agent in self._since)

    @property
    def longest_wait(self) -> float:
        return _IN_HAND * self._traffic.spec.patience

    def update(self) -> frozenset[int]:
        """Return the agents in trouble, and give up those that have been for too long."""
        now = self._clock()
        for pilot in self._pilots:
            cube = pilot.cube
            if cube.located and pilot.stuck_at is None:
                self._since.pop(pilot.agent, None)
                self._stranded.pop(pilot.agent, None)
                cube.dead = False
            elif not cube.dead:
                patience = self.longest_wait if cube.link else self._traffic.spec.patience
                if now - self._since.setdefault(pilot.agent, now) > patience:
                    cube.dead = True
                    self._traffic.warn(f"{self._describe(pilot)}, and is given up", cube.id)
            cube.publish()
        return self.agents

    def obstacles(self, *, eager: bool) -> frozenset[int]:
        """Return the agents to route round. A baseline waits for a cube until it is given up."""
        now = self._clock()
        return frozenset(
            agent
            for agent in self.update()
            if self._pilots[agent].cube.dead or (eager and now - self._since[agent] > _DETOUR_AFTER)
        )

    def strand(self, agent: int, cause: str) -> None:
        """Give up a cube that cannot be driven onto a cell, until a hand moves it."""
        pilot = self._pilots[agent]
        pilot.cube.dead, self._stranded[agent] = True, cause
        pilot.stuck_at = self._since[agent] = self._clock()

    def reprieve(self) -> bool:
        """Let a stuck cube be seated afresh, once, if a parked one keeps it from trying again."""
        for agent in self._since.keys() - self._seated_again:
            pilot = self._pilots[agent]
            if pilot.obstructed_by is not None and self._pilots[pilot.obstructed_by].parked:
                self._seated_again.add(agent)
                pilot.stuck_at = None
                return True
        return False

    def forgive(self) -> None:
        """Start each wait afresh, since time spent paused is no cube's fault."""
        self._since = dict.fromkeys(self._since, self._clock())

    def causes(self) -> list[str]:
        causes = (self._describe(self._pilots[agent]) for agent in sorted(self._since))
        return list(dict.fromkeys(causes))

    def _describe(self, pilot: Pilot) -> str:
        cube = pilot.cube
        if pilot.agent in self._stranded:
            return self._stranded[pilot.agent]
        if cube.link is None:
            return f"cube {cube.id} is out of reach or switched off"
        return f"cube {cube.id} is {'stuck' if cube.on_mat else 'off the mat'}"
