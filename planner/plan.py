"""A plan and its four metrics."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from planner.arrays import Ints, Longs
from planner.errors import Node
from planner.graph import Grid
from planner.instance import Instance


@dataclass(frozen=True, eq=False)
class Plan:
    """Agent i visits `vertices[offsets[i]:offsets[i + 1]]`, and then stays where it is."""

    instance: Instance = field(repr=False)
    vertices: Ints = field(repr=False)
    offsets: Longs = field(repr=False)
    solver: str
    lower_bound: int
    seconds: float

    @cached_property
    def makespan(self) -> int:
        return int(np.diff(self.offsets).max(initial=1)) - 1

    @property
    def sum_of_costs(self) -> int:
        return len(self.vertices) - len(self.instance.starts)

    @property
    def max_moves(self) -> int:
        return int(self._moves.max(initial=0))

    @property
    def sum_of_moves(self) -> int:
        return int(self._moves.sum())

    @property
    def optimal(self) -> bool:
        """True only when no plan has a smaller makespan."""
        return self.makespan == self.lower_bound

    @cached_property
    def paths(self) -> list[list[Node]]:
        """`paths[i][t]` is where the agent from `starts[i]` stands at time `t`."""
        graph = self.instance.graph
        nodes = graph.nodes_json(self.vertices)
        return self._split(list(map(tuple, nodes)) if isinstance(graph, Grid) else nodes)

    def summary(self) -> dict[str, Any]:
        """Return every field of the JSON form but the paths."""
        return {
            "solver": self.solver,
            "makespan": self.makespan,
            "sum_of_costs": self.sum_of_costs,
            "max_moves": self.max_moves,
            "sum_of_moves": self.sum_of_moves,
            "lower_bound": self.lower_bound,
            "optimal": self.optimal,
            "seconds": round(self.seconds, 6),
        }

    def to_json(self) -> dict[str, Any]:
        nodes = self.instance.graph.nodes_json(self.vertices)
        return {**self.summary(), "paths": self._split(nodes)}

    def _split(self, nodes: list[Any]) -> list[list[Any]]:
        return [nodes[begin:end] for begin, end in pairwise(self.offsets.tolist())]

    @cached_property
    def _moves(self) -> Longs:
        changes = np.zeros(len(self.vertices), np.int64)
        np.cumsum(self.vertices[1:] != self.vertices[:-1], out=changes[1:])
        return changes[self.offsets[1:] - 1] - changes[self.offsets[:-1]]
