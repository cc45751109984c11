"""How a server is set up. This module imports nothing heavy, so `--help` can read it."""

import math
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from planner.errors import InputError
from planner.limits import DEFAULT_LIMITS, Limits

LogLevel = Literal["debug", "info", "warning", "error"]

AUTHORITY = re.compile(r"(?P<name>\[[0-9a-f:.]+\]|[a-z0-9._-]+)(?::(?P<port>[0-9]{1,5}))?")
"""A host in lower case, perhaps with a port."""


@dataclass(frozen=True, kw_only=True)
class Retention:
    """How long runs are kept, and in how many bytes. None sets no limit."""

    days: float | None = None
    size: int | None = None

    def __post_init__(self) -> None:
        for flag, limit in (("--keep-days", self.days), ("--keep-bytes", self.size)):
            if limit is not None and not limit > 0:
                raise InputError(f"{flag}: {limit} is not above 0; leave it out to keep every run")


@dataclass(frozen=True, kw_only=True)
class Settings:
    host: str = "127.0.0.1"
    port: int = 8000
    token: str | None = field(default=None, repr=False)
    allowed_hosts: tuple[str, ...] = ()
    data_dir: Path | None = None
    retention: Retention = field(default_factory=Retention)
    fleet: Path | None = None
    planning_only: bool = False
    # At least two, so that one long solve does not hold up every other.
    workers: int = max(2, min(4, os.cpu_count() or 1))
    max_queue: int = 32
    limits: Limits = DEFAULT_LIMITS
    log_level: LogLevel = "info"

    def __post_init__(self) -> None:
        if self.planning_only and self.fleet:
            raise InputError("--fleet: a planning-only server drives no cubes; drop one of the two")
        if self.token and not re.fullmatch(r"[!-~]+", self.token):
            raise InputError("--token: use ASCII letters, digits and punctuation, with no spaces")
        if not math.isfinite(self.limits.max_seconds):
            raise InputError(f"--max-seconds: {self.limits.max_seconds} is not a finite number")
        for host in self.allowed_hosts:
            if not AUTHORITY.fullmatch(host.lower()):
                raise InputError(
                    f"--allow-host: {host!r} is not a host; write it like lab.example.org or "
                    "lab.example.org:8443"
                )
