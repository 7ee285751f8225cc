"""Direct solution in profile storage: the fastest way for all but very fine circumferences."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from fdshell.cpu.compiled import Floats, Integers
from fdshell.cpu.threads import new_queue, side_by_side, thread_count
from fdshell.cpu.tile import BLOCK, aligned
from fdshell.linalg.assembly import MIRRORED
from fdshell.linalg.band import Band
from fdshell.linalg.solver import Stiffness, times
from fdshell.linalg.stencils import Stencils

# Fill-in dies away round the wall, and would reach the subnormal numbers, which are very slow. So the band is filled
# with a tiny number, not zero. Its square, over the largest pivot, must be a normal number. Pivots are in N and mm.
_LARGEST_PIVOT = 1e12
# Of a solution with the first matrix. The error lies in the longest waves, and moves their critical loads by as much.
MOST_ERROR = 5e-3
# Matrices to test where the error is larger. It is random, and one of 100 % would show a false instability.
_TESTS = 3
# With less for each thread, handing out the work takes as long as doing it. Entries of the band, and of a shared row:
_ENTRIES_A_THREAD, _ENTRIES_TO_SUBSTITUTE, _WIDTH_A_THREAD = 1_000_000, 3_000_000, 56


class BandedSolver:
    """L D L^T without pivoting, inside the matrix's profile. The signs of D give the inertia.

    A large band is eliminated from both ends at once, and its middle last; with one thread too, for the same answer.
    A factor in single `precision` takes half the time and memory, and serves an iteration whose residual is exact.
    If a solution with one of the first matrices is wrong by more than `most_error`, it gives way to double precision.
    """

    name = "banded"

    def __init__(
        self, stencils: Sequence[Stencils], precision: type = np.float64, most_error: float = MOST_ERROR
    ) -> None:
        self.size, self._most_error = stencils[0].size, most_error
        self._tests_left = 0 if most_error == np.inf or precision is np.float64 else _TESTS
        first = np.arange(self.size + -self.size % BLOCK, dtype=np.int32)
        for part in stencils:
            part.widen_profile(first)
        # No block of rows starts after a later one does, so each block of columns is one unbroken run.
        whole = Band(np.minimum.accumulate(first[::-1])[::-1][::BLOCK] // BLOCK, len(first) // BLOCK)
        wanted, self.half_bandwidth = whole.stop // _ENTRIES_A_THREAD, whole.width
        self._ends = _two_ends(whole) if wanted > 1 else [whole]
        self._threads = min(wanted, thread_count()) if wanted > 1 else 1
        self._sharing = max(min(self._threads // len(self._ends), whole.width // _WIDTH_A_THREAD), 1)  # each end
        self._lay_out(np.arange(len(first)))
        self._allocate(precision)

    def _lay_out(self, unknowns: np.ndarray) -> None:
        """The `rows` that assembly takes, and the places that the bottom's share of the middle goes to and from."""
        top, self._rows = self._ends[0].rows, np.full((len(unknowns), 2), MIRRORED)
        self._rows[: len(top), 0], diagonal = top, top + BLOCK * unknowns[: len(top)]
        self._start, self._middle = BLOCK * self._ends[0].eliminated, None
        if self._ends[1:]:
            self._middle = self._ends[0].rest()
            self._rows[self._start :, 1] = self._ends[1].rows[::-1] + BLOCK * unknowns[-1]
            high, low = self._start + np.array(np.tril_indices(len(top) - self._start))
            self._overlap = top[high] + BLOCK * low, self._rows[low, 1] - BLOCK * high
            diagonal = self._rows[:, 1] - BLOCK * unknowns
        self._padding = diagonal[self.size :]

    def _allocate(self, precision: type) -> None:
        self.precision, self._rows = precision, self._rows.copy()  # The stencils lay out their work anew for new rows.
        self._band = aligned(self._ends[-1].stop, precision)
        self._filling = math.sqrt(np.finfo(self._band.dtype).smallest_normal * _LARGEST_PIVOT)
        for end in self._ends:
            end.allocate(self._band, self._sharing)
        if self._middle:
            self._middle.allocate(self._band, 1, self._ends[0].vectors[:, self._start :])

    @property
    def pivots(self) -> Floats:
        """D of the last factorization."""
        return 1 / self._in_order([end.inverse_pivots for end in self._ends])

    def _in_order(self, vectors: list[Floats]) -> Floats:
        """From one vector for each end."""
        top, *bottom = vectors
        own = [each[::-1][len(top) - self._start :] for each in bottom]
        return np.concatenate([top, *own], dtype=float)[: self.size]

    def factor(self, parts: Sequence[Stiffness]) -> int:
        threads, share = self._threads, -(-len(self._band) // self._threads)
        if threads == 1:
            self._band.fill(self._filling)
        else:
            side_by_side(lambda number: self._band[number * share :][:share].fill(self._filling), threads)
        self._band[self._padding] = 1.0
        for stencils, moduli in parts:
            stencils.add_to_band(self._band, self._rows, moduli, threads)
        negatives = self._eliminate()
        if self._tests_left:
            error = self._error(parts)
            self._tests_left = 0 if error <= MOST_ERROR / 5 else self._tests_left - 1
            if not error <= self._most_error:
                self._tests_left = 0
                self._allocate(np.float64)
                return self.factor(parts)
        return negatives

    def _eliminate(self) -> int:
        if self._threads == 1:
            negatives = sum(map(Band.factor, self._ends))
        else:
            queues = [(end, new_queue()) for end in self._ends]
            jobs = [(end, queue, thread) for end, queue in queues for thread in range(self._sharing)]
            negatives = sum(side_by_side(lambda number: Band.factor(*jobs[number]), len(jobs)))
        if not self._middle:
            return negatives
        self._band[self._overlap[0]] += self._band[self._overlap[1]]
        return negatives + self._middle.factor()

    def _error(self, parts: Sequence[Stiffness]) -> float:
        forces = 0.618034 * np.arange(self.size) ** 1.5 % 1 - 0.3
        solution = self.solve(forces)
        return float(abs(self.solve(forces - times(parts, solution))).max() / abs(solution).max())

    def solve(self, right_side: Floats) -> Floats:
        if not self._middle:
            solution = np.empty(self.size)
            self._ends[0].substitute(True, True, np.ascontiguousarray(right_side), solution)
            return solution
        top, size, in_place = self._ends[0].x, self.size, (np.empty(0),) * 2
        bottom, middle = self._ends[1].x[::-1], self._middle.x
        top[:], bottom[:] = right_side[: len(top)], 0.0
        bottom[len(middle) : size - self._start] = right_side[len(top) :]
        self._at_both_ends(lambda end: end.substitute(True, False, *in_place))
        middle += bottom[: len(middle)]
        self._middle.substitute(True, True, *in_place)
        bottom[: len(middle)] = middle
        self._at_both_ends(lambda end: end.substitute(False, True, *in_place))
        return self._in_order([end.x for end in self._ends])

    def _at_both_ends(self, work: Callable[[Band], None]) -> None:
        if self._threads > 1 and len(self._band) >= _ENTRIES_TO_SUBSTITUTE:
            side_by_side(lambda number: work(self._ends[number]), 2)
        else:
            for end in self._ends:
                work(end)


def _two_ends(whole: Band) -> list[Band]:
    """The top, and the bottom in reverse order. They take equal work, and overlap in the middle that parts them."""
    count = len(whole.first)
    work = np.cumsum((np.arange(1, count + 1) - whole.first) ** 2)
    centre = int(np.searchsorted(work, work[-1] / 2))
    start = (int(whole.first[centre]) + centre) // 2
    stop = int(whole.end[start - 1])
    if not 0 < start < stop < min(count, start + count // 4):  # A short, wide band would be mostly middle.
        return [whole]
    top = Band(whole.first[:stop], start)
    first: Integers = np.minimum(count - whole.end[start:][::-1], count - stop).astype(np.int32)
    return [top, Band(first, count - stop, top.stop)]
