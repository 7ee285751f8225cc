"""Assembly into compressed sparse rows, whose pattern is found once."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from fdshell.cpu.compiled import Floats, Integers, allocating_kernel
from fdshell.linalg.assembly import ROOM, point_matrix
from fdshell.linalg.solver import Stiffness
from fdshell.linalg.stencils import Stencils


class SparseMatrix:
    """Both triangles of the sum of G^T H G. `matrix` keeps its pattern and its arrays."""

    def __init__(self, stencils: Sequence[Stencils]) -> None:
        touches = sparse.vstack([_incidence(part) for part in stencils], format="csr")
        pattern = touches.T.tocsr() @ touches
        pattern.sort_indices()
        arrays = np.zeros(pattern.nnz), pattern.indices.astype(np.int32), pattern.indptr.astype(np.int32)
        self.matrix = sparse.csr_array(arrays, shape=pattern.shape)

    def assemble(self, parts: Sequence[Stiffness]) -> sparse.csr_array:
        matrix = self.matrix
        matrix.data.fill(0.0)
        for stencils, moduli in parts:
            _add(
                matrix.data,
                matrix.indices,
                matrix.indptr,
                stencils.unknowns,
                stencils.kind,
                stencils.weights,
                np.asfortranarray(moduli),
            )
        return matrix


def _incidence(stencils: Stencils) -> sparse.csr_array:
    points, room = stencils.unknowns.shape
    arrays = np.ones(points * room, dtype=bool), stencils.unknowns.flatten(), np.arange(points + 1) * room
    return sparse.csr_array(arrays, shape=(points, stencils.size))


@allocating_kernel
def _add(
    values: Floats,
    columns: Integers,
    row_start: Integers,
    unknowns: Integers,
    kind: Integers,
    weights: Floats,
    moduli: Floats,
) -> None:
    room = weights.shape[2]
    half, matrix = np.zeros((ROOM + room, ROOM)), np.empty((room, room))
    for point in range(len(kind)):
        point_matrix(weights, kind[point], moduli, point, half, matrix)
        for a in range(room):
            at = row_start[unknowns[point, a]]
            for b in range(room):  # The point's unknowns rise, as the row's columns do.
                while columns[np.uintp(at)] < unknowns[point, b]:
                    at += 1
                values[np.uintp(at)] += matrix[min(a, b), max(a, b)]
