"""A plan, its four metrics, and the ways to get it out."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner import saving, writing
from planner.arrays import Ints, Longs, index_of
from planner.errors import InputError, Node, counted
from planner.graph import Grid, NamedGraph
from planner.instance import Instance
from planner.limits import DEFAULT_LIMITS, Limits
from planner.options import PlanFormat
from planner.writing.canvas import unplaced
from planner.writing.text import Heading
from planner.writing.tracks import Tracks


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Agent i visits `vertices[offsets[i]:offsets[i + 1]]`, and then stays where it is."""

    instance: Instance
    vertices: Ints
    offsets: Longs
    solver: str
    lower_bound: int
    seconds: float

    @property
    def makespan(self) -> int:
        return self._tracks.makespan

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
        graph, own = self.instance.graph, self.instance.own_nodes
        nodes = graph.nodes_json(self.vertices)
        if isinstance(graph, Grid):
            nodes = list(map(tuple, nodes))
        return self._tracks.split([own[name] for name in nodes] if own else nodes)

    @cached_property
    def array(self) -> NDArray[Any]:
        """`array[i, t]` is agent i's `[x, y]` at time `t`: a cell, or a node's position."""
        graph = self.instance.graph
        vertices = np.stack([self._tracks.at(time) for time in range(self.makespan + 1)], axis=1)
        if isinstance(graph, Grid):
            return graph.cells(vertices)
        if (name := unplaced(graph)) is not None:
            raise InputError(f"array: node {name!r:.60} has no position; use paths", name)
        assert isinstance(graph, NamedGraph)
        return np.array([graph.positions[name] for name in graph.names], np.float64)[vertices]

    @cached_property
    def assignment(self) -> Ints:
        """For each agent, the index of the target on which it ends, or -1."""
        target_at = index_of(self.instance.targets, len(self.instance.graph))
        return target_at[self._tracks.at(self.makespan)]

    def summary(self) -> dict[str, Any]:
        """Return every field of the JSON form but the remarks and the paths."""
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
        paths = self._tracks.split(self.instance.graph.nodes_json(self.vertices))
        return {**self.summary(), "remarks": [*self.instance.remarks], "paths": paths}

    def to_bytes(self, format: PlanFormat = "json", *, limits: Limits = DEFAULT_LIMITS) -> bytes:
        instance = self.instance
        heading = Heading(self.summary(), instance.names, instance.remarks, *instance.files)
        return writing.write(self._tracks, heading, format, limits)

    def save(
        self,
        path: str | os.PathLike[str],
        format: PlanFormat | None = None,
        *,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        """Write a file. Without `format`, .svg, .png and .yaml choose theirs, and the rest JSON."""
        file = Path(path)
        saving.save(file, self.to_bytes(format or saving.format_of(file), limits=limits))

    def __repr__(self) -> str:
        return (
            f"<Plan by {self.solver}: {counted(len(self.instance.starts), 'agent')}, makespan "
            f"{self.makespan}{' (optimal)' * self.optimal}, sum of costs {self.sum_of_costs:,}>"
        )

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        return writing.notebook_picture(self._tracks)

    @cached_property
    def _tracks(self) -> Tracks:
        return Tracks(self.instance.graph, self.instance.targets, self.vertices, self.offsets)

    @cached_property
    def _moves(self) -> Longs:
        changes = np.zeros(len(self.vertices), np.int64)
        np.cumsum(self.vertices[1:] != self.vertices[:-1], out=changes[1:])
        return changes[self.offsets[1:] - 1] - changes[self.offsets[:-1]]
