"""`tswap serve`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from planner.errors import InputError
from planner.limits import Limits

from ..service.settings import LogLevel, Retention, Settings


def _option(name: str, meaning: str, **details: Any) -> Any:
    variable = f"TSWAP_{name.upper().replace('-', '_')}"
    return typer.Option(f"--{name}", envvar=variable, help=meaning, **details)


def _limit(name: str, meaning: str, least: float = 1, most: int | None = None) -> Any:
    return _option(name, f"Limit: {meaning}.", min=least, max=most)


def _size(text: str) -> int:
    from pydantic import ByteSize, TypeAdapter

    # ByteSize alone would read 1,000,000 as 1, and so delete every run.
    if re.fullmatch(r"\d+(\.\d+)? ?([kmgt]i?)?b?", text, re.IGNORECASE):
        return int(TypeAdapter(ByteSize).validate_python(text.lower().removesuffix("b") + "b"))
    raise InputError(f"--keep-bytes: {text!r:.60} is not a size; write it like 500MB or 2GiB")


def serve(
    port: Annotated[int, _option("port", "0 takes any free port.", min=0, max=65535)] = (
        Settings.port
    ),
    host: Annotated[str, _option("host", "Any address but loopback needs a token.")] = (
        Settings.host
    ),
    data_dir: Annotated[
        Path | None, _option("data-dir", "Where runs are kept. By default, your data folder.")
    ] = None,
    keep_days: Annotated[
        float | None, _option("keep-days", "Delete runs that ended longer ago. By default, none.")
    ] = None,
    keep_bytes: Annotated[
        str | None,
        _option(
            "keep-bytes", "Delete the oldest runs past this size, such as 2GB.", metavar="SIZE"
        ),
    ] = None,
    fleet: Annotated[
        Path | None, _option("fleet", "A fleet file. Without one, cubes are simulated.")
    ] = None,
    planning_only: Annotated[
        bool, _option("planning-only", "Drive no cubes and keep no state.")
    ] = False,
    workers: Annotated[
        int, _option("workers", "How many solves run at once.", min=1, max=256)
    ] = Settings.workers,
    log_level: Annotated[
        LogLevel, _option("log-level", "debug logs every request.", case_sensitive=False)
    ] = Settings.log_level,
    token: Annotated[str | None, _option("token", "The token that clients must send.")] = None,
    allow_host: Annotated[
        list[str] | None,
        _option("allow-host", "A name under which clients reach it; repeatable."),
    ] = None,
    max_bytes: Annotated[int, _limit("max-bytes", "bytes in a request")] = Limits.max_bytes,
    max_side: Annotated[int, _limit("max-side", "cells along a map's side")] = Limits.max_side,
    max_agents: Annotated[int, _limit("max-agents", "agents")] = Limits.max_agents,
    max_depth: Annotated[int, _limit("max-depth", "nesting depth", most=200)] = Limits.max_depth,
    max_seconds: Annotated[
        float, _limit("max-seconds", "seconds a solve", least=0.001)
    ] = Limits.max_seconds,
    max_plan_cells: Annotated[
        int, _limit("max-plan-cells", "positions in a plan")
    ] = Limits.max_plan_cells,
    max_solver_bytes: Annotated[
        int, _limit("max-solver-bytes", "a solver's memory")
    ] = Limits.max_solver_bytes,
    max_queue: Annotated[
        int, _limit("max-queue", "requests that wait for a worker", least=0)
    ] = Settings.max_queue,
) -> None:
    """Start the service and its dashboard."""
    settings = Settings(
        host=host,
        port=port,
        token=(token or "").strip() or None,
        allowed_hosts=tuple(" ".join(allow_host or ()).replace(",", " ").split()),
        data_dir=data_dir and data_dir.expanduser(),
        retention=Retention(days=keep_days, size=_size(keep_bytes) if keep_bytes else None),
        fleet=fleet and fleet.expanduser(),
        planning_only=planning_only,
        workers=workers,
        max_queue=max_queue,
        log_level=log_level,
        limits=Limits(
            max_bytes=max_bytes,
            max_side=max_side,
            max_agents=max_agents,
            max_depth=max_depth,
            max_seconds=max_seconds,
            max_plan_cells=max_plan_cells,
            max_solver_bytes=max_solver_bytes,
        ),
    )
    from ..server import serving

    serving.serve(settings)
