"""The only readers that open paths. They are for a user's own files, never for an upload."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any

from planner.errors import InputError
from planner.formats import kei18
from planner.formats.bounds import max_plan_bytes
from planner.formats.detect import Kind, kind_of_lines
from planner.formats.instances import instance_from_json, read_instance
from planner.formats.listing import Wanted
from planner.formats.text import Source, decode, read_file
from planner.instance import Instance
from planner.limits import DEFAULT_LIMITS, Limits

FilePath = str | os.PathLike[str]


def load(
    *paths: FilePath | Mapping[str, Any],
    agents: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Instance:
    """Read an instance from one file, from a map and a scenario, or from a dict in the JSON form.

    `agents` takes the first so many starts and targets. Raises `InputError`.
    """
    if len(paths) == 1 and isinstance(paths[0], Mapping):
        return instance_from_json(paths[0], agents=agents, limits=limits)
    files = [path for path in paths if isinstance(path, str | os.PathLike)]
    if len(files) < len(paths):
        raise InputError("load takes one or two paths, or one dict in the JSON form")
    return read_instance(open_sources(files, limits), agents=agents, limits=limits)


def open_sources(paths: Sequence[FilePath], limits: Limits = DEFAULT_LIMITS) -> list[Source]:
    """Read files. A Kei18/tswap instance on its own brings along its map, if that is near."""
    sources = [read_file(Path(path), limits.max_bytes) for path in paths]
    if len(sources) == 1 and (found := _map_near(Path(paths[0]), sources[0], limits)):
        sources.append(read_file(found, limits.max_bytes))
    return sources


def open_plan(path: FilePath, limits: Limits = DEFAULT_LIMITS) -> Source:
    """Read a plan file, which may be far larger than an instance."""
    return read_file(Path(path), max_plan_bytes(limits), "max_plan_cells")


def _map_near(path: Path, source: Source, limits: Limits) -> Path | None:
    text = decode(source, limits.max_bytes)
    if kind_of_lines(text) is not Kind.KEI18:
        return None
    if not (written := kei18.read_problem(text, Wanted(1, limits)).map_file):
        return None
    name = PureWindowsPath(written).name  # It splits at either kind of slash.
    nearby = [path.parent / written, path.parent / name]
    nearby += [folder / "map" / name for folder in path.absolute().parents[:3]]
    return next(filter(os.path.isfile, nearby), None)
