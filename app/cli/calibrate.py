"""`tswap calibrate`."""

import math
import signal
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from planner.errors import InputError
from planner.saving import check_writable, save
from robots.errors import StateError

from .driving import stop_signals
from .exits import FAILED
from .options import Seed

if TYPE_CHECKING:
    from robots import FleetSpec
    from robots.toio.calibrate import Measurement
    from robots.toio.calibration import Calibration


def calibrate(
    fleet: Annotated[Path, typer.Option(metavar="FILE", help="The fleet file to save it in.")],
    cube: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Drive only this cube; repeatable.")
    ] = None,
    seed: Seed = 0,
    fast: Annotated[
        bool, typer.Option("--fast", help="Run simulated cubes in virtual time.")
    ] = False,
) -> None:
    """Drive the cubes about for a minute, and measure how well they stop."""
    import asyncio

    import robots
    from robots.virtual_time import VirtualTimeLoop

    spec = robots.load_fleet(fleet)
    if spec.vehicles:
        raise InputError(f"{fleet}: calibration is for cubes, and this fleet has vehicles")
    if fast and not spec.simulated:
        raise InputError("--fast: real cubes need real time; drop it, or simulate the fleet")
    check_writable(fleet)
    with asyncio.Runner(loop_factory=VirtualTimeLoop if fast else None) as runner:
        results = runner.run(_measure(spec, cube or [], seed))
    measured = {name: each for name, each in results.items() if not each.problem}
    for name, each in results.items():
        typer.echo(
            f"{name}  it {each.problem}" if each.problem else _line(name, each.calibration())
        )
    if measured:
        typer.echo(_verdict(measured, spec))
        _save(fleet, {name: each.calibration() for name, each in measured.items()})
        typer.echo(f"saved in {fleet}")
    if len(measured) < len(results):
        raise typer.Exit(FAILED)


async def _measure(spec: "FleetSpec", only: list[str], seed: int) -> dict[str, "Measurement"]:
    import asyncio

    from robots.toio.calibrate import calibrate

    def stop(*_: object) -> None:
        work.get_loop().call_soon_threadsafe(lambda: work.cancelling() or work.cancel())

    work = asyncio.create_task(calibrate(spec, only, partial(typer.echo, err=True), seed))
    before = {number: signal.signal(number, stop) for number in stop_signals()}
    try:
        await asyncio.wait([work])
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    if work.cancelled():
        raise StateError("the cubes were stopped, and nothing was saved")
    return work.result()


def _line(name: str, found: "Calibration") -> str:
    return (
        f"{name}  scatter {found.scatter:g}  delay {found.delay_ms} ms  "
        f"{found.units_per_second} units/s  {found.reports_per_second} reports/s"
    )


def _verdict(measured: Mapping[str, "Measurement"], spec: "FleetSpec") -> str:
    from robots.toio.calibration import Calibration, scatter_to_allow
    from robots.toio.chassis import pitch_for

    lines, pitch = [], 0
    for speed in sorted(next(iter(measured.values())).stops):
        worst = max(each.scatter(speed) for each in measured.values())
        allowed = scatter_to_allow(Calibration(speed=speed, scatter=worst), speed)
        pitch = math.ceil(pitch_for(allowed))
        lines.append(f"At speed {speed}, a pitch of {pitch} or more is safe without slowing down.")
    if spec.pitch < pitch:
        lines.append(
            f"At your pitch of {spec.pitch:g}, cubes will pass each other in short pulses, "
            "which is safe but slower."
        )
    return "\n".join(lines)


def _save(fleet: Path, measured: Mapping[str, "Calibration"]) -> None:
    """The file is read afresh, and replaced only by one that is shown to mean the same."""
    import robots
    from robots.toio.calibration import section_text, with_calibration

    spec = robots.load_fleet(fleet)
    cubes = {**(spec.calibration or {}), **measured}
    with TemporaryDirectory() as folder, suppress(InputError, ValueError):
        (draft := Path(folder, fleet.name)).write_bytes(with_calibration(fleet.read_bytes(), cubes))
        if robots.load_fleet(draft) == replace(spec, calibration=cubes):
            return save(fleet, draft.read_bytes())
    cause = "its layout is too unusual to add to safely; put this in it yourself"
    raise StateError(f"{fleet}: {cause}:\n{section_text(cubes)}")
