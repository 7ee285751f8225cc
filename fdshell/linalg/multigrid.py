"""A preconditioner from PyAMG's smoothed aggregation.

See Vanek, Mandel and Brezina (1996).
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyamg
from scipy import sparse

from fdshell.cpu.compiled import Floats, Integers
from fdshell.linalg.csr import SparseMatrix
from fdshell.linalg.solver import Stiffness
from fdshell.linalg.stencils import Stencils

_COARSEST = 300  # aggregates, which are solved for directly


class MultigridPreconditioner:
    """One V-cycle, which keeps the columns of `rigid_motions` on every level.

    The first aggregates are the `patches`, given as a row and a column for each unknown, and each later one joins four.
    PyAMG's own would follow the wide stencils, and be far too large.
    """

    name = "multigrid"
    most_iterations = 600

    def __init__(self, stencils: Sequence[Stencils], rigid_motions: Floats, patches: Integers) -> None:
        self._tangent, self._motions = SparseMatrix(stencils), rigid_motions
        self._aggregates: list[tuple[str, dict[str, Any]]] = []
        while not self._aggregates or patches.shape[1] > _COARSEST:
            distinct, member = np.unique(patches, axis=1, return_inverse=True)
            rows = np.arange(member.size + 1, dtype=np.int32)
            members = sparse.csr_matrix((np.ones(member.size), member.ravel().astype(np.int32), rows))
            self._aggregates.append(("predefined", {"AggOp": members}))
            patches = distinct // 2

    def update(self, parts: Sequence[Stiffness]) -> bool:
        matrix = self._tangent.assemble(parts)
        if not (np.isfinite(matrix.data).all() and (matrix.diagonal() > 0).all()):
            return False
        levels = pyamg.smoothed_aggregation_solver(
            sparse.csr_matrix(matrix),
            self._motions,
            strength=None,
            aggregate=self._aggregates,
            # Smoothing the finest prolongator too would cost more than the iterations that it saves.
            smooth=[None, ("jacobi", {"weighting": "local"})],
            improve_candidates=None,
            presmoother=("gauss_seidel", {"sweep": "forward"}),
            postsmoother=("gauss_seidel", {"sweep": "backward"}),
            coarse_solver="splu",
        )
        self._cycle = levels.aspreconditioner()
        return True

    def multiply(self, displacement: Floats) -> Floats:
        return self._tangent.matrix @ displacement

    def apply(self, forces: Floats) -> Floats:
        return self._cycle @ forces
