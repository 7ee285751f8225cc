"""The second generation of EN 1993-1-6: meridional compression of a short or medium-length cylinder."""

import math

from fdshell.rules.en1993_2007 import PARTIAL_FACTOR, QUALITY_PARAMETER, reduction_factor, short_cylinder_factor
from fdshell.rules.rule import Choices, Resistance, Rule, from_stresses
from fdshell.rules.tube import SLIGHT_TAPER, Tube, require_smooth, require_within

_SQUASH_LIMIT = 0.10
_HARDENING_LIMIT = 1.10


def resist(tube: Tube, choices: Choices) -> Resistance:
    require_smooth(tube, SLIGHT_TAPER)
    ratio, omega = tube.radius_over_thickness, tube.relative_length
    require_within("R/t", ratio, 50, 2000)
    require_within("L/sqrt(R t)", omega, 0, 1.43 * ratio)
    critical = 0.605 * tube.youngs_modulus * short_cylinder_factor(omega) / ratio
    slenderness = math.sqrt(tube.yield_stress / critical)
    depth = math.sqrt(ratio) / QUALITY_PARAMETER[choices.quality]
    alpha = 0.83 / (1 + 2.2 * depth**0.75)
    beta = 1 - 0.75 / (1 + 1.1 * depth)
    progress = (slenderness - _SQUASH_LIMIT) / (math.sqrt(alpha / (1 - beta)) - _SQUASH_LIMIT)
    progress = min(max(progress, 0), 1)
    eta = (1 - progress) * (1.35 - 0.1 * depth) + progress / (0.45 + 0.72 * depth)
    if slenderness < _SQUASH_LIMIT:
        chi = _HARDENING_LIMIT - (_HARDENING_LIMIT - 1) * slenderness / _SQUASH_LIMIT
    else:
        chi = reduction_factor(slenderness, alpha, _SQUASH_LIMIT, beta, eta)
    return Resistance(
        *from_stresses(tube, chi * tube.yield_stress),
        values={"sigma_x_Rcr": critical, "lambda": slenderness, "alpha": alpha, "beta": beta, "eta": eta, "chi": chi},
        safety_factor=PARTIAL_FACTOR,
        notes=(f"Fabrication quality class {choices.quality}.",),
        unconfirmed=("every constant rests on one open implementation, which names no edition",),
    )


RULE = Rule(
    "en1993-1-6:2g", "EN 1993-1-6, draft of the second generation", resist, covers=("strakes", "a cone", "bays")
)
