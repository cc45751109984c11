"""`tswap run`."""

import signal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.saving import check_writable
from robots.options import Policy

from .exits import FAILED
from .inputs import Blocks, CellSize, Choice, Random, open_task, print_remarks
from .limits import limits_from_environment
from .options import Agents, FleetFile, JsonFormat, Seed
from .output import print_json, print_table

if TYPE_CHECKING:
    from planner import Instance
    from robots import Demo, Event, Run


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
            _read_task(task, Choice(agents, random, seed, blocks), cell_size),
            policy=policy,
            spec=spec,
            seed=seed,
            fast=fast,
            faults=faults,
            listener=listen,
            stop_signals=_stop_signals(),
        )
    if format:
        print_json(outcome.to_json())
    else:
        print_table(_summary(outcome))
    recorder.raise_if_failed()
    if outcome.state != "finished":
        raise typer.Exit(FAILED)


def _read_task(names: list[Path], choice: Choice, cell_size: float | None) -> "Demo | Instance":
    from robots.bundled import read_demo

    files = open_task(names, cell_size, limits_from_environment())
    instance = choice.of(files)
    print_remarks(instance.remarks)
    return read_demo(files.demo, instance) if files.demo and choice.is_all else instance


def _stop_signals() -> list[signal.Signals]:
    """A closed terminal stops the robots too, unless the user has said otherwise with nohup."""
    hang_up = getattr(signal, "SIGHUP", None)
    if hang_up is None or signal.getsignal(hang_up) == signal.SIG_IGN:
        return [signal.SIGINT, signal.SIGTERM]
    return [signal.SIGINT, signal.SIGTERM, hang_up]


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
