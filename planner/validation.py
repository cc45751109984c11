"""Judge anyone's plan by the rules alone. This module shares no code with the solvers.

An agent waits or moves to a neighbour at each step, and stays where its path ends. No two share a
place or exchange places. Following, to enter a place in the timestep in which another leaves it, is
legal unless it is switched off, even all the way round a cycle.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from planner.errors import InputError, Node
from planner.graph import Graph, Grid
from planner.instance import Instance

METRICS = ("makespan", "sum_of_costs", "max_moves", "sum_of_moves")
CLAIMS = (*METRICS, "lower_bound")
LISTED_PER_RULE = 20

Rule = Literal[
    "agents", "start", "place", "step", "collision", "swap", "following", "target", "claim"
]
_Numbers = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Paths:
    """All paths end to end, as `[x, y]` rows or node names, and the metrics claimed for them."""

    nodes: NDArray[np.integer] | Sequence[str]
    lengths: _Numbers
    claims: Mapping[str, int] = field(default_factory=dict)

    @classmethod
    def of(cls, paths: Sequence[Sequence[Any]], claims: Mapping[str, int] | None = None) -> "Paths":
        lengths = np.fromiter(map(len, paths), np.int64, len(paths))
        nodes = list(chain.from_iterable(paths))
        kinds = set(map(type, nodes))
        if kinds <= {str}:
            return cls(nodes, lengths, claims or {})
        if kinds <= {list, tuple} and set(map(len, nodes)) == {2}:
            numbers = list(chain.from_iterable(nodes))
            if set(map(type, numbers)) == {int}:
                with suppress(OverflowError):
                    return cls(np.array(numbers, np.int32).reshape(-1, 2), lengths, claims or {})
        raise InputError("paths: every entry must be a cell [x, y], or every entry a node's name")

    def node(self, index: int) -> Node:
        if isinstance(self.nodes, np.ndarray):
            return int(self.nodes[index, 0]), int(self.nodes[index, 1])
        return self.nodes[index]


@dataclass(frozen=True)
class Violation:
    rule: Rule
    message: str
    agent: int | None = None
    time: int | None = None
    cell: Node | None = None


@dataclass
class Verdict:
    """`count` counts all violations; `violations` lists the earliest few against each rule."""

    violations: list[Violation] = field(default_factory=list)
    count: int = 0
    metrics: dict[str, int] = field(default_factory=dict)

    @property
    def valid(self) -> bool:
        return not self.count

    def add(self, violations: Sequence[Violation], count: int | None = None) -> None:
        self.violations += violations
        self.count += len(violations) if count is None else count


def judge(
    instance: Instance, paths: Paths | Sequence[Sequence[Any]], *, following: bool = True
) -> Verdict:
    """Check the path of each agent in the order of `instance.starts`, and measure the plan."""
    if not isinstance(paths, Paths):
        paths = Paths.of(paths)
    if misfit := _misfit(instance, paths):
        return Verdict([misfit], 1)
    return _Trial(instance, paths, following).verdict


def _misfit(instance: Instance, paths: Paths) -> Violation | None:
    """Find a reason why these cannot be this instance's paths at all."""
    if len(paths.lengths) != len(instance.starts):
        counts = f"{len(paths.lengths)} paths for {len(instance.starts)} agents"
        return Violation("agents", f"the plan has {counts}")
    for agent in np.flatnonzero(paths.lengths == 0)[:1].tolist():
        return Violation("start", f"agent {agent} has an empty path, without its start", agent, 0)
    on_grid = isinstance(instance.graph, Grid)
    if len(paths.nodes) and on_grid != isinstance(paths.nodes, np.ndarray):
        wanted = "cells [x, y]" if on_grid else "node names"
        return Violation("place", f"the paths are for another kind of map; this has {wanted}")
    return None


