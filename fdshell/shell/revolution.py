"""The large-rotation shell of revolution of Goto, Toba, Ono and Obata (1996), at one point of its meridian.

The meridian has the stretch lam = sqrt((1 + u_x)^2 + w_x^2) and the angle th = atan2(w_x, 1 + u_x), where w includes
the stress-free deviation. At n outward of the mid-surface, a fibre along it and a fibre round it have the lengths

    along = lam - n th_x        round = R + w + n cos(th)

for each unit of height and of angle. A strain is such a length over its first value, less one, or the logarithm of
that ratio. Stresses work on the first volume, so with logarithmic strain they are Kirchhoff stresses.

The angle is taken on the intervals below and above the point, so that a sharp fold turns by its exact angle. w_x^2 is
the same blend of those two slopes as in the 2-D shell.
"""

import math

import numpy as np

from fdshell.cpu.compiled import Floats, allocating_kernel, pointwise
from fdshell.materials.section import Material, layer_response

U_X, W, W_BELOW, U_BELOW, W_ABOVE, U_ABOVE = range(6)
DERIVATIVES = 6

# The columns of a point's fixed data. SHARE is its part of the height times its part of the turn.
SHARE, THICKNESS, CELL, LOGARITHMIC, RADIUS, SLOPE_BELOW, SLOPE_ABOVE, STRETCH, TURNING, COSINE = range(10)
FIXED = 10

Moments = tuple[float, float, float]


@pointwise
def _meridian(derivatives: Floats, fixed: Floats) -> tuple[float, float, float, float, float]:
    """The slopes below and above, and lam, th_x and th."""
    below, above = derivatives[W_BELOW] + fixed[SLOPE_BELOW], derivatives[W_ABOVE] + fixed[SLOPE_ABOVE]
    stretch = math.sqrt((1.0 + derivatives[U_X]) ** 2 + (above + below) ** 2 / 4.0 + (above - below) ** 2 / 6.0)
    lower, upper = math.atan2(below, 1.0 + derivatives[U_BELOW]), math.atan2(above, 1.0 + derivatives[U_ABOVE])
    return below, above, stretch, (upper - lower) / fixed[CELL], 0.5 * (upper + lower)


@allocating_kernel
def meridian_shape(derivatives: Floats, fixed: Floats) -> Floats:
    """lam, th_x and th, as (3, points)."""
    shape = np.empty((3, len(fixed)))
    for p in range(len(fixed)):
        _, _, shape[0, p], shape[1, p], shape[2, p] = _meridian(derivatives[p], fixed[p])
    return shape


@pointwise
def _add_moments(total: Moments, value: float, n: float) -> Moments:
    return total[0] + value, total[1] + value * n, total[2] + value * n * n


@pointwise
def _add_angle_curvature(tangent: Floats, at: int, by_slope: float, by_run: float, moment: float) -> None:
    """Add `moment` times the Hessian of an interval's angle, which follows from its gradient."""
    direct, cross = 2.0 * moment * by_slope * by_run, moment * (by_run * by_run - by_slope * by_slope)
    tangent[at, at] += direct
    tangent[at + 1, at + 1] -= direct
    tangent[at, at + 1] += cross
    tangent[at + 1, at] += cross


