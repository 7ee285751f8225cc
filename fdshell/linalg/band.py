"""A symmetric matrix in profile storage, and its elimination from the first row on.

The method is that of George and Liu, Computer Solution of Large Sparse Positive Definite Systems (1981), chapter 4.
"""

from functools import cache, partial

import numpy as np

from fdshell.cpu.compiled import Floats, Integers, kernel, pointwise
from fdshell.cpu.lanes import item, load8, load_some, store, store_some
from fdshell.cpu.threads import ALONE, next_row, wait_for
from fdshell.cpu.tile import BLOCK, add_columns, aligned, prefetch_block, store_product, subtract_blocks, sums_of

SQUARE = BLOCK * BLOCK
# Beyond so long a row, the rows before it no longer fit the cache. Several are then factored in one reading of those.
_ROW_BYTES, _MOST_TOGETHER = 1200, 4
# Back substitution reads columns, which lie scattered. Beyond the cache it takes a few rows, and fetches the next.
_CACHED_BYTES, _ROWS_AT_ONCE = 8e6, 16


class Band:
    """Rows are kept BLOCK together, column after column. Each block of rows starts at its `first` block of columns.

    Only so many blocks are `eliminated`, and the rest holds its Schur complement. The entries lie from `start` on.
    """

    def __init__(self, first: Integers, eliminated: int, start: int = 0) -> None:
        blocks = np.arange(len(first))
        self.first, self.eliminated = first, eliminated
        self.end: np.ndarray = np.searchsorted(first, blocks, side="right")
        ends = start + SQUARE * np.cumsum(blocks + 1 - first)
        self.origin, self.stop = ends - SQUARE * (blocks + 1), int(ends[-1])
        self.width = BLOCK * int((blocks + 1 - first).max())

    @property
    def rows(self) -> np.ndarray:
        """Entry (row, column) lies at rows[row] + BLOCK column."""
        return np.asarray(self.origin[:, None] + np.arange(BLOCK)).ravel()

    def rest(self) -> "Band":
        """The blocks that are not eliminated, in the same entries. They must be a full triangle."""
        count = len(self.first) - self.eliminated
        rest = Band(np.zeros(count, self.first.dtype), count)
        rest.origin = self.origin[self.eliminated :] + SQUARE * self.eliminated
        return rest

    def allocate(self, entries: Floats, threads: int, vectors: Floats | None = None) -> None:
        """Of the `vectors`, `x` takes a right side, and `inverse_pivots` the inverse of D."""
        precision = entries.dtype.type
        self.vectors = aligned(2 * BLOCK * len(self.first), precision).reshape(2, -1) if vectors is None else vectors
        self.x, self.inverse_pivots = self.vectors
        at_once = _ROWS_AT_ONCE if entries.nbytes > _CACHED_BYTES else len(self.first)
        together, length = min(1 + self.width * entries.itemsize // _ROW_BYTES, _MOST_TOGETHER), self.width + BLOCK
        rooms = aligned(threads * together * BLOCK * length, precision).reshape(threads, together, -1)
        matrix = entries, self.origin, self.first, self.eliminated, self.inverse_pivots
        self._factor = [partial(_factor, *matrix, _below(entries.dtype), room) for room in rooms]
        # substitute(forward, backward, right_side, solution) works in `x`, unless those two are not empty. Between the
        # passes, the part that is not eliminated must be solved for.
        self.substitute = partial(_substitute, *matrix, self.end, self.x, at_once)

    def factor(self, queue: np.ndarray = ALONE, thread: int = 0) -> int:
        """Count the negative pivots of the rows that this thread takes from the queue."""
        return self._factor[thread](queue, thread)


@cache
def _below(precision: np.dtype) -> Floats:
    return np.triu(np.ones((BLOCK, BLOCK), precision), 1)


@kernel
def _factor(
    band: Floats,
    origin: Integers,
    first: Integers,
    eliminated: int,
    pivots: Floats,
    below: Floats,
    rows: Floats,
    queue: np.ndarray,
    thread: int,
) -> int:
    """By groups of rows of blocks. The inverse of each diagonal block of L replaces it, and `pivots` takes that of D.

    `rows` is room for the group's rows of L D. They need the rows just before only at their end, so threads overlap.
    """
    negatives, ready, group, (together, length) = 0, 0, -1, rows.shape
    groups = -(-len(first) // together)
    while True:
        group = next_row(queue, thread, group, groups)
        if group >= groups:
            return negatives
        start, end = together * group, min(together * (group + 1), len(first))
        for j in range(first[start], end):
            if ready < group and ready * together <= j:
                ready = wait_for(queue, min(j // together + 1, group), group)
            for i in range(max(start, j), end):
                if j < first[i]:
                    break
                here, own, done, row = (
                    origin[i] + SQUARE * j,
                    origin[j],
                    SQUARE * (min(j, eliminated) - first[i]),
                    length * (i - start),
                )
                earlier = own + SQUARE * first[i]
                subtract_blocks(band, here, rows, row, band, earlier, done // BLOCK)
                if j >= eliminated:
                    continue
                if j == i:
                    negatives += _invert(band, here, pivots, BLOCK * i, below, rows, row)
                    continue
                store_product(rows, row + done, BLOCK, band, here, BLOCK, band, own + SQUARE * j, BLOCK, BLOCK)
                for k in range(BLOCK):
                    store(band, here + BLOCK * k, load8(rows, row + done + BLOCK * k) * item(pivots, BLOCK * j + k))


@pointwise
def _invert(band: Floats, diagonal: int, pivots: Floats, unknown: int, below: Floats, work: Floats, at: int) -> int:
    """Factor one diagonal block, whose first `unknown` is given, and count its negative pivots."""
    negatives = 0
    for k in range(BLOCK):
        store(work, at + BLOCK * k, load8(band, diagonal + BLOCK * k))
        store(band, diagonal + BLOCK * k, 0.0 * load8(below, 0))
        band[diagonal + (BLOCK + 1) * k] = 1.0
    for k in range(BLOCK):
        own = at + BLOCK * k
        pivot = item(work, own + k)
        negatives += not pivot > 0.0
        pivots[unknown + k] = inverse = 1.0 / pivot
        column = load8(work, own) * load8(below, BLOCK * k) * inverse
        for later in range(k + 1, BLOCK):
            store(work, at + BLOCK * later, load8(work, at + BLOCK * later) - column * item(work, own + later))
        for place in range(diagonal, diagonal + BLOCK * (k + 1), BLOCK):
            store(band, place, load8(band, place) - column * item(band, place + k))
    return negatives


@pointwise
def _times(band: Floats, at: int, x: Floats, start: int) -> float:
    """A block times the entries of x from `start`."""
    low = load8(band, at) * item(x, start) + load8(band, at + 8) * item(x, start + 1)
    high = load8(band, at + 32) * item(x, start + 4) + load8(band, at + 40) * item(x, start + 5)
    low = low + load8(band, at + 16) * item(x, start + 2) + load8(band, at + 24) * item(x, start + 3)
    return low + (high + load8(band, at + 48) * item(x, start + 6) + load8(band, at + 56) * item(x, start + 7))


@kernel
def _substitute(
    band: Floats,
    origin: Integers,
    first: Integers,
    eliminated: int,
    pivots: Floats,
    end: Integers,
    x: Floats,
    at_once: int,
    forward: bool,
    backward: bool,
    right_side: Floats,
    solution: Floats,
) -> None:
    for at in range(0, len(right_side), BLOCK):
        store(x, at, load_some(right_side, at, len(right_side) - at))
    zero = 0.0 * load8(pivots, 0)
    none = (zero, zero, zero, zero, zero, zero, zero, zero)
    for i in range(len(first) * forward):
        total, row = zero, item(origin, i)
        for j in range(item(first, i), min(i, eliminated)):
            total += _times(band, row + SQUARE * j, x, BLOCK * j)
        store(x, BLOCK * i, load8(x, BLOCK * i) - total)
        if i < eliminated:
            store(x, BLOCK * i, _times(band, row + SQUARE * i, x, BLOCK * i))
    for j in range(eliminated * backward):
        store(x, BLOCK * j, load8(x, BLOCK * j) * load8(pivots, BLOCK * j))
    for stop in range(len(first) * backward, 0, -at_once):
        start = max(stop - at_once, 0)
        coming = max(start - at_once, 0)
        ahead = item(origin, coming) + SQUARE * item(first, coming)
        for j in range(min(stop, eliminated) - 1, item(first, start) - 1, -1):
            sums = none
            for i in range(min(item(end, j), stop) - 1, max(j, start - 1), -1):
                sums = add_columns(sums, band, item(origin, i) + SQUARE * j, load8(x, BLOCK * i))
                if start:
                    prefetch_block(band, ahead)
                    ahead += SQUARE
            total = load8(x, BLOCK * j) - sums_of(sums)
            if j >= start:
                total = sums_of(add_columns(none, band, item(origin, j) + SQUARE * j, total))
            store(x, BLOCK * j, total)
    for at in range(0, len(solution), BLOCK):
        store_some(solution, at, len(solution) - at, load8(x, at))
