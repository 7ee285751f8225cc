"""Keeping a GPU busy in a sweep: its worker solves several cases at once, each on a thread and a stream of its own."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import islice
from typing import TypeVar

from fdshell.case import Case
from fdshell.cuda.failures import NO_MEMORY
from fdshell.results.result import Result

Item = TypeVar("Item")

# While one thread waits for a number from the device, the others can launch. All share Python's lock, so few help.
STREAMS = 4
_BATCH = 3 * STREAMS  # long enough that the streams seldom wait for its last case, and little to lose if it dies


def batches(items: Iterator[Item], workers: int) -> Iterator[list[Item]]:
    """A batch for each worker in turn. They shrink at the end, so that a few large cases still use every GPU.

    >>> [len(batch) for batch in batches(iter(range(29)), 2)]
    [12, 12, 3, 2]
    """
    while drawn := list(islice(items, workers * _BATCH)):
        yield from filter(None, (drawn[first::workers] for first in range(workers)))


def solve_together(solve: Callable[[Case], Result | str], cases: Sequence[Case]) -> list[Result | str]:
    """A case that finds the memory taken by the others is tried again alone."""
    outcomes = list(_threads().map(solve, cases))
    for number, outcome in enumerate(outcomes):
        if len(cases) > 1 and isinstance(outcome, str) and NO_MEMORY in outcome:
            outcomes[number] = _threads().submit(solve, cases[number]).result()
    return outcomes


@cache
def _threads() -> ThreadPoolExecutor:
    """They last, because CuPy keeps freed memory for the stream that had it."""
    return ThreadPoolExecutor(STREAMS)
