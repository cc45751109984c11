"""Grids as text: MovingAI's `.map`, and bare rows with no header."""

import re
from collections.abc import Iterator
from itertools import chain, dropwhile, islice

from planner.formats.document import show
from planner.formats.text import MAX_HEADER_LINES, Text
from planner.graph import Grid
from planner.limits import Limits

_HEADER_FIELD = re.compile(r'"?(type|height|width)[ \t,;:="]++([^\s"]++)"?(?:\s++#.*)?', re.I)
_SIZE = re.compile(r"([0-9]{1,30})(?:[.,]0+)?")
_MAP_ROW = re.compile(r"#*+[.@TGSOWE][.@TGSOWE#]*+", re.I)
_COMMENT = re.compile(r"#++\s|#[A-Za-z]++\s")
_WORD = re.compile(r"\S++")
_STATION = re.compile(r"[ES]")
# What makes the lines below it a part of something else: a header, or a field of YAML.
_OPENING = re.compile(r'^"?(?:type|height|width)\b|^"?map"?$|[:|>\[\]}]$', re.I)
_NOT_POGEMA_GROUND = re.compile(r"[^.#]")


def read_map(text: Text, limits: Limits) -> Grid:
    numbered = _bare_rows(text, limits) if is_bare(text) else _rows_under_header(text, limits)
    places = [text.place(number) for number, _ in numbered]
    return Grid.from_rows([row for _, row in numbered], places, limits)


def is_bare(text: Text) -> bool:
    """Tell whether a file holds nothing but rows, perhaps under a title."""
    lines = [line[:1000] for _, line in islice(_uncommented(text), MAX_HEADER_LINES)]
    rows = [*dropwhile(lambda line: not _is_mostly_cells(line), lines)]
    above = lines[: len(lines) - len(rows)]
    return bool(rows) and all(map(_WORD.fullmatch, rows)) and not any(map(_OPENING.search, above))


def _is_mostly_cells(line: str) -> bool:
    marks = sum(map(line.count, ".#@T"))
    return bool(marks and _WORD.fullmatch(line)) and 2 * (
        marks + len(_STATION.findall(line))
    ) > len(line)


def _uncommented(text: Text) -> Iterator[tuple[int, str]]:
    """A row may begin with `#`, so a comment is told by its spaces."""
    return (each for each in text.lines(keep_comments=True) if not _COMMENT.match(each[1]))


def _bare_rows(text: Text, limits: Limits) -> list[tuple[int, str]]:
    lines = dropwhile(lambda each: not _is_mostly_cells(each[1][:1000]), _uncommented(text))
    numbered = list(islice(lines, limits.max_side + 1))
    limits.check_map(len(numbered[0][1]), len(numbered), text.name)
    if any("#" in row for _, row in numbered):
        for number, row in numbered:
            if mark := _NOT_POGEMA_GROUND.search(row):
                raise text.error(
                    number,
                    f"{mark[0]!r} is a wall to some tools, and to POGEMA a start or a target; "
                    "where '#' is a wall, write '.' for every free cell and '#' for every wall",
                )
    return numbered


def _rows_under_header(text: Text, limits: Limits) -> list[tuple[int, str]]:
    width, height, lines = _read_header(text, limits)
    numbered = list(islice(lines, height))
    rows = [row for _, row in numbered]
    if width != height and (len(rows), {*map(len, rows)}) == (min(width, height), {height}):
        hint = "the header seems to have height and width the wrong way round"
    else:
        hint = "mend the rows or the header"
    for number, row in numbered:
        if len(row) != width:
            cause = f"this row has {len(row)} cells, but the header says width {width}"
            raise text.error(number, f"{cause}; {hint}")
    if len(rows) < height:
        cause = f"the map ends after {len(rows)} rows, but the header says height {height}"
        raise text.error(text.plain.rstrip().count("\n") + 1, f"{cause}; {hint}")
    for number, row in islice(lines, MAX_HEADER_LINES):
        if not row.startswith("# "):
            raise text.error(number, f"this row is past the header's height {height}; {hint}")
    return numbered


def _read_header(text: Text, limits: Limits) -> tuple[int, int, Iterator[tuple[int, str]]]:
    """Return the width, the height and the lines after the header."""
    lines = text.lines(keep_comments=True)
    size: dict[str, int] = {}
    number = 1
    for number, line in islice(lines, MAX_HEADER_LINES):
        field = _HEADER_FIELD.fullmatch(line)
        if field and field[1].lower() != "type" and (size or _SIZE.fullmatch(field[2])):
            name, value = field[1].lower(), _SIZE.fullmatch(field[2])
            if not value or not int(value[1]):
                raise text.error(number, f"{name} {show(field[2])} is not a whole number above 0")
            if name in size:
                raise text.error(number, f"{name} is given twice; remove one of the two")
            size[name] = int(value[1])
            if len(size) == 2:
                limits.check_map(size["width"], size["height"], text.place(number))
        elif size and line.strip('":').lower() == "map":
            break
        elif size and _MAP_ROW.fullmatch(line):
            lines = chain([(number, line)], lines)
            break
        elif size and not field and not line.startswith("#"):
            raise text.error(number, f"{show(line)} is not one of type, height, width and map")
    for name in ("height", "width"):
        if name not in size:
            raise text.error(
                number if size else 1,
                f"the header gives no {name} as a whole number; "
                "a map begins with lines such as 'height 2', 'width 4' and 'map'",
            )
    return size["width"], size["height"], lines