@pointwise
def revolution_point(
    derivatives: Floats, fixed: Floats, kind: int, material: Material, forces: Floats, tangent: Floats, stiffness: bool
) -> None:
    layers = material.layers
    below, above, stretch, turning, angle = _meridian(derivatives, fixed)
    cosine, sine, thickness = math.cos(angle), math.sin(angle), fixed[THICKNESS]

    # The first and second derivatives of the energy by the two lengths, summed with the weights 1, n and n^2.
    none = (0.0, 0.0, 0.0)
    pull, hoop, along_along, along_round, round_round = none, none, none, none, none
    for layer in range(len(layers)):
        n = layers[layer, 0] * thickness
        along_0, round_0 = fixed[STRETCH] - n * fixed[TURNING], fixed[RADIUS] + n * fixed[COSINE]
        along, round_ = stretch - n * turning, fixed[RADIUS] + derivatives[W] + n * cosine
        if fixed[LOGARITHMIC]:
            e_s, e_p, per_along, per_round = (
                math.log(along / along_0),
                math.log(round_ / round_0),
                1 / along,
                1 / round_,
            )
        else:
            e_s, e_p, per_along, per_round = along / along_0 - 1.0, round_ / round_0 - 1.0, 1 / along_0, 1 / round_0
        s_s, s_p, _s_g, c_ss, c_sp, _c_sg, c_pp, _c_pg, _c_gg = layer_response(kind, material, layer, e_s, e_p, 0.0)
        volume = fixed[SHARE] * thickness * layers[layer, 1] * along_0 * round_0
        pull, hoop = _add_moments(pull, volume * s_s * per_along, n), _add_moments(hoop, volume * s_p * per_round, n)
        along_along = _add_moments(along_along, volume * (c_ss - fixed[LOGARITHMIC] * s_s) * per_along**2, n)
        along_round = _add_moments(along_round, volume * c_sp * per_along * per_round, n)
        round_round = _add_moments(round_round, volume * (c_pp - fixed[LOGARITHMIC] * s_p) * per_round**2, n)

    # The gradient of (lam, -th_x, w, th) by each derivative.
    run_below, run_above = 1.0 + derivatives[U_BELOW], 1.0 + derivatives[U_ABOVE]
    per_below, per_above = 1.0 / (run_below**2 + below**2), 1.0 / (run_above**2 + above**2)
    lower, upper = (run_below * per_below, -below * per_below), (run_above * per_above, -above * per_above)
    per_cell = 1.0 / fixed[CELL]
    gradient = (
        ((1.0 + derivatives[U_X]) / stretch, 0.0, 0.0, 0.0),
        (0.0, 0.0, 1.0, 0.0),
        ((5.0 * below + above) / (12.0 * stretch), lower[0] * per_cell, 0.0, 0.5 * lower[0]),
        (0.0, lower[1] * per_cell, 0.0, 0.5 * lower[1]),
        ((5.0 * above + below) / (12.0 * stretch), -upper[0] * per_cell, 0.0, 0.5 * upper[0]),
        (0.0, -upper[1] * per_cell, 0.0, 0.5 * upper[1]),
    )
    twist = -sine * hoop[1]
    for i in range(DERIVATIVES):
        g = gradient[i]
        forces[i] = g[0] * pull[0] + g[1] * pull[1] + g[2] * hoop[0] + g[3] * twist
    if not stiffness:
        return

    tension = pull[0] / stretch
    for i in range(DERIVATIVES):
        d_stretch, d_bend, d_w, d_angle = gradient[i]
        d_cosine = -sine * d_angle
        d_pull = along_along[0] * d_stretch + along_along[1] * d_bend + along_round[0] * d_w + along_round[1] * d_cosine
        d_lever = (
            along_along[1] * d_stretch + along_along[2] * d_bend + along_round[1] * d_w + along_round[2] * d_cosine
        )
        d_hoop = along_round[0] * d_stretch + along_round[1] * d_bend + round_round[0] * d_w + round_round[1] * d_cosine
        d_arm = along_round[1] * d_stretch + along_round[2] * d_bend + round_round[1] * d_w + round_round[2] * d_cosine
        d_twist = -sine * d_arm - cosine * hoop[1] * d_angle
        for j in range(DERIVATIVES):
            g = gradient[j]
            tangent[i, j] = g[0] * (d_pull - tension * d_stretch) + g[1] * d_lever + g[2] * d_hoop + g[3] * d_twist
    tangent[U_X, U_X] += tension
    tangent[W_BELOW, W_BELOW] += tension * 5.0 / 12.0
    tangent[W_ABOVE, W_ABOVE] += tension * 5.0 / 12.0
    tangent[W_BELOW, W_ABOVE] += tension / 12.0
    tangent[W_ABOVE, W_BELOW] += tension / 12.0
    _add_angle_curvature(tangent, W_BELOW, lower[0], lower[1], 0.5 * twist + pull[1] * per_cell)
    _add_angle_curvature(tangent, W_ABOVE, upper[0], upper[1], 0.5 * twist - pull[1] * per_cell)
