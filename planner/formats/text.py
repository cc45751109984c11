"""The one place where bytes become text, however an editor or a spreadsheet saved them."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from planner.errors import InputError, LimitError, printable

MAX_HEADER_LINES = 100

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark it begins with.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The five bytes that Windows-1252 leaves out go to a private area, so that names stay distinct.
_ESCAPES_TO_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(0xE000 + byte)
    for byte in range(128, 256)
}
_KANA = re.compile("[\u3041-\u30ff]")
_LOOKALIKES = {
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # Full-width ASCII.
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\u0085\u2028\u2029"), "\n"),
    0x200B: "",
    0x2026: "...",
}
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_LINE = re.compile(r"^[ \t\f,;]*+([^\s,;].*)", re.MULTILINE)
# A spreadsheet's error, such as #N/A, begins a row and no comment.
_COMMENT = re.compile(r"#(?!N/A\b|(?:REF|VALUE|NUM|NULL|DIV/0)!|NAME\?)")
_UNCOMMENTED_LINE = re.compile(rf"^[ \t\f,;]*+(?!{_COMMENT.pattern})([^\s,;].*)", re.MULTILINE)
_READ_BYTES = 2**20


@dataclass(frozen=True)
class Source:
    """A file's content, and the name that errors call it by. The name is never opened."""

    name: str
    data: bytes = field(repr=False)


@dataclass(frozen=True)
class Text:
    """A decoded file, whose lines all end in a line feed."""

    name: str
    content: str = field(repr=False)

    @cached_property
    def plain(self) -> str:
        """The content with ASCII for whatever only looks like it, such as a no-break space."""
        return self.content if self.content.isascii() else self.content.translate(_LOOKALIKES)

    def lines(self, *, keep_comments: bool = False, first: int = 1) -> Iterator[tuple[int, str]]:
        """Yield the number and the trimmed text of each line that says something."""
        plain, number, counted = self.plain, 1, 0
        for found in (_LINE if keep_comments else _UNCOMMENTED_LINE).finditer(plain):
            number += plain.count("\n", counted, found.start())
            counted = found.start()
            if number >= first:
                yield number, found[1].rstrip(" \t\f,;")

    def line(self, number: int) -> str:
        """Return a line as it stands, with any separators at its ends."""
        return self._untrimmed[number - 1]

    def place(self, line: int) -> str:
        return f"{self.name}:{line}"

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.place(line)}: {cause}")

    @cached_property
    def _untrimmed(self) -> list[str]:
        return self.plain.split("\n")


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def read_file(path: Path, max_bytes: int, limit: str = "max_bytes") -> Source:
    """Read a file or a pipe, but no further than the limit."""
    name, data = printable(str(path)), bytearray()
    try:
        with path.open("rb") as file:
            check_size(name, path.stat().st_size, max_bytes, limit)
            while chunk := file.read(_READ_BYTES):
                data += chunk
                check_size(name, len(data), max_bytes, limit)
    except OSError as error:
        raise InputError(f"{name}: cannot read it: {error.strerror}; check the path") from None
    return Source(name, bytes(data))


def decode(source: Source, max_bytes: int, limit: str = "max_bytes") -> Text:
    name = printable(source.name)
    check_size(name, len(source.data), max_bytes, limit)
    content = None
    with suppress(UnicodeDecodeError):
        content = _characters(source.data).replace("\ufeff", "").removesuffix("\x1a")
    if content is None or "\0" in content:
        raise InputError(
            f"{name}: this is not a text file, or it is damaged; unpack it if it is an "
            "archive, or save it as plain text in UTF-8"
        )
    if not content or content.isspace():
        raise InputError(f"{name}: the file is empty")
    if "\r" in content:
        content = content.replace("\r\n", "\n").replace("\r", "\n")
    if "```" in content:
        content = _FENCE.sub("", content)
    return Text(name, content)


def check_size(name: str, size: int, max_bytes: int, limit: str = "max_bytes") -> None:
    if size > max_bytes:
        raise LimitError(f"{name}: the file is past the limit of {max_bytes:,} bytes ({limit})")


def _characters(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Without a mark, UTF-16 shows by the zero half of each ASCII character.
    even, odd = data[0:512:2], data[1:512:2]
    if abs(even.count(0) - odd.count(0)) > len(even) / 2:
        return data.decode("utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le")
    with suppress(UnicodeDecodeError):
        return data.decode()
    # Shift JIS hides brackets and backslashes in its second bytes, so it must be read as itself.
    with suppress(UnicodeDecodeError):
        if _KANA.search(japanese := data.decode("cp932")):
            return japanese
    return data.decode(errors="surrogateescape").translate(_ESCAPES_TO_WINDOWS_1252)
