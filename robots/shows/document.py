"""A show as users write it."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from planner.errors import InputError, Node
from planner.formats import Document, read_document, read_file
from planner.formats.document import Step as Key
from planner.formats.document import show as quoted
from planner.formats.scalars import scalar
from planner.formats.values import cell, node_name
from robots.bundled import CONFIGS
from robots.options import MAX_CUBES, chosen
from robots.shows.figures import shapes

DEFAULT_HOLD = 2
MAX_HOLD = 3600
MAX_STEPS = 200
MAX_TEXT = 200

_MAX_BYTES = 2**20
_KINDS = ("shape", "text", "targets")
_SWITCH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True, kw_only=True)
class Step:
    """It has one of `shape`, `text` and `targets`. Each letter of a text is held for `hold`."""

    shape: str | None = None
    text: str | None = None
    targets: tuple[Node, ...] | None = None
    hold: float = DEFAULT_HOLD


@dataclass(frozen=True, kw_only=True)
class Show:
    """Make one with `load_show`, which checks it."""

    steps: tuple[Step, ...]
    loop: bool = False
    name: str | None = None

    def to_json(self) -> dict[str, Any]:
        steps = [{k: v for k, v in vars(step).items() if v is not None} for step in self.steps]
        return {"steps": steps, "loop": self.loop}


def load_show(source: str | Path | Mapping[str, Any]) -> Show:
    """Read a show from a JSON or YAML file, or from a dict. Raises `InputError`."""
    if isinstance(source, Mapping):
        return read_show(Document(source, "show"), source)
    document = read_document(read_file(Path(source), _MAX_BYTES, "a show"))
    return read_show(document, document.data, name=Path(source).stem)


@cache
def bundled_shows() -> dict[str, Show]:
    return {file.stem: load_show(file) for file in (CONFIGS / "shows").glob("*.yaml")}


def read_show(document: Document, value: object, *path: Key, name: str | None = None) -> Show:
    """Read the show `value`, which stands at `path` in the document."""
    fields = document.fields(value, *path, required=("steps",), optional=("loop",))
    loop = _SWITCH.get(str(fields.get("loop", False)).strip().lower())
    if loop is None:
        raise document.error(f"{quoted(fields['loop'])} is neither true nor false", *path, "loop")
    path = (*path, "steps")
    entries = document.entries(fields["steps"], *path, like="[{shape: ring}, {text: HI}]")
    if not 1 <= len(entries) <= MAX_STEPS:
        raise document.error(f"give from 1 to {MAX_STEPS} steps, not {len(entries):,}", *path)
    steps = (_step(document, entry, *path, index) for index, entry in enumerate(entries))
    return Show(steps=tuple(steps), loop=loop, name=name)


def spellable(text: str, place: str) -> str:
    """Return a text in capitals, with single spaces, or say why cubes cannot spell it."""
    text = " ".join(unicodedata.normalize("NFKC", text).split())  # Full-width letters too.
    if stranger := re.search(r"[^A-Za-z0-9 ]", text):
        raise InputError(f"{place}: cubes cannot spell {stranger[0]!r}; use A to Z and 0 to 9")
    if not 1 <= len(text) <= MAX_TEXT:
        raise InputError(f"{place}: give from 1 to {MAX_TEXT} characters, not {len(text):,}")
    return text.upper()


def _step(document: Document, value: object, *path: Key) -> Step:
    given = document.fields(value, *path, required=(), optional=(*_KINDS, "hold"))
    fields = {key: field for key, field in given.items() if field is not None}
    if sum(kind in fields for kind in _KINDS) != 1:
        raise document.error("give exactly one of shape, text and targets", *path)
    readers = {"shape": _shape, "text": _text, "targets": _targets, "hold": _hold}
    return Step(**{key: readers[key](document, fields[key], *path, key) for key in fields})


def _shape(document: Document, value: object, *path: Key) -> Any:
    return chosen(document.place(*path), "-".join(str(value).lower().split()), tuple(shapes()))


def _text(document: Document, value: object, *path: Key) -> Any:
    if type(value) not in (str, int):
        raise document.error(f"{quoted(value)} is not text; put it in quotes", *path)
    return spellable(str(value), document.place(*path))


def _targets(document: Document, value: object, *path: Key) -> Any:
    entries = document.entries(value, *path, like="[[0, 0], [1, 0]]")
    if not 1 <= len(entries) <= MAX_CUBES:
        raise document.error(f"give from 1 to {MAX_CUBES} targets, not {len(entries):,}", *path)
    nodes: list[Node] = []
    for index, entry in enumerate(entries):
        read = cell if isinstance(entry, list | tuple) else node_name
        if (node := read(document, entry, *path, index)) in nodes:
            raise document.error(f"{quoted(node)} is listed twice; remove one", *path, index)
        nodes.append(node)
    return tuple(nodes)


def _hold(document: Document, value: object, *path: Key) -> Any:
    value = scalar(value.strip()) if isinstance(value, str) else value
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= MAX_HOLD:
        return int(value) if value == int(value) else float(value)
    raise document.error(f"{quoted(value)} is not a number of seconds from 0 to {MAX_HOLD}", *path)
