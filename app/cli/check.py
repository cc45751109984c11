"""`tswap check`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.errors import InputError

from .exits import FAILED
from .limits import limits_from_environment
from .options import Agents, JsonFormat
from .output import metric_rows, print_table

if TYPE_CHECKING:
    from planner.validation import Verdict


def check(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="MAP SCENARIO PLAN | INSTANCE PLAN",
            help="The plan may come from any solver, in any format but svg.",
        ),
    ],
    agents: Agents = None,
    format: JsonFormat = None,
) -> None:
    """Judge a plan, and measure it. The exit status is 1 if it is not valid.

    Without --agents, a plan with N paths is judged on the first N rows of a MovingAI scenario.
    """
    if len(files) not in (2, 3):
        raise InputError("give MAP SCENARIO PLAN, or INSTANCE PLAN")
    limits = limits_from_environment()

    from planner import formats
    from planner.validation import judge

    sources = formats.open_sources(files[:-1], limits)
    paths = formats.read_paths(formats.open_plan(files[-1], limits), limits)
    instance = formats.read_instance(sources, agents=agents, limits=limits)
    listed, planned = len(instance.starts), len(paths.lengths)
    judged: object = listed
    if agents is None and 0 < planned < listed and formats.lists_a_pool(sources, limits):
        instance = formats.read_instance(sources, agents=planned, limits=limits)
        judged = f"{planned}, the first of the scenario's {listed}"
    verdict = judge(instance, paths)
    if format:
        typer.echo(json.dumps(_as_json(verdict, len(instance.starts))))
    elif verdict.valid:
        print_table({"plan": "valid", "agents": judged, **metric_rows(verdict.metrics)})
    else:
        _print_violations(verdict)
    if not verdict.valid:
        raise typer.Exit(FAILED)


def _as_json(verdict: "Verdict", agents: int) -> dict[str, object]:
    return {
        "valid": verdict.valid,
        "agents": agents,
        **verdict.metrics,
        "violation_count": verdict.count,
        "violations": [asdict(violation) for violation in verdict.violations],
    }


def _print_violations(verdict: "Verdict") -> None:
    typer.echo(f"invalid plan: {verdict.count} violation{'' if verdict.count == 1 else 's'}")
    for violation in verdict.violations:
        typer.echo(f"  {violation.message}")
    if unlisted := verdict.count - len(verdict.violations):
        typer.echo(f"  and {unlisted} more")
