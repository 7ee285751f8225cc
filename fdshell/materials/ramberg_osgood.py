"""Flow theory with isotropic hardening along the curve strain = (s/E) (1 + 3/7 (s/s_07)^(n - 1)).

s_07 is the stress at which the secant modulus is 0.7 E. The curve has no elastic range. This law gives it one, by
leaving out the first `NEGLECTED_STRAIN` of plastic strain, so that a lightly stressed wall costs no more than steel.
The curve is that of Ramberg and Osgood, NACA TN 902 (1943).
"""

from fdshell.cpu.compiled import Floats, pointwise, pointwise_call
from fdshell.materials.closest_point import (
    MOST_ITERATIONS,
    STATE_SIZE,
    keep_state,
    mises,
    plastic_response,
    refine,
    relaxation_by,
    strain_bound,
    trial_response,
)
from fdshell.materials.elastic import ACCUMULATED_STRAIN, YOUNGS_MODULUS, Response

SECANT_STRESS, EXPONENT = 3, 4
OFFSET = 3.0 / 7.0  # The plastic strain at s_07, over s_07/E.
NEGLECTED_STRAIN = 1e-6  # Over the plastic strain at s_07.


@pointwise
def plastic_strain(youngs_modulus: float, secant_stress: float, exponent: float, stress: float) -> float:
    """The plastic part of the curve's strain."""
    return OFFSET * secant_stress / youngs_modulus * (stress / secant_stress) ** exponent


@pointwise_call
def ramberg_osgood(
    constants: Floats, e_x: float, e_t: float, g: float, old: Floats, new: Floats, at: int, rate: bool
) -> Response:
    """The parameter of the search is the new yield stress."""
    response = trial_response(constants, e_x, e_t, g, old, at)
    trial = (response[0], response[1], response[2])
    modulus, secant_stress, exponent = constants[YOUNGS_MODULUS], constants[SECANT_STRESS], constants[EXPONENT]
    unit = OFFSET * secant_stress / modulus
    before = old[at + ACCUMULATED_STRAIN] + NEGLECTED_STRAIN * unit
    radius = secant_stress * (before / unit) ** (1.0 / exponent)
    overstress = mises(trial) - radius
    if overstress <= 0.0:
        keep_state(old, new, at, STATE_SIZE)
        return response

    # The strain is convex in the stress, so Newton's method is safest from above.
    most = secant_stress * ((before + strain_bound(constants, overstress)) / unit) ** (1.0 / exponent)
    search = (min(most, radius + overstress), radius, most)
    for _ in range(MOST_ITERATIONS):
        after = plastic_strain(modulus, secant_stress, exponent, search[0])
        hardening = (max(after - before, 0.0), search[0], exponent * after / search[0], 1.0)
        search, found = refine(constants, trial, hardening, search)
        if found:
            break
    relaxation = relaxation_by(constants, hardening[0] / hardening[1])
    return plastic_response(constants, trial, (0.0, 0.0, 0.0), relaxation, hardening, old, new, at, rate)
