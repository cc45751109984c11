"""The only readers that open paths. They are for a user's own files, never for an upload."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any

from planner.errors import InputError, InputWarning
from planner.formats import native
from planner.formats.bounds import max_plan_bytes
from planner.formats.document import Document
from planner.formats.instances import InstanceFiles
from planner.formats.listing import Reading, drawn
from planner.formats.objects import as_document, is_networkx
from planner.formats.text import Source, read_file
from planner.graph import Graph
from planner.instance import Instance
from planner.limits import DEFAULT_LIMITS, Limits

FilePath = str | os.PathLike[str]

_ARRAYS = 'put an array in a dict that says what it marks: {"walls": array} or {"free": array}'


def load(
    *paths: FilePath | Mapping[str, Any],
    agents: int | None = None,
    cell_size: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Instance:
    """Read an instance from one file, from a map and a scenario, or from a dict.

    A dict has `starts` and `targets`, and one of `map` (rows of text), `walls` or `free` (an array
    indexed `[y, x]`), and `graph` (as in the JSON form, or a networkx graph).

    `agents` takes the first so many starts and targets. `cell_size`, in metres, is for a ROS map.
    Raises `InputError`, and gives each remark as an `InputWarning`.
    """
    if len(paths) == 1 and isinstance(paths[0], Mapping):
        reading = _reading_of_dict(agents, cell_size, limits)
        return _remarked(native.read_instance(Document(as_document(paths[0], reading)), reading))
    files = [path for path in paths if isinstance(path, str | os.PathLike)]
    if len(files) < len(paths):
        raise InputError(f"load takes one or two paths, or one dict; {_ARRAYS}")
    return _remarked(open_files(files, cell_size, limits).instance(agents))


def random_instance(
    map: Any,
    agents: int,
    seed: int = 0,
    blocks: int = 0,
    *,
    cell_size: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Instance:
    """Draw starts and targets in the map's largest connected part. A seed gives the same draw.

    `map` is a file or a dict as for `load`, rows of text, a networkx graph, or an instance. With
    `blocks`, the starts and the targets each form so many solid clusters.
    """
    if isinstance(map, str | os.PathLike):
        return _remarked(open_files([map], cell_size, limits).random_instance(agents, seed, blocks))
    reading = _reading_of_dict(agents, cell_size, limits)
    if isinstance(map, Instance):
        graph, reading.own_nodes = map.graph, {**map.own_nodes}
    elif isinstance(map, Graph):
        graph = map
    else:
        graph = native.read_map(Document(as_document(_map_fields(map), reading)), reading)
    return _remarked(drawn(graph, reading, seed, blocks).on(graph, reading))


def open_files(
    paths: Sequence[FilePath], cell_size: float | None = None, limits: Limits = DEFAULT_LIMITS
) -> InstanceFiles:
    """Read files, and the map or the image that they name, if that is near."""
    opened: dict[int, Path] = {}

    def read(path: Path) -> Source:
        source = read_file(path, limits.max_bytes)
        opened[id(source)] = path
        return source

    def find(source: Source, name: str) -> Source | None:
        found = _near(opened[id(source)], name)
        return read(found) if found else None

    sources = [read(Path(path)) for path in paths]
    return InstanceFiles(sources, cell_size=cell_size, limits=limits, find=find)


def open_plan(path: FilePath, limits: Limits = DEFAULT_LIMITS) -> Source:
    """Read a plan file, which may be far larger than an instance."""
    return read_file(Path(path), max_plan_bytes(limits), "max_plan_cells")


def warn(remarks: Sequence[str], stacklevel: int) -> None:
    for remark in remarks:
        warnings.warn(remark, InputWarning, stacklevel=stacklevel + 1)


def _remarked(instance: Instance) -> Instance:
    warn(instance.remarks, stacklevel=3)
    return instance


def _reading_of_dict(agents: int | None, cell_size: float | None, limits: Limits) -> Reading:
    if cell_size is not None:
        raise InputError("cell_size: only the file of a ROS occupancy map takes one; drop it")
    return Reading(agents, limits)


def _map_fields(map: Any) -> Mapping[str, Any]:
    if isinstance(map, Mapping):
        return map
    if is_networkx(map):
        return {"graph": map}
    if isinstance(map, list | tuple) and all(isinstance(row, str) for row in map):
        return {"map": map}
    raise InputError(f"map: give a path, rows of text, a graph or an instance; {_ARRAYS}")


def _near(path: Path, written: str) -> Path | None:
    name = PureWindowsPath(written).name  # It splits at either kind of slash.
    nearby = [path.parent / written.replace("\\", "/"), path.parent / name]
    nearby += [folder / "map" / name for folder in path.absolute().parents[:3]]
    return next(filter(os.path.isfile, nearby), None)
