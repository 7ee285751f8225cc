"""Von Mises plasticity without hardening. It is the hot path, so it is written for several points at once.

A point that stays elastic beside one that yields goes through the same steps, with no flow and an infinite hardening.
"""

import math

from fdshell.cpu.compiled import Floats, pointwise
from fdshell.cpu.lanes import any_lane
from fdshell.materials.closest_point import STATE_SIZE, plastic_response, relaxation_by, trial_response
from fdshell.materials.elastic import FIRST_YIELD, Response, mises_squared, moduli

_NEARLY = 2e-5  # Convergence is quadratic: the update from this excess of stress leaves about 1e-11.
_NOT_ZERO = 1e-30


@pointwise
def perfectly_plastic(
    constants: Floats, e_x: float, e_t: float, g: float, old: Floats, new: Floats, at: int, rate: bool
) -> Response:
    """Find the flow that brings the trial stress back to the yield stress."""
    trial = trial_response(constants, e_x, e_t, g, old, at)
    yield_stress = constants[FIRST_YIELD]
    yields = mises_squared(trial[0], trial[1], trial[2]) > yield_stress * yield_stress
    if not any_lane(yields):
        for slot in range(STATE_SIZE):  # Spelt out, as a loop of known length unrolls.
            new[at + slot] = old[at + slot]
        return trial

    bulk, shear = moduli(constants)
    yielding, scale = 1.0 * yields, 0.25 / (yield_stress * yield_stress)
    total, difference = trial[0] + trial[1], trial[0] - trial[1]
    mean_squared = scale * total * total + _NOT_ZERO
    deviator_squared = 3.0 * scale * (difference * difference + 4.0 * trial[2] * trial[2])
    flow = 0.0 * yielding
    for _ in range(30):
        # Newton on 1/mises, which is concave and almost linear in the flow; multiplied out to need one division.
        per_mean, per_deviator = 1.0 + bulk * flow, 1.0 + 3.0 * shear * flow
        mean_part, deviator_part = mean_squared * per_deviator * per_deviator, deviator_squared * per_mean * per_mean
        squared, surface = mean_part + deviator_part, per_mean * per_deviator
        excess = yielding * (math.sqrt(squared) - surface)
        flow += excess * (squared / (bulk * mean_part * per_deviator + 3.0 * shear * deviator_part * per_mean))
        if not any_lane(excess > _NEARLY * surface):
            break

    stress, hardening = (trial[0], trial[1], trial[2]), (flow * yield_stress, yield_stress, yielding, 1.0 - yielding)
    relaxation = relaxation_by(constants, flow)
    return plastic_response(constants, stress, (0.0, 0.0, 0.0), relaxation, hardening, old, new, at, rate)
