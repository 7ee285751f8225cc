"""How a test becomes a model. The tables record no imperfections, end conditions or hardening curves.

The choices of the "blind" recipe come from the literature, and were fixed before the solver had analysed any test.
They must not be adjusted to its results.

- Ends, waves and seam: Umezu, Furunishi and Dogaki (2002). Clamped; axisymmetric sine waves of the critical number,
  with an amplitude of 0.0025 half-waves; one seam on the most compressed fibre, where the table says "welded".
- Carbon and mild steel: perfectly plastic, as in the same paper.
- Stainless and chromium-molybdenum steel: Ramberg-Osgood with n = 10, as in Iwata (1993).
- Aluminium, and brass for want of a source of its own: Ramberg-Osgood with n = 12, which gives the ratio of 1.06
  between the 0.2 % and 0.1 % proof stresses of Clark and Rolf (1964).

The "typical" recipe was made with the tests in view, and differs in three ways.

- The waves have the typical amplitude, which is a fit.
- A slender column has the usual bow of L/1000.
- Soft aluminium hardens far more than its strong alloys: n is a tenth of the proof stress in MPa, if that is below 12.
  This rule of thumb is not fitted, but it was added because Lee's annealed tubes lay far off without it.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from fdshell.case import Case
from fdshell.errors import InputError
from fdshell.evidence.specimen import Specimen
from fdshell.model.column import STOCKY_COLUMN, column_slenderness
from fdshell.rules.tube import Loads, OutOfScope, Tube
from fdshell.rules.verdict import Situation


class MaterialClass(NamedTuple):
    exponent: float | None
    nominal_modulus: float


MATERIALS = {
    "carbon_steel": MaterialClass(None, 206_000),
    "mild_steel": MaterialClass(None, 206_000),
    "cr_mo_steel": MaterialClass(10, 206_000),
    "stainless_304": MaterialClass(10, 200_000),
    "aluminium_alloy": MaterialClass(12, 70_000),
    "brass": MaterialClass(12, 105_000),
}
RECIPES = ("typical", "blind")
AMPLITUDE = "0.0025 half_wave"
_LEAST_EXPONENT = 3
THICKEST = 10  # R/t, the limit of the shell theory


def with_nominal_modulus(specimen: Specimen) -> Specimen:
    if specimen.youngs_modulus is not None or specimen.material not in MATERIALS:
        return specimen
    return replace(specimen, youngs_modulus=MATERIALS[specimen.material].nominal_modulus)


def case_of(specimen: Specimen, recipe: str = "typical") -> Case:
    """The model for the solver. Raises OutOfScope with the reason why a test is left out."""
    if specimen.radius is None:
        raise OutOfScope("only R/t is recorded")
    if specimen.length is None:
        raise OutOfScope("the length is not recorded")
    if specimen.radius_over_thickness < THICKEST:
        raise OutOfScope(f"R/t is below {THICKEST}, too thick for shell theory")
    if specimen.material not in MATERIALS:
        raise OutOfScope(f"the material is not one of {', '.join(MATERIALS)}")
    material: dict[str, Any] = {"youngs_modulus": _modulus(specimen), "poisson_ratio": specimen.poisson_ratio}
    if (exponent := MATERIALS[specimen.material].exponent) is None:
        material["yield_stress"] = specimen.yield_stress
    else:
        if recipe == "typical" and specimen.material == "aluminium_alloy":
            exponent = min(exponent, max(specimen.yield_stress / 10, _LEAST_EXPONENT))
        stress = "secant_stress" if specimen.secant_yield else "yield_stress"
        material |= {"model": "ramberg_osgood", "exponent": exponent, stress: specimen.yield_stress}
    try:
        case = Case(
            title=specimen.id,
            cylinder={
                "radius": specimen.radius,
                "radius_over_thickness": specimen.radius_over_thickness,
                "length": specimen.length,
                "ends": "clamped",
            },
            material=material,
            imperfection={"shape": "sine", "amplitude": AMPLITUDE},
            load={specimen.loading: 1},
            **({"weld": {"angle": 0}} if specimen.fabrication == "welded" else {}),
        )
        return case if recipe == "blind" else case.replace({"imperfection": _typical_flaws(specimen, case)})
    except InputError as error:
        raise OutOfScope(str(error)) from None


def _typical_flaws(specimen: Specimen, case: Case) -> list[dict[str, Any]]:
    waves = {"shape": "typical", "fabrication": "welded" if case.welds else "other"}
    is_column = specimen.loading == "axial" and column_slenderness(case, case.plastic_force or 0.0) > STOCKY_COLUMN
    return [waves, *[{"shape": "bow", "amplitude": "0.001 length"}] * is_column]


def situation_of_test(specimen: Specimen) -> Situation:
    """The same test as a rule sees it. It has no imperfection, so each rule assumes its own."""
    radius = specimen.nominal_radius
    tube = Tube(
        radius,
        radius / specimen.radius_over_thickness,
        specimen.length,
        _modulus(specimen),
        specimen.yield_stress,
        specimen.poisson_ratio,
        exponent=MATERIALS[specimen.material].exponent if specimen.material in MATERIALS else None,
        welded=specimen.fabrication == "welded",
    )
    return Situation(tube, Loads(axial_force=1.0) if specimen.loading == "axial" else Loads(moment=1.0))


def _modulus(specimen: Specimen) -> float:
    if specimen.youngs_modulus is None:
        raise OutOfScope("Young's modulus is not recorded")
    return specimen.youngs_modulus
