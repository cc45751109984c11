"""The starts and targets that a file lists, and how many of them an instance takes."""

from collections.abc import Sequence
from dataclasses import dataclass

from planner.errors import InputError
from planner.graph import Graph
from planner.instance import Instance, Place
from planner.limits import Limits


@dataclass(frozen=True)
class Wanted:
    """What the caller asks of a reader: the first `agents` agents, or all, within `limits`."""

    agents: int | None
    limits: Limits

    def __post_init__(self) -> None:
        if self.agents is None:
            return
        if isinstance(self.agents, bool) or not hasattr(self.agents, "__index__"):
            raise InputError(f"agents: {self.agents!r:.60} is not a whole number")
        if self.agents < 1:
            raise InputError(f"agents: {self.agents} is too few; ask for 1 or more")
        self.limits.check_agents(self.agents, "agents")

    def count(self, listed: int, file: str) -> int:
        """Return how many of a file's agents to take."""
        if self.agents is None:
            self.limits.check_agents(listed, file or "starts")
            return listed
        if self.agents > listed:
            raise InputError(
                f"agents: {self.agents} were asked for, but {file or 'the instance'} lists "
                f"only {listed}; ask for fewer"
            )
        return self.agents


@dataclass(frozen=True)
class Listing:
    file: str
    starts: Sequence[object]
    targets: Sequence[object]
    place: Place

    def on(self, graph: Graph, wanted: Wanted) -> Instance:
        starts = self.starts[: wanted.count(len(self.starts), self.file)]
        targets = self.targets[: wanted.agents]
        try:
            return Instance(graph, starts, targets, place=self.place, limits=wanted.limits)
        except InputError as error:
            if not str(error).startswith(self.file):
                error.args = (f"{self.file}: {error}",)
            raise
