"""Minimal-communication policies (Ma, Kumar and Koenig, 2017): follow a plan in its own order."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Mapping, Sequence

from planner.online.configuration import Configuration, Move, Rules, Step, Wait


class Mcp(Rules):
    """An agent enters a cell once every visit that the plan puts before its own is over.

    It cannot deadlock unless the plan moves a ring of agents in one timestep, as no solver does.
    """

    def __init__(
        self,
        configuration: Configuration,
        paths: Mapping[int, Sequence[int]],
        targets: Collection[int],
    ) -> None:
        """`paths[agent][t]` is the agent's cell at timestep `t`."""
        ends = {agent: path[-1] for agent, path in paths.items() if path[-1] in targets}
        super().__init__(configuration, ends)
        self.routes: defaultdict[int, deque[int]] = defaultdict(deque)
        self.visitors: defaultdict[int, deque[int]] = defaultdict(deque)
        entries = sorted(
            (time, agent, path[time])
            for agent, path in paths.items()
            for time in range(1, len(path))
            if path[time] != path[time - 1]
        )
        for _, agent, cell in entries:
            self.routes[agent].append(cell)
            self.visitors[cell].append(agent)

    def ahead(self, agent: int) -> int | None:
        route = self.routes[agent]
        return route[0] if route else None

    def route(self, agent: int) -> Iterable[int]:
        return self.routes[agent]

    def activate(self, agent: int) -> Step | None:
        cell = self.ahead(agent)
        if cell is None:
            return None
        if cell in self.configuration.holder:
            return Wait(self.configuration.holder[cell])
        if self.visitors[cell][0] != agent:
            return Wait(self.visitors[cell][0])
        self.visitors[cell].popleft()
        self.configuration.reserve(agent, self.routes[agent].popleft())
        return Move(cell)
