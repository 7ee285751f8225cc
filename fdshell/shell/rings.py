"""Ring stiffeners: bars that lie level round the wall, at the ends of its segments. They stop at an opening."""

import numpy as np

from fdshell.linalg.separable import SeparableStencils
from fdshell.linalg.stencils import Stencils, Term
from fdshell.shell import bars
from fdshell.shell.grid import Grid
from fdshell.shell.initial_shape import initial_slopes


class Rings(bars.Bars):
    """The points of every ring stiffener, at the angles of the wall's."""

    def __init__(self, grid: Grid) -> None:
        shell, circle = grid.shell, grid.circle
        places = [grid.meridian.end_at(ring.position).ring for ring in shell.rings]
        fixed = np.zeros((len(places), circle.width, bars.FIXED))
        for points, ring, radius in zip(fixed, shell.rings, grid.radius[places], strict=True):
            torsion = bars.torsion_constant(ring.depth, ring.thickness)
            points[:, bars.LENGTH] = radius * grid.solid_arcs(ring.position)
            points[:, bars.CURVATURE : bars.SPREAD] = 1 / radius, ring.centroid, ring.depth, ring.thickness, torsion
        if shell.deviation:
            fixed[..., bars.SLOPE0] = initial_slopes(grid, shell.deviation).tilt[places]
        super().__init__(grid, fixed, grid.meridian.strake[places])

    def stencils_on(self, grid: Grid) -> Stencils:
        ends, around = [grid.meridian.end_at(ring.position) for ring in grid.shell.rings], grid.circle
        u, v, w, turn = grid.motions_at(ends)
        over_radius = 1 / grid.radius[[end.ring for end in ends]]
        terms = [
            Term(bars.STRETCH, v.scaled(over_radius), around.v_slope),
            Term(bars.STRETCH, w.scaled(over_radius), around.value),
            Term(bars.SLOPE, w.scaled(over_radius), around.slope),
            Term(bars.SLOPE, v.scaled(-over_radius), around.v_value),
            Term(bars.BEND, w.scaled(-(over_radius**2)), around.curvature),
            Term(bars.BEND, v.scaled(over_radius**2), around.v_slope),
            Term(bars.TURN, turn, around.value),
            Term(bars.SWAY, u.scaled(over_radius), around.slope),
            Term(bars.TURN_RATE, turn.scaled(over_radius), around.slope),
            Term(bars.SIDE_BEND, turn.scaled(over_radius), around.value),
            Term(bars.SIDE_BEND, u.scaled(-(over_radius**2)), around.curvature),
            Term(bars.WARP, turn.scaled(over_radius**2), around.curvature),
            Term(bars.WARP, turn.scaled(over_radius**2), around.value),
        ]
        return SeparableStencils(terms, grid.ties)
