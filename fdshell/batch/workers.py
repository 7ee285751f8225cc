"""Solving many cases: in this process, in worker processes, or on a Dask cluster."""

import gc
import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from itertools import chain, islice
from numbers import Integral
from typing import Any, NamedTuple

from fdshell.batch.dispatch import Dispatch
from fdshell.batch.order import longest_first
from fdshell.batch.tasks import WORKER_DIED, Analysis, Outcome, Solver, Task, solve
from fdshell.case import Case
from fdshell.cuda import devices
from fdshell.cuda.costs import Timings
from fdshell.cuda.failures import DIAGNOSE
from fdshell.errors import InputError

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


@contextmanager
def open_workers(analysis: Analysis, workers: int | None = None, scheduler: Any = None) -> Iterator[Solver]:
    """One process for each core by default; `workers=1` stays in this process, and keeps the order of the cases."""
    if workers is not None and (not isinstance(workers, Integral) or workers < 1):
        raise InputError(f"workers = {workers!r}: give a whole number, 1 or more.")
    if workers is not None and scheduler is not None:
        raise InputError("give workers or scheduler, not both: a cluster has its own workers.")
    if scheduler is not None:
        from fdshell.batch.cluster import open_cluster

        with open_cluster(analysis, scheduler) as solver:
            yield lambda tasks: solver(longest_first(tasks))
    elif workers == 1:
        yield lambda tasks: ((number, solve(analysis, case, announce=True)) for number, case in tasks)
    else:
        pool = _Pool(analysis, workers)
        try:
            yield pool.solve
        finally:
            pool.close()


class _Pool:
    """Worker processes that start on demand.

    Each has an executor of its own, because a death breaks a whole executor and would not say which case caused it.
    """

    def __init__(self, analysis: Analysis, size: int | None) -> None:
        self._analysis, self._size = analysis, size
        self._executors: dict[int, Any] = {}
        self._died: set[int] = set()

    def solve(self, tasks: Iterable[Task]) -> Iterator[tuple[int, Outcome]]:
        """One worker for each core, or with backend = "cuda" one for each GPU, which takes its cases in batches."""
        import loky

        waiting, cores = iter(tasks), loky.cpu_count(only_physical_cores=True)
        first = list(islice(waiting, 1))
        waiting = chain(first, waiting)
        if any(case.analysis.backend == "cuda" for _, case in first):
            yield from self._solve_on_gpus(longest_first(waiting), cores)
        elif devices.expected():
            yield from self._solve_on_both(waiting, self._size or cores)
        else:
            ordered = longest_first(waiting)
            yield from (done[1:] for done in self._run(lambda lane: next(ordered, None), self._size or cores))

    def _solve_on_gpus(self, tasks: Iterator[Task], cores: int) -> Iterator[tuple[int, Outcome]]:
        from fdshell.batch.streams import batches
        from fdshell.solver.backends import require_gpus

        gpus = require_gpus()
        if (lanes := self._size or len(gpus)) < cores and not self._executors:
            logging.getLogger("fdshell").warning(
                f'backend = "cuda" leaves {cores - lanes} of {cores} cores idle, so it is likely to be slower than '
                'backend = "auto", which uses the cores and the GPUs together.'
            )
        numbered = (tuple(zip(*batch, strict=True)) for batch in batches(tasks, lanes))
        for _, numbers, outcomes in self._run(lambda lane: next(numbered, None), lanes):
            yield from zip(numbers, [outcomes] * len(numbers) if outcomes == WORKER_DIED else outcomes, strict=True)

    def _solve_on_both(self, tasks: Iterator[Task], lanes: int) -> Iterator[tuple[int, Outcome]]:
        """The first worker finds out what the GPUs are worth, while the others begin."""
        dispatch, asked = Dispatch(tasks, lanes), False

        def take(lane: int) -> Any:
            nonlocal asked
            if lane == 0 and not asked and (case := dispatch.largest()):
                asked = True
                return None, _Inquiry(case)
            return dispatch.take(lane)

        for lane, number, outcome in self._run(take, lanes):
            if lane in self._died and (number is None or dispatch.has_gpu(lane)):
                logging.getLogger("fdshell").warning(
                    f"A worker that had a GPU died, and goes on with its core, which costs only time. {DIAGNOSE}."
                )
            if number is None:
                dispatch.learn(*((0, Timings([], [])) if outcome == WORKER_DIED else outcome))
            else:
                dispatch.finish(lane, outcome, lost=lane in self._died)
                yield number, outcome

    def _run(self, take: Callable[[int], Any], lanes: int) -> Iterator[tuple[int, Any, Any]]:
        """`take` gives a lane a number and its work, or None. Yields the lane, the number and the outcome."""
        running: dict[Future[Any], tuple[int, Any, bool]] = {}
        while True:
            for lane in sorted({*range(lanes)} - {busy for busy, _, _ in running.values()}):
                if task := take(lane):
                    running[self._submit(lane, task[1])] = (lane, task, False)
            if not running:
                return
            # Without a timeout, Windows would not deliver Ctrl-C.
            for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                lane, task, is_retry = running.pop(future)
                died = isinstance(future.exception(), BrokenExecutor)
                if died and not is_retry:
                    running[self._submit(lane, task[1])] = (lane, task, True)
                else:
                    yield lane, task[0], WORKER_DIED if died else future.result()

    def close(self) -> None:
        for executor in self._executors.values():
            executor.shutdown(kill_workers=True)

    def _submit(self, lane: int, work: "Case | _Inquiry | tuple[Case, ...]") -> Future[Any]:
        import loky

        job: Any = solve if isinstance(work, Case) else _inquire if isinstance(work, _Inquiry) else _solve_on_streams
        if lane in self._executors:
            try:
                return self._executors[lane].submit(job, self._analysis, work)
            except BrokenExecutor:
                self._executors.pop(lane).shutdown()
                self._died.add(lane)  # A driver can take a process down with it, so the next does without.
        self._executors[lane] = loky.ProcessPoolExecutor(
            1, initializer=_serve, initargs=(os.getpid(), lane, lane not in self._died), env=_ONE_THREAD
        )
        return self._executors[lane].submit(job, self._analysis, work, announce=lane == 0)


class _Inquiry(NamedTuple):
    case: Case


def _inquire(analysis: Analysis, inquiry: _Inquiry, announce: bool = False) -> tuple[int, Timings]:
    from fdshell.solver.backends import timed_gpus

    return timed_gpus(inquiry.case.analysis.solver)


def _solve_on_streams(analysis: Analysis, cases: tuple[Case, ...], announce: bool = False) -> list[Outcome]:
    from fdshell.batch.streams import solve_together

    return solve_together(lambda case: solve(analysis, case, announce and case is cases[0]), cases)


def _serve(parent: int, lane: int, trust_gpu: bool) -> None:
    """Leave Ctrl-C to the parent, do not outlive a parent that is killed, and keep to this lane's GPU."""
    import psutil

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(100_000)  # Numba loads much sooner

    def watch() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        except psutil.NoSuchProcess:
            pass
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    from fdshell.solver.backends import become_worker

    become_worker(lambda: lane, trust_gpu)
