"""Threads that share the work of one large case. The result is the same with any number of them.

Rows that depend on those before are handed out in order from a `queue`, and a thread spins until the row that it needs
is done. That is far quicker than sleeping, as long as every thread has a core. If one has not, the helpers retire.
"""

import os
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numpy as np
from numba import types
from numba.extending import intrinsic

from fdshell.cpu.compiled import pointwise
from fdshell.cpu.lanes import data_at

Answer = TypeVar("Answer")

MOST_THREADS = 8  # Beyond so many, a band's rows wait for each other and for memory.
_NEXT, _DONE, _CROWDED = 0, 16, 32  # entries of a queue, each in a cache line of its own
_PATIENCE = 2_000_000  # spins: about a millisecond, which is many rows


def thread_count() -> int:
    """OMP_NUM_THREADS, or else the cores that this process may use."""
    given = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return max(1, min(int(given) if given.isdecimal() else _cores(), MOST_THREADS))


@cache
def _cores() -> int:
    from loky import cpu_count  # It knows the limits of containers.

    return cpu_count()


def side_by_side(work: Callable[[int], Answer], threads: int) -> list[Answer]:
    """The answers of `work` for the numbers below `threads`. Number 0 runs in the caller's thread."""
    if threads == 1:
        return [work(0)]
    helpers = [_pool(os.getpid()).submit(work, number) for number in range(1, threads)]
    return [work(0), *(helper.result() for helper in helpers)]


@cache
def _pool(process: int) -> Any:
    """One for each process, as a fork keeps no threads."""
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(MOST_THREADS - 1, "fdshell")


def new_queue() -> np.ndarray:
    return np.zeros(_CROWDED + 1, np.int64)


ALONE = np.zeros(0, np.int64)  # in place of a queue, for a single thread


@pointwise
def next_row(queue: np.ndarray, thread: int, last: int, end: int) -> int:
    """The row to work on after `last`, which is -1 at first; `end` or more if there is none."""
    if not len(queue):
        return last + 1
    if last >= 0:
        release(queue, _DONE, last + 1)
    return end if thread and acquire(queue, _CROWDED) else take(queue, _NEXT)


@pointwise
def wait_for(queue: np.ndarray, rows: int, own: int) -> int:
    """Wait until so many rows are done, and return how many are, from the row `own`."""
    if not len(queue):
        return own
    spins, done = 0, acquire(queue, _DONE)
    while done < rows:
        spins += 1
        if spins == _PATIENCE:
            release(queue, _CROWDED, 1)
        done = acquire(queue, _DONE)
    return done


@intrinsic
def _acquire(typing: Any, queue: Any, at: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load_atomic(data_at(context, builder, queue, *values), "acquire", 8)

    return types.int64(queue, types.intp), build


@intrinsic
def _release(typing: Any, queue: Any, at: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store_atomic(values[2], data_at(context, builder, queue, *values[:2]), "release", 8)

    return types.none(queue, types.intp, types.int64), build


@intrinsic
def _take(typing: Any, queue: Any, at: Any) -> Any:
    """Add one to an entry, and return what it was."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        one = context.get_constant(types.int64, 1)
        return builder.atomic_rmw("add", data_at(context, builder, queue, *values), one, "monotonic")

    return types.int64(queue, types.intp), build


# Called without the typing context.
acquire: Any = _acquire
release: Any = _release
take: Any = _take
