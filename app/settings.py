"""How a server is set up. This module imports nothing heavy, so `--help` can read it."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from planner.limits import DEFAULT_LIMITS, Limits

LogLevel = Literal["debug", "info", "warning", "error"]


@dataclass(frozen=True, kw_only=True)
class Settings:
    host: str = "127.0.0.1"
    port: int = 8000
    token: str | None = field(default=None, repr=False)
    allowed_hosts: tuple[str, ...] = ()
    data_dir: Path | None = None
    fleet: Path | None = None
    planning_only: bool = False
    # At least two, so that one long solve does not hold up every other.
    workers: int = max(2, min(4, os.cpu_count() or 1))
    max_queue: int = 32
    limits: Limits = DEFAULT_LIMITS
    log_level: LogLevel = "info"
