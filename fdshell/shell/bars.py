"""Flat bars whose cross-section moves and turns with the wall: rings, ribs and frames. A tee is two such bars.

A bar stands on a line of the mid-surface, which has the curvature c across the wall. With primes for derivatives along
that line, the bar sees

    stretch, sway, slope    the derivative of the displacement: along the line, sideways, and outward
    bend                    the wall's change of curvature along the line
    turn, turn'             the wall's slope across the line, by which the section turns, and its derivative
    side_bend, warp         the sideways change of curvature, at the mid-surface and for each unit of z

A fibre at z outward and s sideways is 1/q = 1 + c z times as long as the line. Its strain is

    e = q (stretch + (stretch^2 + slope^2)/2 + z bend)      in the plane of the bar
        + q^2 s (side_bend + z warp)                        bending out of that plane
        + q^2 ((sway - z turn')^2 + (s twist)^2)/2 - q c z turn^2/2       which lets the bar trip

where twist = turn' + c sway. The squares of slope and of sway - z turn' are counted from the stress-free shape.
Fibres are in uniaxial stress, and may yield. St Venant's torsion stays elastic.
"""

import math
from typing import Any

import numpy as np

from fdshell.cpu.compiled import Floats, Integers, pointwise
from fdshell.materials.elastic import ACCUMULATED_STRAIN, FIRST_YIELD, POISSON_RATIO, YOUNGS_MODULUS, moduli
from fdshell.materials.laws import respond
from fdshell.materials.section import Material, elastic_share, layer_rule
from fdshell.shell.grid import Grid
from fdshell.shell.part import Part

STRETCH, SLOPE, BEND, TURN, SWAY, TURN_RATE, SIDE_BEND, WARP = range(8)
DERIVATIVES = 8

# The columns of a point's fixed data. SPREAD is as in strains.py, and the four after it are stress-free values.
LENGTH, CURVATURE, CENTROID, DEPTH, THICKNESS, TORSION, SPREAD, SLOPE0, BEND0, SWAY0, TURN_RATE0 = range(11)
LOGARITHMIC = 11
FIXED = 12


def torsion_constant(depth: Any, thickness: float) -> Any:
    """St Venant's, of a rectangle. This form is within 0.5 % of his series."""
    short, long = np.minimum(depth, thickness), np.maximum(depth, thickness)
    return long * short**3 * (1 / 3 - 0.21 * short / long * (1 - (short / long) ** 4 / 12))


def stem_torsion_constant(depth: float, thickness: float, plate: Any) -> Any:
    """What a bar adds to that of a wide plate, of this thickness, on which it stands.

    The bar and the plate under it twist as one rectangle. The last term, for the plate on both sides, is a fit to
    solutions of Prandtl's equation, for bars of 0.25 to 7.5 times the plate's thickness. The sum is within 6 % of them.
    """
    junction = 0.22 * plate**4 * thickness**2 / (plate**2 + 0.15 * thickness**2)
    own = torsion_constant(depth + plate, thickness) - torsion_constant(plate, thickness)
    return own + junction * -math.expm1(-math.pi * depth / thickness)


