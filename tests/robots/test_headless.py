"""`run_headless` where an event loop already runs, as in a notebook."""

import asyncio
import signal
import threading

import numpy as np
import pytest

import robots
from planner import InputError, load

LONG_WAY = load({"map": ["." * 200], "starts": [[0, 0]], "targets": [[199, 0]]})


def test_a_run_inside_a_loop_is_the_same_run():
    def seconds(seed):
        run = robots.run_headless(robots.demo("delay-tolerance"), fast=True, seed=seed)
        return run.state, run.makespan_seconds

    async def cell():
        with pytest.raises(InputError, match="policy"):
            robots.run_headless(LONG_WAY, policy="astar")
        return seconds(np.int64(3))

    assert asyncio.run(cell()) == seconds(3)


def test_an_interrupt_stops_the_robots_before_it_is_raised():
    states = []

    def listen(event):
        if event.event == "run":
            states.append(event.record.state)
            if states[-1] == "running" and states.count("running") == 1:
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    async def cell():
        before = signal.signal(signal.SIGINT, signal.default_int_handler)  # As Jupyter sets it.
        try:
            with pytest.raises(KeyboardInterrupt):
                robots.run_headless(LONG_WAY, listener=listen)
        finally:
            signal.signal(signal.SIGINT, before)

    asyncio.run(cell())
    assert states[-1] == "stopped"
