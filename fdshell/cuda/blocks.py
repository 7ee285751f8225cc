"""Direct solution on the device, by cyclic reduction of the band's blocks.

Cut into blocks as wide as the band, the matrix is block tridiagonal. Eliminating every second block leaves a matrix
of the same form and half the size. So N blocks take log2(N) rounds of batched products, where eliminating them in
order would take N small ones, each waiting for the last.

A pivot block is the stiffness of a length of the shell whose ends are held. It is positive definite until that length
would buckle alone, so even past the limit only a few blocks need more than Cholesky's method. By Haynsworth's
theorem their negative eigenvalues add up to the matrix's.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fdshell.cuda.direct import DirectSolver
from fdshell.cuda.launch import Array
from fdshell.linalg.stencils import Stencils


class _Round(NamedTuple):
    """Stacks over the eliminated blocks P, whose inverses are W^T S W."""

    roots: Array  # W
    signs: Array  # the diagonal of S, as a column
    coupling: Array  # W times the blocks to the left and the right of P, side by side


class BlockSolver(DirectSolver):
    """Assembles, factors and solves on the device. Only a flag for each round, and the count, reach the host."""

    name = "banded"

    def __init__(self, stencils: Sequence[Stencils], precision: type = np.float64) -> None:
        import cupy

        super().__init__(stencils, precision)
        matrix = self._assembler
        self.width = max(int((matrix.rows - matrix.columns).max()), 1)
        self._count = self.size // self.width + 1

        def places(rows: np.ndarray, columns: np.ndarray) -> Array:
            """In rows that hold the block to the left of the diagonal one, and then that."""
            return cupy.asarray(2 * self.width * rows + columns - (rows // self.width - 1) * self.width)

        padding = np.arange(self.size, self._count * self.width, dtype=np.int64)
        self._places, self._padding = places(matrix.rows.astype(np.int64), matrix.columns), places(padding, padding)
        self._rounds: list[_Round] = []

    def _factor(self, values: Array) -> int:
        import cupy

        self._rounds, width, negatives = [], self.width, 0
        band = cupy.zeros(self._count * width * 2 * width, self.precision)
        band[self._places], band[self._padding] = values, 1.0
        band = band.reshape(self._count, width, 2 * width)
        left, diagonal = band[:, :, :width], band[:, :, width:]  # Only the diagonal blocks' lower triangles count.
        del band, values
        while len(diagonal) > 1:
            roots, signs, count = _inverse_roots(diagonal[1::2])
            negatives += count
            inner = len(diagonal[2::2])  # the eliminated blocks that have one to their right
            coupling = cupy.zeros((len(roots), width, 2 * width), self.precision)
            coupling[:, :, :width], coupling[:inner, :, width:] = left[1::2], _transposed(left[2::2])
            coupling = roots @ coupling
            self._rounds.append(_Round(roots, signs, coupling))
            diagonal = diagonal[::2].copy()
            left = cupy.zeros(diagonal.shape, self.precision)
            diagonal[: len(roots)] -= _transposed(signs * coupling[:, :, :width]) @ coupling[:, :, :width]
            if inner:
                change = _transposed(signs[:inner] * coupling[:inner, :, width:]) @ coupling[:inner]
                left[1:] -= change[:, :, :width]
                diagonal[1:] -= change[:, :, width:]
        roots, signs, count = _inverse_roots(diagonal)
        self._rounds.append(_Round(roots, signs, None))
        return negatives + count

    def _solve(self, right_side: Array) -> Array:
        import cupy

        width, padded = self.width, cupy.zeros(self._count * self.width, self.precision)
        padded[: self.size] = right_side
        # Each round works in place, on a view of every second block of the one before.
        views = [padded.reshape(self._count, width, 1)]
        for roots, signs, coupling in self._rounds[:-1]:
            kept, gone = views[-1][::2], views[-1][1::2]
            gone[...] = roots @ gone
            change = _transposed_times(coupling, signs * gone)
            kept[: len(gone)] -= change[:, :width]
            kept[1:] -= change[: len(kept) - 1, width:]
            views.append(kept)
        roots, signs, _ = self._rounds[-1]
        views[-1][...] = _transposed_times(roots, signs * (roots @ views[-1]))
        for (roots, signs, coupling), view in reversed(list(zip(self._rounds[:-1], views[:-1], strict=True))):
            kept, gone = view[::2], view[1::2]
            neighbours = cupy.zeros((len(gone), 2 * width, 1), self.precision)
            neighbours[:, :width], neighbours[: len(kept) - 1, width:] = kept[: len(gone)], kept[1:]
            gone[...] = _transposed_times(roots, signs * (gone - coupling @ neighbours))
        return padded[: self.size]


def _transposed(stack: Array) -> Array:
    return stack.swapaxes(1, 2)


def _transposed_times(matrices: Array, columns: Array) -> Array:
    """The columns are turned instead of the matrices, which a batched product might copy."""
    return _transposed(_transposed(columns) @ matrices)


def _inverse_roots(blocks: Array) -> tuple[Array, Array, int]:
    """W and S of each block, and the number of negative signs. The blocks that fail Cholesky are found by halving."""
    import cupy
    import cupyx
    from cupyx.scipy.linalg import solve_triangular

    count, width, _ = blocks.shape
    try:
        with cupyx.errstate(linalg="raise"):  # Otherwise a failure returns nonsense, silently.
            lower = cupy.linalg.cholesky(blocks)
    except np.linalg.LinAlgError:
        if count == 1:
            return _indefinite_root(blocks[0])
    else:
        roots = solve_triangular(lower, cupy.broadcast_to(cupy.eye(width, dtype=blocks.dtype), lower.shape), lower=True)
        return cupy.ascontiguousarray(roots), cupy.ones((count, width, 1), blocks.dtype), 0
    roots, signs, negatives = zip(*map(_inverse_roots, (blocks[: count // 2], blocks[count // 2 :])), strict=True)
    return cupy.concatenate(roots), cupy.concatenate(signs), sum(negatives)


def _indefinite_root(block: Array) -> tuple[Array, Array, int]:
    import cupy

    # Slopes and displacements differ in stiffness by many orders, which would drown the small eigenvalues.
    sizes, rounding = abs(block.diagonal()), float(np.finfo(block.dtype).eps)
    scale = (sizes + rounding**2 * sizes.max()) ** -0.5
    values, vectors = cupy.linalg.eigh(scale[:, None] * block * scale, UPLO="L")
    root = cupy.ascontiguousarray((scale[:, None] * vectors * (abs(values) + rounding) ** -0.5).T)
    positive = values > 0
    return root[None], (2 * positive.astype(block.dtype) - 1)[None, :, None], len(block) - int(positive.sum())
