"""The wall's share of the residual and the tangent."""

import copy

import numpy as np

from fdshell.linalg.stencils import Stencils
from fdshell.materials.section import layer_rule
from fdshell.shell import strains
from fdshell.shell.description import Field
from fdshell.shell.grid import Grid
from fdshell.shell.initial_shape import initial_slopes
from fdshell.shell.part import Part
from fdshell.shell.residual_stress import nodal_weld_stress


class Wall(Part):
    """The points of the wall, with their material, initial shape and weld stress."""

    takes_lanes = True

    def __init__(self, grid: Grid) -> None:
        shell, meridian = grid.shell, grid.meridian
        fixed = np.zeros((strains.FIXED, *grid.area.shape))
        fixed[strains.AREA] = grid.area
        fixed[strains.THICKNESS] = grid.thickness[:, None]
        fixed[strains.SPREAD] = meridian.cell[:, None] ** 2 / 6
        fixed[strains.LOGARITHMIC] = shell.logarithmic
        self._grid = grid
        if shell.deviation:
            fixed[strains.W0_X : strains.K0_X + 1] = initial_slopes(grid, shell.deviation)
        if shell.seams:
            fixed[strains.WELD_STRAIN] = shell.yield_strains[meridian.strake, None] * nodal_weld_stress(
                grid.circle.cell_edges, shell.seams, closed=not grid.symmetry.meridian
            )
            if shell.openings:
                fixed[strains.WELD_STRAIN] *= grid.solid > 0
        rows = fixed.reshape(strains.FIXED, -1).T
        super().__init__(strains.wall_point, rows, shell.laws, meridian.strake, layer_rule(grid.spacing.layers))

    def with_flaw(self, flaw: Field) -> "Wall":
        other = copy.copy(self)
        other.fixed = self.fixed.copy("F")
        other.fixed[:, strains.W0_X : strains.K0_X + 1] += np.reshape(initial_slopes(self._grid, flaw), (4, -1)).T
        return other

    def stencils_on(self, grid: Grid) -> Stencils:
        return grid.stencils
