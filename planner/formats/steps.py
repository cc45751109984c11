"""Plans as one line a timestep: bare for mapf-visualizer, or under a Kei18/tswap result's head."""

import re
from collections.abc import Iterator
from pathlib import PureWindowsPath

import numpy as np
import orjson

from planner.arrays import Ints
from planner.formats.document import show
from planner.formats.text import Text
from planner.graph import Grid
from planner.limits import Limits
from planner.plan import Plan
from planner.validation import Paths

_SOLVERS = {"tswap": "TSWAP", "flow": "FlowNetwork", "ecbs-ta": "ECBS-TA"}
_ROUND_BRACKETS = bytes.maketrans(b"[]", b"()")
_STEP = re.compile(r"[0-9]++\s*+:\s*+(\(.*|)")
_HEADING = re.compile(r"[XY]_(?:PLUS|MINUS)", re.IGNORECASE)
_POSES = re.compile(r"(?:\( *+-?[0-9]{1,9}+[ \t,;]++-?[0-9]{1,9}+[ \t,;]*+\)[ \t,;]*+)++")
_ONLY_NUMBERS = str.maketrans("(),;", "    ")
_CLAIM = re.compile(r"(soc|makespan|solved)\s*=\s*(.*)", re.IGNORECASE)
_METRICS = {"soc": "sum_of_costs", "makespan": "makespan"}


def write_steps(plan: Plan, grid: Grid) -> bytes:
    return b"".join(_step_lines(plan, grid))


def write_result(plan: Plan, grid: Grid, instance_file: str, map_file: str) -> bytes:
    head = {
        "instance": _file_name(instance_file),
        "agents": len(plan.instance.starts),
        "map_file": _file_name(map_file),
        "solver": _SOLVERS.get(plan.solver, plan.solver),
        "solved": 1,
        "soc": plan.sum_of_costs,
        "makespan": plan.makespan,
        "comp_time": round(plan.seconds * 1000),
        "starts": _poses(grid, plan.instance.starts).decode(),
        "goals": _poses(grid, plan.instance.targets).decode(),
        "solution": "",
    }
    lines = [f"{name}={value}\n".encode() for name, value in head.items()]
    return b"".join([*lines, *_step_lines(plan, grid)])


def read_steps(text: Text, limits: Limits) -> Paths:
    """Read either form. As in mapf-visualizer, the order of the lines is time."""
    steps: list[Ints] = []
    claims: dict[str, int] = {}
    in_solution = False
    for number, line in text.lines():
        if step := _STEP.fullmatch(line):
            steps.append(_read_poses(text, number, step[1]))
            in_solution = True
            if len(steps[-1]) != len(steps[0]):
                cause = f"this step has {len(steps[-1])} agents, the first has {len(steps[0])}"
                raise text.error(number, f"{cause}; list every agent on every line")
            limits.check_plan(len(steps) * len(steps[0]), text.place(number))
        elif in_solution:
            raise text.error(number, f"{show(line)} is not a step such as '0:(0,0),(0,1),'")
        elif claim := _CLAIM.fullmatch(line):
            if not re.fullmatch(r"-?[0-9]{1,18}", claim[2]):
                raise text.error(number, f"{claim[1]} {show(claim[2])} is not a whole number")
            claims[claim[1].lower()] = int(claim[2])
        else:
            in_solution = in_solution or line.lower().replace(" ", "") == "solution="
    if not steps or claims.get("solved") == 0:
        return Paths.of([])
    return Paths(
        np.stack(steps, axis=1).reshape(-1, 2),
        np.full(len(steps[0]), len(steps)),
        {metric: claims[name] for name, metric in _METRICS.items() if name in claims},
    )


def _read_poses(text: Text, number: int, poses: str) -> Ints:
    if "_" in poses:
        poses = _HEADING.sub("", poses)
    good = _POSES.match(poses)
    if rest := poses[good.end() if good else 0 :]:
        raise text.error(number, f"{show(rest[:20])} is not a pose; write (x,y) in whole numbers")
    return np.fromstring(poses.translate(_ONLY_NUMBERS), np.int32, sep=" ").reshape(-1, 2)


def _step_lines(plan: Plan, grid: Grid) -> Iterator[bytes]:
    first, last = plan.offsets[:-1], plan.offsets[1:] - 1
    for time in range(plan.makespan + 1):
        yield b"%d:%b\n" % (time, _poses(grid, plan.vertices[np.minimum(first + time, last)]))


def _poses(grid: Grid, vertices: Ints) -> bytes:
    if not len(vertices):
        return b""
    pairs = orjson.dumps(grid.cells(vertices), option=orjson.OPT_SERIALIZE_NUMPY)
    return pairs[1:-1].translate(_ROUND_BRACKETS) + b","


def _file_name(path: str) -> str:
    """Keep to characters that no reader of the result could take for its syntax."""
    return re.sub(r"[^\w .+-]", "_", PureWindowsPath(path).name)
