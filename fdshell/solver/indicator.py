"""Where a finer grid needs its nodes, by what a coarser one has shown.

The error of the differences is taken as the sum of amplitude^2 spacing^4 over the wall. For a given count of nodes
that is least where their density goes with amplitude^(2/5) (de Boor's equidistribution, 1973).
"""

from collections.abc import Sequence

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.shell.grid import Direction, Grid
from fdshell.shell.strains import K_X, K_Y
from fdshell.solver.mesh import ANGLES, Mesh

_EXPONENT = 0.4
_RIVAL = (
    0.3  # of the largest amplitude. A place that bends so much may govern on the finer grid, so it is refined in full.
)


def bending(grid: Grid, displacement: Floats) -> list[Floats]:
    """The strains of a displacement's two curvatures, as (rings, points)."""
    derivatives = grid.stencils.apply(displacement)
    return [abs(derivatives[:, row]).reshape(grid.area.shape) * grid.thickness[:, None] for row in (K_X, K_Y)]


def refined(mesh: Mesh, direction: Direction, ratio: float, grid: Grid, amplitudes: Sequence[Floats]) -> Mesh:
    """Finer by the `ratio` in one direction, wherever one of the `amplitudes` at the points of the grid is large."""
    # Equal lobes and panels must keep equal nodes. Otherwise the grid would pick the one that buckles.
    if direction == "through" or (direction == "around" and (mesh.lobes > 1 or mesh.shell.ribs)):
        return mesh.with_count(direction, ratio * mesh.count(direction))
    profiles = [(each * grid.on_wall).max(axis=int(direction == "along")) for each in amplitudes]
    amplitude = np.max([each / (each.max() or 1.0) for each in profiles], axis=0)
    padded = np.pad(amplitude, 1, "edge")  # A wave has nodes, where its neighbours stand for it.
    amplitude = np.maximum(amplitude, np.maximum(padded[2:], padded[:-2]))
    factors = np.clip(ratio * (amplitude / _RIVAL) ** _EXPONENT, 1.0, ratio)
    if direction == "around":
        folded = np.minimum(ANGLES, 2 * np.pi - ANGLES) if grid.symmetry.meridian else ANGLES
        return mesh.refined_around(np.interp(folded, grid.circle.angle, factors, period=2 * np.pi))
    heights = grid.meridian.x
    if grid.symmetry.mid_length:
        heights, factors = np.append(heights, grid.shell.length - heights[::-1]), np.append(factors, factors[::-1])
    elif mesh.mirrored[0]:
        factors = np.maximum(factors, factors[::-1])
    return mesh.refined_along(heights, factors)
