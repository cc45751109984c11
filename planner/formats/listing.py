"""What a caller asks of the readers, and how listed starts and targets become an instance."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from planner.errors import InputError
from planner.graph import Graph
from planner.instance import Instance, Nodes, Place, list_place
from planner.limits import Limits
from planner.sampling import draw


@dataclass
class Reading:
    """The first `agents` agents, or all, are wanted. Readers add `remarks` and `own_nodes`."""

    agents: int | None
    limits: Limits
    cell_size: float | None = None
    files: tuple[str, str] = Instance.files
    remarks: list[str] = field(default_factory=list)
    own_nodes: dict[str, Hashable] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.agents is not None:
            self.agents = _whole("agents", self.agents, least=1)
            self.limits.check_agents(self.agents, "agents")
        size: object = self.cell_size
        if size is not None:
            if (
                isinstance(size, bool)
                or not isinstance(size, Real)
                or not 0 < float(size) < math.inf
            ):
                raise InputError(f"cell size: {size!r:.60} is not a number of metres above 0")
            self.cell_size = float(size)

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
    """`names` are the agents'. `cell_note` ends an error at a cell, where the file needs one."""

    file: str
    starts: Nodes
    targets: Nodes
    place: Place = list_place
    names: Sequence[str] | None = None
    cell_note: str = ""

    def on(self, graph: Graph, reading: Reading) -> Instance:
        count = reading.count(len(self.starts), self.file)
        starts, targets = self.starts[:count], self.targets[: reading.agents]
        reading.limits.check_agents(len(targets), self.file or "targets")
        try:
            instance = Instance(graph, starts, targets, place=self.place, limits=reading.limits)
        except InputError as error:
            file = "" if str(error).startswith(self.file) else f"{self.file}: "
            error.args = (f"{file}{error}{self.cell_note if error.cell else ''}",)
            raise
        instance.names = self.names[:count] if self.names else None
        instance.remarks = tuple(reading.remarks)
        instance.own_nodes, instance.files = reading.own_nodes, reading.files
        return instance


def drawn(graph: Graph, reading: Reading, seed: int, blocks: int, place: str = "agents") -> Listing:
    """List as many random starts and targets as are wanted."""
    agents = _whole("agents", reading.agents, least=1)
    seed, blocks = _whole("seed", seed, least=0), _whole("blocks", blocks, least=0)
    try:
        starts, targets = draw(graph, agents, seed, blocks)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return Listing("", graph.nodes_json(starts), graph.nodes_json(targets))


def _whole(name: str, value: Any, *, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name}: {value!r:.60} is not a whole number")
    if int(value) < least:
        raise InputError(f"{name}: {value} is too low; give {least} or more")
    return int(value)
