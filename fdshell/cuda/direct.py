"""What the device's direct solvers share: assembly, and the choice of precision."""

import math
from collections.abc import Sequence

import numpy as np

from fdshell.cuda.launch import Array
from fdshell.cuda.operators import Assembler
from fdshell.linalg.banded import MOST_ERROR
from fdshell.linalg.solver import Stiffness
from fdshell.linalg.stencils import Stencils


class DirectSolver:
    """As on the CPU, the first matrix decides whether a factor in single `precision` will do."""

    def __init__(self, stencils: Sequence[Stencils], precision: type = np.float64) -> None:
        self._assembler, self.precision = Assembler(stencils), precision
        self.size, self._tested, self._factored = self._assembler.size, precision is np.float64, False

    def factor(self, parts: Sequence[Stiffness]) -> int:
        values = self._assembler.values(parts).astype(self.precision, copy=False)
        self._factored = math.isfinite(float(values.sum()))
        if not self._factored:  # A step has diverged, and the libraries need not notice.
            return self.size
        negatives = self._factor(values)
        if not self._tested:
            self._tested = True
            if not self._error(parts) <= MOST_ERROR:
                self.precision = np.float64
                return self.factor(parts)
        return negatives

    def solve(self, right_side: Array) -> Array:
        return self._solve(right_side).astype(np.float64, copy=False) if self._factored else right_side * math.nan

    def _error(self, parts: Sequence[Stiffness]) -> float:
        import cupy

        forces = cupy.asarray(0.618034 * np.arange(self.size) ** 1.5 % 1 - 0.3)
        solution = self.solve(forces)
        return float(abs(self.solve(forces - self._assembler.times(parts, solution))).max() / abs(solution).max())

    def _factor(self, values: Array) -> int:
        """From the assembler's entries, in `precision`. Returns the number of negative eigenvalues."""
        raise NotImplementedError

    def _solve(self, right_side: Array) -> Array:
        raise NotImplementedError
