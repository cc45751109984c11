"""A scenario's line of column names, and the rows under it."""

import csv
import re

from planner.formats.document import show
from planner.formats.text import Text

_COORDINATES = ("start x", "start y", "goal x", "goal y")
_MOVINGAI = ["bucket", "map", "width", "height", *_COORDINATES, "length"]
_ROLES = {"start": "start|source|src|from|s", "goal": "goal|target|end|dest(?:ination)?|dst|to|g"}
_AXES = {"x": "x|col(?:umn)?", "y": "y|row"}
_SPELLINGS = {
    "bucket": "bucket(?:id)?|agent(?:id|name)?|robot|id|index|no|unnamed0",
    "notes": "(?:note|comment|remark)s?|description|label",
    "map": "map(?:file)?(?:name|path)?|file(?:name)?|name",
    "width": "(?:map)?(?:width|w)|cols|columns",
    "height": "(?:map)?(?:height|h)|rows",
    "length": "(?:opt(?:imal)?|shortest)?(?:path)?(?:len(?:gth)?|dist(?:ance)?|cost)|opt(?:imal)?",
    **{
        f"{role} {axis}": f"(?:(?:{roles})(?:{axes})|(?:{axes})(?:{roles}))(?:coord(?:inate)?)?"
        for role, roles in _ROLES.items()
        for axis, axes in _AXES.items()
    },
}
# Where spaces separate the names, these words lean on the next.
_TWO_WORDS = re.compile(
    r"\b(start|goal|optimal|map(?= +(?:name|file|height))|map(?= +width +map)) +", re.IGNORECASE
)
_WHOLE = re.compile(r"(-?[0-9]{1,9})(?:[.,]0+)?")
_LONGEST_LINE = 1000


class Columns:
    """Where each field stands in a row."""

    def __init__(self, text: Text, number: int) -> None:
        self._text = text
        self._separator, names = _split_header(text.line(number))
        self._count = len(names)
        self._index: dict[str, int] = {}
        for index, name in enumerate(names):
            meaning = _meaning(name)
            if name and not meaning:
                known = ", ".join(_MOVINGAI)
                raise text.error(number, f"the column {show(name)} is not known; use {known}")
            if meaning in self._index and meaning not in ("bucket", "notes"):
                raise text.error(number, f"two columns mean {meaning}; remove or rename one")
            if meaning:
                self._index[meaning] = index
        for needed in _COORDINATES:
            if needed not in self._index:
                raise text.error(number, f"no column is named {needed}; add it")

    @property
    def are_movingai(self) -> bool:
        return [*self._index] == _MOVINGAI

    def read(self, number: int) -> tuple[str, str]:
        """Return a row's map, and as text its width, height, start and goal."""
        if len(line := self._text.line(number)) > _LONGEST_LINE:
            raise self._text.error(number, f"a row may have {_LONGEST_LINE:,} characters at most")
        fields = _split(line, self._separator)
        if any(fields[self._count :]):
            cause = f"this row has {len(fields)} fields, but {self._count} columns are named"
            raise self._text.error(number, f"{cause}; quote a field that holds the separator")
        row = {name: fields[at] for name, at in self._index.items() if at < len(fields)}
        if not row.get("width") or not row.get("height"):
            row |= {"width": "0", "height": "0"}
        numbers = []
        for name in ("width", "height", *_COORDINATES):
            if not (whole := _WHOLE.fullmatch(row.get(name, ""))):
                raise self._text.error(
                    number, f"{name} {show(row.get(name))} is not a whole number"
                )
            numbers.append(whole[1])
        return row.get("map", ""), " ".join(numbers)


def is_header(line: str) -> bool:
    """Tell column names from a title: most of them are known, or they are many and well apart."""
    separator, names = _split_header(line)
    names = [*filter(None, names)]
    if len(names) < 4 or not all(name[0].isalpha() for name in names):
        return False
    return 2 * sum(map(bool, map(_meaning, names))) > len(names) or bool(separator and names[7:])


def names_coordinates(line: str) -> bool:
    return {*map(_meaning, _split_header(line)[1])}.issuperset(_COORDINATES)


def _meaning(name: str) -> str | None:
    letters = re.sub(r"[\W_]|\(.*\)", "", name.lower())
    return next((each for each, known in _SPELLINGS.items() if re.fullmatch(known, letters)), None)


def _split_header(line: str) -> tuple[str | None, list[str]]:
    line = line[:_LONGEST_LINE].lstrip("# ")
    separator = max("\t,;", key=line.count)
    if line.strip(" \t,;").count(separator) < 3:
        return None, _split(_TWO_WORDS.sub(r"\1_", line.strip(" \t,;")), None)
    return separator, _split(line, separator)


def _split(line: str, separator: str | None) -> list[str]:
    line = line if separator else line.replace("\t", " ").strip()
    fields = next(csv.reader([line], delimiter=separator or " ", skipinitialspace=True), [])
    return [field.strip() for field in fields]
