"""What commands print and save. Nothing here reads markup, so users' text stays text."""

import json
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import typer

from planner.errors import InputError


def print_table(rows: Mapping[str, object], *, to_stderr: bool = False) -> None:
    width = max(map(len, rows))
    lines = [f"{label:<{width}}  {value}" for label, value in rows.items()]
    typer.echo("\n".join(lines), err=to_stderr)


def print_json(document: object) -> None:
    typer.echo(json.dumps(document))


def metric_rows(metrics: Mapping[str, object]) -> dict[str, object]:
    return {name.replace("_", " "): value for name, value in metrics.items()}


def check_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a destination before the work whose result would be lost."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; name a file in it")
        if path.is_file() and any(other.exists() and path.samefile(other) for other in inputs):
            raise InputError(f"{path}: this is one of the input files; name another")
        if not _is_stream(path):
            with _draft_beside(path.resolve()):
                pass
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}; check its folder") from None


def save(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that a failure leaves the old one whole."""
    try:
        if _is_stream(path):
            path.write_bytes(content)
            return
        target = path.resolve()
        with _draft_beside(target) as draft:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        error.filename = str(path)
        raise


def _is_stream(path: Path) -> bool:
    """Tell a device or a pipe, such as /dev/stdout, which must not be replaced."""
    return path.exists() and (not path.is_file() or str(path.parent) in ("/dev", "/dev/fd"))


@contextmanager
def _draft_beside(path: Path) -> Iterator[Path]:
    draft = path.with_name(f".tswap-{secrets.token_hex(4)}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)
