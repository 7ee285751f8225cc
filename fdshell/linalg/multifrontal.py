"""Sparse direct solution: a multifrontal L S L^T on dense LAPACK blocks, where S holds signs that give the inertia.

A front is kept by rows, in its lower triangle. Its `panel` has the columns that it eliminates, and becomes part of L;
its `update` has the rest, and is added into its parent. BLAS sees each as the upper triangle of the transpose.
See Duff and Reid (1983), and the review by Liu (1992).
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import blas, lapack

from fdshell.cpu.compiled import Floats, Integers, allocating_kernel, kernel
from fdshell.linalg.assembly import ROOM, point_matrix
from fdshell.linalg.dissection import Dissection, Front
from fdshell.linalg.solver import Stiffness
from fdshell.linalg.stencils import Stencils


class SparseSolver:
    """No pivoting, as in the band. L is kept only once something has been solved: a test of stability needs none."""

    name = "sparse"

    def __init__(self, stencils: Sequence[Stencils], width: int, closed: bool) -> None:
        self._order = Dissection(stencils, width, closed)
        fronts = self._order.fronts
        self.size, self.flops = stencils[0].size, sum(front.flops for front in fronts)
        self._starts = np.array([front.start for front in fronts] + [self.size])
        self._panel_starts = np.cumsum([0] + [front.own * len(front.unknowns) for front in fronts])
        self._border_starts = np.cumsum([0] + [front.border for front in fronts])
        self._borders = np.concatenate([front.unknowns[front.own :] for front in fronts])
        self._signs = np.empty(self.size)
        self._panels: Floats | None = None

        # Updates wait for their parent on two stacks, by even and odd depth, so that it never overlaps them.
        self._update_starts, tops, self._stack_sizes = [], [0, 0], [0, 0]
        for front in fronts:
            stack = front.depth % 2
            self._update_starts.append(tops[stack])
            tops[stack] += front.border**2
            tops[1 - stack] -= sum(fronts[child].border ** 2 for child in front.children)
            self._stack_sizes[stack] = max(self._stack_sizes[stack], tops[stack])

    @property
    def entries(self) -> int:
        """Of L, as stored."""
        return int(self._panel_starts[-1])

    def factor(self, parts: Sequence[Stiffness]) -> int:
        self._parts = parts = [Stiffness(stencils, np.asfortranarray(moduli)) for stencils, moduli in parts]
        order = self._order
        stacks = [np.empty(size) for size in self._stack_sizes]
        scratch = np.empty(np.diff(self._panel_starts).max() if self._panels is None else 0)
        local, updates, negatives = np.empty(self.size, dtype=np.int32), [], 0
        for number, front in enumerate(order.fronts):
            room = scratch if self._panels is None else self._panels[self._panel_starts[number] :]
            panel = _block(room, len(front.unknowns), front.own)
            update = _block(stacks[front.depth % 2][self._update_starts[number] :], front.border, front.border)
            updates.append(update)
            _clear(panel, update, front.unknowns, local)
            for child in front.children:
                _add_update(panel, update, updates[child], order.fronts[child].in_parent)
            if not front.children:
                for (stencils, moduli), points in zip(parts, order.points, strict=True):
                    arrays = stencils.unknowns, stencils.kind, stencils.weights, moduli
                    _add_points(panel, update, points[front.leaves.start], order.place, local, *arrays)
            if front.own:
                negatives += self._eliminate(front, panel, update)
        return negatives

    def solve(self, right_side: Floats) -> Floats:
        if self._panels is None:
            self._panels = np.empty(self.entries)
            self.factor(self._parts)
        x = np.empty(self.size)
        x[self._order.place] = right_side
        _solve(x, self._panels, self._panel_starts, self._starts, self._borders, self._border_starts, self._signs)
        return x[self._order.place]

    def _eliminate(self, front: Front, panel: Floats, update: Floats) -> int:
        pivots, signs = panel[: front.own], self._signs[front.start : front.start + front.own]
        signed_cholesky(pivots, signs)
        if front.border:
            _condense(pivots, signs, panel[front.own :], update)
        return front.own - int(np.count_nonzero(signs * pivots.diagonal() > 0))


def _block(room: Floats, rows: int, columns: int) -> Floats:
    return room[: rows * columns].reshape(rows, columns)


def signed_cholesky(matrix: Floats, signs: Floats) -> None:
    """Overwrite the lower triangle with L, where matrix = L diag(signs) L^T. What is not definite is halved."""
    factor, failed = lapack.dpotrf(matrix.T, clean=False)
    if not failed:
        matrix[:], signs[:] = factor.T, 1.0
    elif len(matrix) == 1:
        matrix[:], signs[:] = np.sqrt(abs(matrix)), -1.0
    else:
        one, two = slice(len(matrix) // 2), slice(len(matrix) // 2, None)
        first, coupling, second = matrix[one, one].copy(), matrix[two, one].copy(), matrix[two, two].copy()
        signed_cholesky(first, signs[one])
        _condense(first, signs[one], coupling, second)
        signed_cholesky(second, signs[two])
        matrix[one, one], matrix[two, one], matrix[two, two] = first, coupling * signs[one], second


def _condense(factor: Floats, signs: Floats, coupling: Floats, rest: Floats) -> None:
    """coupling becomes B = coupling L^-T, and B S B^T is taken from `rest`. Both are contiguous."""
    blas.dtrsm(1.0, factor.T, coupling.T, trans_a=True, overwrite_b=True)
    blas.dsyrk(-1.0, coupling.T, 1.0, rest.T, trans=True, overwrite_c=True)
    if signs.min() < 0:
        blas.dsyrk(2.0, coupling[:, signs < 0].T, 1.0, rest.T, trans=True, overwrite_c=True)


@kernel
def _clear(panel: Floats, update: Floats, unknowns: Integers, local: Integers) -> None:
    """Start a front, and note where its unknowns lie in it."""
    for i in range(len(unknowns)):
        local[unknowns[i]] = i
        for j in range(panel.shape[1]):
            panel[i, j] = 0.0
    for i in range(len(update)):
        for j in range(i + 1):
            update[i, j] = 0.0


@kernel
def _add_update(panel: Floats, update: Floats, child: Floats, places: Integers) -> None:
    own, split = panel.shape[1], 0
    while split < len(places) and places[split] < own:
        split += 1
    for i in range(len(places)):
        row = np.uintp(places[i])
        for j in range(min(i + 1, split)):
            panel[row, np.uintp(places[j])] += child[i, j]
        row = np.uintp(places[i] - own)
        for j in range(np.uintp(split), np.uintp(i + 1)):
            update[row, np.uintp(places[j] - own)] += child[i, j]


@allocating_kernel
def _add_points(
    panel: Floats,
    update: Floats,
    points: Integers,
    place: Integers,
    local: Integers,
    unknowns: Integers,
    kind: Integers,
    weights: Floats,
    moduli: Floats,
) -> None:
    own, room = panel.shape[1], weights.shape[2]
    half, matrix, at = np.zeros((ROOM + room, ROOM)), np.empty((room, room)), np.empty(room, np.int64)
    for point in points:
        point_matrix(weights, kind[point], moduli, point, half, matrix)
        for a in range(room):
            at[a] = local[place[unknowns[point, a]]]
        for a in range(room):
            for b in range(np.uintp(a), np.uintp(room)):
                row, column = max(at[a], at[b]), min(at[a], at[b])
                if column < own:
                    panel[np.uintp(row), np.uintp(column)] += matrix[a, b]
                else:
                    update[np.uintp(row - own), np.uintp(column - own)] += matrix[a, b]


@kernel
def _solve(
    x: Floats,
    panels: Floats,
    panel_starts: Integers,
    starts: Integers,
    borders: Integers,
    border_starts: Integers,
    signs: Floats,
) -> None:
    for front in range(len(starts) - 1):
        mine, sign = x[starts[front] : starts[front + 1]], signs[starts[front] : starts[front + 1]]
        own, border = len(mine), borders[border_starts[front] : border_starts[front + 1]]
        for i in range(own):
            row, total = panels[panel_starts[front] + i * own :], 0.0
            for j in range(i):
                total += row[j] * mine[j]
            mine[i] = (mine[i] - total) / row[i]
        for i in range(len(border)):
            row, total = panels[panel_starts[front] + (own + i) * own :], 0.0
            for j in range(own):
                total += row[j] * sign[j] * mine[j]
            x[border[i]] -= total
    for front in range(len(starts) - 2, -1, -1):
        mine, sign = x[starts[front] : starts[front + 1]], signs[starts[front] : starts[front + 1]]
        own, border = len(mine), borders[border_starts[front] : border_starts[front + 1]]
        for i in range(len(border)):
            row, known = panels[panel_starts[front] + (own + i) * own :], x[border[i]]
            for j in range(own):
                mine[j] -= row[j] * known
        for j in range(own):
            mine[j] *= sign[j]
        for i in range(own - 1, -1, -1):
            row = panels[panel_starts[front] + i * own :]
            mine[i] = known = mine[i] / row[i]
            for j in range(i):
                mine[j] -= row[j] * known
