"""Which agent heads for which target, on any roadmap."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from planner.arrays import FAR, NONE, Flags
from planner.assignment import assign
from planner.errors import InputError
from planner.graph import Graph, NamedGraph
from planner.online.roadmap import Roadmap

_Floats = NDArray[np.float64]
_NAMED = 6


def assign_targets(
    roadmap: Roadmap, cells: Mapping[int, int], targets: Sequence[int]
) -> dict[int, int]:
    """Give as many targets as can be filled an agent each: the paper's `bottleneck-linear`.

    The longest way is as short as it can be, and within that the sum of all ways.
    """
    if roadmap.uniform:
        goals = assign(roadmap.fillable([*cells.values()], targets), "bottleneck-linear").tolist()
        return {agent: goal for agent, goal in zip(cells, goals, strict=True) if goal != NONE}
    lengths = _lengths(roadmap, [*cells.values()], targets)
    most = len(_match(lengths < FAR)[0])
    if not most:
        return {}
    limits = np.unique(lengths[lengths < FAR]).tolist()
    limit = limits[bisect_left(limits, most, key=lambda each: len(_match(lengths <= each)[0]))]
    # Leaving a target empty costs more than any pairs together, so the most are filled.
    costs = np.where(lengths <= limit, lengths, (limit + 1) * (most + 1))
    agents = list(cells)
    return {
        agents[column]: targets[row]
        for row, column in _cheapest_pairs(costs)
        if lengths[row, column] <= limit
    }


def check_fillable(graph: Graph, cells: Sequence[int], targets: Sequence[int]) -> None:
    """Refuse targets that one-way edges put out of reach of agents on these cells.

    TSWAP is complete exactly if each target can have an agent of its own with a way to it.
    """
    if not graph.one_way:
        return
    reaches = _lengths(Roadmap(graph), cells, targets) < FAR
    row_of, crowded = _match(reaches)
    if len(row_of) == len(targets):
        return
    named = ", ".join(f"{graph.node(targets[row])!r:.60}" for row in crowded[:_NAMED])
    cause = f"no agent can reach target {named}"
    if len(crowded) > 1:
        rest = ", ..." * (len(crowded) > _NAMED)
        cause = f"only {len(crowded) - 1} can reach the {len(crowded)} targets {named}{rest}"
    raise InputError(
        f"targets: by the one-way edges, {cause}; add a way there, or start an agent upstream",
        graph.node(targets[crowded[0]]),
    )


def warm_up() -> None:
    """Compile, or load from the cache, the kernels for both kinds of roadmap."""
    line = [("a", "b"), ("b", "c")]
    for graph in (NamedGraph(line), NamedGraph([], one_way=line)):
        assign_targets(Roadmap(graph), {0: 0, 1: 1}, [1, 2])


def _lengths(roadmap: Roadmap, cells: Sequence[int], targets: Sequence[int]) -> _Floats:
    """Return a row for each target and a column for each cell."""
    rows = [np.asarray(roadmap.distances_to(target))[list(cells)] for target in targets]
    return np.array(rows, np.float64).reshape(len(targets), len(cells))


def _match(allowed: Flags) -> tuple[dict[int, int], list[int]]:
    """Return a largest matching from column to row, and rows that share one column too few."""
    choices = [int.from_bytes(np.packbits(row, bitorder="little"), "little") for row in allowed]
    row_of: dict[int, int] = {}
    crowded: list[int] = []
    tried: list[int] = []
    free = unseen = -1  # Sets of columns are bits.

    def seat(row: int) -> bool:
        nonlocal unseen, free
        tried.append(row)
        while options := choices[row] & free or choices[row] & unseen:
            column = options.bit_length() - 1
            unseen &= ~(1 << column)
            if column not in row_of or seat(row_of[column]):
                row_of[column] = row
                free &= ~(1 << column)
                return True
        return False

    for row in range(len(choices)):
        unseen, tried = -1, []
        if not seat(row):
            crowded = crowded or tried
    return row_of, crowded


def _cheapest_pairs(costs: _Floats) -> list[tuple[int, int]]:
    """The Hungarian method. Return (row, column) for as many pairs as the shorter side has."""
    rows, columns = costs.shape
    if rows > columns:
        return [(row, column) for column, row in _cheapest_pairs(costs.T)]
    price, row_of = np.zeros(columns), np.full(columns, NONE)
    for root in range(rows):
        # Dijkstra over the columns, from this row to the nearest free one.
        reach, via = costs[root] + price, np.full(columns, NONE)
        settled = np.zeros(columns, np.bool_)
        while row_of[column := int(np.where(settled, np.inf, reach).argmin())] != NONE:
            settled[column] = True
            priced = costs[row_of[column]] + price
            onward = reach[column] + priced - priced[column]
            nearer = ~settled & (onward < reach)
            reach[nearer], via[nearer] = onward[nearer], column
        price[settled] += reach[column] - reach[settled]
        while via[column] != NONE:
            row_of[column], column = row_of[via[column]], via[column]
        row_of[column] = root
    return [(row, column) for column, row in enumerate(row_of.tolist()) if row != NONE]
