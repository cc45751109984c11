"""The one way in which kernels are compiled.

Numba renews a cached kernel only when the kernel's own file changes. So a kernel calls only
kernels of its own file.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result wherever Numba finds a writable folder."""
    try:
        return cast(Function, njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # No folder is writable: compile anew in each process.
        return cast(Function, njit(nogil=True, error_model="numpy")(function))
