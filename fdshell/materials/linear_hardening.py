"""Von Mises plasticity with linear hardening, or none. It is the hot path, so it is written for several points at once.

After the three common constants come the kinematic and the isotropic modulus (Simo and Hughes, 1998, section 3.4).
A point that stays elastic beside one that yields goes through the same steps, with no flow and an infinite hardening.
"""

import math

from fdshell.cpu.compiled import Floats, pointwise
from fdshell.cpu.lanes import any_lane
from fdshell.materials.closest_point import STATE_SIZE, plastic_response, relaxation_by, trial_response
from fdshell.materials.elastic import ACCUMULATED_STRAIN, FIRST_YIELD, Response, mises_squared, moduli

KINEMATIC_MODULUS, ISOTROPIC_MODULUS = 3, 4
_NEARLY = 2e-5  # Convergence is quadratic: the update from this excess of stress leaves about 1e-11.
_NOT_ZERO = 1e-30


@pointwise
def linear_hardening(
    constants: Floats, e_x: float, e_t: float, g: float, old: Floats, new: Floats, at: int, rate: bool
) -> Response:
    """Find the flow that brings the trial stress back to the yield stress."""
    response = trial_response(constants, e_x, e_t, g, old, at)
    # Linear kinematic hardening ties the centre to the plastic strain, so it needs no state.
    third = constants[KINEMATIC_MODULUS] * (1 / 3)
    centre = (
        third * (4.0 * old[at] + 2.0 * old[at + 1]),
        third * (2.0 * old[at] + 4.0 * old[at + 1]),
        third * old[at + 2],
    )
    trial = (response[0] - centre[0], response[1] - centre[1], response[2] - centre[2])
    yield_stress = constants[FIRST_YIELD] + constants[ISOTROPIC_MODULUS] * old[at + ACCUMULATED_STRAIN]
    yields = mises_squared(trial[0], trial[1], trial[2]) > yield_stress * yield_stress
    if not any_lane(yields):
        for slot in range(STATE_SIZE):  # Spelt out, as a loop of known length unrolls.
            new[at + slot] = old[at + slot]
        return response

    # With the flow as plastic strain over the old yield stress, hardening only adds its modulus to the elastic ones.
    bulk, shear = moduli(constants)
    modulus = constants[KINEMATIC_MODULUS] + constants[ISOTROPIC_MODULUS]
    of_mean, of_deviator = bulk + modulus, 3.0 * shear + modulus
    yielding, scale = 1.0 * yields, 0.25 / (yield_stress * yield_stress)
    total, difference = trial[0] + trial[1], trial[0] - trial[1]
    mean_squared = scale * total * total + _NOT_ZERO
    deviator_squared = 3.0 * scale * (difference * difference + 4.0 * trial[2] * trial[2])
    flow = 0.0 * yielding
    for _ in range(30):
        # Newton on 1/mises, which is concave and almost linear in the flow; multiplied out to need one division.
        per_mean, per_deviator = 1.0 + of_mean * flow, 1.0 + of_deviator * flow
        mean_part, deviator_part = mean_squared * per_deviator * per_deviator, deviator_squared * per_mean * per_mean
        squared, surface = mean_part + deviator_part, per_mean * per_deviator
        excess = yielding * (math.sqrt(squared) - surface)
        flow += excess * (squared / (of_mean * mean_part * per_deviator + of_deviator * deviator_part * per_mean))
        if not any_lane(excess > _NEARLY * surface):
            break

    growth = 1.0 + modulus * flow
    hardening = flow * yield_stress, growth * yield_stress, yielding, 1.0 + yielding * (modulus - 1.0)
    relaxation = relaxation_by(constants, flow / growth)
    return plastic_response(constants, trial, centre, relaxation, hardening, old, new, at, rate)
