"""About a symmetric state the tangent splits into classes of modes, and each can be factored alone."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from fdshell.arrays import on_host
from fdshell.cpu.compiled import Floats
from fdshell.linalg.banded import BandedSolver
from fdshell.linalg.solver import Solver, Stiffness
from fdshell.shell.grid import Grid, Symmetry
from fdshell.shell.structure import ShellStructure

_POINTS_AT_ONCE = 20_000  # of the harmonics that share one matrix


class ModeClass:
    """The displacements of one symmetry, on the points of a structure."""

    def __init__(self, structure: ShellStructure, symmetry: Symmetry) -> None:
        self.grid = Grid(structure.grid.shell, structure.grid.spacing, symmetry)
        self.stencils = structure.stencils_on(self.grid)
        own = structure.solver
        if isinstance(own, BandedSolver):
            self.solver: Solver = BandedSolver(self.stencils, own.precision, most_error=math.inf)
        else:
            self.solver = (BandedSolver if symmetry.waves else structure.make_solver)(self.stencils)

    def stiffness(self, moduli: Sequence[Floats]) -> list[Stiffness]:
        """From the moduli at the structure's points, which serve every harmonic alike."""
        copies = len(self.grid.symmetry.waves)
        if copies:  # Harmonics are factored on the CPU, which tells their pivots apart.
            moduli = list(map(on_host, moduli))
        blocks = [np.repeat(block.T, copies, axis=2).T for block in moduli] if copies > 1 else moduli
        return list(map(Stiffness, self.stencils, blocks))

    def negatives(self, moduli: Sequence[Floats]) -> int:
        return self.solver.factor(self.stiffness(moduli))

    def unstable_waves(self) -> list[int]:
        """The harmonic of each negative eigenvalue that `negatives` last counted, in rising order."""
        assert isinstance(self.solver, BandedSolver)
        entries = self.grid.holders[~(self.solver.pivots > 0)] % self.grid.circle.width
        return [self.grid.symmetry.waves[entry] for entry in entries]


def most_waves(grid: Grid) -> int:
    """A wave number well beyond any that can be critical, whether the buckle's width goes by the wall or by a bay."""
    shell = grid.shell
    bending_length = math.sqrt(shell.radius * grid.thickness.min())
    bay = np.diff(np.unique([0.0, shell.length, *(ring.position for ring in shell.rings)])).min()
    return 4 + math.ceil(shell.radius * max(1.5 / bending_length, 5 / max(bay, bending_length)))


def hidden_symmetries(grid: Grid, mirror: bool, waves: int | None = None) -> list[Symmetry]:
    """The classes that the grid itself cannot take, with harmonics up to `waves`.

    With `mirror`, the plane at mid-length is a real constraint, and its antisymmetric modes do not exist.
    """
    own = grid.symmetry
    along = (1, -1) if own.mid_length and not mirror else (own.mid_length,)
    if not own.waves:
        around = (1, -1) if own.meridian else (0,)
        return [replace(own, mid_length=a, meridian=b) for b, a in product(around, along)][1:]
    end, batch = 1 + (most_waves(grid) if waves is None else waves), max(1, _POINTS_AT_ONCE // len(grid.meridian.x))
    return [
        replace(own, mid_length=sign, waves=tuple(range(first, min(first + batch, end))))
        for sign in along
        for first in range(int(sign >= 0), end, batch)
    ]
