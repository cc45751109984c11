"""Plans as lines of text.

A line is a timestep, bare for mapf-visualizer or under a Kei18/tswap result's head; or it is an
agent's path, as EECBS, CBSH2-RTC and MAPF-LNS write it.
"""

import re
from itertools import islice

import numpy as np

from planner.arrays import Ints
from planner.errors import InputError
from planner.formats.detect import AGENT_LINE
from planner.formats.document import show
from planner.formats.text import MAX_HEADER_LINES, Text
from planner.formats.written import WrittenPlan
from planner.limits import Limits

_STEP = re.compile(r"[0-9]++\s*+:\s*+(\(.*|)")
_HEADING = re.compile(r"[XY]_(?:PLUS|MINUS)", re.IGNORECASE)
_POSES = re.compile(r"(?:\( *+-?[0-9]{1,9}+[ \t,;]++-?[0-9]{1,9}+[ \t,;]*+\)[ \t,;]*+)++")
_ONLY_NUMBERS = str.maketrans("(),;", "    ")
_CLAIM = re.compile(r"(soc|makespan|solved)\s*=\s*(.*)", re.IGNORECASE)
_METRICS = {"soc": "sum_of_costs", "makespan": "makespan"}


def read_lines(text: Text, limits: Limits) -> WrittenPlan:
    by_agent = any(AGENT_LINE.match(line) for _, line in islice(text.lines(), MAX_HEADER_LINES))
    return _read_agents(text, limits) if by_agent else _read_steps(text, limits)


def _read_steps(text: Text, limits: Limits) -> WrittenPlan:
    """As in mapf-visualizer, the order of the lines is time."""
    steps: list[Ints] = []
    claims: dict[str, int] = {}
    in_solution = False
    for number, line in text.lines():
        if step := _STEP.fullmatch(line):
            poses = _HEADING.sub("", step[1]) if "_" in line else step[1]
            steps.append(_read_poses(text, number, poses, "(x,y)"))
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
    if claims.get("solved") == 0:
        return WrittenPlan([], np.zeros(0, np.int64), solved=False)
    if not steps:
        raise InputError(
            f"{text.name}: this result lists no steps; run the solver without its short log"
        )
    return WrittenPlan(
        np.stack(steps, axis=1).reshape(-1, 2),
        np.full(len(steps[0]), len(steps)),
        {metric: claims[name] for name, metric in _METRICS.items() if name in claims},
    )


def _read_agents(text: Text, limits: Limits) -> WrittenPlan:
    """A cell is `(row,column)`, and the agents' numbers give their order."""
    paths: dict[int, Ints] = {}
    positions = 0
    for number, line in text.lines():
        if start := AGENT_LINE.match(line):
            if (agent := int(start[1])) in paths:
                raise text.error(number, f"agent {agent} is given twice; keep one of its paths")
            poses = line[start.end() :].replace("->", ",").replace("\u2192", ",").replace('"', "")
            paths[agent] = _read_poses(text, number, poses, "(row,column)")
            positions += len(paths[agent])
            limits.check_plan(positions, text.place(number))
            limits.check_agents(len(paths), text.place(number))
        elif paths or "->" in line:
            raise text.error(
                number, f"{show(line)} is not a path such as 'Agent 0: (0,0)->(0,1)->'"
            )
    ordered = [paths[agent] for agent in sorted(paths)]
    cells = np.ascontiguousarray(np.concatenate(ordered)[:, ::-1])
    return WrittenPlan(cells, np.array([*map(len, ordered)], np.int64))


def _read_poses(text: Text, number: int, poses: str, like: str) -> Ints:
    good = _POSES.match(poses)
    if rest := poses[good.end() if good else 0 :]:
        raise text.error(number, f"{show(rest[:20])} is not a pose; write {like} in whole numbers")
    return np.fromstring(poses.translate(_ONLY_NUMBERS), np.int32, sep=" ").reshape(-1, 2)
