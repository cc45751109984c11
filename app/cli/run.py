"""`tswap run`."""

import signal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.errors import InputError
from robots.options import Policy

from .exits import FAILED
from .limits import limits_from_environment
from .options import Agents, FleetFile, JsonFormat, Seed
from .output import check_writable, print_json, print_table

if TYPE_CHECKING:
    from planner import Instance
    from robots import Demo, Event, Run


def run(
    task: Annotated[
        list[Path],
        typer.Argument(
            metavar="DEMO | INSTANCE | MAP SCENARIO",
            help="A demo's name, such as eight-open, or an instance's files.",
        ),
    ],
    policy: Annotated[Policy, typer.Option(help="How the cubes are steered.")] = "tswap",
    fleet: FleetFile = None,
    agents: Agents = None,
    seed: Seed = 0,
    fast: Annotated[
        bool, typer.Option("--fast", help="Run simulated cubes in virtual time.")
    ] = False,
    trace: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save every event, as JSON Lines.")
    ] = None,
    fault: Annotated[
        list[str] | None,
        typer.Option(
            metavar="INDEX:KIND:AT:SECONDS",
            help="Strike a simulated cube, such as 0:hold:1.5:3; repeatable.",
        ),
    ] = None,
    format: JsonFormat = None,
) -> None:
    """Drive simulated or real cubes to their targets. Ctrl-C is an emergency stop."""
    import robots

    from .waiting import compiling_announced
    from .watching import Narrator, TraceFile

    faults = [robots.ScheduledFault.parse(text) for text in fault or ()]
    spec = robots.load_fleet(fleet) if fleet else None
    if trace:
        check_writable(trace, [*task, *([fleet] if fleet else [])])
    with compiling_announced(), TraceFile(trace) as recorder, Narrator() as narrator:

        def listen(event: "Event") -> None:
            recorder.record(event)
            if not fast:
                narrator.record(event)

        outcome = robots.run_headless(
            _read_task(task, agents),
            policy=policy,
            spec=spec,
            seed=seed,
            fast=fast,
            faults=faults,
            listener=listen,
            stop_signals=(signal.SIGINT, signal.SIGTERM),
        )
    if format:
        print_json(outcome.to_json())
    else:
        print_table(_summary(outcome))
    recorder.raise_if_failed()
    if outcome.state != "finished":
        raise typer.Exit(FAILED)


def _read_task(names: list[Path], agents: int | None) -> "Demo | Instance":
    import robots
    from planner import formats

    name, limits = str(names[0]), limits_from_environment()
    if len(names) == 1 and name in robots.demos() and not names[0].is_file():
        if agents is not None:
            raise InputError("--agents: a demo has its own cubes; drop it, or name a file")
        return robots.demo(name)
    if len(names) == 1 and not names[0].exists():
        raise InputError(
            f"{name}: it is no file, and no demo; those are {', '.join(robots.demos())}"
        )
    return formats.read_instance(formats.open_sources(names, limits), agents=agents, limits=limits)


def _summary(outcome: "Run") -> dict[str, object]:
    rows: dict[str, object] = {
        "state": outcome.state,
        "reason": outcome.reason,
        "policy": outcome.policy,
        "cubes": f"{outcome.cubes}, {'simulated' if outcome.simulated else 'real'}",
        "makespan": f"{outcome.makespan_seconds:.2f} s",
        "sum of costs": f"{outcome.sum_of_costs_seconds:.2f} s",
        "max moves": outcome.max_moves,
        "sum of moves": outcome.sum_of_moves,
        "contacts": outcome.contacts,
    }
    return {label: value for label, value in rows.items() if value is not None}
