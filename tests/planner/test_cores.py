import threading
from functools import partial

import pytest

from planner import LimitError, OutOfTimeError, cores
from planner.budget import Budget


@pytest.fixture(autouse=True)
def spare_core(monkeypatch):
    monkeypatch.setattr(cores, "has_spare_core", lambda: True)


def side_by_side(first, second, budget):
    jobs = (partial(partial, work) for work in (first, second))
    cores.side_by_side(*jobs, budget, "working")


def nothing(budget):
    pass


def endless(budget):
    while True:
        budget.check("working")


def too_large(budget):
    budget.check_memory(2**60, "the job")


@pytest.mark.parametrize("jobs", [(too_large, endless), (nothing, too_large)])
def test_an_error_in_either_job_is_raised_and_leaves_no_thread(jobs):
    threads = set(threading.enumerate())
    with pytest.raises(LimitError):
        side_by_side(*jobs, Budget())
    assert set(threading.enumerate()) <= threads


def test_progress_comes_on_the_callers_thread_and_can_end_the_other_job():
    callers = set()

    def cancel(progress):
        callers.add(threading.current_thread())
        raise OutOfTimeError

    with pytest.raises(OutOfTimeError):
        side_by_side(nothing, endless, Budget(report=cancel))
    assert callers == {threading.current_thread()}
