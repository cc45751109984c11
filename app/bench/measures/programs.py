"""Whole programs, and other people's solvers, on instances written to files."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

import orjson

from planner.errors import OutOfTimeError, PlannerError
from planner.formats import Source, read_paths
from planner.options import Options, Solver

from ... import PACKAGE
from ..study import Figures
from ..workloads import LIMITS, Workload
from .solvers import judged_figures, solve_workload, warm

_START_UP_SECONDS = 30
_REPEATS = 3

# A child's peak memory starts from its parent's, so a small process stands in between.
_WEIGH = """
import resource, subprocess, sys, time
began = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.perf_counter() - began, peak / (2**20 if sys.platform == "darwin" else 2**10))
sys.exit(status)
"""


def whole_command(workload: Workload, seed: int, seconds: float, solver: Solver) -> Figures:
    """Run `tswap plan` from files to a file, for its time and peak memory."""
    warm()
    with _files(workload, seed) as folder:
        arguments = ["case.map", "case.scen", "--solver", solver, "--time-limit", str(seconds)]
        command = [sys.executable, "-m", f"{PACKAGE}.cli", "plan", *arguments, "-o", "plan.json"]
        output = _run([sys.executable, "-c", _WEIGH, *command], folder, seconds)
        result = _read(folder / "plan.json")
    plan = orjson.loads(result.data)
    if solver == "flow" and not plan["optimal"]:
        raise OutOfTimeError("the makespan was not proved in time")
    paths = read_paths(result, LIMITS)
    figures = judged_figures(workload.instance(seed), paths, 1000 * plan["seconds"])
    total, peak = map(float, output.split())
    return {**figures, "command_seconds": total, "peak_mib": peak}


def peer(workload: Workload, seed: int, seconds: float, binary: Path, flags: str) -> Figures:
    """Run a Kei18/tswap binary, and take its own word for the time."""
    with _files(workload, seed) as folder:
        # It looks for maps in a folder fixed at build time, so the path first climbs to the root.
        header = [
            f"map_file={'../' * 32}{folder.relative_to(folder.anchor).as_posix()}/case.map",
            f"agents={workload.agents}",
            "seed=0",
            "random_problem=0",
            "max_timestep=100000",
            f"max_comp_time={max(1, round(1000 * seconds))}",
        ]
        rows = [",".join(map(str, row)) for row in _rows(workload, seed)]
        (folder / "case.txt").write_text("\n".join([*header, *rows, ""]), newline="\n")
        _run(
            [str(binary), "-i", "case.txt", "-o", "result.txt", *flags.split()], folder, seconds, 2
        )
        result = _read(folder / "result.txt")
    fields = dict(re.findall(rb"^(solved|comp_time)=(\d+)", result.data, re.MULTILINE))
    if fields[b"solved"] != b"1":
        raise OutOfTimeError("the peer found no plan in time")
    # Its own metrics may count a last timestep in which nobody moves.
    paths = replace(read_paths(result), claims={})
    return judged_figures(workload.instance(seed), paths, int(fields[b"comp_time"]))


def best_of_ours(workload: Workload, seed: int, seconds: float, solver: Solver) -> Figures:
    tries = [
        solve_workload(workload, seed, seconds, Options(solver=solver)) for _ in range(_REPEATS)
    ]
    best = min(tries, key=lambda figures: figures["milliseconds"])
    return {name: best[name] for name in ("milliseconds", "makespan")}


def best_of_yardstick(workload: Workload, seed: int, script: Path, solver: Solver) -> Figures:
    """Time a module with `load(map, scen, agents)` and `solve(*problem, optimal)`.

    Its plans may hold swaps, so they are not judged. The best of three leaves its compiling out.
    """
    module, stage = _import(script), "optimal" if solver == "flow" else "spread"
    with _files(workload, seed) as folder:
        problem = module.load(folder / "case.map", folder / "case.scen", workload.agents)
    tries = [module.solve(*problem, solver == "flow")[1] for _ in range(_REPEATS)]
    return {"milliseconds": min(one[f"{stage}_ms"] for one in tries), "makespan": tries[0][stage]}


@cache
def _import(script: Path) -> ModuleType:
    sys.path.append(str(script.parent))
    return import_module(script.stem)


def _rows(workload: Workload, seed: int) -> list[list[int]]:
    instance = workload.instance(seed)
    starts, targets = map(instance.graph.nodes_json, (instance.starts, instance.targets))
    return [start + target for start, target in zip(starts, targets, strict=True)]


@contextmanager
def _files(workload: Workload, seed: int) -> Iterator[Path]:
    width, height = len(workload.rows[0]), len(workload.rows)
    head = ["type octile", f"height {height}", f"width {width}", "map"]
    rows = [[0, "case.map", width, height, *row, 0] for row in _rows(workload, seed)]
    scenario = ["version 1", *("\t".join(map(str, row)) for row in rows)]
    with TemporaryDirectory() as name:
        folder = Path(name).resolve()
        (folder / "case.map").write_text("\n".join([*head, *workload.rows, ""]), newline="\n")
        (folder / "case.scen").write_text("\n".join([*scenario, ""]), newline="\n")
        yield folder


def _read(path: Path) -> Source:
    return Source(path.name, path.read_bytes())


def _run(command: list[str], folder: Path, seconds: float, grace: float = _START_UP_SECONDS) -> str:
    limits = {f"TSWAP_{name.upper()}": str(value) for name, value in vars(LIMITS).items()}
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env=os.environ | limits,
            capture_output=True,
            text=True,
            timeout=seconds + grace,
        )
    except subprocess.TimeoutExpired:
        raise OutOfTimeError("the program was stopped at the time limit") from None
    if done.returncode:
        message = (done.stderr or done.stdout).strip()[-300:]
        kind = OutOfTimeError if "time_limit" in message else PlannerError
        raise kind(f"exit status {done.returncode}: {message}")
    return done.stdout
