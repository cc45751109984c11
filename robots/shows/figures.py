"""The shapes and letters that cubes can make, each at many sizes."""

from dataclasses import dataclass
from functools import cache
from itertools import count
from typing import Self

from planner.formats import Source, read_document
from robots.bundled import CONFIGS

Cell = tuple[int, int]

_LETTERS_AS_SHAPES = "TSWAPL"


@dataclass(frozen=True)
class Drawing:
    """Cells that touch the top and the left edge."""

    cells: tuple[Cell, ...]

    @classmethod
    def from_rows(cls, rows: tuple[str, ...]) -> Self:
        marks = ((x, y, mark) for y, row in enumerate(rows) for x, mark in enumerate(row))
        return cls(tuple((x, y) for x, y, mark in marks if mark == "#"))

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def width(self) -> int:
        return 1 + max(x for x, _ in self.cells)

    @property
    def height(self) -> int:
        return 1 + max(y for _, y in self.cells)

    def squat(self) -> "Drawing":
        """Return it without its second row. Letters can still be read, and fit the simple mat."""
        return Drawing(tuple((x, max(0, y - 1)) for x, y in self.cells if y != 1))

    def enlarged(self, factor: int) -> "Drawing":
        """Spread the cells out, and join those that were neighbours along a stroke."""
        marked = set(self.cells)
        cells = {(factor * x, factor * y) for x, y in marked}
        for x, y in marked:
            for dx, dy in ((1, 0), (0, 1), (1, 1), (-1, 1)):
                cuts_a_corner = dx and dy and {(x + dx, y), (x, y + dy)} & marked
                if (x + dx, y + dy) in marked and not cuts_a_corner:
                    cells |= {(factor * x + i * dx, factor * y + i * dy) for i in range(factor)}
        return Drawing(tuple(sorted(cells)))


@dataclass(frozen=True)
class Figure:
    title: str
    drawings: tuple[Drawing, ...]

    @property
    def smallest(self) -> Drawing:
        return min(self.drawings, key=len)

    def sizes(self, cubes: int) -> list[Drawing]:
        """Return the drawings for at most so many cubes, the fullest first."""
        found = [drawing for drawing in self.drawings if len(drawing) <= cubes]
        for factor in count(2):
            if len(larger := self.drawings[-1].enlarged(factor)) > cubes:
                break
            found.append(larger)
        return sorted(found, key=len, reverse=True)


@cache
def font() -> dict[str, Figure]:
    return _read("font.yaml")


@cache
def shapes() -> dict[str, Figure]:
    letters = {
        f"letter-{letter.lower()}": Figure(f"Letter {letter}", font()[letter].drawings)
        for letter in _LETTERS_AS_SHAPES
    }
    return _read("shapes.yaml") | letters


def _read(file: str) -> dict[str, Figure]:
    figures = {}
    for name, art in read_document(Source(file, (CONFIGS / file).read_bytes())).data.items():
        side_by_side = zip(*map(str.split, art.splitlines()), strict=True)
        figures[name] = Figure(name.capitalize(), tuple(map(Drawing.from_rows, side_by_side)))
    return figures
