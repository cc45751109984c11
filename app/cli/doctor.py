"""`tswap doctor`."""

import shlex
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.errors import InputError
from planner.saving import check_writable, save
from robots.errors import StateError

from .exits import FAILED
from .options import FleetFile, JsonFormat
from .output import print_json

if TYPE_CHECKING:
    from robots import FleetSpec
    from robots.layout import Mat
    from robots.toio.doctor import Finding

_CM_PER_UNIT = 0.136


def doctor(
    seconds: Annotated[float, typer.Option(min=0.1, max=600, help="How long to scan.")] = 5,
    blink: Annotated[bool, typer.Option(help="Blink each cube as it is listed.")] = True,
    fleet: FleetFile = None,
    write: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a new fleet file for the cubes.")
    ] = None,
    format: JsonFormat = None,
) -> None:
    """Check Bluetooth, and list the cubes in range."""
    if write and write.is_file():
        raise InputError(f"{write}: this file exists; name a new one, or delete it first")
    if write:
        check_writable(write)

    import asyncio

    import robots
    from robots.toio.advice import fleet_file_text, usable_ids
    from robots.toio.doctor import examine

    def show(finding: "Finding") -> None:
        if not format:
            typer.echo(_line(finding))

    def say(text: str) -> None:
        typer.echo(text, err=bool(format))

    spec = robots.load_fleet(fleet) if fleet else None
    if spec and spec.vehicles:
        raise InputError(f"{fleet}: the doctor is for cubes, and this fleet has vehicles")
    checkup = asyncio.run(examine(spec, seconds, show, blink=blink))
    findings = checkup.findings
    if format:
        print_json([asdict(finding) for finding in findings])
    for problem in checkup.problems:
        say(problem)
    if not findings:
        raise StateError(
            "Bluetooth works, but no cube answered; switch the cubes off and on, and close the "
            "toio app"
        )
    if cubes := len(usable_ids(findings)):
        mat, doubt = _settle_mat(findings, spec, ask=bool(write) and not format)
        if doubt:
            say(doubt)
        if write:
            save(write, fleet_file_text(checkup, mat, doubt, spec).encode())
            say(f"wrote {write}")
        say(_next_steps(mat, cubes, write or fleet, None if write else spec))
    if any(finding.problem for finding in findings):
        raise typer.Exit(FAILED)


def _line(finding: "Finding") -> str:
    parts = [finding.id or finding.address]
    if finding.reachable:
        parts += [f"battery {finding.battery}%", f"version {finding.version or 'unknown'}"]
    if finding.position:
        parts.append("at ({}, {}), {} degrees".format(*finding.position))
    if finding.interval_ms:
        parts.append(f"interval {finding.interval_ms:g} ms")
    if finding.reports_per_second:
        parts.append(f"{finding.reports_per_second:.0f} reports/s")
    return "  ".join(filter(None, [*parts, finding.problem]))


def _settle_mat(
    findings: list["Finding"], spec: "FleetSpec | None", *, ask: bool
) -> tuple["Mat", str | None]:
    """Return the mat, and a sentence if it is in doubt."""
    from robots.bundled import mats
    from robots.toio.advice import fitting_mats

    points = [complex(*finding.position[:2]) for finding in findings if finding.position]
    if spec and spec.mat and all(map(spec.mat.holds, points)):
        return spec.mat, None
    fitting = fitting_mats(findings)
    if len(fitting) == 1:
        return fitting[0], None
    if not fitting:
        return mats()["simple"], "The cubes' positions tell of no known mat. Correct `mat: simple`."
    names = [mat.name for mat in fitting]
    if not (ask and sys.stdin.isatty() and sys.stdout.isatty()):
        doubt = f"The mat could be {' or '.join(names)}. The smallest, {names[0]}, is assumed"
        return fitting[0], f"{doubt}; correct `mat` if yours is another."
    typer.echo("Several mats share these positions:")
    for mat in fitting:
        size = (round(side * _CM_PER_UNIT) for side in (mat.right - mat.left, mat.bottom - mat.top))
        typer.echo("  {:<14}{} by {} cm".format(mat.name, *size))
    while (name := typer.prompt("Which is yours?", names[0]).strip().lower()) not in names:
        typer.echo(f"Type one of {', '.join(names)}.")
    return mats()[name], None


def _next_steps(mat: "Mat", cubes: int, file: Path | None, spec: "FleetSpec | None") -> str:
    from robots import FleetSpec
    from robots.toio.advice import demo_for

    name = shlex.quote(str(file or "lab.yaml"))
    steps = [] if file else [f"tswap doctor --write {name}"]
    steps.append(f"tswap calibrate --fleet {name}")
    if demo := demo_for(mat, (spec or FleetSpec).pitch, cubes):
        steps.append(f"tswap run {demo.name} --fleet {name}")
    else:
        steps.append(f"tswap serve --fleet {name}  # No demo fits this mat and these cubes.")
    return "\n  ".join(["Next:", *steps])
