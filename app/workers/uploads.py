"""Turns a request's body into named sources. No name that a client sends is ever opened."""

import json
from dataclasses import dataclass, field

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header

from planner.errors import InputError
from planner.formats import Source
from planner.formats.bounds import Bounds
from planner.formats.document import parse_document
from planner.formats.text import decode
from planner.limits import Limits

INSTANCE_FIELDS = ("map", "scenario", "instance", "image")

_REMEDY = "send the files `map` and `scenario`, or one file `instance`"
_NAME_LENGTH = 80


def sources(content_type: str, body: bytes) -> list[Source]:
    """Return a form's files, or else the body itself, whatever type it claims to have."""
    files = _form(content_type, body, INSTANCE_FIELDS)
    if files is None:
        if not body:
            raise InputError(f"body: it is empty; post an instance as JSON, or {_REMEDY}")
        return [Source("body", body)]
    return _instance_files(files)


def sources_and_plan(content_type: str, body: bytes, limits: Limits) -> tuple[list[Source], Source]:
    """Take a form with the file `plan` too, or `{"instance": ..., "plan": ...}`."""
    files = _form(content_type, body, (*INSTANCE_FIELDS, "plan"))
    if files is None:
        text = decode(Source("body", body), limits.max_bytes)
        document = parse_document(text, Bounds.of_plan(limits))
        fields = document.fields(document.data, required=("instance", "plan"))
        return [_as_file("instance", fields["instance"])], _as_file("plan", fields["plan"])
    if "plan" not in files:
        raise InputError(f"form: it has no file `plan`; add it, and {_REMEDY}")
    plan = files.pop("plan")
    return _instance_files(files), plan


def _as_file(name: str, value: object) -> Source:
    """A member is a document, bare paths, or the text of a file in any format."""
    if name == "plan" and isinstance(value, list):
        value = {"paths": value}
    text = value if isinstance(value, str) else json.dumps(value)
    return Source(name, text.encode(errors="replace"))


def _instance_files(files: dict[str, Source]) -> list[Source]:
    if not files or {"instance", "scenario"} <= files.keys():
        raise InputError(f"form: it has {' and '.join(files) or 'no file'}; {_REMEDY}")
    return list(files.values())


def _form(content_type: str, body: bytes, known: tuple[str, ...]) -> dict[str, Source] | None:
    media_type, parameters = parse_options_header(content_type)
    if media_type.lower() != b"multipart/form-data":
        return None
    if not parameters.get(b"boundary"):
        raise InputError("Content-Type: it names no boundary; let the HTTP client set this header")
    return _Form(known).read(parameters[b"boundary"], body)


@dataclass
class _Form:
    known: tuple[str, ...]
    files: dict[str, Source] = field(default_factory=dict)
    seen: set[str] = field(default_factory=set)
    header: bytearray = field(default_factory=bytearray)
    value: bytearray = field(default_factory=bytearray)
    disposition: bytes = b""
    data: list[bytes] = field(default_factory=list)
    complete: bool = False

    def read(self, boundary: bytes, body: bytes) -> dict[str, Source]:
        try:
            MultipartParser(
                boundary,
                {
                    "on_header_field": lambda data, begin, end: self.header.extend(data[begin:end]),
                    "on_header_value": lambda data, begin, end: self.value.extend(data[begin:end]),
                    "on_header_end": self._end_header,
                    "on_part_data": lambda data, begin, end: self.data.append(data[begin:end]),
                    "on_part_end": self._end_part,
                    "on_end": self._end,
                },
            ).write(body)
        except FormParserError as error:
            raise InputError(f"form: it is not valid multipart data ({error}); {_REMEDY}") from None
        if not self.complete:
            raise InputError(f"form: it ends before its closing boundary; {_REMEDY}")
        return self.files

    def _end_header(self) -> None:
        if self.header.lower() == b"content-disposition":
            self.disposition = bytes(self.value)
        self.header.clear()
        self.value.clear()

    def _end_part(self) -> None:
        _, parameters = parse_options_header(self.disposition)
        name, file_name = (_text(parameters.get(key, b"")) for key in (b"name", b"filename"))
        data = b"".join(self.data)
        self.disposition, self.data = b"", []
        if name not in self.known:
            raise InputError(f"form: unknown field {name!r}; {_REMEDY}, and options in the query")
        if name in self.seen:
            raise InputError(f"form: the field {name!r} is given twice; {_REMEDY}")
        self.seen.add(name)
        if file_name or data:  # A browser sends a file input that was left blank.
            self.files[name] = Source(file_name or f"form field {name!r}", data)

    def _end(self) -> None:
        self.complete = True


def _text(raw: bytes) -> str:
    return raw.decode(errors="replace")[-_NAME_LENGTH:]
