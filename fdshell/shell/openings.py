"""What holds the nodes inside an opening.

A point of the wall counts by the solid share of its cell, and nothing fills an opening. But the wide differences round
the wall read three nodes inside it. Left free, those would undo the strain of the last solid cells. So high differences
round the wall cost energy there (a ghost penalty), which makes the nodes continue the wall's field smoothly. That
energy vanishes in rigid motion, and with the spacing. It is linear: it cannot yield or buckle, and it takes no load.
"""

import numpy as np

from fdshell.cpu.compiled import Floats, pointwise
from fdshell.linalg.separable import SeparableStencils
from fdshell.linalg.stencils import Operator, Stencils, Term
from fdshell.materials.section import Material
from fdshell.shell.circle import high_differences
from fdshell.shell.grid import Grid
from fdshell.shell.part import Part

_ROWS = 6

# A wide curvature exceeds the narrow one by a twelfth of the fourth difference. That excess keeps its elastic energy.
PENALTY = 1 / 12**2
_REACH = 2  # nodes from the wall, within which a fourth difference reads a node that the wall does
_DEEP = 0.01  # The share of the penalty beyond that reach, where it only keeps the matrix regular.


@pointwise
def spring_point(
    derivatives: Floats, fixed: Floats, kind: int, material: Material, forces: Floats, tangent: Floats, stiffness: bool
) -> None:
    for i in range(_ROWS):
        forces[i] = fixed[i] * derivatives[i]
        for j in range(_ROWS if stiffness else 0):
            tangent[i, j] = fixed[i] if i == j else 0.0


class Continuation(Part):
    """At the points of the rings that an opening cuts."""

    def __init__(self, grid: Grid) -> None:
        self._rings = rings = np.flatnonzero((grid.solid < 1).any(axis=1))
        strake, thickness = grid.meridian.strake[rings], grid.thickness[rings, None]
        solid = np.pad(grid.solid[rings], ((0, 0), (_REACH, _REACH)), "reflect" if grid.symmetry.meridian else "wrap")
        near = np.lib.stride_tricks.sliding_window_view(solid, 2 * _REACH + 1, axis=1).max(axis=2)
        penalty = PENALTY * np.maximum(near, _DEEP) * (grid.cell_area - grid.area)[rings]
        stretching = penalty * grid.shell.moduli[strake, None] * thickness
        fixed = np.stack([*[stretching] * 4, *[stretching * thickness**2 / 12] * 2], axis=-1)
        super().__init__(spring_point, fixed, grid.shell.laws, strake, np.empty((0, 2)))

    def stencils_on(self, grid: Grid) -> Stencils:
        """Four strains, of u and v on both sides of a ring; a curvature; and a twist."""
        along, spacing, over_radius = grid.meridian, grid.spacing, 1 / grid.radius
        as_slope, as_curvature, of_v = high_differences(
            spacing.circumferential, spacing.grading, grid.symmetry.meridian
        )
        formulas = [
            (along.u_value.scaled(over_radius), as_slope),
            (along.u_slope.scaled(along.cell / 2 * over_radius), as_slope),
            (along.v_value.scaled(over_radius), of_v),
            (along.v_slope.scaled(along.cell / 2 * over_radius), of_v),
            (along.w_value.scaled(over_radius**2), as_curvature),
            (along.w_slope.scaled(over_radius), as_slope),
        ]
        terms = [
            Term(row, Operator(index[self._rings], weight[self._rings]), around)
            for row, ((index, weight), around) in enumerate(formulas)
        ]
        return SeparableStencils(terms, grid.ties, apart=range(_ROWS))
