"""End plates that turn through finite angles.

The nodes of an edge follow their plate by linear ties, and a linear turn by phi would stretch the edge by phi^2/2. So
the ties let the plate stretch evenly in its plane, and a very stiff ring holds Green's strain of the edge at zero:

    e = stretch + (stretch^2 + tilt^2 + lean^2)/2,    with lean = u_y

A force P on a post of height h sinks by h phi^2/2 as the plate tilts. That is an energy of -P h lean^2/(2 pi) for each
radian of the ring. A moment M works on phi, but the load vector only knows sin(phi). The rest, M phi^3/6, is here too.
"""

import numpy as np

from fdshell.cpu.compiled import Floats, pointwise
from fdshell.linalg.separable import SeparableStencils
from fdshell.linalg.stencils import Stencils, Term
from fdshell.materials.section import Material
from fdshell.shell.description import Loads
from fdshell.shell.grid import Grid
from fdshell.shell.meridian import End
from fdshell.shell.part import Part

STRETCH, TILT, LEAN = range(3)
DERIVATIVES = 3
STIFFNESS, POST, COUPLE = range(3)

# The ring's area over R t. It gives way by a thousandth of what it holds back; a stiffer one would slow the iteration.
_AREA = 100.0


@pointwise
def plate_point(
    derivatives: Floats, fixed: Floats, kind: int, material: Material, forces: Floats, tangent: Floats, stiffness: bool
) -> None:
    stretch, tilt, lean = derivatives[STRETCH], derivatives[TILT], derivatives[LEAN]
    force = fixed[STIFFNESS] * (stretch + 0.5 * (stretch * stretch + tilt * tilt + lean * lean))
    gradient = 1.0 + stretch, tilt, lean
    for i in range(DERIVATIVES):
        forces[i] = force * gradient[i]
    forces[LEAN] += (fixed[COUPLE] * lean - fixed[POST]) * lean
    if not stiffness:
        return
    for i in range(DERIVATIVES):
        for j in range(DERIVATIVES):
            tangent[i, j] = fixed[STIFFNESS] * gradient[i] * gradient[j]
        tangent[i, i] += force
    tangent[LEAN, LEAN] += 2.0 * fixed[COUPLE] * lean - fixed[POST]


class Plates(Part):
    """At the edges that turn far, with their `loads`. A part that `grows` has the work of those alone."""

    def __init__(self, grid: Grid, loads: Loads, grows: bool) -> None:
        shell, rings = grid.shell, [end.ring for end in _ends(grid)]
        strake, fixed = grid.meridian.strake[rings], np.zeros((len(rings), grid.circle.width, COUPLE + 1))
        share = grid.circle.share * (2 if grid.symmetry.mid_length else 1)
        if not grows:
            rigidity = _AREA * shell.moduli[strake] * grid.thickness[rings] * grid.radius[rings] ** 2
            fixed[..., STIFFNESS] = np.outer(rigidity, share)
        fixed[-1, :, POST] = loads.force * shell.arm / np.pi * share
        inward = np.where(rings, -1.0, 1.0)
        couple = loads.moment * np.sin(grid.circle.angle) - loads.moment_across * np.cos(grid.circle.angle)
        fixed[..., COUPLE] = np.outer(inward, 2 / (3 * np.pi) * couple * share)
        super().__init__(plate_point, fixed, shell.laws, strake, np.empty((0, 2)), grows)

    def stencils_on(self, grid: Grid) -> Stencils:
        ends, around = _ends(grid), grid.circle
        over_radius = 1 / grid.radius[[end.ring for end in ends]]
        u, v, w = (motion.scaled(over_radius) for motion in grid.motions_at(ends)[:3])
        terms = [
            Term(STRETCH, v, around.v_slope),
            Term(STRETCH, w, around.value),
            Term(TILT, w, around.slope),
            Term(TILT, v.scaled(-1.0), around.v_value),
            Term(LEAN, u, around.slope),
        ]
        return SeparableStencils(terms, grid.ties)


def _ends(grid: Grid) -> list[End]:
    ends = grid.meridian.starts[0], *grid.meridian.ends[-1:]
    return [end for end, freedom in zip(ends, grid.shell.freedoms, strict=False) if freedom.turns_far]
