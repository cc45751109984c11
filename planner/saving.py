"""Saving a file so that nothing is lost. This module imports nothing heavy."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from planner.errors import InputError
from planner.options import PlanFormat

_FORMATS: dict[str, PlanFormat] = {".svg": "svg", ".png": "png", ".yaml": "yaml", ".yml": "yaml"}
_NOT_WRITTEN = (
    "apng avi avif bmp csv eps gif gz htm html jpeg jpg mkv mov mp4 npy npz pdf pgm pickle pkl "
    "ppm ps svgz tif tiff tsv webm webp xlsx xml zip"
)


def format_of(path: Path) -> PlanFormat:
    """Return the format that a file's suffix promises, and JSON if it promises none."""
    suffix = path.suffix.lower()
    if suffix[1:] in _NOT_WRITTEN.split():
        raise InputError(
            f"{path}: a plan is not written as {suffix}; use .svg for a moving picture, "
            ".png for a still one, or .json or .yaml"
        )
    return _FORMATS.get(suffix, "json")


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
