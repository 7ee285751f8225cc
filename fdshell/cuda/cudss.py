"""Direct solution by NVIDIA's cuDSS, whose nested dissection needs far fewer operations than the band."""

import ctypes
import logging
import sys
import weakref
from functools import cache
from typing import Any

from fdshell.cuda.direct import DirectSolver
from fdshell.cuda.failures import GpuError
from fdshell.cuda.launch import Array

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


class CudssSolver(DirectSolver):
    """L D L^T. The ordering is found once, and the values are overwritten in place so that it is kept."""

    name = "sparse"
    _solver: Any = None

    def _plan(self, values: Array) -> None:
        import cupy
        from cupyx.scipy.sparse import csr_matrix
        from nvmath.sparse import advanced

        if self._solver is not None:
            self._free()
        arrays = values, cupy.asarray(self._assembler.columns), cupy.asarray(self._assembler.start)
        self._matrix: Any = csr_matrix(arrays, shape=(self.size, self.size))
        self._right_side: Array = cupy.zeros(self.size, self.precision)
        options = advanced.DirectSolverOptions(
            sparse_system_type=advanced.DirectSolverMatrixType.SYMMETRIC,
            sparse_system_view=advanced.DirectSolverMatrixViewType.LOWER,
            multithreading_lib=threading_layer(),
            logger=_QUIET,
        )
        cupy.get_default_memory_pool().free_all_blocks()  # cuDSS cannot take what CuPy holds for reuse.
        self._solver = advanced.DirectSolver(self._matrix, self._right_side, options=options)
        self._free: weakref.finalize = weakref.finalize(self, self._solver.free)
        self._solver.plan()

    def _factor(self, values: Array) -> int:
        if self._solver is None or self._right_side.dtype != self.precision:
            self._plan(values)  # Not sooner, since planning may look at the values.
        else:
            self._matrix.data[...] = values
        report = self._solver.factorize()
        positive, negative = map(int, report.inertia)
        if report.info or positive + negative != self.size:
            cause = f"cuDSS gave the signs of {positive + negative} of {self.size} pivots (status {report.info})"
            raise GpuError(f"{cause}, so stability cannot be judged", 'Set analysis.solver = "banded"', lasting=False)
        return negative

    def _solve(self, right_side: Array) -> Array:
        self._right_side[...] = right_side
        return self._solver.solve()
