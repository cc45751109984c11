"""`tswap check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.errors import InputError, counted

from .exits import FAILED
from .inputs import Blocks, CellSize, Choice, DrawSeed, Random, open_task, print_remarks
from .limits import limits_from_environment
from .options import Agents, Following, JsonFormat
from .output import metric_rows, print_json, print_table

if TYPE_CHECKING:
    from planner.validation import Verdict


def check(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="MAP SCENARIO PLAN | INSTANCE PLAN",
            help="The plan may come from any solver, in any format but a picture.",
        ),
    ],
    agents: Agents = None,
    random: Random = None,
    seed: DrawSeed = 0,
    blocks: Blocks = 0,
    cell_size: CellSize = None,
    following: Following = True,
    format: JsonFormat = None,
) -> None:
    """Judge a plan, and measure it. The exit status is 1 if it is not valid.

    Without --agents, a plan with N paths is judged on the first N rows of a scenario.
    """
    if len(files) < 2:
        raise InputError("give MAP SCENARIO PLAN, or INSTANCE PLAN")
    limits, choice = limits_from_environment(), Choice(agents, random, seed, blocks)

    from planner import checking, formats

    task = open_task(files[:-1], cell_size, limits)
    plan = formats.read_paths(formats.open_plan(files[-1], limits), limits)
    whole = choice.of(task)
    instance = checking.as_planned(whole, task, plan) if choice.is_all else whole
    review = checking.review(instance, plan, following=following)
    print_remarks(review.remarks)
    if format:
        print_json(review.to_json())
    elif review.verdict.valid:
        judged = f"{len(instance.starts)}"
        if instance is not whole:
            judged += f", the first of the scenario's {len(whole.starts)}"
        print_table({"plan": "valid", "agents": judged, **metric_rows(review.verdict.metrics)})
    else:
        _print_violations(review.verdict)
    if not review.verdict.valid:
        raise typer.Exit(FAILED)


def _print_violations(verdict: "Verdict") -> None:
    typer.echo(f"invalid plan: {counted(verdict.count, 'violation')}")
    for violation in verdict.violations:
        typer.echo(f"  {violation.message}")
    if unlisted := verdict.count - len(verdict.violations):
        typer.echo(f"  and {unlisted} more")
