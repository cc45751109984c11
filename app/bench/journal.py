"""Outcomes on disk as they come, so that an interrupted experiment resumes."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from importlib.metadata import version
from pathlib import Path

from .study import Case, Outcome
from .workloads import Workload

_VERSION = version("tswap-fleet")


class Journal:
    """One JSON line an outcome. A case counts as done only if all that defines it is unchanged."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._outcomes: dict[str, Outcome] = {}
        for line in path.read_bytes().splitlines() if path.exists() else []:
            with suppress(ValueError, TypeError, KeyError):  # A kill may have cut the last line.
                entry = json.loads(line)
                self._outcomes[entry["case"]] = Outcome(**entry["outcome"])

    def find(self, case: Case) -> Outcome | None:
        """Return the case's outcome, unless it is worth another try."""
        outcome = self._outcomes.get(_fingerprint(case))
        return outcome if outcome and outcome.status in ("ok", "timeout") else None

    def add(self, case: Case, outcome: Outcome) -> None:
        entry = {"case": _fingerprint(case), "outcome": asdict(outcome)}
        with self._path.open("a", encoding="utf-8") as file:
            file.write("\n" + json.dumps(entry))  # The line break comes first, to close a cut line.


def _fingerprint(case: Case) -> str:
    parts = [_VERSION, repr(case)]
    if isinstance(case.measure, partial):
        for argument in (*case.measure.args, *case.measure.keywords.values()):
            parts += argument.rows if isinstance(argument, Workload) else [repr(argument)]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:24]
