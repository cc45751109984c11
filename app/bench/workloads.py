"""The maps of the experiments: MovingAI's from the user's folder, or generated stand-ins."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path

from planner.formats.movingai import read_map
from planner.formats.text import decode, read_file
from planner.graph import Grid
from planner.instance import Instance
from planner.limits import DEFAULT_LIMITS

from .instances import cave_map, random_instance, random_map

_STAND_INS: dict[str, tuple[str, Callable[[], Grid]]] = {
    "random-32-32-20": ("generated-32", partial(random_map, 32, 0.2, 1)),
    "random-64-64-20": ("generated-64", partial(random_map, 64, 0.2, 1)),
    "random512-20-0": ("generated-512", partial(random_map, 512, 0.2, 1)),
    "lak303d": ("caves-168", partial(cave_map, 168, 1)),
    "den520d": ("caves-222", partial(cave_map, 222, 2)),
    "brc202d": ("caves-270", partial(cave_map, 270, 3)),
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
    """Return one workload for each count of agents, on the MovingAI map of this name."""
    if folder:
        source = read_file(folder / f"{name}.map", DEFAULT_LIMITS.max_bytes)
        grid = read_map(decode(source, DEFAULT_LIMITS.max_bytes), DEFAULT_LIMITS)
    else:
        name, generate = _STAND_INS[name]
        grid = generate()
    return [Workload(name, tuple(grid.rows()), agents, blocks) for agents in counts]


@lru_cache(maxsize=1)  # The methods of one instance follow each other.
def _instance(workload: Workload, seed: int) -> Instance:
    return random_instance(Grid.from_rows(workload.rows), workload.agents, seed, workload.blocks)
