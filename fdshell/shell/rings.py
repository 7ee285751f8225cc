"""Ring stiffeners: flat bars whose cross-section moves and turns with the wall. A tee is two such bars.

A fibre at z outward of the mid-surface and at s along the axis has the radius r = R + z. With b = w_x, and primes for
derivatives by the angle, its hoop strain is

    e = (R/r) (stretch + (stretch^2 + tilt^2)/2 + tilt0 tilt + z k_y)     in the plane of the ring
        + (s/r) (b - (u'' - z b'')/r)                                    bending out of that plane
        + ((u' - z b')/r)^2/2 - z b^2/(2 r)                              which lets the ring trip

Fibres are in uniaxial stress, and may yield. The twist, (R b' + u')/r^2 at the centroid, stays elastic.
"""

import numpy as np

from fdshell.cpu.compiled import Floats, pointwise
from fdshell.linalg.separable import SeparableStencils
from fdshell.linalg.stencils import Stencils, Term
from fdshell.materials.elastic import FIRST_YIELD, POISSON_RATIO, moduli
from fdshell.materials.laws import respond
from fdshell.materials.section import Material, layer_rule
from fdshell.shell.grid import Grid
from fdshell.shell.initial_shape import initial_slopes
from fdshell.shell.part import Part

STRETCH, TILT, K_Y, B, B_1, B_2, U_1, U_2 = range(8)
DERIVATIVES = 8
ANGLE, RADIUS, CENTROID, DEPTH, THICKNESS, TORSION, TILT0 = range(7)


@pointwise
def _uniaxial(
    kind: int, constants: Floats, strain: float, old: Floats, new: Floats, at: int, rate: bool
) -> tuple[float, float]:
    """The hoop stress and its modulus, with the strain across the fibre found so that it carries no stress."""
    across = old[at] - constants[POISSON_RATIO] * (strain - old[at + 1])
    stress, modulus, settled = 0.0, 0.0, False
    for _ in range(30):
        s_x, s_t, _s_g, c_xx, c_xt, _c_xg, c_tt, _c_tg, _c_gg = respond(
            kind, constants, across, strain, 0.0, old, new, at, rate and settled
        )
        stress, modulus = s_t - c_xt * s_x / c_xx, c_tt - c_xt * c_xt / c_xx
        if settled:
            break
        settled = abs(s_x) <= 1e-9 * min(abs(s_t), constants[FIRST_YIELD])
        if settled and not rate:
            break
        across -= s_x / c_xx
    return stress, modulus


@pointwise
def ring_point(
    derivatives: Floats, fixed: Floats, kind: int, material: Material, forces: Floats, tangent: Floats, stiffness: bool
) -> None:
    constants, layers, state_size, old, new, rate, _ = material
    stretch, tilt, b = derivatives[STRETCH], derivatives[TILT], derivatives[B]
    radius, depth, thickness, tilt0 = fixed[RADIUS], fixed[DEPTH], fixed[THICKNESS], fixed[TILT0]
    rows = DERIVATIVES if stiffness else 0
    for i in range(DERIVATIVES):
        forces[i] = 0.0
        for j in range(rows):
            tangent[i, j] = 0.0

    for fibre in range(len(layers)):
        z, s = fixed[CENTROID] + layers[fibre, 0] * depth, layers[fibre, 2] * thickness
        r = radius + z
        volume, near = layers[fibre, 1] * depth * thickness * r * fixed[ANGLE], radius / r
        sway = (derivatives[U_1] - z * derivatives[B_1]) / r
        strain = near * (stretch + 0.5 * (stretch * stretch + tilt * tilt) + tilt0 * tilt + z * derivatives[K_Y])
        strain += s / r * (b - (derivatives[U_2] - z * derivatives[B_2]) / r)
        strain += 0.5 * (sway * sway - z * b * b / r)
        stress, modulus = _uniaxial(kind, constants, strain, old, new, fibre * state_size, rate)
        in_plane = near * (1.0 + stretch), near * (tilt + tilt0), near * z
        gradient = in_plane + ((s - z * b) / r, -z * sway / r, s * z / (r * r), sway / r, -s / (r * r))  # noqa: RUF005
        force = volume * stress
        for i in range(DERIVATIVES):
            forces[i] += force * gradient[i]
            for j in range(rows):
                tangent[i, j] += volume * modulus * gradient[i] * gradient[j]
        if rows:
            tangent[STRETCH, STRETCH] += force * near
            tangent[TILT, TILT] += force * near
            tangent[B, B] -= force * z / r
            _add_square(tangent, force / (r * r), -z)

    torsion = fixed[ANGLE] * moduli(constants)[1] * fixed[TORSION] / (radius + fixed[CENTROID]) ** 3
    torque = torsion * (radius * derivatives[B_1] + derivatives[U_1])
    forces[B_1] += torque * radius
    forces[U_1] += torque
    if rows:
        _add_square(tangent, torsion, radius)


@pointwise
def _add_square(tangent: Floats, factor: float, arm: float) -> None:
    """Add the Hessian of factor (u' + arm b')^2/2."""
    tangent[U_1, U_1] += factor
    tangent[U_1, B_1] += factor * arm
    tangent[B_1, U_1] += factor * arm
    tangent[B_1, B_1] += factor * arm * arm


class Rings(Part):
    """The points of every ring stiffener, at the angles of the wall's."""

    def __init__(self, grid: Grid) -> None:
        shell, circle = grid.shell, grid.circle
        places = [grid.meridian.end_at(ring.position).ring for ring in shell.rings]
        fixed = np.zeros((len(places), circle.width, TILT0 + 1))
        fixed[..., ANGLE] = circle.share
        for points, ring, radius in zip(fixed, shell.rings, grid.radius[places], strict=True):
            short, long = sorted((ring.depth, ring.thickness))
            torsion = long * short**3 * (1 / 3 - 0.21 * short / long * (1 - (short / long) ** 4 / 12))
            points[:, RADIUS:TILT0] = radius, ring.centroid, ring.depth, ring.thickness, torsion
        if shell.deviation:
            fixed[..., TILT0] = initial_slopes(grid, shell.deviation).tilt[places]
        fibres = [(z, share / 2, s) for z, share in layer_rule(grid.spacing.layers) for s, _ in layer_rule(2)]
        super().__init__(ring_point, fixed, shell.laws, grid.meridian.strake[places], np.array(fibres))

    def stencils_on(self, grid: Grid) -> Stencils:
        ends, around = [grid.meridian.end_at(ring.position) for ring in grid.shell.rings], grid.circle
        u, v, w, b = grid.motions_at(ends)
        over_radius = 1 / grid.radius[[end.ring for end in ends]]
        terms = [
            Term(STRETCH, v.scaled(over_radius), around.v_slope),
            Term(STRETCH, w.scaled(over_radius), around.value),
            Term(TILT, w.scaled(over_radius), around.slope),
            Term(TILT, v.scaled(-over_radius), around.v_value),
            Term(K_Y, w.scaled(-(over_radius**2)), around.curvature),
            Term(K_Y, v.scaled(over_radius**2), around.v_slope),
            Term(B, b, around.value),
            Term(B_1, b, around.slope),
            Term(B_2, b, around.curvature),
            Term(U_1, u, around.slope),
            Term(U_2, u, around.curvature),
        ]
        return SeparableStencils(terms, grid.ties)
