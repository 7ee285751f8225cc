"""The device's solver for each name of analysis.solver."""

from collections.abc import Sequence
from functools import partial
from typing import cast

import numpy as np

from fdshell.cuda.blocks import BlockSolver
from fdshell.cuda.cudss import CudssSolver, cudss_version
from fdshell.cuda.failures import INSTALL, GpuError
from fdshell.cuda.operators import on_device
from fdshell.linalg.fourier import FourierPreconditioner
from fdshell.linalg.iterative import IterativeSolver
from fdshell.linalg.solver import Stiffness
from fdshell.linalg.stencils import Stencils
from fdshell.shell.bases import harmonics_of
from fdshell.shell.grid import Grid
from fdshell.shell.structure import SolverMaker


def uses_cudss(name: str) -> bool:
    return name != "banded" and cudss_version() is not None


def device_solver(name: str, grid: Grid, exact: bool) -> SolverMaker:
    """One that need not be `exact` only serves an iteration, and may take single precision."""
    if name == "multigrid":
        raise GpuError('analysis.solver = "multigrid" runs only on the CPU', 'The GPU\'s iterative solver is "fourier"')
    if name == "sparse" and not cudss_version():
        raise GpuError('analysis.solver = "sparse" needs cuDSS on a GPU', f"Run {INSTALL}", lasting=False)
    direct = CudssSolver if uses_cudss(name) else BlockSolver
    if grid.symmetry.waves:  # A grid of harmonics needs no transform, and is too small to gain by less precision.
        return direct
    if name != "fourier":
        return partial(direct, precision=np.float64 if exact else np.float32)
    # A hidden class has other harmonics, and is asked only for its inertia.
    return lambda stencils: FourierSolver(grid, direct, stencils) if stencils[0] is grid.stencils else direct(stencils)


class FourierSolver(IterativeSolver):
    """The CPU's conjugate gradients and preconditioner. The harmonics' narrow bands are reduced all at once."""

    def __init__(self, grid: Grid, direct: SolverMaker, stencils: Sequence[Stencils]) -> None:
        import cupy

        preconditioner = FourierPreconditioner(stencils, harmonics_of(grid), BlockSolver, cupy)
        super().__init__(preconditioner, partial(direct, stencils), stencils[0].size, cupy)
        self._operators = [cast(Stencils, on_device(part)) for part in stencils]

    def factor(self, parts: Sequence[Stiffness]) -> int:
        return super().factor([Stiffness(own, part.moduli) for own, part in zip(self._operators, parts, strict=True)])
