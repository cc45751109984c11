"""Online TSWAP (Okumura and Défago): move, swap targets, rotate targets, or wait."""

from abc import abstractmethod
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from planner.online.configuration import Configuration, Exchange, Move, Rules, Step, Wait
from planner.online.roadmap import Roadmap


class Tswap(Rules):
    """The step itself. Subclasses say which way leads on, and who counts as being in the way."""

    def activate(self, agent: int) -> Step | None:
        cell = self.ahead(agent)
        if cell is None:
            return None
        blocker = self.configuration.holder.get(cell)
        if blocker is None:
            return self._move(agent, cell)
        if self._stays_on(blocker, cell):
            if self.ahead(blocker) is None:
                return self._swap(agent, blocker)
            if cycle := self._cycle(agent):
                return self._rotate(cycle)
        return Wait(blocker)

    @abstractmethod
    def _stays_on(self, agent: int, cell: int) -> bool:
        """Tell whether an agent that holds `cell` is not on its way out of it."""

    def _move(self, agent: int, cell: int) -> Move:
        self.configuration.reserve(agent, cell)
        return Move(cell)

    def _swap(self, agent: int, parked: int) -> Exchange:
        """If `parked` is a spare, `agent` becomes one."""
        vacated = self.targets.get(parked)
        self.targets[parked] = self.targets.pop(agent)
        if vacated is not None:
            self.targets[agent] = vacated
        return Exchange("swap", (agent, parked))

    def _rotate(self, cycle: list[int]) -> Exchange:
        passed = [self.targets[agent] for agent in cycle]
        self.targets.update(zip([*cycle[1:], cycle[0]], passed, strict=True))
        return Exchange("rotate", tuple(cycle))

    def _cycle(self, agent: int) -> list[int] | None:
        """Return the agents that wait for one another in a ring, if `agent` is one of them."""
        ring = [agent]
        while (cell := self.ahead(ring[-1])) is not None:
            blocker = self.configuration.holder.get(cell)
            if blocker is None or not self._stays_on(blocker, cell):
                return None
            if blocker in ring:
                return ring if blocker == agent else None
            ring.append(blocker)
        return None


class PaperTswap(Tswap):
    """The author's controller: shortest paths, and exchanges only with agents that stand still."""

    def __init__(
        self, configuration: Configuration, targets: Mapping[int, int], roadmap: Roadmap
    ) -> None:
        super().__init__(configuration, targets)
        self._shortest_ways = roadmap.shortest_ways
        for target in targets.values():
            roadmap.distances_to(target)  # Worked out now, so that no activation has to.

    def ahead(self, agent: int) -> int | None:
        if agent not in self.targets:
            return None
        nearer = self._shortest_ways(self.configuration.head(agent), self.targets[agent])
        choices = [cell for cell in nearer if cell not in self.configuration.holder] or nearer
        return choices[agent % len(choices)] if choices else None

    def _stays_on(self, agent: int, cell: int) -> bool:
        return len(self.configuration.trails[agent]) == 1


class RouteTswap(Tswap):
    """TSWAP along any routes. A route belongs to its target, and is handed over with it.

    It is complete because every step shortens the routes in sum, or keeps their length and lowers
    the number of times that one passes over a target. An agent is only ever handed the rest of a
    route on which it stands, so neither lengths nor one-way edges matter to that argument.
    """

    def __init__(self, configuration: Configuration, routes: Mapping[int, Sequence[int]]) -> None:
        """Each route runs from its agent's head to its target."""
        super().__init__(configuration, {agent: route[-1] for agent, route in routes.items()})
        self.routes = defaultdict(
            deque[int], {agent: deque(route[1:]) for agent, route in routes.items()}
        )
        self.crossings = Counter(chain.from_iterable(self.routes.values()))

    def ahead(self, agent: int) -> int | None:
        route = self.routes[agent]
        return route[0] if route else None

    def route(self, agent: int) -> Iterable[int]:
        return self.routes[agent]

    def activate(self, agent: int) -> Step | None:
        return super().activate(agent) or self._make_way(agent)

    def _make_way(self, parked: int) -> Exchange | None:
        """Swap now with an agent that would be blocked later, so that both move at once."""
        cell = self.configuration.head(parked)
        if not self.crossings[cell]:
            return None
        beyond = {
            agent: len(route) - route.index(cell)
            for agent, route in self.routes.items()
            if cell in route
        }
        return self._swap(max(beyond, key=beyond.__getitem__), parked)

    def _stays_on(self, agent: int, cell: int) -> bool:
        return self.configuration.head(agent) == cell

    def _move(self, agent: int, cell: int) -> Move:
        self.crossings[self.routes[agent].popleft()] -= 1
        return super()._move(agent, cell)

    def _swap(self, agent: int, parked: int) -> Exchange:
        route = list(self.routes[agent])
        cut = route.index(self.configuration.head(parked)) + 1
        self.routes[agent], self.routes[parked] = deque(route[:cut]), deque(route[cut:])
        if parked not in self.targets:
            self.crossings.subtract(self.routes.pop(agent))
        return super()._swap(agent, parked)

    def _rotate(self, cycle: list[int]) -> Exchange:
        passed = [self.routes[agent] for agent in cycle]
        for route in passed:
            self.crossings[route.popleft()] -= 1
        self.routes.update(zip([*cycle[1:], cycle[0]], passed, strict=True))
        return super()._rotate(cycle)
