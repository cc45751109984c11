"""No request pays for compiling."""

import subprocess
import sys

# In a process of its own, where no other test has loaded a kernel.
SCRIPT = """
from typing import get_args
from numba.core.dispatcher import Dispatcher
import planner
from planner import random_instance
from app.bench.maps import random_map
from app.workers.jobs import rehearse
from planner.options import Assignment

rehearse()
load = Dispatcher.compile
Dispatcher.compile = lambda kernel, types: print(kernel.__name__) or load(kernel, types)
for seed, (agents, blocks) in enumerate([(5, 0), (30, 0), (30, 1), (300, 0), (300, 2)]):
    instance = random_instance(random_map(32, 0.2, seed), agents, seed, blocks)
    for assignment in get_args(Assignment):
        for routes in ("spread", "shortest"):
            planner.solve(instance, assignment=assignment, routes=routes)
    planner.solve(instance, "flow")
    if agents < 50 and not blocks:
        planner.solve(instance, "ecbs-ta")
"""


def test_a_warm_worker_has_every_kernel_that_a_solve_reaches():
    result = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert result.stdout.split() == []
