"""Install `INSTALL_FROM`, a wheel or a `git+` address, far from the checkout, and use it.

`INSTALL_WITH` may name another Python. It is used from a project with its own `app` and `configs`.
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

INSTALLED = {
    "app": "tswap_fleet",
    "configs": "robots/configs",
    "robots": "robots",
    "planner": "planner",
}


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    """The `site-packages` of a new environment that has only what the service needs."""
    home = tmp_path_factory.mktemp("installed")
    python = os.environ.get("INSTALL_WITH", sys.executable)
    subprocess.run([python, "-m", "venv", "--without-pip", home / "venv"], check=True)
    pip = [sys.executable, "-m", "pip", "--python", home / "venv" / "bin" / "python", "install"]
    options = ["--quiet", "--no-compile", "--constraint", ROOT / "constraints.txt"]
    # With the checkout on its path, pip would find the project installed already.
    env = os.environ | {"PYTHONPATH": ""}
    subprocess.run([*pip, *options, os.environ["INSTALL_FROM"]], env=env, check=True)
    (folder,) = home.glob("venv/lib/*/site-packages")
    for package in INSTALLED.values():
        for path in [folder / package, *(folder / package).rglob("*")]:
            path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    for own in ("app", "configs"):  # Folders without `__init__.py` lose to any installed package.
        (home / own).mkdir()
        (home / own / "mine.py").touch()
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


def test_the_users_own_packages_are_left_alone(packages):
    (record,) = packages.glob("tswap_fleet-*.dist-info/RECORD")
    tops = {line.partition("/")[0] for line in record.read_text().splitlines()}
    assert tops == {"planner", "robots", "tswap_fleet", record.parent.name, ".."}
    program = "import app.mine, configs.mine, robots; print(*robots.demos())"
    assert "eight-open" in output_of("python", "-c", program)


def test_every_file_of_the_packages_is_shipped(packages):
    tracked = output_of("git", "-C", ROOT, "ls-files", *INSTALLED).splitlines()
    assert "planner/py.typed" in tracked
    paths = [(INSTALLED[top], rest) for top, _, rest in (name.partition("/") for name in tracked)]
    assert [path for path in paths if not packages.joinpath(*path).is_file()] == []


def test_it_plans_and_checks(packages):
    output_of("tswap", "plan", "warehouse", "-o", "plan.json")
    assert json.loads(output_of("tswap", "check", "warehouse", "plan.json", "--format=json"))[
        "valid"
    ]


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
        assert web.get("/docs.css").status_code == 200
        examples = web.get("/api/v1/examples").json()
        plan = web.post("/api/v1/plan/flow", json=examples[0]["instance"])
        assert plan.json()["optimal"]
        assert web.post("/api/v1/runs", json={"demo": "eight-open"}).status_code == 201
        server.stop()
