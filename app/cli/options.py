"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

Agents = Annotated[
    int | None, typer.Option(metavar="N", help="Take only the first N starts and targets.")
]
FleetFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", envvar="TSWAP_FLEET", help="A fleet file: which cubes, on what."),
]
Following = Annotated[
    bool,
    typer.Option(
        "--following/--no-following",
        help="Whether an agent may enter a cell in the timestep in which another leaves it.",
    ),
]
JsonFormat = Annotated[Literal["json"] | None, typer.Option(help="Print JSON instead of a table.")]
Seed = Annotated[int, typer.Option(metavar="N", min=0, help="Seed of the simulation.")]
