"""The shell of revolution on a grid, as a structure whose path can be followed."""

import numpy as np

from fdshell.cpu.compiled import Floats, allocating_kernel
from fdshell.linalg.separable import SeparableStencils
from fdshell.linalg.stencils import Operator, Stencils, Term
from fdshell.materials.section import layer_rule
from fdshell.shell import revolution as row
from fdshell.shell.grid import Grid
from fdshell.shell.initial_shape import nodal_deviation
from fdshell.shell.meridian import Meridian
from fdshell.shell.part import Part
from fdshell.shell.structure import MOST_STRAIN, ShellStructure
from fdshell.structure import State

# Nearer a right angle the faces of a fold meet, and contact is not modelled.
MOST_ROTATION = 1.2
# Of the mid-surface in a fold. Its mean strain along the meridian has the same limit as in the 2-D shell.
MOST_LOCAL_STRAIN = 0.25


def meridian_formulas(along: Meridian) -> list[Operator]:
    """The derivatives that `revolution` takes, in its order."""
    rings, half_cell = np.arange(len(along.x)), along.cell[:, None] / 2
    lower, upper = rings - 1, rings + 1
    lower[[start.ring for start in along.starts]] += 1
    upper[[end.ring for end in along.ends]] -= 1
    if along.parity:
        upper[-1] = lower[-1]

    def u_slope_towards(other: np.ndarray) -> Operator:
        index, weight = along.u_slope
        return Operator(np.hstack([index, index[other]]), np.hstack([weight, weight[other]]) / 2)

    index, slope = along.w_slope
    below, above = (Operator(index, slope + side * half_cell * along.w_curvature.weight) for side in (-1, 1))
    return [along.u_slope, along.w_value, below, u_slope_towards(lower), above, u_slope_towards(upper)]


def _fixed_data(grid: Grid, entry: int) -> Floats:
    """The geometry of the meridian through one entry of the circle."""
    meridian = grid.meridian
    fixed = np.zeros((len(meridian.x), row.FIXED))
    fixed[:, row.SHARE] = meridian.share * grid.circle.share[entry]
    fixed[:, row.THICKNESS], fixed[:, row.CELL], fixed[:, row.RADIUS] = grid.thickness, meridian.cell, grid.radius
    if grid.shell.deviation:
        initial, formulas = nodal_deviation(grid, grid.shell.deviation)[:, entry], meridian_formulas(meridian)
        fixed[:, row.RADIUS] += formulas[row.W](initial)
        fixed[:, row.SLOPE_BELOW] = formulas[row.W_BELOW](initial)
        fixed[:, row.SLOPE_ABOVE] = formulas[row.W_ABOVE](initial)
    stretch, turning, angle = row.meridian_shape(np.zeros((len(fixed), row.DERIVATIVES)), fixed)
    fixed[:, row.STRETCH], fixed[:, row.TURNING], fixed[:, row.COSINE] = stretch, turning, np.cos(angle)
    return fixed


def along_meridian(grid: Grid, entry: int, displacements: list[Floats]) -> Floats:
    """On one meridian of any grid: w, and the extension of the inner and the outer face, as (3, states, rings)."""
    first = grid.ties.start[:-1].reshape(-1, grid.ties.width)[:, entry]
    counts = np.diff(grid.ties.start).reshape(-1, grid.ties.width)[:, entry]
    places = np.arange(counts.max())
    ties = np.minimum(first[:, None] + places, len(grid.ties.unknown) - 1)
    stations = Operator(grid.ties.unknown[ties], grid.ties.weight[ties] * (places < counts[:, None]))
    nodal = stations(np.column_stack(displacements))
    derivatives = np.stack([formula(nodal).T for formula in meridian_formulas(grid.meridian)], axis=-1)

    fixed = np.tile(_fixed_data(grid, entry), (len(displacements), 1))
    stretch, turning, _ = row.meridian_shape(np.ascontiguousarray(derivatives.reshape(len(fixed), -1)), fixed)
    faces = np.outer([-0.5, 0.5], fixed[:, row.THICKNESS])
    extensions = (stretch - faces * turning) / (fixed[:, row.STRETCH] - faces * fixed[:, row.TURNING]) - 1
    return np.concatenate([derivatives[None, ..., row.W], extensions.reshape(2, len(displacements), -1)])


class RevolvedWall(Part):
    """One point to each ring."""

    def __init__(self, grid: Grid) -> None:
        fixed = _fixed_data(grid, 0)
        fixed[:, row.LOGARITHMIC] = grid.shell.logarithmic
        layers = layer_rule(grid.spacing.layers)
        super().__init__(row.revolution_point, fixed, grid.shell.laws, grid.meridian.strake, layers)

    def stencils_on(self, grid: Grid) -> Stencils:
        formulas = meridian_formulas(grid.meridian)
        return SeparableStencils([Term(i, formula, grid.circle.value) for i, formula in enumerate(formulas)], grid.ties)


class AxisymmetricStructure(ShellStructure):
    """The same loads, rings and joints as the 2-D shell, on a wall that may turn far. The grid has no waves."""

    def build_wall(self) -> Part:
        return RevolvedWall(self.grid)

    def range_used(self, state: State) -> float:
        return _range_used(self.derivatives(state.displacement), self.wall.fixed)


@allocating_kernel
def _range_used(derivatives: Floats, fixed: Floats) -> float:
    shape = row.meridian_shape(derivatives, fixed)
    used = total = size = 0.0
    for p in range(len(fixed)):
        strain = shape[0, p] / fixed[p, row.STRETCH] - 1.0
        local = max(abs(strain), abs(derivatives[p, row.W]) / fixed[p, row.RADIUS])
        used = max(used, abs(shape[2, p]) / MOST_ROTATION, local / MOST_LOCAL_STRAIN)
        total, size = total + strain * fixed[p, row.SHARE], size + fixed[p, row.SHARE]
    return max(used, abs(total / size) / MOST_STRAIN)
