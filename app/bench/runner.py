"""Run cases on local processes or on a Dask cluster."""

import multiprocessing
import signal
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait

from planner.errors import InputError, OutOfTimeError, PlannerError

from .study import Case, InvalidResultError, Outcome, Status

Results = Generator[tuple[Case, Outcome], None, None]


def measure(case: Case) -> Outcome:
    """Whatever happens to one case, the experiment goes on."""
    try:
        return Outcome(case.setting, case.method, case.seed, "ok", case.measure())
    except OutOfTimeError as error:
        return _failure(case, "timeout", str(error))
    except InvalidResultError as error:
        return _failure(case, "invalid", str(error))
    except Exception as error:
        return _failure(
            case, "error", str(error) if isinstance(error, PlannerError) else repr(error)
        )


def run_locally(cases: Sequence[Case], jobs: int) -> Results:
    """Each worker is a pool of its own, so that one that is killed takes only its case along."""
    waiting = deque(cases)
    pools = [_new_pool() for _ in range(jobs)]
    running: dict[Future[Outcome], tuple[int, Case]] = {}
    try:
        while waiting or running:
            for slot in set(range(jobs)) - {slot for slot, _ in running.values()}:
                if waiting:
                    case = waiting.popleft()
                    running[pools[slot].submit(measure, case)] = slot, case
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                slot, case = running.pop(future)
                if isinstance(future.exception(), BrokenExecutor):
                    pools[slot] = _new_pool()
                    yield case, _failure(case, "error", "its worker process died")
                else:
                    yield case, future.result()
    finally:
        if running:
            for worker in multiprocessing.active_children():
                worker.terminate()
        for pool in pools:
            pool.shutdown()


def run_on_cluster(cases: Sequence[Case], address: str) -> Results:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("--scheduler: Dask is not installed; pip install '.[dask]'") from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {address}: {error}") from None
    with client:
        futures = {client.submit(measure, case, pure=False): case for case in cases}
        for future in as_completed(futures):
            case, fault = futures[future], future.exception()
            yield case, _failure(case, "error", repr(fault)) if fault else future.result()


def _new_pool() -> ProcessPoolExecutor:
    ignore_ctrl_c = signal.SIGINT, signal.SIG_IGN
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(1, context, signal.signal, ignore_ctrl_c)


def _failure(case: Case, status: Status, note: str) -> Outcome:
    return Outcome(case.setting, case.method, case.seed, status, {}, note)
