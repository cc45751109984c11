"""`tswap soak`."""

import sys
from collections import Counter
from typing import Annotated

import typer

from robots.options import ProfileName

from .exits import FAILED
from .options import JsonFormat
from .output import metric_rows, print_json, print_table


def soak(
    runs: Annotated[int, typer.Option(metavar="N", min=1, help="How many runs to make.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The first run's seed.")] = 0,
    profile: Annotated[ProfileName, typer.Option(help="How the robots behave.")] = "nominal",
    pitch: Annotated[float, typer.Option(help="Mat units between cell centres.")] = 50,
    vehicles: Annotated[
        bool, typer.Option("--vehicles", help="Soak VDA 5050 vehicles in place of cubes.")
    ] = False,
    format: JsonFormat = None,
) -> None:
    """Make simulated runs with random maps, fleets and faults, and judge each one."""
    from rich.console import Console
    from rich.progress import track

    from robots import FleetSpec
    from robots.soak import soak_once
    from robots.vda5050.soak import soak_vehicles

    from .waiting import compiling_announced

    FleetSpec(pitch=pitch)  # It refuses a pitch that is out of range.
    seeds = track(
        range(seed, seed + runs),
        "Soaking",
        console=Console(stderr=True),
        transient=True,
        disable=not sys.stderr.isatty(),
    )
    with compiling_announced():
        verdicts = [
            soak_vehicles(each, profile) if vehicles else soak_once(each, profile, pitch)
            for each in seeds
        ]
    states = Counter(verdict.state for verdict in verdicts)
    totals = {
        "runs": runs,
        "mishaps": sum(verdict.mishaps for verdict in verdicts),
        **{state: states[state] for state in ("finished", "failed", "stopped")},
        "contacts": sum(verdict.contacts for verdict in verdicts),
    }
    wrong = {verdict.seed: verdict.violation for verdict in verdicts if verdict.violation}
    if format:
        print_json(totals | {"violations": [{"seed": s, "cause": wrong[s]} for s in wrong]})
    else:
        rows = metric_rows(totals | {"violations": len(wrong)})
        print_table(rows | {f"seed {each}": cause for each, cause in wrong.items()})
    if wrong:
        raise typer.Exit(FAILED)
