"""Install `INSTALL_FROM`, a wheel or a `git+` address, far from the checkout, and use it.

`make try-wheel` runs this. It is no part of `make test`, since it needs the network.
"""

import json
import os
import stat
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from app.bench.service.process import Server
from tests.conftest import ROOT

PACKAGES = ("app", "robots", "planner", "configs")
EXAMPLE = ROOT / "configs" / "examples" / "warehouse.json"


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    """The `site-packages` of a new environment that has only what the service needs."""
    home = tmp_path_factory.mktemp("installed")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", home / "venv"], check=True)
    pip = [sys.executable, "-m", "pip", "--python", home / "venv" / "bin" / "python", "install"]
    options = ["--quiet", "--no-compile", "--constraint", ROOT / "constraints.txt"]
    subprocess.run([*pip, *options, os.environ["INSTALL_FROM"]], check=True)
    (folder,) = home.glob("venv/lib/*/site-packages")
    for package in PACKAGES:
        for path in [folder / package, *(folder / package).rglob("*")]:
            path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        patch.setenv("PATH", str(home / "venv" / "bin"), prepend=os.pathsep)
        patch.setenv("XDG_CACHE_HOME", str(home / "cache"))
        for variable in ("PYTHONPATH", "NUMBA_CACHE_DIR", "NUMBA_BOUNDSCHECK"):
            patch.delenv(variable, raising=False)
        yield folder


def output_of(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def test_the_installed_code_is_what_runs(packages):
    found = output_of("python", "-c", "import planner; print(planner.__file__)")
    assert Path(found.strip()).is_relative_to(packages)
    assert output_of("tswap", "--version").startswith("tswap ")


def test_every_file_of_the_packages_is_shipped(packages):
    tracked = output_of("git", "-C", ROOT, "ls-files", *PACKAGES).splitlines()
    assert "planner/py.typed" in tracked
    assert [name for name in tracked if not (packages / name).is_file()] == []


def test_it_plans_and_checks(packages):
    output_of("tswap", "plan", EXAMPLE, "-o", "plan.json")
    assert json.loads(output_of("tswap", "check", EXAMPLE, "plan.json", "--format=json"))["valid"]


def test_it_runs_a_demo(packages):
    run = json.loads(output_of("tswap", "run", "eight-open", "--fast", "--format=json"))
    assert (run["state"], run["contacts"]) == ("finished", 0)


def test_it_serves_the_dashboard_and_plans(packages):
    with (
        Server(command=("tswap", "serve")) as server,
        httpx.Client(base_url=server.url, timeout=120, trust_env=False) as web,
    ):
        assert web.get("/").content == (ROOT / "app" / "dashboard" / "index.html").read_bytes()
        assert web.get("/dashboard/main.js").status_code == 200
        examples = web.get("/api/v1/examples").json()
        plan = web.post("/api/v1/plan/flow", json=examples[0]["instance"])
        assert plan.json()["optimal"]
        assert web.post("/api/v1/runs", json={"demo": "eight-open"}).status_code == 201
        server.stop()
