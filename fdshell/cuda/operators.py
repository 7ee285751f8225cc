"""Difference operators on the device, and the sparse matrix that they make of the points' moduli."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
import scipy.sparse

from fdshell.cuda import kernels
from fdshell.cuda.launch import Array, launch, shares_of
from fdshell.linalg.solver import Stiffness
from fdshell.linalg.stencils import Stencils


class DeviceStencils:
    """G and its transpose."""

    def __init__(self, stencils: Stencils) -> None:
        import cupy

        self.size, self.shape = stencils.size, (len(stencils.kind), stencils.weights.shape[1])
        self.rows = tuple(
            cupy.asarray(each, order="C") for each in (stencils.unknowns, stencils.kind, stencils.weights)
        )
        points, slots, unknowns = _uses(stencils)
        order = np.argsort(unknowns, kind="stable")
        start = np.searchsorted(unknowns[order], np.arange(self.size + 1))
        uses = (cupy.asarray(array.astype(np.int32)) for array in (start, points[order], slots[order]))
        self.columns = (*uses, *self.rows[1:])

    def apply(self, displacement: Array) -> Array:
        import cupy

        result = cupy.empty(self.shape, order="F")
        launch(kernels.gather, result.size, self.rows, cupy.ascontiguousarray(displacement), result)
        return result

    def transposed(self, forces: Array) -> Array:
        import cupy

        result = cupy.empty(self.size)
        launch(kernels.scatter, self.size, self.columns, forces, result)
        return result

    def squared(self, displacement: Array, weights: Array | None = None) -> tuple[Array, float]:
        values = self.apply(displacement)
        return self.transposed(values if weights is None else weights * values), self.largest(displacement)

    def largest(self, displacement: Array) -> float:
        import cupy

        peaks = cupy.empty(shares_of(self.shape[0]))
        launch(kernels.peaks, len(peaks), self.rows, cupy.ascontiguousarray(displacement), peaks)
        return float(peaks.get().max())


_COPIES: WeakKeyDictionary[Stencils, DeviceStencils] = WeakKeyDictionary()


def on_device(stencils: Stencils) -> DeviceStencils:
    """One copy serves a structure and its solver."""
    if stencils not in _COPIES:
        _COPIES[stencils] = DeviceStencils(stencils)
    return _COPIES[stencils]


def _uses(stencils: Stencils) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The point, the slot and the unknown of every place that has a weight."""
    points, slots = np.nonzero(np.count_nonzero(stencils.weights, axis=1)[stencils.kind])
    return points, slots, stencils.unknowns[points, slots]


class Assembler:
    """The lower triangle of the sum of G^T H G, in compressed rows. `start`, `rows` and `columns` are on the host."""

    def __init__(self, stencils: Sequence[Stencils]) -> None:
        import cupy

        self.size = stencils[0].size
        pattern = scipy.sparse.eye_array(self.size, dtype=bool, format="csr")
        for part in stencils:
            points, _, unknowns = _uses(part)
            used = scipy.sparse.csr_array((np.ones(len(points), bool), (points, unknowns)), (len(part.kind), self.size))
            pattern += scipy.sparse.tril(used.T @ used, format="csr")
        pattern.sort_indices()
        self.start, self.columns = pattern.indptr.astype(np.int32), pattern.indices.astype(np.int32)
        self.rows = np.repeat(np.arange(self.size, dtype=np.int32), np.diff(self.start))
        self._entries = cupy.asarray(self.rows), cupy.asarray(self.columns)
        self._operators = [on_device(part) for part in stencils]

    def values(self, parts: Sequence[Stiffness]) -> Array:
        """`parts` follow the order of the stencils, and their moduli are on the device."""
        import cupy

        values = cupy.zeros(len(self.rows))
        for operator, (_, moduli) in zip(self._operators, parts, strict=True):
            launch(kernels.assemble, len(values), *self._entries, operator.columns, operator.rows[0], moduli, values)
        return values

    def times(self, parts: Sequence[Stiffness], vector: Array) -> Array:
        import cupy

        return sum(
            operator.transposed(cupy.einsum("pij,pj->pi", moduli, operator.apply(vector)))
            for operator, (_, moduli) in zip(self._operators, parts, strict=True)
        )
