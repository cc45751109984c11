"""ROS occupancy maps: a YAML file, and the image that it names."""

import math
import warnings
from contextlib import suppress
from io import BytesIO
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.arrays import Flags
from planner.errors import InputError, LimitError, printable
from planner.formats.document import Document, show
from planner.formats.listing import Reading
from planner.formats.text import Source, check_size
from planner.graph import Grid
from planner.limits import Limits

_UNKNOWN = 50
"""Grey 205 as an occupancy out of 255. Some savers write a `free_thresh` that lies above it."""

_PIXELS_PER_CELL = 16
_SIGNATURES = (b"\x89PNG\r\n", b"BM", *(b"P%d%c" % (n, c) for n in range(1, 7) for c in b" \n\r#"))
_SLACK = 1e-4  # Of a pixel: a resolution is often a 32-bit float, such as 0.050000001.


def is_image(source: Source) -> bool:
    head = source.data[:64]
    if head.startswith(b"BM"):
        return b"\0" in head
    return head.startswith(_SIGNATURES) and head[2:].lstrip()[:1] in b"NG#0123456789"


def read_grid(document: Document, image: Source, reading: Reading) -> Grid:
    """Lay cells over the image from its top left. A cell is free if all its pixels are."""
    optional = ("origin", "negate", "occupied_thresh", "free_thresh", "mode")
    fields = document.fields(document.data, required=("image", "resolution"), optional=optional)
    resolution = _number(document, fields, "resolution", None, 1e-6, 1e6)
    threshold = _number(document, fields, "free_thresh", 0.196, 0, 1)
    negate = _number(document, fields, "negate", 0, 0, 1)
    if (mode := str(fields.get("mode", "trinary")).lower()) not in ("trinary", "scale"):
        raise document.error(f"{show(mode)} is not read; save it as trinary or scale", "mode")
    grey, opaque = _read_pixels(image, reading.limits)
    occupancy = np.arange(256) if negate else np.arange(255, -1, -1)
    free = ((occupancy / 255 < threshold) & (occupancy != _UNKNOWN))[grey] & opaque
    if reading.cell_size is None:
        reading.remarks.append(
            f"{document.name}: no cell size is given, so each pixel of {resolution:g} m is a cell"
        )
    pixels = (reading.cell_size or resolution) / resolution
    height, width = (int(min((side + _SLACK * side**0.5) / pixels, 1e12)) for side in free.shape)
    if not width or not height:
        raise InputError(
            f"{document.name}: a cell of {reading.cell_size:g} m is larger than the map, which is "
            f"{free.shape[1] * resolution:g} by {free.shape[0] * resolution:g} m"
        )
    try:
        reading.limits.check_map(width, height, document.name)
    except LimitError as error:
        raise LimitError(f"{error}; give a larger cell size") from None
    return Grid(_coarsen(_coarsen(free, height, pixels).T, width, pixels).T)


def _coarsen(free: Flags, rows: int, pixels: float) -> Flags:
    """Return so many rows, each free where all the rows of pixels that it overlaps are."""
    edges = np.arange(rows + 1) * pixels
    slack = _SLACK * (1 + edges) ** 0.5 * min(1, pixels)
    first = np.floor(edges + slack).astype(np.intp)[:-1].clip(max=len(free) - 1)
    last = (np.ceil(edges - slack).astype(np.intp)[1:] - 1).clip(first, len(free) - 1)
    coarse: Flags = np.logical_and.reduceat(free[: last[-1] + 1], first) & free[last]
    return coarse


def _number(
    document: Document, fields: dict[str, Any], name: str, default: Any, low: float, high: float
) -> float:
    value = fields.get(name, default)
    with suppress(TypeError, ValueError):
        if low <= (number := float(value)) <= high and math.isfinite(number):
            return number
    raise document.error(f"{show(value)} is not a number from {low:g} to {high:g}", name)


def _read_pixels(source: Source, limits: Limits) -> tuple[NDArray[np.uint8], Flags | bool]:
    """Return each pixel's grey, which is the mean of its colours, and whether it is opaque."""
    from PIL import Image  # Only these maps pay for importing it.

    name, most = printable(source.name), _PIXELS_PER_CELL * limits.max_side**2
    check_size(name, len(source.data), limits.max_bytes)
    too_large = LimitError(
        f"{name}: the image is past the limit of {most:,} pixels, {_PIXELS_PER_CELL} for each "
        "cell of the largest map (max_side)"
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            image: Image.Image = Image.open(BytesIO(source.data), formats=("PPM", "PNG", "BMP"))
            if image.width * image.height > most:
                raise Image.DecompressionBombError
            if image.mode.startswith("I"):
                return (np.asarray(image) >> 8).astype(np.uint8), True
            if image.mode in ("1", "L") and not image.has_transparency_data:
                return np.asarray(image.convert("L")), True
            colours = np.asarray(image.convert("RGBA"))
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        raise InputError(f"{name}: this is no whole PGM, PNG or BMP image; save it again") from None
    return (colours[..., :3].sum(axis=2, dtype=np.uint16) // 3).astype(np.uint8), colours[
        ..., 3
    ] == 255
