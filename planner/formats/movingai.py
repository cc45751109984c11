"""MovingAI's `.map` and `.scen` files."""

import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from planner.errors import InputError, LimitError
from planner.formats.document import show
from planner.formats.listing import Listing, Wanted
from planner.formats.text import Text
from planner.graph import Grid
from planner.limits import Limits

MAX_HEADER_LINES = 100

_HEADER_FIELD = re.compile(r'"?(type|height|width)[ \t,;:="]++([^\s"]++)"?(?:\s++#.*)?', re.I)
_SIZE = re.compile(r"([0-9]{1,30})(?:[.,]0+)?")
_MAP_ROW = re.compile(r"[.@TGSOW]+", re.I)
_VERSION = re.compile(r'"?version[ \t,;:="]*+([0-9][0-9.,]*+)"?', re.I)

_GAPS = (r'[ "]*+[\t,;][ \t,;"]*+', r'[ \t,;"]++')  # Bare spaces separate only if they must.
_WHOLE = r"-?[0-9]{1,9}+(?:\.0++)?+"
_LENGTH = r"(?:[-+]?(?:[0-9]++(?:[.,][0-9]*+)?|\.[0-9]++)(?:[eE][-+]?[0-9]++)?|(?i:inf|nan))"
# A map's name may hold any separator, so a row is known by the seven numbers that end it.
_ROWS = [
    re.compile(rf'.{{1,400}}?{gap}((?:{_WHOLE}{gap}){{6}}){_LENGTH}"?(?:\s++#.*)?') for gap in _GAPS
]
_CLEAN_ROW = re.compile(r"[0-9]++\t[^\t]++\t((?:[0-9]{1,9}+\t){6})[0-9.]++")
_LONGEST_ROW = 1000
_LONE_NUMBER = re.compile(r'(?<![^ \t,;"])-?[0-9.]++(?![^ \t,;"])')
_GAPS_TO_SPACES = str.maketrans(',;"', "   ")


def read_map(text: Text, limits: Limits) -> Grid:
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
    return Grid.from_rows(rows, [text.place(number) for number, _ in numbered], limits)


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


def read_scenario(text: Text, grid: Grid, map_name: str, wanted: Wanted) -> Listing:
    """Read as many rows as are wanted, and check that they were made for this map."""
    numbers: list[int] = []
    rows: list[str] = []
    most = wanted.limits.max_agents
    for number, line in islice(_after_header(text), wanted.agents or most + 1):
        row = _CLEAN_ROW.fullmatch(line) or _untidy_row(line)
        if not row:
            raise text.error(
                number,
                f"{show(line.expandtabs(1))} is not a scenario row; it needs nine fields: bucket, "
                "map, width, height, start x, start y, goal x, goal y (whole numbers) and length",
            )
        numbers.append(number)
        rows.append(row[1])
    if len(rows) > most:
        raise LimitError(
            f"{text.place(numbers[-1])}: this row is past the limit of {most:,} agents "
            "(max_agents); take the first rows with the option agents"
        )
    if not rows:
        raise InputError(f"{text.name}: the scenario lists no agents; add a row for each")
    joined = "".join(rows).translate(_GAPS_TO_SPACES)
    table = np.fromstring(joined, float if "." in joined else np.int64, sep=" ")
    table = table.astype(np.int64).reshape(-1, 6)
    for index in np.flatnonzero((table[:, :2] != (grid.width, grid.height)).any(axis=1))[:1]:
        width, height = table[index, :2]
        swapped = (height, width) == (grid.width, grid.height)
        raise text.error(
            numbers[index],
            f"the scenario was made for a map of {width} by {height} cells, but {map_name} is "
            f"{grid.width} by {grid.height}; "
            + ("width and height seem swapped" if swapped else "use the map that it names"),
        )
    starts, targets = table[:, 2:4].tolist(), table[:, 4:].tolist()
    return Listing(text.name, starts, targets, lambda _, index: text.place(numbers[index]))


def looks_like_row(line: str) -> bool:
    """Tell a row, even a damaged one, from a title."""
    numbers = len(_LONE_NUMBER.findall(line[:_LONGEST_ROW]))
    return numbers >= 5 or (line[0].isdigit() and ("\t" in line or ".map" in line.lower()))


def _untidy_row(line: str) -> re.Match[str] | None:
    if len(line) > _LONGEST_ROW:
        return None
    return _ROWS[0].fullmatch(line) or _ROWS[1].fullmatch(line)


def _after_header(text: Text) -> Iterator[tuple[int, str]]:
    """Skip a title, the version and a line of column names."""
    lines, in_title = text.lines(), True
    for number, line in islice(lines, MAX_HEADER_LINES):
        if version := _VERSION.fullmatch(line):
            if not re.fullmatch(r"1(?:[.,]0*)?", version[1]):
                raise text.error(number, f"version {version[1]:.20} is not known; only 1 is")
            in_title = False
        elif looks_like_row(line) or not (
            in_title or line.lower().lstrip('"').startswith("bucket")
        ):
            return chain([(number, line)], lines)
    return lines
