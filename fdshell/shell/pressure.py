"""What makes a pressure follow the wall as it turns and stretches.

The pressure is tied to its place in space, as in a fluid, so it has a potential. For an external pressure p that is

    p (w - u w_x - v tilt + (w^2 - v^2)/(2 R))

on each unit of area, with R along the normal in a cone. The first term is a dead load, and is in the load vector;
this part holds the rest. An imperfect wall is turned from the start, which adds -p (u w0_x + v tilt0).
"""

import numpy as np

from fdshell.cpu.compiled import Floats, pointwise
from fdshell.linalg.separable import SeparableStencils
from fdshell.linalg.stencils import Stencils, Term
from fdshell.materials.section import Material
from fdshell.shell.description import Field
from fdshell.shell.grid import Grid
from fdshell.shell.initial_shape import initial_slopes
from fdshell.shell.part import Part

U, V, W, W_X, TILT = range(5)
FORCE, RADIUS, W0_X, TILT0 = range(4)


@pointwise
def pressure_point(
    derivatives: Floats, fixed: Floats, kind: int, material: Material, forces: Floats, tangent: Floats, stiffness: bool
) -> None:
    force, radius = fixed[FORCE], fixed[RADIUS]
    forces[U] = -force * (derivatives[W_X] + fixed[W0_X])
    forces[V] = -force * (derivatives[TILT] + fixed[TILT0] + derivatives[V] / radius)
    forces[W] = force * derivatives[W] / radius
    forces[W_X] = -force * derivatives[U]
    forces[TILT] = -force * derivatives[V]
    if not stiffness:
        return
    for i in range(TILT + 1):
        for j in range(TILT + 1):
            tangent[i, j] = 0.0
    tangent[U, W_X] = tangent[W_X, U] = tangent[V, TILT] = tangent[TILT, V] = -force
    tangent[V, V], tangent[W, W] = -force / radius, force / radius


class FollowerPressure(Part):
    """At the points of the wall."""

    def __init__(self, grid: Grid, pressure: Field, grows: bool) -> None:
        fixed = np.zeros((*grid.area.shape, TILT0 + 1))
        fixed[..., FORCE], fixed[..., RADIUS] = grid.area * grid.sampled(pressure), (grid.radius / grid.cosine)[:, None]
        if grid.shell.deviation:
            slopes = initial_slopes(grid, grid.shell.deviation)
            fixed[..., W0_X], fixed[..., TILT0] = slopes.w_x, slopes.tilt
        super().__init__(pressure_point, fixed, grid.shell.laws, grid.meridian.strake, np.empty((0, 2)), grows)

    def stencils_on(self, grid: Grid) -> Stencils:
        along, around, over_radius = grid.meridian, grid.circle, 1 / grid.radius
        terms = [
            Term(U, along.u_value, around.value),
            Term(V, along.v_value, around.v_value),
            Term(W, along.w_value, around.value),
            Term(W_X, along.w_slope, around.value),
            Term(TILT, along.w_value.scaled(over_radius), around.slope),
            Term(TILT, along.v_value.scaled(-grid.cosine * over_radius), around.v_value),
        ]
        return SeparableStencils(terms, grid.ties)
