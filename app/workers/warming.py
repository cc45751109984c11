"""The jobs that make a new worker ready. Imports wait inside them, until the priority is set."""

import gc
import os
import sys
from importlib import import_module

from .child import Call
from .wire import Kind

_NICENESS = 10


def lower_priority(_: Call) -> None:
    if sys.platform != "win32":  # There the priority is set as the process is made.
        os.nice(_NICENESS)


def import_jobs(_: Call) -> None:
    from numba.core.registry import cpu_target

    import_module(".jobs", __package__)
    import_module(".run_jobs", __package__)
    cpu_target.target_context.refresh()  # Or the first kernel pays, while other workers wait.


def load_last_kernels(_: Call) -> None:
    """While one worker compiles from the start of the list, another does its end."""
    from planner.solvers import warm_up
    from planner.solvers.rehearsal import rehearse_large_maps

    rehearse_large_maps()
    warm_up("ecbs-ta")


def load_kernels(call: Call) -> None:
    from planner.jit import on_first_compile

    from .jobs import rehearse

    notice = "First start: compiling the planner can take a minute"
    with on_first_compile(lambda: call.send(Kind.NOTICE, notice)):
        rehearse()
    gc.collect()
    gc.freeze()  # Numba's objects live for ever, and would slow every full collection.
