"""What `tswap run` and `tswap show` share: one run in this process, told of and summed up."""

import gc
import signal
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .exits import FAILED
from .output import print_json, print_table

if TYPE_CHECKING:
    from planner import Instance
    from robots import Demo, Event, Run
    from robots.shows.document import Show

Fast = Annotated[bool, typer.Option("--fast", help="Run simulated cubes in virtual time.")]
Trace = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Save every event, as JSON Lines.")
]
Faults = Annotated[
    list[str] | None,
    typer.Option(
        metavar="INDEX:KIND:AT:SECONDS",
        help="Strike a simulated cube, such as 0:hold:1.5:3; repeatable.",
    ),
]


def drive(
    task: "Demo | Instance | Show",
    *,
    fast: bool,
    trace: Path | None,
    faults: Sequence[str] | None,
    as_json: bool,
    **options: Any,
) -> None:
    """`options` go to `run_headless`."""
    import robots

    from .inputs import print_remarks
    from .waiting import compiling_announced
    from .watching import Narrator, TraceFile

    scheduled = [robots.ScheduledFault.parse(text) for text in faults or ()]
    if (spec := options["spec"]) and spec.calibration == {} and not spec.vehicles:
        print_remarks(["uncalibrated cubes move in slow hops; run tswap calibrate --fleet FILE"])
    with compiling_announced(), TraceFile(trace) as recorder, Narrator() as narrator:

        def listen(event: "Event") -> None:
            if event.event == "start":
                gc.freeze()  # A full collection of Numba's objects would hold up a stop.
            recorder.record(event)
            if not fast:
                narrator.record(event)

        outcome = robots.run_headless(
            task,
            fast=fast,
            faults=scheduled,
            listener=listen,
            stop_signals=stop_signals(),
            **options,
        )
    if as_json:
        print_json(outcome.to_json())
    else:
        print_table(_summary(outcome))
    recorder.raise_if_failed()
    if outcome.state != "finished":
        raise typer.Exit(FAILED)


def stop_signals() -> list[signal.Signals]:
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
        "formations": outcome.step if outcome.show else None,
        "makespan": f"{outcome.makespan_seconds:.2f} s",
        "sum of costs": f"{outcome.sum_of_costs_seconds:.2f} s",
        "max moves": outcome.max_moves,
        "sum of moves": outcome.sum_of_moves,
        "contacts": outcome.contacts,
    }
    return {label: value for label, value in rows.items() if value is not None}
