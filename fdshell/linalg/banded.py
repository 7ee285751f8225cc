"""Direct solution in profile storage: the fastest way for all but very fine circumferences."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from fdshell.compiled import Floats, Integers, kernel, pointwise
from fdshell.lanes import item, load8, store
from fdshell.linalg.couplings import ALL_SPARE
from fdshell.linalg.solver import Stiffness, times
from fdshell.linalg.stencils import Stencils
from fdshell.linalg.tile import BLOCK, add_columns, aligned, store_product, subtract_blocks, sums_of
from fdshell.threads import ALONE, new_queue, next_row, side_by_side, thread_count, wait_for

_SQUARE = BLOCK * BLOCK
# In place of zero. Fill-in dies away round the wall, and would reach the subnormal numbers, which are very slow.
_FLOOR = 1e-18
# Of a solution with the first matrix. The error lies in the longest waves, and moves their critical loads by as much.
MOST_ERROR = 5e-3
# Matrices to test where the error is larger. It is random, and one of 100 % would show a false instability.
_TESTS = 3
# Beyond so long a row, the rows before it no longer fit the cache. Several are then factored in one reading of those.
_ROW_BYTES, _MOST_TOGETHER = 1200, 4
# For each thread: entries of the band, and of a row. With fewer, handing out the work takes as long as doing it.
_ENTRIES_A_THREAD, _WIDTH_A_THREAD = 1_000_000, 56


class BandedSolver:
    """L D L^T without pivoting, inside the matrix's profile. The signs of D give the inertia.

    Rows are kept BLOCK together, column after column, so entry (row, column) is band[rows[row] + BLOCK column].
    A factor in single `precision` takes half the time and memory, and serves an iteration whose residual is exact.
    If a solution with one of the first matrices is wrong by more than `most_error`, it gives way to double precision.
    """

    name = "banded"

    def __init__(
        self, stencils: Sequence[Stencils], precision: type = np.float64, most_error: float = MOST_ERROR
    ) -> None:
        self.size, self._most_error = stencils[0].size, most_error
        self._tests_left = 0 if most_error == np.inf or precision is np.float64 else _TESTS
        blocks = np.arange(-(-self.size // BLOCK))
        first = np.arange(BLOCK * len(blocks), dtype=np.int32)
        for part in stencils:
            part.widen_profile(first)
        # No block of rows starts after a later one does, so each block of columns is one unbroken run.
        self._first = np.minimum.accumulate(first[::-1])[::-1][::BLOCK] // BLOCK
        self._end: np.ndarray = np.searchsorted(self._first, blocks, side="right")
        ends = _SQUARE * np.cumsum(blocks + 1 - self._first)
        self._origin = ends - _SQUARE * (blocks + 1)
        self._rows = (self._origin[:, None] + np.arange(BLOCK)).ravel()
        self._padding = self._rows[self.size :] + BLOCK * np.arange(self.size, len(first))
        self._entries = int(ends[-1])
        wanted = min(self._entries // _ENTRIES_A_THREAD, self.half_bandwidth // _WIDTH_A_THREAD)
        self._threads = min(wanted, thread_count()) if wanted > 1 else 1
        self._allocate(precision)

    def _allocate(self, precision: type) -> None:
        self.precision, self._rows = precision, self._rows.copy()  # The stencils lay out their work anew for new rows.
        self._band = aligned(self._entries + ALL_SPARE, precision)
        self._pivots: Floats = np.empty(len(self._rows), precision)
        self._work = aligned(len(self._rows), precision)
        self._below: Floats = (np.arange(BLOCK)[:, None] < np.arange(BLOCK)).astype(precision)
        together = min(1 + self.half_bandwidth * self._band.itemsize // _ROW_BYTES, _MOST_TOGETHER)
        length = BLOCK * self.half_bandwidth + _SQUARE
        self._rooms = [aligned(together * length, precision).reshape(together, -1) for _ in range(self._threads)]

    @property
    def pivots(self) -> Floats:
        """D of the last factorization."""
        return 1 / self._pivots[: self.size]

    @property
    def half_bandwidth(self) -> int:
        return BLOCK * int((np.arange(len(self._first)) + 1 - self._first).max())

    def factor(self, parts: Sequence[Stiffness]) -> int:
        threads, share = self._threads, -(-len(self._band) // self._threads)
        side_by_side(lambda number: self._band[number * share :][:share].fill(_FLOOR), threads)
        self._band[self._padding] = 1.0
        for stencils, moduli in parts:
            stencils.add_to_band(self._band, self._rows, moduli, threads)
        matrix, queue = (self._band, self._origin, self._first, self._pivots), new_queue() if threads > 1 else ALONE
        negatives = sum(side_by_side(lambda n: _factor(*matrix, self._below, self._rooms[n], queue, n), threads))
        if self._tests_left:
            error = self._error(parts)
            self._tests_left = 0 if error <= MOST_ERROR / 5 else self._tests_left - 1
            if not error <= self._most_error:
                self._tests_left = 0
                self._allocate(np.float64)
                return self.factor(parts)
        return negatives

    def _error(self, parts: Sequence[Stiffness]) -> float:
        forces = 0.618034 * np.arange(self.size) ** 1.5 % 1 - 0.3
        solution = self.solve(forces)
        return float(abs(self.solve(forces - times(parts, solution))).max() / abs(solution).max())

    def solve(self, right_side: Floats) -> Floats:
        solution = np.empty(self.size)
        given = self._band, self._origin, self._first, self._end, self._pivots, self._work, right_side, solution
        if self._threads == 1:
            _solve(*given, ALONE, 0)
        else:
            side_by_side(partial(_solve, *given, new_queue()), self._threads)
        return solution


@kernel
def _factor(
    band: Floats,
    origin: Integers,
    first: Integers,
    pivots: Floats,
    below: Floats,
    room: Floats,
    queue: np.ndarray,
    thread: int,
) -> int:
    """By groups of rows of blocks. The inverse of each diagonal block of L replaces it, and `pivots` takes that of D.

    `room` is for the group's rows of L D. They need the rows just before only at their end, so threads overlap.
    """
    negatives, ready, group, (together, length), rows = 0, 0, -1, room.shape, room.ravel()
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
                    origin[i] + _SQUARE * j,
                    origin[j],
                    _SQUARE * (j - first[i]),
                    length * (i - start),
                )
                earlier = own + _SQUARE * first[i]
                subtract_blocks(band, here, rows, row, band, earlier, done // BLOCK)
                if j == i:
                    negatives += _invert(band, here, pivots, BLOCK * i, below, rows, row)
                    continue
                store_product(rows, row + done, BLOCK, band, here, BLOCK, band, own + _SQUARE * j, BLOCK, BLOCK)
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
def _solve(
    band: Floats,
    origin: Integers,
    first: Integers,
    end: Integers,
    pivots: Floats,
    x: Floats,
    right_side: Floats,
    solution: Floats,
    queue: np.ndarray,
    thread: int,
) -> None:
    """The turns in the queue: reading the right side, the rows forward, the columns backward, and the solution."""
    count, zero, ready, turn = len(first), 0.0 * load8(pivots, 0), 0, -1
    none, last = (zero, zero, zero, zero, zero, zero, zero, zero), 2 * count + 1
    while turn < last:
        turn = next_row(queue, thread, turn, last + 1)
        if turn == 0:
            store(x, len(pivots) - BLOCK, zero)
            for k in range(len(right_side)):
                x[k] = right_side[k]
        elif turn <= count:
            i, total, j = turn - 1, zero, item(first, turn - 1)
            while True:
                ready = wait_for(queue, min(j + 2, turn), turn)
                while j < ready - 1:
                    total += _times(band, item(origin, i) + _SQUARE * j, x, BLOCK * j)
                    j += 1
                if ready == turn:
                    break
            store(x, BLOCK * i, load8(x, BLOCK * i) - total)
            store(x, BLOCK * i, _times(band, item(origin, i) + _SQUARE * i, x, BLOCK * i))
        elif turn < last:
            j, sums, i = last - 1 - turn, none, item(end, last - 1 - turn) - 1
            while True:
                ready = wait_for(queue, min(last - i, turn), turn)
                while i >= last - ready:
                    sums = add_columns(sums, band, item(origin, i) + _SQUARE * j, load8(x, BLOCK * i))
                    i -= 1
                if ready == turn:
                    break
            total = load8(x, BLOCK * j) * load8(pivots, BLOCK * j) - sums_of(sums)
            store(x, BLOCK * j, sums_of(add_columns(none, band, item(origin, j) + _SQUARE * j, total)))
        elif turn == last:
            wait_for(queue, turn, turn)
            for k in range(len(solution)):
                solution[k] = x[k]
