"""The maps of the experiments: MovingAI's from the user's folder, or generated stand-ins."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from planner.distances import regions
from planner.errors import InputError
from planner.formats import random_instance
from planner.formats.maps import read_map
from planner.formats.text import decode, read_file
from planner.graph import Grid
from planner.instance import Instance
from planner.limits import DEFAULT_LIMITS, Limits

from .maps import cave_map, random_map

LIMITS = Limits(max_bytes=2**28, max_agents=10**6)
_MOST_CROWDED = 2 / 3  # As in the paper: 2,000 agents on random-64-64-20.
_STAND_INS: dict[str, tuple[str, Callable[[], Grid]]] = {
    "random-32-32-20": ("generated-32", partial(random_map, 32, 0.2, 1)),
    "random-64-64-20": ("generated-64", partial(random_map, 64, 0.2, 1)),
    "random512-20-0": ("generated-512", partial(random_map, 512, 0.2, 1)),
    "lak303d": ("caves-168", partial(cave_map, 168, 1)),
    "den520d": ("caves-222", partial(cave_map, 222, 2)),
    "brc202d": ("caves-270", partial(cave_map, 270, 3)),
    "Paris_1_256": ("caves-282", partial(cave_map, 282, 4)),
    "warehouse-10-20-10-2-1": ("generated-84", partial(random_map, 84, 0.2, 1)),
    "empty-256-256": ("empty-256", partial(random_map, 256, 0, 1)),
}


@dataclass(frozen=True)
class Workload:
    """It carries its map, so that a worker on another machine needs no file."""

    name: str
    rows: tuple[str, ...] = field(repr=False)
    agents: int
    blocks: int = 0

    @property
    def setting(self) -> dict[str, str | int]:
        layout = f"{self.blocks}-block" if self.blocks else "uniform"
        return {"map": self.name, "layout": layout, "agents": self.agents}

    def instance(self, seed: int) -> Instance:
        return _instance(self, seed)


def workloads(folder: Path | None, name: str, *counts: int, blocks: int = 0) -> list[Workload]:
    """Return one workload for each count of agents, on the MovingAI map of this name.

    A folder that lacks that map gives all of its own instead, each with the counts that suit it.
    """
    if not folder:
        name, generate = _STAND_INS[name]
        return _on(generate(), name, counts, blocks)
    if (named := folder / f"{name}.map").is_file():
        return _on(_read(named), name, counts, blocks)
    loads = []
    for file in _maps_in(folder):
        grid = _read(file)
        room = int(np.bincount(regions(grid), minlength=1).max())
        fitting = [count for count in counts if count <= _MOST_CROWDED * room]
        loads += _on(grid, file.stem, fitting or [max(1, room // 4)], blocks)
    return loads


def generated(side: int, *counts: int) -> list[Workload]:
    """Return workloads on a square of any size, with a fifth of it walled."""
    return _on(random_map(side, 0.2, 1), f"generated-{side}", counts, 0)


def _on(grid: Grid, name: str, counts: Sequence[int], blocks: int) -> list[Workload]:
    return [Workload(name, tuple(grid.rows()), agents, blocks) for agents in counts]


def _maps_in(folder: Path) -> list[Path]:
    files = [file for file in folder.iterdir() if file.suffix.lower() == ".map"]
    if not (files := sorted(file for file in files if not file.name.startswith("."))):
        raise InputError(f"--maps: {folder} holds no .map file; name a folder that does")
    return files


def _read(file: Path) -> Grid:
    source = read_file(file, DEFAULT_LIMITS.max_bytes)
    return read_map(decode(source, DEFAULT_LIMITS.max_bytes), DEFAULT_LIMITS)


@lru_cache(maxsize=1)  # The methods of one instance follow each other.
def _instance(workload: Workload, seed: int) -> Instance:
    grid = Grid.from_rows(workload.rows)
    return random_instance(grid, workload.agents, seed, workload.blocks, limits=LIMITS)
