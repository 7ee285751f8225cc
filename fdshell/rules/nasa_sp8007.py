"""NASA SP-8007 (1968): knock-down factors for an unstiffened isotropic cylinder."""

import math

from fdshell.rules.rounded_curve import inelastic_stress
from fdshell.rules.rule import Choices, Resistance, Rule, from_shear_stress
from fdshell.rules.tube import Tube, require_within

_TORSION = 0.67  # the knock-down factor to the power 3/4
_YIELDS = "covers elastic buckling, and this wall yields first"


def knock_down(radius_over_thickness: float, depth: float) -> float:
    """`depth` is 0.901 in compression and 0.731 in bending."""
    return 1 - depth * (1 - math.exp(-math.sqrt(radius_over_thickness) / 16))


def _elastic_stress(tube: Tube, gamma: float) -> float:
    if tube.known_length is not None and gamma * tube.batdorf_parameter < math.pi**2 / math.sqrt(12):
        return (1 + 12 * (gamma * tube.batdorf_parameter) ** 2 / math.pi**4) * tube.plate_stress
    return gamma * tube.classical_stress


def _elastic_shear_stress(tube: Tube) -> float:
    """In torsion. A long tube buckles into two lobes, at a stress that no longer falls with its length."""
    ratio = tube.radius_over_thickness
    moderate = 0.747 * _TORSION * ratio**-1.25 * math.sqrt(tube.radius / tube.length)
    long = _TORSION ** (4 / 3) * ratio**-1.5 / (3 * math.sqrt(2) * (1 - tube.poisson_ratio**2) ** 0.75)
    return tube.youngs_modulus * max(moderate, long)


def _shear_stress(tube: Tube, elastic: float) -> float | None:
    """A rounded curve gives the secant modulus at a normal stress of twice the shear stress."""
    if tube.exponent is not None:
        return inelastic_stress(2 * elastic, tube.youngs_modulus, tube.yield_stress, tube.exponent, lambda s, _: s) / 2
    return elastic if tube.known_yield_stress is None or math.sqrt(3) * elastic <= tube.yield_stress else None


def _buckling_stress(tube: Tube, elastic: float) -> float | None:
    """None past a sharp yield point: the plasticity factor is not meant for structural steel."""
    if tube.exponent is not None:
        return inelastic_stress(
            elastic, tube.youngs_modulus, tube.yield_stress, tube.exponent, lambda es, et: math.sqrt(es * et)
        )
    return elastic if tube.known_yield_stress is None or elastic <= tube.yield_stress else None


def resist(tube: Tube, choices: Choices) -> Resistance:
    ratio = tube.radius_over_thickness
    require_within("R/t", ratio, 0, 1500)
    gamma_axial, gamma_bending = knock_down(ratio, 0.901), knock_down(ratio, 0.731)
    elastic_axial, elastic_bending = _elastic_stress(tube, gamma_axial), _elastic_stress(tube, gamma_bending)
    ovalisation = 0.987 * tube.youngs_modulus * tube.radius * tube.thickness**2 / math.sqrt(1 - tube.poisson_ratio**2)
    values = {
        "gamma_axial": gamma_axial,
        "gamma_bending": gamma_bending,
        "elastic_axial_stress": elastic_axial,
        "elastic_bending_stress": elastic_bending,
        "ovalisation_moment": ovalisation,
    }
    # Ends hold a shorter tube round (Akselrad's limit).
    if tube.known_length is not None and tube.length / tube.radius > 2.5 * math.sqrt(ratio):
        elastic_bending = min(elastic_bending, ovalisation / tube.membrane_modulus)
    axial, bending = _buckling_stress(tube, elastic_axial), _buckling_stress(tube, elastic_bending)
    gaps = {"moment": f"{_YIELDS} in bending", "torque": f"{_YIELDS} in torsion"}
    if axial is None:
        bending, gap = None, f"{_YIELDS} ({elastic_axial:.0f} MPa against {tube.yield_stress:.0f} MPa)"
        gaps |= {"axial_force": gap, "moment": gap}
    shear = None
    if tube.known_length is not None:
        values["elastic_shear_stress"] = _elastic_shear_stress(tube)
        shear = _shear_stress(tube, values["elastic_shear_stress"])
    notes, unconfirmed = [], []
    largest = max(axial or 0.0, math.sqrt(3) * (shear or 0.0) * tube.sheared)
    if tube.exponent is None and tube.known_yield_stress is not None and largest > tube.yield_stress / 2:
        notes.append("The stress is over half of yield, where yielding lowers the strength; this rule ignores that.")
    if tube.sheared and shear and _TORSION ** (4 / 3) * tube.batdorf_parameter < 50:
        notes.append("So short a wall carries more torque than the formula for a moderate length gives.")
    if tube.sheared and tube.exponent is not None:
        unconfirmed.append("the plasticity factor in torsion")
    return Resistance(
        axial and axial * tube.area,
        bending and bending * tube.membrane_modulus,
        torque=shear and from_shear_stress(tube, shear)[1],
        values=values,
        notes=tuple(notes),
        unconfirmed=tuple(unconfirmed),
        gaps=gaps,
    )


RULE = Rule("nasa-sp8007", "NASA SP-8007 (1968)", resist, covers=("strakes",))
