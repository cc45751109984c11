"""Ways of driving: when a robot takes its next step. Any of them serves any policy."""

import asyncio
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Protocol

from robots.control.floor import Floor
from robots.options import DrivingName
from robots.robot import Place


class Driving(Protocol):
    def activations(self, floor: Floor, agent: int) -> Iterator[None]:
        """Yield once for each atomic step that the agent may take now."""

    def release(self, floor: Floor, agent: int) -> int:
        """Free the cells that the agent is done with, and return how many it has newly reached."""

    def intent(self, floor: Floor, agent: int) -> Iterable[Place]:
        """Return what the robot is told of its route beyond the cells that it holds."""

    async def rest(self, floor: Floor, agent: int) -> None:
        """Return when the agent is next to act."""


class LookAhead:
    """Acts on all news. Cells are reserved just in time: no stop, and no crossing kept shut."""

    def activations(self, floor: Floor, agent: int) -> Iterator[None]:
        here = floor.members[agent].pose.centre
        while True:
            points = [here, *(place.point for place in floor.way(agent)[1:])]
            if sum(abs(b - a) for a, b in pairwise(points)) > floor.chassis.look_ahead:
                return
            yield

    def release(self, floor: Floor, agent: int) -> int:
        return floor.release_passed_cells(agent, early=floor.chassis.closes_up)

    def intent(self, floor: Floor, agent: int) -> Iterable[Place]:
        return floor.intent(agent)

    async def rest(self, floor: Floor, agent: int) -> None:
        await floor.members[agent].woken.wait()


class CellByCell:
    """The paper's controller: one step on each tick, and only once the last cell is reached."""

    PERIOD = 0.05

    def activations(self, floor: Floor, agent: int) -> Iterator[None]:
        if len(floor.way(agent)) == 1:
            yield

    def release(self, floor: Floor, agent: int) -> int:
        return floor.release_passed_cells(agent, early=False)

    def intent(self, floor: Floor, agent: int) -> Iterable[Place]:
        return ()

    async def rest(self, floor: Floor, agent: int) -> None:
        if floor.members[agent].state not in ("waiting", "moving"):
            await floor.members[agent].woken.wait()
        late = (asyncio.get_running_loop().time() + 1e-3) % self.PERIOD - 1e-3
        await asyncio.sleep(self.PERIOD - late)


DRIVINGS: dict[DrivingName, Driving] = {"look-ahead": LookAhead(), "cell-by-cell": CellByCell()}
