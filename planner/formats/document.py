"""A JSON or YAML file as plain data that can say where each value stands."""

import json
import re
import reprlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import partial
from typing import Any

from planner.errors import InputError
from planner.formats.bounds import Bounds
from planner.formats.json_syntax import json_line, parse_json
from planner.formats.text import Source, Text, decode
from planner.limits import DEFAULT_LIMITS, Limits

Step = str | int

_JSON_START = re.compile(r"\s*+[{\[]")
_QUOTED_JSON_START = re.compile(r'\s*+[{\[]\s*+["\[{]')
_LONGEST_LENIENT_JSON = 2**20
_SHOWN = 60
_SLASH_COMMENT = re.compile(r"^[ \t]*+//.*", re.MULTILINE)
# A title has no colon, and does not look like a field that lost its own, such as `pitch 60`.
_TITLE = re.compile(
    r"(?:[ \t]*+(?:#.*|//.*|(?![a-z_]++[ =]++(?:\S++ *$|[\d\[{]))[\w=*][^:\n{\[]*+)?\n){1,50}+"
    r"(?=\s*+\S)",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Document:
    """`data` holds dicts with text keys, lists, text, numbers, booleans and None.

    Methods take the path to a value, as keys and indices. A key matches in any letter case.
    """

    data: Any = field(repr=False)
    name: str = ""
    locate: Callable[[Sequence[Step]], int] | None = field(default=None, repr=False)
    root: tuple[Step, ...] = ()

    def part(self, value: object, *path: Step) -> "Document":
        """Return the document of `value`, found at `path`. Its errors name the whole path."""
        above, locate = self._follow(path), self.locate
        below = (lambda steps: locate([*above, *steps])) if locate else None
        return Document(value, self.name, below, (*self.root, *path))

    def line(self, *path: Step) -> int | None:
        """Return the line of a value, or of the nearest one above it that exists."""
        return self.locate(self._follow(path)) if self.locate else None

    def place(self, *path: Step) -> str:
        """Return the start of an error's message, such as `lab.yaml:7: cubes[2].id`."""
        file = f"{self.name}:{self.line(*path)}" if self.locate else self.name
        entry = "".join(map(_spell, (*self.root, *path))).removeprefix(".")
        return ": ".join(filter(None, (file, entry))) or "instance"

    def error(self, cause: str, *path: Step) -> InputError:
        return InputError(f"{self.place(*path)}: {cause}")

    def fields(
        self, value: object, *path: Step, required: Sequence[str], optional: Sequence[str] = ()
    ) -> dict[str, Any]:
        """Return the mapping `value`, found at `path`, under the proper spelling of its keys."""
        known = (*required, *optional)
        if not isinstance(value, Mapping):
            raise self.error(f"{show(value)} is not a mapping with {', '.join(known)}", *path)
        spellings = {name.lower(): name for name in known}
        found: dict[str, Any] = {}
        for key, member in value.items():
            name = spellings.get(str(key).strip().lower())
            if name is None:
                raise self.error(f"unknown field; {suggest(str(key), known)}", *path, str(key))
            if name in found:
                raise self.error(f"the field {name} is repeated; remove one of the two", *path, key)
            found[name] = member
        for name in required:
            if name not in found:
                raise self.error(f"the field {name} is missing; add it", *path)
        return found

    def entries(self, value: object, *path: Step, like: str) -> Sequence[Any]:
        """Return the list `value`, found at `path`. `like` is an example for the error."""
        if not isinstance(value, list | tuple):
            raise self.error(f"{show(value)} is not a list; write it like {like}", *path)
        return value

    def _follow(self, path: Sequence[Step]) -> list[Step]:
        data = self.data
        found: list[Step] = []
        for step in path:
            if isinstance(data, dict) and step not in data:
                wanted = str(step).lower()
                step = next((key for key in data if key.strip().lower() == wanted), step)
            is_index = isinstance(data, list) and isinstance(step, int) and 0 <= step < len(data)
            if not is_index and not (isinstance(data, dict) and step in data):
                break
            found.append(step)
            data = data[step]
        return found


def read_document(source: Source, limits: Limits = DEFAULT_LIMITS) -> Document:
    """Read JSON or YAML. Refuse repeated keys, deep nesting and aliases that multiply."""
    return parse_document(decode(source, limits.max_bytes), Bounds.of_instance(limits))


def parse_document(text: Text, bounds: Bounds, shared_key: str | None = None) -> Document:
    if title := _TITLE.match(text.content):
        text = Text(text.name, "\n" * title[0].count("\n") + text.content[title.end() :])
    if not _JSON_START.match(text.content):
        return _parse_yaml(text, bounds, shared_key)
    try:
        return Document(parse_json(text, bounds), text.name, partial(json_line, text.content))
    except json.JSONDecodeError as error:
        fault = text.error(
            error.lineno,
            f"not valid JSON at column {error.colno}: {error.msg.removesuffix(' at').lower()}; "
            "check the commas, quotes and brackets, and that the file is whole",
        )
    # YAML reads JSON with comments and trailing commas, but too slowly to try on a large file.
    meant_as_json = _QUOTED_JSON_START.match(text.content)
    if meant_as_json and len(text.content) > _LONGEST_LENIENT_JSON:
        raise fault
    try:
        lenient = Text(text.name, _SLASH_COMMENT.sub("", text.content))
        return _parse_yaml(lenient, bounds, shared_key)
    except InputError as error:
        raise (fault if meant_as_json else error) from None


def show(value: object) -> str:
    """Return a short, printable form of anything that a file may hold."""
    if isinstance(value, str):
        return repr(value if len(value) <= _SHOWN else f"{value[:_SHOWN]}...")
    return "nothing" if value is None else reprlib.repr(value)[:_SHOWN]


def suggest(word: str, known: Sequence[str]) -> str:
    if close := get_close_matches(word[:60].lower(), known, n=1):
        return f"did you mean {close[0]}?"
    return f"the fields here are {', '.join(known)}"


def _parse_yaml(text: Text, bounds: Bounds, shared_key: str | None) -> Document:
    from planner.formats.yaml_syntax import YamlTree  # Only YAML files pay for importing it.

    tree = YamlTree(text, bounds, shared_key)
    return Document(tree.data, text.name, tree.line)


def _spell(step: Step) -> str:
    if isinstance(step, int):
        return f"[{step}]"
    return f".{step}" if step.isidentifier() and len(step) < 40 else f"[{show(step)}]"
