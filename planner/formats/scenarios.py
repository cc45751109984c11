"""MovingAI's `.scen` files, and tables of agents whose columns have names."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import PureWindowsPath

import numpy as np

from planner.errors import InputError, LimitError
from planner.formats.columns import Columns, is_header, names_coordinates
from planner.formats.document import show
from planner.formats.listing import Listing, Reading
from planner.formats.text import MAX_HEADER_LINES, Text, is_comment
from planner.graph import Grid

_VERSION = re.compile(r'"?version[ \t,;:="]*+([0-9][0-9.,]*+)"?', re.I)
_GAPS = (r'[ "]*+[\t,;][ \t,;"]*+', r'[ \t,;"]++')  # Bare spaces separate only if they must.
_WHOLE = r"-?[0-9]{1,9}+(?:\.0++)?+"
_LENGTH = (
    r"(?:[-+]?(?:[0-9]++(?:[.,][0-9]*+)?|\.[0-9]++)(?:[eE][-+]?[0-9]++)?|(?i:inf|nan|none|null|na))"
)
_END = r'"?(?:\s++#.*)?'
# A map's name may hold any separator, so a row is known by the numbers that end it.
# Few files need these patterns, so they are compiled only when used.
_ROWS = [rf"(.{{1,400}}?){gap}((?:{_WHOLE}{gap}){{6}}){_LENGTH}{_END}" for gap in _GAPS]
_SHORT_ROWS = [
    rf'(.{{1,400}}?){gap}((?:{_WHOLE}{gap}){{5}}{_WHOLE})(?:"?[\t,;]"")?{_END}' for gap in _GAPS
]
_CLEAN_ROW = re.compile(r"[0-9]++\t([^\t]++)\t((?:[0-9]{1,9}+\t){6})[0-9.]++")
_BLANK_LENGTH = re.compile(r'[\t,;](?:"")? *$')
_LONGEST_ROW = 1000
_LONE_NUMBER = re.compile(r'(?<![^ \t,;"])-?[0-9.]++(?![^ \t,;"])')
_BUCKET = re.compile(r'^"?(?:[0-9.]++(?:[ \t,;"]++|$))*+')
_GAPS_TO_SPACES = str.maketrans(',;"', "   ")

Lines = Iterator[tuple[int, str]]
Row = tuple[int, str, str]
"""A line's number, its map's name, and as text its width, height, start and goal."""


def read_scenario(text: Text, grid: Grid, reading: Reading) -> Listing:
    """Read as many rows as are wanted, and check that they were made for this map."""
    most, map_file = reading.limits.max_agents, reading.files[1]
    columns, lines = _read_header(text)
    lines = islice(lines, reading.agents or most + 1)
    rows = [(n, *columns.read(n)) for n, _ in lines] if columns else [*_by_position(text, lines)]
    if not rows:
        raise InputError(f"{text.name}: the scenario lists no agents; add a row for each")
    numbers, names, cells = zip(*rows, strict=True)
    if len(rows) > most:
        raise LimitError(
            f"{text.place(numbers[-1])}: this row is past the limit of {most:,} agents "
            "(max_agents); take the first rows with the option agents"
        )
    joined = " ".join(cells).translate(_GAPS_TO_SPACES)
    table = np.fromstring(joined, float if "." in joined else np.int64, sep=" ")
    table = table.astype(np.int64).reshape(-1, 6)
    sizes = table[:, :2]
    for index in np.flatnonzero((sizes != (grid.width, grid.height)).any(1) & sizes.any(1))[:1]:
        width, height = sizes[index]
        swapped = (height, width) == (grid.width, grid.height)
        raise text.error(
            numbers[index],
            f"the scenario was made for a map of {width} by {height} cells, but {map_file} is "
            f"{grid.width} by {grid.height}; "
            + ("width and height seem swapped" if swapped else "use the map that it names"),
        )
    for name in dict.fromkeys(names):
        if remark := other_map(_BUCKET.sub("", name), map_file):
            reading.remarks.append(f"{text.place(numbers[names.index(name)])}: {remark}")
            break
    starts, targets = table[:, 2:4], table[:, 4:]
    return Listing(text.name, starts, targets, lambda _, index: text.place(numbers[index]))


def other_map(named: str, given: str) -> str | None:
    """Return a remark if a file names another map than the one given. A pipe has no name."""
    ours, theirs = (PureWindowsPath(name.strip('" ').lower()) for name in (given, named))
    if not ours.suffix or not theirs.stem or ours.stem in (theirs.stem, theirs.name):
        return None
    return f"it names the map {show(named)}, but is planned on {given}"


def looks_like_row(line: str) -> bool:
    """Tell a row, even a damaged one, from a title."""
    numbers = len(_LONE_NUMBER.findall(line[:_LONGEST_ROW]))
    return numbers >= 5 or (line[0].isdigit() and ("\t" in line or ".map" in line.lower()))


def _by_position(text: Text, lines: Lines) -> Iterator[Row]:
    """Rows have a length or have none: where only some do, the others have lost a field."""
    has_lengths, first_short = False, 0
    for number, line in lines:
        if row := _CLEAN_ROW.fullmatch(line) or _untidy(line, _ROWS):
            has_lengths = True
        elif not (row := _untidy(line, _SHORT_ROWS)):
            raise _not_a_row(text, number)
        elif not _BLANK_LENGTH.search(text.line(number)):
            first_short = first_short or number
        if has_lengths and first_short:
            raise _not_a_row(text, first_short)
        yield number, row[1], row[2]


def _untidy(line: str, patterns: list[str]) -> re.Match[str] | None:
    if len(line) > _LONGEST_ROW:
        return None
    return re.fullmatch(patterns[0], line) or re.fullmatch(patterns[1], line)


def _not_a_row(text: Text, number: int) -> InputError:
    return text.error(
        number,
        f"{show(text.line(number).expandtabs(1))} is not a scenario row; it needs nine fields: "
        "bucket, map, width, height, start x, start y, goal x, goal y (whole numbers) and length",
    )


def _read_header(text: Text) -> tuple[Columns | None, Lines]:
    """Pass a title and the version. Return any columns other than MovingAI's, and the rows."""
    rows: Lines = iter(())
    in_title, header = True, 0
    for seen, (number, line) in enumerate(text.lines(keep_comments=True)):
        if is_comment(line):  # NumPy writes a table's header as a comment.
            if seen < MAX_HEADER_LINES and not header and names_coordinates(line):
                header = number
        elif version := _VERSION.fullmatch(line):
            if not re.fullmatch(r"1(?:[.,]0*)?", version[1]):
                raise text.error(number, f"version {version[1]:.20} is not known; only 1 is")
            in_title = False
        elif seen < MAX_HEADER_LINES and is_header(line):
            header = number
        elif header or not in_title or looks_like_row(line) or seen > MAX_HEADER_LINES:
            rows = text.lines(first=number)
            break
    columns = Columns(text, header) if header else None
    return None if not columns or columns.are_movingai else columns, rows
