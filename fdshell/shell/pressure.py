"""What makes a pressure follow the wall as it turns and stretches.

The pressure is tied to its place in space, as in a fluid, so it has a potential. For an external pressure p that is

    p (w - u w_x - v tilt + (w^2 - v^2)/(2 R))

on each unit of area. The first term is a dead load, and is in the load vector; this part holds the rest.
"""

import numpy as np

from fdshell.compiled import Floats, pointwise
from fdshell.linalg.separable import SeparableStencils
from fdshell.linalg.stencils import Stencils, Term
from fdshell.shell.description import Field
from fdshell.shell.grid import Grid
from fdshell.shell.part import Part

U, V, W, W_X, TILT = range(5)
FORCE, RADIUS = range(2)


@pointwise
def pressure_point(
    p: int,
    derivatives: Floats,
    fixed: Floats,
    kind: int,
    constants: Floats,
    layers: Floats,
    old: Floats,
    new: Floats,
    state_size: int,
    rate: bool,
    forces: Floats,
    tangent: Floats,
) -> None:
    force, radius = fixed[p, FORCE], fixed[p, RADIUS]
    forces[p, U] = -force * derivatives[p, W_X]
    forces[p, V] = -force * (derivatives[p, TILT] + derivatives[p, V] / radius)
    forces[p, W] = force * derivatives[p, W] / radius
    forces[p, W_X] = -force * derivatives[p, U]
    forces[p, TILT] = -force * derivatives[p, V]
    if len(tangent) == 0:
        return
    for i in range(TILT + 1):
        for j in range(TILT + 1):
            tangent[p, i, j] = 0.0
    tangent[p, U, W_X] = tangent[p, W_X, U] = tangent[p, V, TILT] = tangent[p, TILT, V] = -force
    tangent[p, V, V], tangent[p, W, W] = -force / radius, force / radius


class FollowerPressure(Part):
    """At the points of the wall."""

    def __init__(self, grid: Grid, pressure: Field, grows: bool) -> None:
        fixed = np.empty((*grid.area.shape, RADIUS + 1))
        fixed[..., FORCE], fixed[..., RADIUS] = grid.area * grid.sampled(pressure), grid.radius[:, None]
        super().__init__(pressure_point, fixed, grid.shell.laws, grid.meridian.strake, np.empty((0, 2)), grows)

    def stencils_on(self, grid: Grid) -> Stencils:
        along, around, over_radius = grid.meridian, grid.circle, 1 / grid.radius
        terms = [
            Term(U, along.u_value, around.value),
            Term(V, along.v_value, around.v_value),
            Term(W, along.w_value, around.value),
            Term(W_X, along.w_slope, around.value),
            Term(TILT, along.w_value.scaled(over_radius), around.slope),
            Term(TILT, along.v_value.scaled(-over_radius), around.v_value),
        ]
        return SeparableStencils(terms, grid.ties)
