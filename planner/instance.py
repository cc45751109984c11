"""An instance: a map, starts and targets, known to be solvable."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from types import MappingProxyType
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from planner.arrays import NONE, Ints
from planner.distances import regions
from planner.errors import InputError, counted
from planner.graph import Graph, Grid
from planner.limits import DEFAULT_LIMITS, Limits
from planner.writing import notebook_picture
from planner.writing.tracks import Tracks

Nodes = Sequence[Any] | NDArray[Any]
Role = Literal["start", "target"]
Place = Callable[[Role, int], str]
"""Names an entry in an error, such as `starts[3]` or `maze.scen:5`."""


def list_place(role: Role, index: int) -> str:
    return f"{role}s[{index}]"


class Instance:
    """`starts` and `targets` hold vertices of `graph`, and `region` numbers its pieces."""

    # What a reader knows besides.
    names: Sequence[str] | None = None
    """The agents' names, if the file gives them."""
    remarks: Sequence[str] = ()
    """Where the input may have been read otherwise than its author meant it."""
    own_nodes: Mapping[str, Hashable] = MappingProxyType({})
    """The nodes of a networkx graph, by the names that stand for them."""
    files: tuple[str, str] = ("instance", "map")
    """The names of the agents' file and of the map's."""

    def __init__(
        self,
        graph: Graph,
        starts: Nodes,
        targets: Nodes,
        *,
        place: Place = list_place,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        """Take cells or node names, and refuse what no plan could solve."""
        if not isinstance(graph, Graph):
            raise InputError("graph: it must be a Graph; for an array or a dict, use planner.load")
        limits.check_agents(len(starts))
        limits.check_agents(len(targets), "targets")
        self.graph = graph
        self.region = regions(graph)
        try:
            self.starts, self.targets = _locate(graph, starts, targets, place)
            self._check_distinct(self.starts, "start", place)
            self._check_distinct(self.targets, "target", place)
            self._check_enough_agents(place)
        except InputError as error:
            error.graph = graph
            raise

    def to_json(self) -> dict[str, Any]:
        return {
            **self.graph.to_json(),
            "starts": self.graph.nodes_json(self.starts),
            "targets": self.graph.nodes_json(self.targets),
        }

    def __repr__(self) -> str:
        graph = self.graph
        ground = (
            f"{graph.width} by {graph.height} grid"
            if isinstance(graph, Grid)
            else f"graph of {counted(len(graph), 'node')}"
        )
        agents, targets = counted(len(self.starts), "agent"), counted(len(self.targets), "target")
        return f"<Instance: {agents}, {targets}, {ground}>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        offsets = np.arange(len(self.starts) + 1)
        return notebook_picture(Tracks(self.graph, self.targets, self.starts, offsets))

    def _check_distinct(self, vertices: Ints, role: Role, place: Place) -> None:
        if np.bincount(vertices, minlength=1).max() <= 1:
            return
        seen: dict[int, int] = {}
        for index, vertex in enumerate(vertices.tolist()):
            if (earlier := seen.setdefault(vertex, index)) != index:
                node = self.graph.node(vertex)
                raise InputError(
                    f"{place(role, index)}: {role} {node!r} is given twice, first at "
                    f"{place(role, earlier)}; remove or move one of them",
                    node,
                )

    def _check_enough_agents(self, place: Place) -> None:
        if len(self.starts) < len(self.targets):
            raise InputError(
                f"too few agents, {len(self.starts)} for {len(self.targets)} targets; "
                "add agents or remove targets"
            )
        count = int(self.region.max(initial=0)) + 1
        agents = np.bincount(self.region[self.starts], minlength=count)
        targets = np.bincount(self.region[self.targets], minlength=count)
        short = np.flatnonzero((agents < targets)[self.region[self.targets]])
        if not len(short):
            return
        index = int(short[0])
        region, node = self.region[self.targets[index]], self.graph.node(self.targets[index])
        cause = (
            f"too few agents can reach target {node!r}: its part of the map has "
            f"{agents[region]} for {targets[region]} targets"
            if agents[region]
            else f"no agent can reach target {node!r}"
        )
        raise InputError(
            f"{place('target', index)}: {cause}; open a way to it or start an agent there", node
        )


def _locate(graph: Graph, starts: Nodes, targets: Nodes, place: Place) -> tuple[Ints, Ints]:
    try:
        return _vertices(graph, starts, "start", place), _vertices(graph, targets, "target", place)
    except InputError as error:
        raise InputError(f"{error}{_axis_hint(graph, starts, targets)}", error.cell) from None


def _vertices(graph: Graph, nodes: Nodes, role: Role, place: Place) -> Ints:
    if isinstance(graph, Grid) and (found := _grid_vertices(graph, nodes)) is not None:
        return found
    vertices = np.empty(len(nodes), np.int32)
    for index, node in enumerate(nodes):
        try:
            vertices[index] = graph.vertex(_listed(node))
        except InputError as error:
            raise InputError(f"{place(role, index)}: {role} {error}", error.cell) from None
    return vertices


def _grid_vertices(grid: Grid, cells: Nodes) -> Ints | None:
    """Look all cells up at once. On any doubt return None, and let the slow way name the fault."""
    table = cells if isinstance(cells, np.ndarray) else _table_of(cells)
    if table is None or table.dtype.kind not in "iu" or table.shape[1:] != (2,) or not len(table):
        return None
    x, y = table.T
    if table.min() < 0 or x.max() >= grid.width or y.max() >= grid.height:
        return None
    vertices: Ints = grid.vertex_at[y, x]
    return None if (vertices == NONE).any() else vertices


def _table_of(cells: Sequence[Any]) -> NDArray[np.int64] | None:
    with suppress(TypeError, OverflowError):
        numbers = list(chain.from_iterable(cells))
        if (
            set(map(type, cells)) <= {list, tuple}
            and set(map(len, cells)) == {2}
            and set(map(type, numbers)) == {int}
        ):
            return np.array(numbers, np.int64).reshape(-1, 2)
    return None


def _listed(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray) else value


def _axis_hint(graph: Graph, starts: Nodes, targets: Nodes) -> str:
    if not isinstance(graph, Grid):
        return ""
    hint = "; x is the column and y the row, from 0 at the top left"
    with suppress(TypeError, ValueError):
        if (
            _grid_vertices(graph, [(y, x) for x, y in chain(_listed(starts), _listed(targets))])
            is not None
        ):
            return f"{hint}, and with x and y swapped every cell would be legal"
    return hint
