"""`tswap run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.saving import check_writable
from robots.options import Policy

from .driving import Fast, Faults, Trace, drive
from .inputs import Blocks, CellSize, Choice, Random, open_task, print_remarks
from .limits import limits_from_environment
from .options import Agents, FleetFile, JsonFormat, Seed

if TYPE_CHECKING:
    from planner import Instance
    from robots import Demo


def run(
    task: Annotated[
        list[Path],
        typer.Argument(
            metavar="NAME | INSTANCE | MAP SCENARIO",
            help="A demo's or example's name, such as eight-open, or an instance's files.",
        ),
    ],
    policy: Annotated[Policy, typer.Option(help="How the cubes are steered.")] = "tswap",
    fleet: FleetFile = None,
    agents: Agents = None,
    random: Random = None,
    seed: Seed = 0,
    blocks: Blocks = 0,
    cell_size: CellSize = None,
    fast: Fast = False,
    trace: Trace = None,
    fault: Faults = None,
    format: JsonFormat = None,
) -> None:
    """Drive simulated or real cubes to their targets. Ctrl-C is an emergency stop."""
    import robots

    spec = robots.load_fleet(fleet) if fleet else None
    if trace:
        check_writable(trace, [*task, *([fleet] if fleet else [])])
    drive(
        _read_task(task, Choice(agents, random, seed, blocks), cell_size),
        policy=policy,
        spec=spec,
        seed=seed,
        fast=fast,
        trace=trace,
        faults=fault,
        as_json=bool(format),
    )


def _read_task(names: list[Path], choice: Choice, cell_size: float | None) -> "Demo | Instance":
    from robots.bundled import read_demo

    files = open_task(names, cell_size, limits_from_environment())
    instance = choice.of(files)
    print_remarks(instance.remarks)
    return read_demo(files.demo, instance) if files.demo and choice.is_all else instance
