"""How `plan`, `check` and `run` come by their instance."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.errors import InputError, printable
from planner.limits import Limits

if TYPE_CHECKING:
    from planner import Instance
    from planner.formats import InstanceFiles

CellSize = Annotated[
    float | None, typer.Option(metavar="METRES", help="The cell to plan at on a ROS map.")
]
Random = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="Draw N starts and targets on the map.")
]
DrawSeed = Annotated[int, typer.Option(metavar="N", min=0, help="Seed of --random.")]
Blocks = Annotated[
    int, typer.Option(metavar="K", min=0, help="With --random, draw K solid clusters of each.")
]


@dataclass(frozen=True)
class Choice:
    """Which agents are wanted: all that the files list, the first so many, or random ones."""

    agents: int | None
    random: int | None
    seed: int
    blocks: int

    def __post_init__(self) -> None:
        if self.random and self.agents is not None:
            raise InputError("--agents: --random N says how many agents there are; drop it")
        if self.blocks and not self.random:
            raise InputError("--blocks: it shapes a random draw; add --random N")

    @property
    def is_all(self) -> bool:
        return self.agents is None and not self.random

    def of(self, files: "InstanceFiles") -> "Instance":
        if self.random:
            return files.random_instance(self.random, self.seed, self.blocks)
        return files.instance(self.agents)


def open_task(names: Sequence[Path], cell_size: float | None, limits: Limits) -> "InstanceFiles":
    """Open an instance's files, or the demo or example of this name. A file comes first."""
    from planner.formats import open_files

    if len(names) == 1 and (names[0].is_dir() or not names[0].exists()):
        from robots.bundled import demo_files, example_files

        bundled, name = demo_files() | demo_files("vehicles") | example_files(), str(names[0])
        if name in bundled:
            names = [bundled[name]]
        elif name == names[0].stem and not names[0].exists():
            raise InputError(
                f"{printable(name)}: it is no file, and no demo or example; those are "
                + ", ".join(bundled)
            )
    return open_files(names, cell_size, limits)


def print_remarks(remarks: Iterable[str]) -> None:
    for remark in remarks:
        print(f"tswap: remark: {remark}", file=sys.stderr, flush=True)
