"""Direct solution by NVIDIA's cuDSS, where it is installed."""

import ctypes
import logging
import math
import sys
import weakref
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from fdshell.cuda.failures import GpuError
from fdshell.cuda.launch import Array
from fdshell.cuda.operators import assemble, on_device, uses
from fdshell.linalg.solver import Stiffness
from fdshell.linalg.stencils import Stencils

# nvmath warns, for every solver, where it orders the matrix on one thread.
_QUIET = logging.Logger("cudss", logging.ERROR)


@cache
def cudss_version() -> str | None:
    """That of the library, if it is installed and nvmath can drive it."""
    try:
        from nvmath.bindings import cudss

        major, minor = cudss.get_property(0), cudss.get_property(1)
    except Exception:  # A missing library is reported by several classes, according to the release.
        return None
    return f"{major}.{minor}" if major == 1 else None


@cache
def threading_layer() -> str | None:
    """None lets nvmath load cuDSS's own. On Linux that needs the system's OpenMP, so without it "" asks for none."""
    try:
        if sys.platform == "linux":
            ctypes.CDLL("libgomp.so.1")
    except OSError:
        return ""
    return None


class CudssSolver:
    """L D L^T. The ordering is found once, and the values are overwritten in place so that it is kept."""

    name = "sparse"
    _solver: Any = None

    def __init__(self, stencils: Sequence[Stencils]) -> None:
        import cupy
        from cupyx.scipy.sparse import csr_matrix

        self.size, self._tables = stencils[0].size, [on_device(part).table for part in stencils]
        pattern = _lower_triangle(stencils)
        rows = np.repeat(np.arange(self.size), np.diff(pattern.indptr))
        self._rows, columns, start = (cupy.asarray(a, np.int32) for a in (rows, pattern.indices, pattern.indptr))
        self._matrix: Any = csr_matrix((cupy.zeros(len(rows)), columns, start), shape=pattern.shape)
        self._right_side: Array = cupy.zeros(self.size)
        self._factored = False

    def factor(self, parts: Sequence[Stiffness]) -> int:
        assemble(self._tables, parts, self._rows, self._matrix.indices, self._matrix.data)
        self._factored = math.isfinite(float(self._matrix.data.sum()))
        if not self._factored:  # A step has diverged, and the library need not notice.
            return self.size
        if self._solver is None:
            self._plan()  # Not sooner, since planning may look at the values.
        report = self._solver.factorize()
        positive, negative = map(int, report.inertia)
        if report.info or positive + negative != self.size:
            cause = f"cuDSS gave the signs of {positive + negative} of {self.size} pivots (status {report.info})"
            raise GpuError(f"{cause}, so stability cannot be judged", 'Set analysis.solver = "banded"', lasting=False)
        return negative

    def solve(self, right_side: Array) -> Array:
        self._right_side[...] = right_side
        return self._solver.solve() if self._factored else right_side * math.nan

    def _plan(self) -> None:
        import cupy
        from nvmath.sparse import advanced

        options = advanced.DirectSolverOptions(
            sparse_system_type=advanced.DirectSolverMatrixType.SYMMETRIC,
            sparse_system_view=advanced.DirectSolverMatrixViewType.LOWER,
            multithreading_lib=threading_layer(),
            logger=_QUIET,
        )
        cupy.get_default_memory_pool().free_all_blocks()  # cuDSS cannot take what CuPy holds for reuse.
        self._solver = advanced.DirectSolver(self._matrix, self._right_side, options=options)
        weakref.finalize(self, self._solver.free)
        self._solver.plan()


def _lower_triangle(stencils: Sequence[Stencils]) -> sparse.csr_array:
    """Where the sum of G^T H G can have an entry."""
    pattern = sparse.eye_array(stencils[0].size, dtype=bool, format="csr")
    for part in stencils:
        start, points, _ = uses(part)
        used = sparse.csr_array((np.ones(len(points), bool), points, start), (part.size, len(part.kind)))
        pattern += sparse.tril(used @ used.T, format="csr")
    pattern.sort_indices()
    return pattern
