"""Direct solution in band storage: the fastest way for all but very fine circumferences."""

from collections.abc import Sequence

import numpy as np

from fdshell.compiled import Floats, Integers, kernel
from fdshell.linalg.solver import Stiffness
from fdshell.linalg.stencils import Stencils
from fdshell.linalg.tile import COLUMNS, ROWS, subtract_product

# Zeros below each column, so that whole tiles can be used at the edge of the band.
_MARGIN = ROWS + 2 * COLUMNS


class BandedSolver:
    """L D L^T without pivoting, inside the matrix's profile. The signs of D give the inertia."""

    name = "banded"

    def __init__(self, stencils: Sequence[Stencils]) -> None:
        self.size = stencils[0].size
        padded = self.size + -self.size % COLUMNS
        self._first = np.arange(padded + ROWS, dtype=np.int32)
        for part in stencils:
            part.widen_profile(self._first)
        # The last row of a column is the last that starts in it or before it.
        starts = np.minimum.accumulate(self._first[::-1])[::-1]
        self._last = np.searchsorted(starts, np.arange(padded), side="right").astype(np.int32) - 1
        self.half_bandwidth = int((self._last - np.arange(padded)).max())
        self._step = self.half_bandwidth + _MARGIN
        self._band = np.empty((padded + 1) * (self._step + 1))

    @property
    def pivots(self) -> Floats:
        """D of the last factorization."""
        return self._band[:: self._step + 1][: self.size]

    def factor(self, parts: Sequence[Stiffness]) -> int:
        self._band.fill(0.0)
        self._band[:: self._step + 1][self.size :] = 1.0
        for stencils, moduli in parts:
            stencils.add_to_band(self._band, self._step, moduli)
        return _factor(self._band, self._step, self._first, self._last)

    def solve(self, right_side: Floats) -> Floats:
        return _solve(self._band, self._step, self._last, right_side)


@kernel
def _factor(band: Floats, step: int, first: Integers, last: Integers) -> int:
    """Left-looking, four columns at a time. D replaces the diagonal."""
    size, negatives = len(last), 0
    scaled_rows, pivots = np.empty((step, COLUMNS)), np.empty(size)
    tile_first = np.empty(size // COLUMNS, np.int32)
    for panel in range(0, size, COLUMNS):
        tile_first[panel // COLUMNS] = first[panel : panel + ROWS].min()
    for panel in range(0, size, COLUMNS):
        start = min(min(first[panel], first[panel + 1]), min(first[panel + 2], first[panel + 3]))
        end = last[panel + COLUMNS - 1] + 1
        for k in range(np.uintp(start), np.uintp(panel)):
            at, pivot = np.uintp(panel + k * step), pivots[k]
            for j in range(COLUMNS):
                scaled_rows[k - np.uintp(start), j] = band[at + np.uintp(j)] * pivot
        for row in range(panel, end, ROWS):
            k = max(start, tile_first[row // COLUMNS])
            if k < panel:
                target, source, scaled = row + panel * step, row + k * step, (k - start) * COLUMNS
                subtract_product(band, target, step, band, source, step, scaled_rows, scaled, COLUMNS, panel - k)
        for column in range(panel, panel + COLUMNS):
            at, count = np.uintp(column + column * step), np.uintp(end - column)
            for k in range(panel, column):
                earlier = np.uintp(column + k * step)
                multiple = band[earlier] * pivots[k]
                for i in range(count):
                    band[at + i] -= multiple * band[earlier + i]
            pivots[column] = pivot = band[at]
            negatives += not pivot > 0.0
            inverse = 1.0 / pivot
            for i in range(count):
                band[at + i] *= inverse
            band[at] = pivot
    return negatives


@kernel
def _solve(band: Floats, step: int, last: Integers, right_side: Floats) -> Floats:
    """Four columns at a time, so that the solution is loaded once for all four."""
    size = len(last)
    x = np.zeros(size)
    x[: len(right_side)] = right_side
    stride = np.uintp(step)
    for p in range(0, size, COLUMNS):
        for column in range(p, p + COLUMNS):
            for row in range(column + 1, p + COLUMNS):
                x[row] -= band[row + column * step] * x[column]
        x0, x1, x2, x3 = x[p], x[p + 1], x[p + 2], x[p + 3]
        c0 = np.uintp(p * step)
        c1, c2, c3 = c0 + stride, c0 + stride + stride, c0 + stride + stride + stride
        for i in range(np.uintp(p + COLUMNS), np.uintp(last[p + COLUMNS - 1] + 1)):
            x[i] -= band[c0 + i] * x0 + band[c1 + i] * x1 + band[c2 + i] * x2 + band[c3 + i] * x3
        for column in range(p, p + COLUMNS):
            x[column] /= band[column + column * step]
    for p in range(size - COLUMNS, -1, -COLUMNS):
        x0, x1, x2, x3 = x[p], x[p + 1], x[p + 2], x[p + 3]
        c0 = np.uintp(p * step)
        c1, c2, c3 = c0 + stride, c0 + stride + stride, c0 + stride + stride + stride
        for i in range(np.uintp(p + COLUMNS), np.uintp(last[p + COLUMNS - 1] + 1)):
            x0 -= band[c0 + i] * x[i]
            x1 -= band[c1 + i] * x[i]
            x2 -= band[c2 + i] * x[i]
            x3 -= band[c3 + i] * x[i]
        x[p], x[p + 1], x[p + 2], x[p + 3] = x0, x1, x2, x3
        for column in range(p + COLUMNS - 2, p - 1, -1):
            for row in range(column + 1, p + COLUMNS):
                x[column] -= band[row + column * step] * x[row]
    return x[: len(right_side)]
