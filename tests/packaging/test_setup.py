import shutil
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.conftest import ROOT

needs_make = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")


def make(*arguments):
    return subprocess.run(["make", *arguments], cwd=ROOT, capture_output=True, text=True)


def python_of_version(folder, minor):
    """This Python, but claiming another version to a `-c` program."""
    script = folder / f"python3.{minor}"
    claim = f"import sys; sys.version_info = (3, {minor}, 0)"
    script.write_text(f'#!/bin/sh\nexec "{sys.executable}" -c "{claim}; $2"\n')
    script.chmod(0o755)
    return script


def test_every_dependency_has_a_pin_that_it_allows():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pairs = [line.split("==") for line in lines if not line.startswith("#")]
    pins = {canonicalize_name(name): version for name, version in pairs}
    for group in [project["dependencies"], *project["optional-dependencies"].values()]:
        for needed in map(Requirement, group):
            if needed.name != project["name"] and (not needed.marker or needed.marker.evaluate()):
                assert pins[canonicalize_name(needed.name)] in needed.specifier


@needs_make
def test_an_unsupported_python_is_told_what_to_do(tmp_path):
    done = make("run", f"PYTHON={python_of_version(tmp_path, 10)}", f"VENV={tmp_path}/venv")
    assert done.returncode != 0
    assert "needs Python 3.11 or newer" in done.stderr
    assert "make run PYTHON=" in done.stderr
    assert not (tmp_path / "venv").exists()


@needs_make
def test_the_first_supported_python_is_taken(tmp_path):
    pythons = f"{tmp_path}/absent {python_of_version(tmp_path, 10)} {sys.executable}"
    done = make(f"{tmp_path}/venv/.created", f"PYTHON={pythons}", f"VENV={tmp_path}/venv")
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "venv" / "bin" / "pip").exists()
