"""The closest-point return to a von Mises surface in plane stress, which every plastic law shares.

By backward Euler the plastic strain grows by flow * (y_x - y_t/2, y_t - y_x/2, 3 y_g), where y is the new stress
measured from the yield surface's old centre. That divides the trial mean stress by 1 + bulk * flow, and the trial
deviator by 1 + 3 shear * flow. A centre that moves along y (Ziegler's rule, the same as Prager's for this surface)
acts within one step just as a radius that grows. So a law only has to give its `Hardening`.
See Simo and Taylor, A return mapping algorithm for plane stress elastoplasticity (1986).
"""

import math

from fdshell.cpu.compiled import Floats, pointwise
from fdshell.materials.elastic import ACCUMULATED_STRAIN, Response, elastic, mises_squared, moduli

Stress = tuple[float, float, float]
# The step's equivalent plastic strain, the Mises length of y that goes with it, and the slopes of the two.
# Each law chooses the parameter that makes both explicit, so an infinite plastic modulus needs no special case.
Hardening = tuple[float, float, float, float]
# The flow, and what it leaves of the trial mean stress and of the trial deviator.
Relaxation = tuple[float, float, float]
# The parameter, with a lower and an upper bound on its root.
Search = tuple[float, float, float]

STATE_SIZE = 4
MOST_ITERATIONS = 100
TOLERANCE = 1e-13


@pointwise
def trial_response(constants: Floats, e_x: float, e_t: float, g: float, old: Floats, at: int) -> Response:
    """The response if the step is elastic."""
    return elastic(constants, e_x - old[at], e_t - old[at + 1], g - old[at + 2])


@pointwise
def keep_state(old: Floats, new: Floats, at: int, size: int) -> None:
    for slot in range(size):
        new[at + slot] = old[at + slot]


@pointwise
def mises(stress: Stress) -> float:
    return math.sqrt(mises_squared(stress[0], stress[1], stress[2]))


@pointwise
def strain_bound(constants: Floats, overstress: float) -> float:
    """More plastic strain than any law needs to relieve an overstress."""
    bulk, shear = moduli(constants)
    return 1.1 * overstress / min(bulk, 3.0 * shear)


@pointwise
def refine(constants: Floats, trial: Stress, hardening: Hardening, search: Search) -> tuple[Search, bool]:
    """One Newton step on the yield condition, or a bisection if it leaves the bounds; and whether `hardening` met it.

    The residual, radius / mises - 1, is almost linear in the plastic strain, however long the step.
    """
    bulk, shear = moduli(constants)
    strain, radius, strain_slope, radius_slope = hardening
    parameter, low, high = search
    mean_squared = 0.25 * (trial[0] + trial[1]) ** 2
    deviator_squared = mises_squared(trial[0], trial[1], trial[2]) - mean_squared
    per_mean, per_deviator = 1.0 / (radius + bulk * strain), 1.0 / (radius + 3.0 * shear * strain)
    mean_part, deviator_part = mean_squared * per_mean**2, deviator_squared * per_deviator**2
    squared = mean_part + deviator_part
    excess = math.sqrt(squared) - 1.0
    if not abs(excess) > TOLERANCE:  # Also ends on NaN, which the stress then carries.
        return search, True
    if excess > 0.0:
        low = parameter
    else:
        high = parameter
    slope = mean_part * per_mean * (radius_slope + bulk * strain_slope)
    slope += deviator_part * per_deviator * (radius_slope + 3.0 * shear * strain_slope)
    parameter += excess * squared / slope
    if not low < parameter < high:
        parameter = 0.5 * (low + high)
    return (parameter, low, high), False


@pointwise
def relaxation_by(constants: Floats, flow: float) -> Relaxation:
    bulk, shear = moduli(constants)
    return flow, 1.0 / (1.0 + bulk * flow), 1.0 / (1.0 + 3.0 * shear * flow)


@pointwise
def relaxed(trial: Stress, relaxation: Relaxation) -> Stress:
    """The trial stress after the flow."""
    _, mean_scale, deviator_scale = relaxation
    mean, half_difference = 0.5 * (trial[0] + trial[1]) * mean_scale, 0.5 * (trial[0] - trial[1]) * deviator_scale
    return mean + half_difference, mean - half_difference, trial[2] * deviator_scale


@pointwise
def plastic_response(
    constants: Floats,
    trial: Stress,
    centre: Stress,
    relaxation: Relaxation,
    hardening: Hardening,
    old: Floats,
    new: Floats,
    at: int,
    rate: bool,
) -> Response:
    """Write the plastic strains, and give the stress and tangent. `trial` is measured from `centre`.

    With m the normal, P the matrix of the Mises form and H the plastic modulus, the consistent compliance is
    elastic + flow * P + (1/H - flow) m m', and the continuum compliance is the same without the flow.
    """
    bulk, shear = moduli(constants)  # Before any write, so that the compiler can reuse the caller's divisions.
    strain, radius, strain_slope, radius_slope = hardening
    flow, mean_scale, deviator_scale = relaxation
    y_x, y_t, y_g = relaxed(trial, relaxation)
    m_x, m_t, m_g = y_x - 0.5 * y_t, y_t - 0.5 * y_x, 3.0 * y_g
    new[at], new[at + 1], new[at + 2] = old[at] + flow * m_x, old[at + 1] + flow * m_t, old[at + 2] + flow * m_g
    new[at + ACCUMULATED_STRAIN] = old[at + ACCUMULATED_STRAIN] + strain

    if not rate:
        bulk, shear, strain_slope = bulk * mean_scale, shear * deviator_scale, strain_slope - flow * radius_slope
    direct, cross = bulk + shear, bulk - shear
    n_x, n_t, n_g = direct * m_x + cross * m_t, cross * m_x + direct * m_t, shear * m_g
    scale = strain_slope / (radius_slope * radius * radius + strain_slope * (n_x * m_x + n_t * m_t + n_g * m_g))
    return (
        centre[0] + y_x,
        centre[1] + y_t,
        centre[2] + y_g,
        direct - scale * n_x * n_x,
        cross - scale * n_x * n_t,
        -scale * n_x * n_g,
        direct - scale * n_t * n_t,
        -scale * n_t * n_g,
        shear - scale * n_g * n_g,
    )