class _Trial:
    """An entry is one agent at one time. `place` numbers its cell or node, -1 if there is none."""

    def __init__(self, instance: Instance, paths: Paths, following: bool) -> None:
        self.instance, self.paths, self.verdict = instance, paths, Verdict()
        self.last = np.cumsum(paths.lengths) - 1
        self.first = self.last - paths.lengths + 1
        self.agent = np.repeat(np.arange(len(paths.lengths)), paths.lengths)
        self.time = np.arange(len(self.agent)) - self.first[self.agent]
        self.place = _places(instance.graph, paths)
        self.arrivals = np.flatnonzero((self.time > 0) & (self.place != np.roll(self.place, 1)))
        self._check_places()
        self._check_steps()
        self._check_meetings(following)
        self._check_targets()
        self._check_claims()

    def _check_places(self) -> None:
        graph, starts = self.instance.graph, self.instance.starts
        self._report(
            "start",
            self.first[self.place[self.first] != starts],
            lambda k: f"should be on its start, {graph.node(starts[self.agent[k]])!r}",
        )
        self._report("place", np.flatnonzero(self.place < 0), self._why_nowhere)

    def _why_nowhere(self, entry: int) -> str:
        graph, node = self.instance.graph, self.paths.node(entry)
        if isinstance(node, str) or not isinstance(graph, Grid):
            return "is on no node of the graph"
        inside = 0 <= node[0] < graph.width and 0 <= node[1] < graph.height
        return "is on a wall" if inside else "is outside the map"

    def _check_steps(self) -> None:
        moves, graph, nodes = self._moves_on_map(), self.instance.graph, self.paths.nodes
        if isinstance(nodes, np.ndarray):
            legal = np.abs(nodes[moves] - nodes[moves - 1]).sum(axis=1) == 1
        else:
            tails = np.repeat(np.arange(len(graph)), np.diff(graph.adjacency.first))
            edges = tails * len(graph) + graph.adjacency.to
            legal = np.isin(self.place[moves - 1] * len(graph) + self.place[moves], edges)
        self._report(
            "step",
            moves[~legal],
            lambda k: f"jumps from {self.paths.node(k - 1)!r:.60}, which is not a neighbour",
        )
        if graph.one_way:
            barred = [head * len(graph) + tail for tail, head in graph.one_way]
            self._report(
                "step",
                moves[np.isin(self.place[moves - 1] * len(graph) + self.place[moves], barred)],
                lambda k: f"goes against the one-way edge, from {self.paths.node(k - 1)!r:.60}",
            )

    def _check_meetings(self, following: bool) -> None:
        size = len(self.instance.graph)
        on_map = np.flatnonzero(self.place >= 0)
        slots = self.time[on_map] * size + self.place[on_map]
        order = np.argsort(slots, kind="stable")
        slots, entries = slots[order], on_map[order]
        other = np.full(len(self.place), -1)  # The agent that an entry meets.

        # An agent whose path has ended is met by whoever stands on its last place later.
        ends = self.last[self.place[self.last] >= 0]
        ends = ends[np.argsort(self.time[ends], kind="stable")]
        places, earliest = np.unique(self.place[ends], return_index=True)
        resting = np.full(size, -1)
        resting[places] = ends[earliest]
        host = resting[self.place[on_map]]
        late = (host >= 0) & (self.time[on_map] > self.time[host])
        other[on_map[late]] = self.agent[host[late]]

        twice = np.flatnonzero(slots[1:] == slots[:-1])
        other[entries[twice + 1]] = self.agent[entries[twice]]
        self._report(
            "collision", np.flatnonzero(other >= 0), lambda k: f"collides with agent {other[k]}"
        )

        # A swap: the agent that stood where this one arrives goes on to where this one stood.
        moves = self._moves_on_map()
        wanted = (self.time[moves] - 1) * size + self.place[moves]
        found = np.minimum(np.searchsorted(slots, wanted), len(slots) - 1)
        before = entries[found]
        after = np.minimum(before + 1, self.last[self.agent[before]])
        left = (slots[found] == wanted) & (self.place[after] != self.place[moves])
        head_on = left & (self.place[after] == self.place[moves - 1])
        swaps = head_on & (self.agent[moves] < self.agent[before])
        other[moves[left]] = self.agent[before[left]]
        self._report(
            "swap",
            moves[swaps],
            lambda k: f"swaps places with agent {other[k]}, from {self.paths.node(k - 1)!r:.60}",
        )
        if not following:
            self._report(
                "following",
                moves[left & ~head_on],
                lambda k: f"follows agent {other[k]}, which leaves it in the same timestep",
            )

    def _check_targets(self) -> None:
        targets = self.instance.targets
        empty = targets[~np.isin(targets, self.place[self.last])]
        nodes = [self.instance.graph.node(vertex) for vertex in empty[:LISTED_PER_RULE]]
        self.verdict.add(
            [Violation("target", f"no agent ends on target {n!r}", cell=n) for n in nodes],
            len(empty),
        )

    def _check_claims(self) -> None:
        movers = self.agent[self.arrivals]
        moves = np.bincount(movers, minlength=1)
        costs = np.zeros(len(moves), np.int64)
        np.maximum.at(costs, movers, self.time[self.arrivals])
        measured = map(int, (costs.max(), costs.sum(), moves.max(), moves.sum()))
        metrics = self.verdict.metrics = dict(zip(METRICS, measured, strict=True))
        claims = self.paths.claims
        false = [
            f"the plan claims {name} {claims[name]}, but its paths give {value}"
            for name, value in metrics.items()
            if claims.get(name, value) != value
        ]
        if self.verdict.valid and claims.get("lower_bound", 0) > metrics["makespan"]:
            false.append(f"the plan claims lower_bound {claims['lower_bound']}, yet beats it")
        self.verdict.add([Violation("claim", message) for message in false])

    def _moves_on_map(self) -> _Numbers:
        arrivals = self.arrivals
        return arrivals[(self.place[arrivals] >= 0) & (self.place[arrivals - 1] >= 0)]

    def _report(self, rule: Rule, entries: _Numbers, fault: Callable[[int], str]) -> None:
        earliest = entries[np.argsort(self.time[entries], kind="stable")[:LISTED_PER_RULE]]
        listed = []
        for entry in earliest.tolist():
            agent, time = int(self.agent[entry]), int(self.time[entry])
            node = self.paths.node(entry)
            message = f"agent {agent} at time {time} on {node!r:.60} {fault(entry)}"
            listed.append(Violation(rule, message, agent, time, node))
        self.verdict.add(listed, len(entries))


def _places(graph: Graph, paths: Paths) -> _Numbers:
    if isinstance(graph, Grid) and isinstance(paths.nodes, np.ndarray):
        x, y = paths.nodes.T
        inside = (x >= 0) & (x < graph.width) & (y >= 0) & (y < graph.height)
        places = np.full(len(x), -1, np.int64)
        places[inside] = graph.vertex_at[y[inside], x[inside]]
        return places
    numbers = {graph.node(vertex): vertex for vertex in range(len(graph) if paths.nodes else 0)}
    return np.array([numbers.get(name, -1) for name in paths.nodes], np.int64)
