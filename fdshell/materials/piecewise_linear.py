"""Isotropic hardening along a table.

After the three common constants come the number of rows, and the rows. Each row holds a
plastic strain, the yield stress there, and the slope from there on.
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
from fdshell.materials.elastic import ACCUMULATED_STRAIN, Response

ROW_COUNT, FIRST_ROW = 3, 4


@pointwise
def _look_up(constants: Floats, strain: float) -> tuple[float, float]:
    """The yield stress at an accumulated plastic strain, and its slope."""
    low, high = 0, int(constants[ROW_COUNT])
    while high - low > 1:
        middle = (low + high) // 2
        if constants[FIRST_ROW + 3 * middle] <= strain:
            low = middle
        else:
            high = middle
    row = FIRST_ROW + 3 * low
    return constants[row + 1] + constants[row + 2] * (strain - constants[row]), constants[row + 2]


@pointwise_call
def piecewise_linear(
    constants: Floats, e_x: float, e_t: float, g: float, old: Floats, new: Floats, at: int, rate: bool
) -> Response:
    """The parameter of the search is the step's plastic strain."""
    response = trial_response(constants, e_x, e_t, g, old, at)
    trial = (response[0], response[1], response[2])
    accumulated = old[at + ACCUMULATED_STRAIN]
    radius, slope = _look_up(constants, accumulated)
    overstress = mises(trial) - radius
    if overstress <= 0.0:
        keep_state(old, new, at, STATE_SIZE)
        return response

    search = (0.0, 0.0, strain_bound(constants, overstress))
    hardening = (0.0, radius, 1.0, slope)
    for _ in range(MOST_ITERATIONS):
        search, found = refine(constants, trial, hardening, search)
        if found:
            break
        radius, slope = _look_up(constants, accumulated + search[0])
        hardening = (search[0], radius, 1.0, slope)
    relaxation = relaxation_by(constants, hardening[0] / hardening[1])
    return plastic_response(constants, trial, (0.0, 0.0, 0.0), relaxation, hardening, old, new, at, rate)
