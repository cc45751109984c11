"""`tswap doctor`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.errors import InputError
from robots.errors import StateError

from .exits import FAILED
from .options import FleetFile, JsonFormat
from .output import check_writable, print_json, save

if TYPE_CHECKING:
    from robots.toio.doctor import Finding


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
    from robots.toio.doctor import examine, fleet_file_text

    def show(finding: "Finding") -> None:
        if not format:
            typer.echo(_line(finding))

    spec = robots.load_fleet(fleet) if fleet else None
    findings = asyncio.run(examine(spec, seconds, show, blink=blink))
    if format:
        print_json([asdict(finding) for finding in findings])
    if not findings:
        raise StateError(
            "Bluetooth works, but no cube answered; switch the cubes off and on, and end any "
            "other program that is linked to them"
        )
    if write and any(finding.reachable for finding in findings):
        save(write, fleet_file_text(findings, spec).encode())
        typer.echo(f"wrote {write}", err=bool(format))
    if any(finding.problem for finding in findings):
        raise typer.Exit(FAILED)


def _line(finding: "Finding") -> str:
    parts = [finding.id or finding.address]
    if finding.reachable:
        parts += [f"battery {finding.battery}%", f"version {finding.version or 'unknown'}"]
    if finding.position:
        parts.append("at ({}, {}), {} degrees".format(*finding.position))
    return "  ".join(filter(None, [*parts, finding.problem]))
