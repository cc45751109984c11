"""YAML, built from the parser's events so that bounds hold while it is read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import yaml

from planner.errors import InputError
from planner.formats.bounds import Bounds
from planner.formats.scalars import scalar
from planner.formats.text import Text

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_TEXT_TAG = "tag:yaml.org,2002:str"
_TAGS = {None, "!", _TEXT_TAG} | {
    f"tag:yaml.org,2002:{name}"
    for name in ("int", "float", "bool", "null", "seq", "map", "python/tuple")
}
_CHARACTERS_PER_VALUE = 64
_NO_BREAK_SPACE = re.compile(r"(?<![^\s:,-])\u00a0|\u00a0(?!\S)")
_BLANK_END = re.compile(r"(?<![ \t])[ \t]++$", re.MULTILINE)
_TAB_INDENT = re.compile(r"^\t+", re.MULTILINE)
_SPACE_INDENT = re.compile(r"^ ++[^#\n]", re.MULTILINE)
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]")
_HINTS = {"@": "put a map row in quotes", "\t": "indent with spaces alone"}


@dataclass(slots=True)
class _Open:
    """A list or a mapping whose end has not come yet."""

    data: Any
    anchor: str | None
    line: int
    values_before: int
    lines: dict[str | int, int] = field(default_factory=dict)
    key: str | None = None
    depth: int = 1


class YamlTree:
    """The data of one YAML document, and the line of each part.

    An alias counts as all that it stands for, except under `shared_key` in a list of records.
    That is for a reader which never walks such a value twice.
    """

    def __init__(self, text: Text, bounds: Bounds, shared_key: str | None) -> None:
        self._text, self._bounds, self._shared_key = text, bounds, shared_key
        self._stack = [_Open([], None, 1, 0)]
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._lines: dict[int, tuple[int, dict[str | int, int]]] = {}
        self._values = self._shared_values = 0
        self._read(_tidy(text.content))
        root = self._stack[0]
        self.data = root.data[0] if root.data else None
        self._first_line = root.lines.get(0, 1)

    def line(self, path: Sequence[str | int]) -> int:
        """Return the line of the value at a path that exists."""
        data: Any = self.data
        line = self._first_line
        for step in path:
            first_line, lines = self._lines.get(id(data), (line, {}))
            line, data = lines.get(step, first_line), data[step]
        return line

    def _read(self, content: str) -> None:
        if control := _CONTROL.search(content):
            line = content.count("\n", 0, control.start()) + 1
            raise self._text.error(line, f"remove the control character {control[0]!r}")
        # Parsing is slow, so a file that is plainly too large is refused by its punctuation.
        if sum(map(content.count, ("- ", ": ", ",", "["))) > self._bounds.values:
            raise self._bounds.too_many(self._text.name)
        handlers = {
            yaml.ScalarEvent: self._scalar,
            yaml.AliasEvent: self._alias,
            yaml.SequenceStartEvent: self._open,
            yaml.MappingStartEvent: self._open,
            yaml.SequenceEndEvent: self._close,
            yaml.MappingEndEvent: self._close,
        }
        event: Any
        try:
            for event in yaml.parse(content, _LOADER):
                if handler := handlers.get(type(event)):
                    handler(event, event.start_mark.line + 1)
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error, content) from None
        except (yaml.YAMLError, UnicodeError):
            raise InputError(f"{self._text.name}: it holds a character that YAML forbids") from None

    def _scalar(self, event: Any, line: int) -> None:
        self._check_tag(event, line)
        size = 1 + len(event.value) // _CHARACTERS_PER_VALUE
        is_text = event.style or event.tag == _TEXT_TAG or self._wants_key()
        value = event.value if is_text else scalar(event.value)
        if event.anchor:
            self._anchors[event.anchor] = value, size, 0
        self._count(size, line)
        self._add(value, line)

    def _alias(self, event: Any, line: int) -> None:
        if event.anchor not in self._anchors:
            raise self._text.error(line, f"the alias *{event.anchor:.60} has no anchor before it")
        value, size, depth = self._anchors[event.anchor]
        parent = self._stack[-1]
        if len(self._stack) - 1 + depth > self._bounds.depth:
            raise self._bounds.too_deep(self._text.place(line))
        if len(self._stack) == 4 and parent.key and parent.key.lower() == self._shared_key:
            self._shared_values += size - 1
        self._count(size, line, "YAML aliases multiply to")
        parent.depth = max(parent.depth, depth + 1)
        self._add(value, line)

    def _open(self, event: Any, line: int) -> None:
        self._check_tag(event, line)
        if len(self._stack) > self._bounds.depth:
            raise self._bounds.too_deep(self._text.place(line))
        data: Any = [] if type(event) is yaml.SequenceStartEvent else {}
        self._stack.append(_Open(data, event.anchor, line, self._values))
        self._count(1, line)

    def _close(self, _event: Any, _line: int) -> None:
        done, parent = self._stack.pop(), self._stack[-1]
        if type(done.data) is dict and "<<" in done.data:
            self._merge(done)
        if done.lines or parent.key is not None:  # Else it is all on the line that its list notes.
            self._lines[id(done.data)] = done.line, done.lines
        if done.anchor:
            self._anchors[done.anchor] = done.data, self._values - done.values_before, done.depth
        parent.depth = max(parent.depth, done.depth + 1)
        self._add(done.data, done.line)

    def _merge(self, mapping: _Open) -> None:
        others = mapping.data.pop("<<")
        for other in others if isinstance(others, list) else [others]:
            if not isinstance(other, dict):
                raise self._text.error(mapping.line, "'<<' merges only mappings")
            for key, value in other.items():
                mapping.data.setdefault(key, value)

    def _add(self, value: object, line: int) -> None:
        parent = self._stack[-1]
        if parent.key is not None:
            parent.data[parent.key], parent.key = value, None
        elif type(parent.data) is dict:
            self._set_key(parent, value, line)
        elif len(self._stack) == 1 and (parent.data or value is None):
            if value is not None:
                raise self._text.error(line, "a second document begins; keep one to a file")
        else:
            if line != parent.line:
                parent.lines[len(parent.data)] = line
            parent.data.append(value)

    def _set_key(self, parent: _Open, key: object, line: int) -> None:
        if not isinstance(key, str):
            raise self._text.error(line, "a key must be a name, not a list or a mapping")
        if key in parent.data:
            raise self._text.error(
                line,
                f"the key {key!r:.60} is repeated, first on line "
                f"{parent.lines.get(key, parent.line)}; give each entry a key of its own",
            )
        if line != parent.line:
            parent.lines[key] = line
        parent.key = key

    def _wants_key(self) -> bool:
        parent = self._stack[-1]
        return parent.key is None and type(parent.data) is dict

    def _count(self, values: int, line: int, subject: str = "the file holds") -> None:
        self._values += values
        if self._values - self._shared_values > self._bounds.values:
            raise self._bounds.too_many(self._text.place(line), subject)

    def _check_tag(self, event: Any, line: int) -> None:
        if event.tag not in _TAGS:
            raise self._text.error(line, f"the tag {event.tag!r:.80} is not read; remove it")

    def _syntax_error(self, error: yaml.MarkedYAMLError, content: str) -> InputError:
        mark, begun = error.problem_mark, error.context_mark
        line = mark.line + 1 if mark else 1
        if "nesting depth" in str(error.problem):  # The scanner reads ahead, to a limit of its own.
            return self._bounds.too_deep(self._text.place(line))
        cause = f"not valid YAML: {error.problem}"
        if begun and begun.line + 1 != line:
            cause += f" {error.context} from line {begun.line + 1}"
        found = content[mark.index : mark.index + 1] if mark else ""
        hint = _HINTS.get(found, "check the indentation, colons, quotes and brackets")
        return self._text.error(line, f"{cause}; {hint}")


def _tidy(content: str) -> str:
    """Mend white space that YAML refuses, where it can mean only one thing."""
    if "\u00a0" in content:
        content = _NO_BREAK_SPACE.sub(" ", content)
    if "\t" in content:
        content = _BLANK_END.sub("", content)
        if not _SPACE_INDENT.search(content):
            content = _TAB_INDENT.sub(lambda tabs: "  " * len(tabs[0]), content)
    return content
