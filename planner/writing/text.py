"""Plans as text: our JSON, step lines, a Kei18/tswap result, a libMultiRobotPlanning schedule."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import orjson

from planner.arrays import Ints
from planner.errors import printable
from planner.graph import Grid
from planner.writing.tracks import Tracks

_SOLVERS = {"tswap": "TSWAP", "flow": "FlowNetwork", "ecbs-ta": "ECBS-TA"}
_ROUND_BRACKETS = bytes.maketrans(b"[]", b"()")
_CELL_STEP = b"    - x: %d\n      y: %d\n      t: %d\n"
_NODE_STEP = b"    - v: %b\n      t: %d\n"
# A word that every YAML reader takes for text.
_BARE_NAME = re.compile(r"(?!(?:y|n|yes|no|on|off|true|false|null)$)[a-z][\w-]*", re.I | re.ASCII)


@dataclass(frozen=True)
class Heading:
    """What a file says besides the paths. `summary` is `Plan.summary`."""

    summary: Mapping[str, Any]
    names: Sequence[str] | None
    remarks: Sequence[str]
    instance_file: str
    map_file: str


def write_json(tracks: Tracks, heading: Heading) -> bytes:
    graph = tracks.graph
    paths: Sequence[Any] = (
        tracks.split(graph.cells(tracks.vertices))
        if isinstance(graph, Grid)
        else tracks.split(graph.nodes_json(tracks.vertices))
    )
    document = {**heading.summary, "remarks": heading.remarks, "paths": paths}
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE)


def write_steps(tracks: Tracks) -> bytes:
    return b"".join(_step_lines(tracks))


def write_result(tracks: Tracks, heading: Heading) -> bytes:
    summary = heading.summary
    head = {
        "instance": _file_name(heading.instance_file),
        "agents": tracks.agents,
        "map_file": _file_name(heading.map_file),
        "solver": _SOLVERS.get(summary["solver"], summary["solver"]),
        "solved": 1,
        "soc": summary["sum_of_costs"],
        "makespan": tracks.makespan,
        "comp_time": round(summary["seconds"] * 1000),
        "starts": _poses(tracks, tracks.at(0)).decode(),
        "goals": _poses(tracks, tracks.targets).decode(),
        "solution": "",
    }
    lines = [f"{name}={value}\n".encode() for name, value in head.items()]
    return b"".join([*lines, *_step_lines(tracks)])


def write_schedule(tracks: Tracks, heading: Heading) -> bytes:
    summary = heading.summary
    head = "".join(f"# {printable(remark)}\n" for remark in heading.remarks) + (
        f"statistics:\n  cost: {summary['sum_of_costs']}\n  makespan: {tracks.makespan}\n"
        f"  runtime: {summary['seconds']:.6f}\nschedule:{'' if tracks.agents else ' {}'}\n"
    )
    names = heading.names or [f"agent{agent}" for agent in range(tracks.agents)]
    parts = [head.encode()]
    for name, steps in zip(names, _schedule_steps(tracks), strict=True):
        parts += [b"  %b:\n" % _yaml_name(name), steps]
    return b"".join(parts)


def _schedule_steps(tracks: Tracks) -> Iterator[bytes]:
    graph = tracks.graph
    if isinstance(graph, Grid):
        began = np.repeat(tracks.offsets[:-1], np.diff(tracks.offsets))
        times = (np.arange(len(began)) - began).astype(np.int32)
        for steps in tracks.split(np.column_stack([graph.cells(tracks.vertices), times])):
            yield _CELL_STEP * len(steps) % tuple(steps.ravel().tolist())
    else:
        for path in tracks.split(graph.nodes_json(tracks.vertices)):
            yield b"".join(_NODE_STEP % (_yaml_name(node), time) for time, node in enumerate(path))


def _yaml_name(name: str) -> bytes:
    if _BARE_NAME.fullmatch(name):
        return name.encode()
    # JSON's quoting is YAML's, and Python escapes what is unprintable as YAML does.
    return printable(json.dumps(name, ensure_ascii=False)).encode()


def _step_lines(tracks: Tracks) -> Iterator[bytes]:
    for time in range(tracks.makespan + 1):
        yield b"%d:%b\n" % (time, _poses(tracks, tracks.at(time)))


def _poses(tracks: Tracks, vertices: Ints) -> bytes:
    assert isinstance(tracks.graph, Grid)
    if not len(vertices):
        return b""
    pairs = orjson.dumps(tracks.graph.cells(vertices), option=orjson.OPT_SERIALIZE_NUMPY)
    return pairs[1:-1].translate(_ROUND_BRACKETS) + b","


def _file_name(path: str) -> str:
    """Keep to characters that no reader of the result could take for its syntax."""
    return re.sub(r"[^\w .+-]", "_", PureWindowsPath(path).name)
