"""`tswap show`."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.errors import InputError
from planner.saving import check_writable
from robots.options import MAX_CUBES

from .driving import Fast, Faults, Trace, drive
from .options import FleetFile, JsonFormat, Seed

if TYPE_CHECKING:
    from robots import FleetSpec
    from robots.shows.document import Show

_BUNDLED = "open-day"


def show(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help=f"A show in YAML or JSON [default: {_BUNDLED}]."),
    ] = None,
    text: Annotated[
        str | None, typer.Option(help="Spell this instead: A to Z, 0 to 9 and spaces.")
    ] = None,
    loop: Annotated[
        bool | None,
        typer.Option("--loop/--once", help="By default as the show says, and once with --fast."),
    ] = None,
    fleet: FleetFile = None,
    cubes: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=MAX_CUBES, help="Simulated cubes [default: 8]."),
    ] = None,
    seed: Seed = 0,
    fast: Fast = False,
    trace: Trace = None,
    fault: Faults = None,
    format: JsonFormat = None,
) -> None:
    """Play formations and words on simulated or real cubes. Ctrl-C is an emergency stop."""
    chosen = _read_show(file, text)
    chosen = replace(chosen, loop=chosen.loop and not fast if loop is None else loop)
    spec = _fleet(fleet, cubes)
    if trace:
        check_writable(trace, [path for path in (file, fleet) if path])
    drive(chosen, spec=spec, seed=seed, fast=fast, trace=trace, faults=fault, as_json=bool(format))


def _fleet(file: Path | None, cubes: int | None) -> "FleetSpec | None":
    from robots import FleetSpec, load_fleet
    from robots.layout import Mat
    from robots.toio.mats import BORDER

    if cubes is None:
        return load_fleet(file) if file else None
    if file:
        raise InputError("--cubes: the fleet file says how many there are; drop one of the two")
    side = int(max(7, math.ceil(2 * math.sqrt(cubes))) * FleetSpec.pitch) + 2 * BORDER
    return FleetSpec(cubes=cubes, mat=Mat(name="simulated", left=0, top=0, right=side, bottom=side))


def _read_show(file: Path | None, text: str | None) -> "Show":
    from robots.shows.document import Show, Step, bundled_shows, load_show, spellable

    if text is not None:
        if file:
            raise InputError("--text: give a file or a text, not both")
        return Show(steps=(Step(text=spellable(text, "--text")),))
    if file and (file.exists() or str(file) not in bundled_shows()):
        return load_show(file)
    return bundled_shows()[str(file or _BUNDLED)]
