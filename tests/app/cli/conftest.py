import json
import os
import sys
from typing import NamedTuple

import pytest

from app.cli import main
from tests.planner.formats.samples import JSON, MAP, SCENARIO

TSWAP = (sys.executable, "-m", "app.cli")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        return json.loads(self.out)

    def table(self):
        pairs = (line.split("  ", 1) for line in self.out.splitlines())
        return {label: value.strip() for label, value in pairs}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Every test starts in a folder that holds one instance, in two forms."""
    for name, text in {"tiny.json": JSON, "tiny.map": MAP, "tiny.scen": SCENARIO}.items():
        (tmp_path / name).write_text(text)
    for variable in [name for name in os.environ if name.startswith("TSWAP_")]:
        monkeypatch.delenv(variable)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def tswap(monkeypatch, capfd):
    """Run the command in this process, which saves importing Numba each time."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["tswap", *map(str, arguments)])
        monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # Typer replaces it.
        with pytest.raises(SystemExit) as ended:
            main()
        return Outcome(ended.value.code, *capfd.readouterr())

    return run
