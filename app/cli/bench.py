"""`tswap bench`: the paper's experiments and the product's benchmarks."""

import os
import signal
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from planner.errors import InputError
from planner.limits import DEFAULT_LIMITS
from planner.options import Options

from .exits import FAILED

PAPER = "assignments", "density", "large-maps", "sum-of-costs", "flow-techniques", "robots", "scale"


def _path(help: str, *, folder: bool = False) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(
        help=help, exists=True, file_okay=not folder, dir_okay=folder, resolve_path=True
    )
    return option


def bench(
    names: Annotated[list[str] | None, typer.Argument(metavar="[EXPERIMENT]...")] = None,
    out: Annotated[Path, typer.Option("--out", "-o", help="Where results go.")] = Path(
        "bench-results"
    ),
    maps: Annotated[
        Path | None, _path("A folder of maps, in place of generated ones.", folder=True)
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="As in the paper: 50 instances, 300 s for each.")
    ] = False,
    instances: Annotated[
        int | None, typer.Option(min=1, max=10_000, help="Instances for each setting.")
    ] = None,
    time_limit: Annotated[float | None, typer.Option(help="Seconds a solve [default: 20].")] = None,
    peer: Annotated[Path | None, _path("A Kei18/tswap binary to time beside ours.")] = None,
    yardstick: Annotated[Path | None, _path("The module that `speed` compares with.")] = None,
    jobs: Annotated[int, typer.Option(min=1, max=256, help="Local processes.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Measure finished cases again.")] = False,
) -> None:
    """Reproduce the paper's experiments, or measure this product.

    \b
    With no name, or `all`, these run:
      assignments      the six assignments, and two that are not lazy (Table 1)
      density          TSWAP against flow, by map size and density
      large-maps       TSWAP against flow on large maps (Table 2)
      sum-of-costs     TSWAP against ECBS-TA
      flow-techniques  the flow solver with each technique off in turn
      robots           the robot demos, simulated, under all four policies
      scale            up to 100,000 agents, with peak memory

    \b
    These run only when named:
      formations       solid blocks of agents: TSWAP, flow, and flow by a deadline
      huge-maps        1,000 and a million agents on 2048 by 2048 cells
      plan-options     what minimize_moves and following=false cost and gain
      speed            the solvers beside a Python module of yours (--yardstick)
      http             what HTTP adds to a solve
      latency          report to command, and emergency stop, with all workers busy
      hundred-cubes    100 simulated cubes in real time
      crowd            the event loop's longest round, with 256 simulated cubes
      vehicles         200 simulated vehicles through Mosquitto, in real time
      relays           24 simulated cubes through three relays, and without (needs Mosquitto)
      load             32 clients for a minute during demos
      show             a looping show with faults: 8 simulated minutes, or hours with --full
      frames           the dashboard's frame rate with 10,000 agents (needs Playwright)

    Each writes NAME.csv, NAME.md and NAME.png. Run the command again to resume it.
    """
    from ..bench.conduct import conduct
    from ..bench.experiments import EXPERIMENTS
    from ..bench.runner import run_locally, run_on_cluster
    from ..bench.study import Scope

    chosen = [one for name in names or ["all"] for one in (PAPER if name == "all" else [name])]
    if unknown := [name for name in chosen if name not in EXPERIMENTS]:
        raise InputError(f"{unknown[0]!r} is no experiment; choose from {', '.join(EXPERIMENTS)}")
    if peer and not os.access(peer, os.X_OK):
        raise InputError(f"--peer: {peer} cannot be run; name the `app` that Kei18/tswap builds")
    Options(time_limit=time_limit).seconds(DEFAULT_LIMITS)
    scope = Scope(
        full=full,
        instances=instances,
        time_limit=time_limit,
        maps=maps,
        peer=peer,
        yardstick=yardstick,
    )
    cases = {name: list(EXPERIMENTS[name].cases(scope)) for name in chosen}
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out: cannot make the folder {out}: {error.strerror}") from None
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the workers are ended too.
    run = (
        partial(run_on_cluster, address=scheduler) if scheduler else partial(run_locally, jobs=jobs)
    )
    sound = [conduct(name, cases[name], run, out, fresh) for name in cases]
    if not all(sound):
        raise typer.Exit(FAILED)
