"""The band, factored by LAPACK while it is positive definite."""

from collections.abc import Sequence

from scipy.linalg import lapack

from fdshell.compiled import Floats
from fdshell.linalg.banded import BandedSolver
from fdshell.linalg.solver import Stiffness


class LapackBandedSolver(BandedSolver):
    """Cholesky's method does the zeros outside the profile too, but in blocks that suit the cache, and on threads."""

    def factor(self, parts: Sequence[Stiffness]) -> int:
        self._band.fill(0.0)
        for stencils, moduli in parts:
            stencils.add_to_band(self._band, self._step, moduli)
        columns = self._band.reshape(-1, self._step + 1)[: self.size].T
        self._cholesky, failed = lapack.dpbtrf(columns, lower=True, overwrite_ab=True)
        self._definite = not failed and bool((columns[0] > 0).all())
        return 0 if self._definite else super().factor(parts)

    def solve(self, right_side: Floats) -> Floats:
        if self._definite:
            return lapack.dpbtrs(self._cholesky, right_side, lower=True)[0]
        return super().solve(right_side)
