"""The planner's arrays: names for their types, and their memory."""

import ctypes
import sys
from collections.abc import Callable
from typing import Any, Final, cast

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.uint32]
"""Unsigned, which spares kernels the test for a negative index. `widen` one to compute with it."""

NONE: Final = -1
"""No vertex, agent or target."""

FAR: Final = 1 << 29
"""The distance to a vertex that cannot be reached. Two of them still add up within 32 bits."""

widen = cast(Callable[[Any], int], np.int64)
"""Inside a kernel, make a 64-bit integer, so that what it calls is compiled for one type only."""


def empty(size: int) -> Ints:
    return np.empty(size, np.int32)


def filled(size: int, value: int) -> Ints:
    return np.full(size, value, np.int32)


def index_of(vertices: Ints, size: int) -> Ints:
    """Return, for each of `size` vertices, its index in `vertices`, or `NONE`."""
    index = filled(size, NONE)
    index[vertices] = np.arange(len(vertices), dtype=np.int32)
    return index


def doubled(array: Ints) -> Ints:
    """Return a copy with twice the rows; the new ones are not initialised."""
    grown = np.empty((2 * len(array), *array.shape[1:]), np.int32)
    grown[: len(array)] = array
    return grown


def release_freed_memory() -> None:
    """glibc keeps the pages of freed arrays, though larger arrays do not fit in their gaps."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
