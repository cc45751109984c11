"""The one way in which kernels are compiled.

Kernels allocate nothing: their wrappers hand them named tuples of arrays. That lets Numba's
reference counting be switched off, which otherwise costs more than the work of a small call.

Numba renews a cached kernel only when the kernel's own file changes. So a kernel calls only
kernels of its own file.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Final, TypeVar, cast

from numba import njit
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

WORK_PER_CALL: Final = 2_000_000
"""Steps after which a long kernel returns, so that deadlines and Ctrl-C are noticed."""

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result wherever Numba finds a writable folder."""
    try:
        return cast(Function, njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder is writable: compile anew in each process.
        return cast(Function, njit(**_OPTIONS)(function))


@contextmanager
def on_first_compile(tell: Callable[[], object]) -> Iterator[None]:
    """Call `tell`, once, if Numba has to compile rather than load from its cache."""

    class Listener(event.Listener):  # type: ignore[misc]
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                tell()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