@pointwise
def _uniaxial(
    kind: int, constants: Floats, strain: float, old: Floats, new: Floats, at: int, rate: bool
) -> tuple[float, float]:
    """The stress along a fibre and its modulus, with the strain across the fibre found so that it carries no stress."""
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
def bar_point(
    derivatives: Floats, fixed: Floats, kind: int, material: Material, forces: Floats, tangent: Floats, stiffness: bool
) -> None:
    constants, layers, state_size, old, new, rate, stiffening = material
    stretch, slope, bend, turn = derivatives[STRETCH], derivatives[SLOPE], derivatives[BEND], derivatives[TURN]
    curvature, depth, thickness, spread = fixed[CURVATURE], fixed[DEPTH], fixed[THICKNESS], fixed[SPREAD]
    twist = derivatives[TURN_RATE] + curvature * derivatives[SWAY]
    on_line = stretch + 0.5 * stretch * stretch + slope * (0.5 * slope + fixed[SLOPE0])
    on_line += spread * bend * (0.5 * bend + fixed[BEND0])
    # Only the line's own strain is made logarithmic. Fibres that each necked alone would bend a yielded bar in waves
    # as short as the grid allows.
    by_green = 1.0 / (1.0 + 2.0 * fixed[LOGARITHMIC] * on_line)
    if fixed[LOGARITHMIC] > 0.0:
        on_line = -0.5 * math.log(max(by_green, 1e-9))
    of_line = (
        by_green * (1.0 + stretch),
        by_green * (slope + fixed[SLOPE0]),
        by_green * spread * (bend + fixed[BEND0]),
    )
    rows = DERIVATIVES if stiffness else 0
    for i in range(DERIVATIVES):
        forces[i] = 0.0
        for j in range(rows):
            tangent[i, j] = 0.0

    for fibre in range(len(layers) if fixed[LENGTH] > 0.0 else 0):
        z, s = fixed[CENTROID] + layers[fibre, 0] * depth, layers[fibre, 2] * thickness
        q = 1.0 / (1.0 + curvature * z)
        volume, q2 = layers[fibre, 1] * depth * thickness * fixed[LENGTH] / q, q * q
        sway, sway0 = derivatives[SWAY] - z * derivatives[TURN_RATE], fixed[SWAY0] - z * fixed[TURN_RATE0]
        strain = q * (on_line + z * bend - 0.5 * curvature * z * turn * turn)
        strain += q2 * (s * (derivatives[SIDE_BEND] + z * derivatives[WARP]) + sway * (0.5 * sway + sway0))
        strain += 0.5 * q2 * s * s * twist * twist
        at = fibre * state_size
        stress, modulus = _uniaxial(kind, constants, strain, old, new, at, rate)
        if stiffening > 0.0:
            share = elastic_share(constants, new[at + ACCUMULATED_STRAIN] - old[at + ACCUMULATED_STRAIN], stiffening)
            modulus += share * (constants[YOUNGS_MODULUS] - modulus)
        gradient = (
            q * of_line[STRETCH],
            q * of_line[SLOPE],
            q * (z + of_line[BEND]),
            -q * curvature * z * turn,
            q2 * (sway + sway0 + curvature * s * s * twist),
            q2 * (s * s * twist - z * (sway + sway0)),
            q2 * s,
            q2 * s * z,
        )
        force = volume * stress
        for i in range(DERIVATIVES):
            forces[i] += force * gradient[i]
            for j in range(rows):
                tangent[i, j] += volume * modulus * gradient[i] * gradient[j]
        if rows:
            tangent[STRETCH, STRETCH] += force * q * by_green
            tangent[SLOPE, SLOPE] += force * q * by_green
            tangent[BEND, BEND] += force * q * by_green * spread
            for i in range(BEND + 1):
                for j in range(BEND + 1):
                    tangent[i, j] -= 2.0 * fixed[LOGARITHMIC] * force * q * of_line[i] * of_line[j]
            tangent[TURN, TURN] -= force * q * curvature * z
            _add_square(tangent, force * q2, 1.0, -z)
            _add_square(tangent, force * q2 * s * s, curvature, 1.0)
    if fixed[LENGTH] == 0.0:  # An opening has cut this piece away.
        for slot in range(len(layers) * state_size):
            new[slot] = 0.0

    torsion = fixed[LENGTH] * moduli(constants)[1] * fixed[TORSION] / (1.0 + curvature * fixed[CENTROID]) ** 3
    forces[TURN_RATE] += torsion * twist
    forces[SWAY] += torsion * twist * curvature
    if rows:
        _add_square(tangent, torsion, curvature, 1.0)


@pointwise
def _add_square(tangent: Floats, factor: float, a: float, b: float) -> None:
    """Add the Hessian of factor (a sway + b turn')^2/2."""
    tangent[SWAY, SWAY] += factor * a * a
    tangent[SWAY, TURN_RATE] += factor * a * b
    tangent[TURN_RATE, SWAY] += factor * a * b
    tangent[TURN_RATE, TURN_RATE] += factor * b * b


class Bars(Part):
    """Points along bars, each of the steel of its `strake`."""

    def __init__(self, grid: Grid, fixed: Floats, strake: Integers) -> None:
        fixed[..., LOGARITHMIC] = grid.shell.logarithmic
        fibres = [(z, share / 2, s) for z, share in layer_rule(grid.spacing.layers) for s, _ in layer_rule(2)]
        super().__init__(bar_point, fixed, grid.shell.laws, strake, np.array(fibres))

    def stress_moduli(self, forces: Floats) -> Floats:
        """Elastic forces times the second derivatives of their strains. The stress is linear over the depth."""
        curvature, centroid, depth, thickness, spread = self.fixed[:, [CURVATURE, CENTROID, DEPTH, THICKNESS, SPREAD]].T
        force, moment, q = forces[:, STRETCH], forces[:, BEND], 1 / (1 + curvature * centroid)
        by_z2, by_s2 = force * (depth**2 / 12 - centroid**2) + 2 * centroid * moment, force * thickness**2 / 12
        moduli = np.zeros((len(forces), DERIVATIVES, DERIVATIVES))
        moduli[:, STRETCH, STRETCH] = moduli[:, SLOPE, SLOPE] = force
        moduli[:, BEND, BEND], moduli[:, TURN, TURN] = spread * force, -curvature * moment
        moduli[:, SWAY, SWAY] = q * (force + curvature**2 * by_s2)
        moduli[:, SWAY, TURN_RATE] = moduli[:, TURN_RATE, SWAY] = q * (curvature * by_s2 - moment)
        moduli[:, TURN_RATE, TURN_RATE] = q * (by_z2 + by_s2)
        return moduli
