"""`tswap plan`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.options import Assignment, Options, PlanFormat, Routes, Solver
from planner.saving import check_writable, format_of, save

from .inputs import Blocks, CellSize, Choice, DrawSeed, Random, open_task, print_remarks
from .limits import limits_from_environment
from .options import Agents, Following
from .output import metric_rows, print_table

if TYPE_CHECKING:
    from planner.plan import Plan
    from planner.solvers import Progress


def plan(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="MAP SCENARIO | INSTANCE | NAME",
            help="Files in any format that is known, or a demo's or example's name.",
        ),
    ],
    solver: Annotated[
        Solver, typer.Option(help="flow finds the least makespan; ecbs-ta a low sum of costs.")
    ] = "tswap",
    agents: Agents = None,
    random: Random = None,
    seed: DrawSeed = 0,
    blocks: Blocks = 0,
    cell_size: CellSize = None,
    assignment: Annotated[
        Assignment | None, typer.Option(help="How tswap deals out targets.  [default: bottleneck]")
    ] = None,
    routes: Annotated[
        Routes | None, typer.Option(help="How tswap chooses routes.  [default: spread]")
    ] = None,
    following: Following = True,
    minimize_moves: Annotated[
        bool, typer.Option("--minimize-moves", help="flow also seeks few moves.")
    ] = False,
    suboptimality: Annotated[
        float | None,
        typer.Option(
            metavar="W", help="ecbs-ta stays within W times the least cost.  [default: 1.3]"
        ),
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Time for the solve.  [default: 30]")
    ] = None,
    format: Annotated[
        PlanFormat | None, typer.Option(help="Write the whole plan instead of a table.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save the plan. Without --format: svg, png or yaml by its suffix, else json.",
        ),
    ] = None,
) -> None:
    """Plan paths that put an agent on every target."""
    limits, choice = limits_from_environment(), Choice(agents, random, seed, blocks)
    options = Options(
        solver=solver,
        assignment=assignment,
        routes=routes,
        following=following,
        minimize_moves=minimize_moves,
        suboptimality=suboptimality,
        time_limit=time_limit,
    )
    options.seconds(limits)
    destination = None if output == Path("-") else output
    if destination:
        check_writable(destination, files)
    chosen = format or (format_of(output) if output else None)

    from .waiting import compiling_announced, wait_for

    status = "reading the instance"

    def report(progress: "Progress") -> None:
        nonlocal status
        status = _describe(progress)

    def work() -> tuple["Plan", bytes]:
        from planner.writing import check_format

        with compiling_announced():
            instance = choice.of(open_task(files, cell_size, limits))
            print_remarks(instance.remarks)
            check_format(instance.graph, chosen or "json")

            from planner.solvers import Progress, solve

            found = solve(instance, **vars(options), limits=limits, progress=report)
        if not chosen:
            return found, b""
        report(Progress("writing the plan"))
        return found, found.to_bytes(chosen, limits=limits)

    found, content = wait_for(work, lambda: status)
    if destination:
        save(destination, content)
        print_table(_summary(found) | {"saved to": destination}, to_stderr=bool(format))
    elif chosen:
        typer.echo(content, nl=False)
    else:
        print_table(_summary(found))


def _describe(progress: "Progress") -> str:
    figures = {"lower bound": progress.lower_bound, "best makespan": progress.makespan}
    known = [f"{name} {value}" for name, value in figures.items() if value is not None]
    return ", ".join([progress.phase, *known])


def _summary(found: "Plan") -> dict[str, object]:
    return {
        "solver": found.solver,
        "agents": len(found.instance.starts),
        **metric_rows(found.summary()),
        "optimal": "yes" if found.optimal else "not proved",
        "seconds": f"{found.seconds:.4f}",
    }
