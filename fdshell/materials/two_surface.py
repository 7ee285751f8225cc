"""The two-surface model of Dafalias and Popov (J. Appl. Mech. 43, 1976), with both radii constant.

The gap runs from the stress to the point of the bounding surface with the same normal. With d its length, and d_in
that length when the present plastic excursion began, the plastic modulus is H + h d/(d_in - d). While the normal
stands still the gap shrinks along itself, by a factor exp(-u), and the model integrates exactly:

    plastic strain = G (u d_in/d - 1 + exp(-u)) / h,    travel of the centre = H strain + G (1 - exp(-u))

with d, and the gap's normal component G, taken before the step. Each step does this with its final normal.

The tangent leaves out how G and d_in/d change with that normal and with the retreat, a part that is not symmetric
and vanishes with the step. The continuum modulus is exact.
"""

import math

from fdshell.cpu.compiled import Floats, pointwise, pointwise_call
from fdshell.materials.closest_point import (
    MOST_ITERATIONS,
    Hardening,
    Stress,
    keep_state,
    mises,
    plastic_response,
    refine,
    relaxation_by,
    relaxed,
    strain_bound,
    trial_response,
)
from fdshell.materials.elastic import ACCUMULATED_STRAIN, FIRST_YIELD, Response

BOUNDING_STRESS, BOUNDING_MODULUS, SHAPE_MODULUS = 3, 4, 5
# The state goes on with the yield surface's centre; the bounding surface's centre and the stress, both measured from
# it; d_in; and how much of d_in is still remembered, from 1 while yielding to 0 after a retreat.
CENTRE, BOUNDING_CENTRE, STRESS, INITIAL_GAP, MEMORY, STATE_SIZE = 4, 7, 10, 13, 14, 15

# A retreat into the yield surface by this share of its radius starts a new excursion, and a shallower one does so in
# part. Were any retreat enough, the stress would jump between neighbouring strains and Newton's method cycle.
FULL_RETREAT = 0.25
_CLOSED_GAP = 1e-12  # Over the yield stress.


@pointwise
def _read(state: Floats, at: int) -> Stress:
    return state[at], state[at + 1], state[at + 2]


@pointwise
def _write(state: Floats, at: int, stress: Stress) -> None:
    state[at], state[at + 1], state[at + 2] = stress[0], stress[1], stress[2]


@pointwise
def _plus(start: Stress, factor: float, step: Stress) -> Stress:
    return start[0] + factor * step[0], start[1] + factor * step[1], start[2] + factor * step[2]


@pointwise
def _mises_product(a: Stress, b: Stress) -> float:
    return a[0] * b[0] + a[1] * b[1] - 0.5 * (a[0] * b[1] + a[1] * b[0]) + 3.0 * a[2] * b[2]


@pointwise
def _memory_after(start: Stress, trial: Stress, yield_stress: float) -> float:
    """What the deepest point of the straight elastic path from `start` to `trial` leaves of the memory."""
    step = _plus(trial, -1.0, start)
    inward = -_mises_product(start, step)
    share = min(inward / _mises_product(step, step), 1.0) if inward > 0.0 else 0.0
    retreat = 1.0 - mises(_plus(start, share, step)) / yield_stress
    return max(1.0 - retreat / FULL_RETREAT, 0.0) ** 2  # The stress goes as the root of a faint memory.


@pointwise
def _close_gap(
    constants: Floats, trial: Stress, normal_gap: float, gap_ratio: float, guess: float
) -> tuple[float, Hardening]:
    """Solve the yield condition for u, given G and d_in/d."""
    yield_stress, modulus = constants[FIRST_YIELD], constants[BOUNDING_MODULUS]
    unit = normal_gap / constants[SHAPE_MODULUS]
    most = (strain_bound(constants, mises(trial) - yield_stress) / unit + 1.0) / gap_ratio
    search = (min(guess, most), 0.0, most)
    for _ in range(MOST_ITERATIONS):
        closed = -math.expm1(-search[0])
        strain, strain_slope = unit * (gap_ratio * search[0] - closed), unit * (gap_ratio - 1.0 + closed)
        radius = yield_stress + modulus * strain + normal_gap * closed
        hardening = (strain, radius, strain_slope, modulus * strain_slope + normal_gap * (1.0 - closed))
        search, found = refine(constants, trial, hardening, search)
        if found:
            break
    return search[0], hardening


@pointwise_call
def two_surface(
    constants: Floats, e_x: float, e_t: float, g: float, old: Floats, new: Floats, at: int, rate: bool
) -> Response:
    """Alternate between the return for a given normal and the normal of that return, until they agree."""
    response = trial_response(constants, e_x, e_t, g, old, at)
    yield_stress = constants[FIRST_YIELD]
    centre, bounding_centre = _read(old, at + CENTRE), _read(old, at + BOUNDING_CENTRE)
    trial = _plus((response[0], response[1], response[2]), -1.0, centre)
    memory = old[at + MEMORY]
    if memory > 0.0:
        memory = min(memory, _memory_after(_read(old, at + STRESS), trial, yield_stress))
    trial_mises = mises(trial)
    if trial_mises <= yield_stress:
        keep_state(old, new, at, STATE_SIZE)
        if old[at + ACCUMULATED_STRAIN] > 0.0:
            _write(new, at + STRESS, trial)
            new[at + MEMORY] = memory
        return response

    zero = (0.0, 0.0, 0.0)
    direction = _plus(zero, 1.0 / trial_mises, trial)
    closure = 0.0
    for _ in range(MOST_ITERATIONS):
        gap = _plus(bounding_centre, constants[BOUNDING_STRESS] - yield_stress, direction)
        # The tensor norm: Euclidean in the plane of the principal stresses, whichever way they point.
        length = max(math.sqrt(gap[0] ** 2 + gap[1] ** 2 + 2.0 * gap[2] ** 2), _CLOSED_GAP * yield_stress)
        normal_gap = max(_mises_product(gap, direction), _CLOSED_GAP * yield_stress)
        initial_gap = length + memory * max(old[at + INITIAL_GAP] - length, 0.0)
        closure, hardening = _close_gap(constants, trial, normal_gap, initial_gap / length, closure)
        relaxation = relaxation_by(constants, hardening[0] / hardening[1])
        turn = _plus(direction, -1.0 / hardening[1], relaxed(trial, relaxation))
        direction = _plus(direction, -1.0, turn)
        if not mises(turn) > 1e-11:
            break

    _write(new, at + CENTRE, _plus(centre, hardening[1] - yield_stress, direction))
    _write(new, at + BOUNDING_CENTRE, _plus(bounding_centre, math.expm1(-closure), gap))
    _write(new, at + STRESS, _plus(zero, yield_stress, direction))
    new[at + INITIAL_GAP], new[at + MEMORY] = initial_gap, 1.0
    return plastic_response(constants, trial, centre, relaxation, hardening, old, new, at, rate)
