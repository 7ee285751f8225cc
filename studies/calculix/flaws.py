"""Cylinders that lose over 2 % to the flaw, in CalculiX too: python -m studies.calculix.flaws [NAME ...]

The flawed deck has the whole length, and the flaw that governs in fdshell. The ideal deck is a quarter in the same
bricks.
"""

import math
import sys

import fdshell
from fdshell.analyses.export import model_of, weakest_shape
from fdshell.decks.model import Density
from studies.calculix.peak import peak

# R/t, R/L, fy, the seam's angle, and N/Np : M/Mp. All are clamped, with critical waves of 0.0025 half-waves.
CYLINDERS = {
    "compression-94": (94.0, 0.38, 355, 107, 1, 0),
    "combined-95": (95.0, 0.5, 355, 0, 1, 1),
    "combined-125": (125.0, 0.3, 235, 0, 1, 1),
    "combined-135": (135.0, 0.6, 235, 0, 1, 1),
}
SHAPES = {"flawed": {}, "ideal": {"analysis.flaw": 0, "analysis.symmetry": "quarter"}}
# Bricks: their length in sqrt(R t), those round half the wall, those through it, and their grading toward the seam.
LENGTH, AROUND, THROUGH, GRADING = 0.6, 12, 2, 1.5
# In the second half of the way to the peak. CalculiX does not test stability, and with too few it steps past the fork.
INCREMENTS, FOR_A_SHARP_FORK = 40, {"compression-94": 300, "combined-125": 200}


def case_of(name: str) -> fdshell.Case:
    slenderness, stockiness, yield_stress, seam, axial, bending = CYLINDERS[name]
    return fdshell.Case(
        cylinder={"radius": 500, "radius_over_thickness": slenderness, "radius_over_length": stockiness},
        material={"yield_stress": yield_stress},
        imperfection={"amplitude": "0.0025 half_wave"},
        weld={"angle": seam},
        load={"axial": axial, "bending": bending},
        analysis={"strain": "logarithmic", "stop_at": 1},
    )


def both_programs(case: fdshell.Case, increments: int = INCREMENTS) -> tuple[float, float]:
    result, model = fdshell.run(case), model_of(*weakest_shape(case, lambda stage, fraction: None))
    length = LENGTH * math.sqrt(case.cylinder.radius * case.cylinder.thickness)
    return result.load_factor, peak(model, Density(length, AROUND, THROUGH, GRADING), result, increments)


def main(names) -> None:
    print("| Cylinder | Shape | fdshell | CalculiX | fdshell, from it |\n|---|---|---|---|---|")
    for name in names:
        for shape, changes in SHAPES.items():
            increments = FOR_A_SHARP_FORK.get(name, INCREMENTS) if shape == "flawed" else INCREMENTS
            ours, theirs = both_programs(case_of(name).replace(changes), increments)
            print(f"| {name} | {shape} | {ours:.4f} | {theirs:.4f} | {100 * (ours / theirs - 1):+.1f} % |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or CYLINDERS)
