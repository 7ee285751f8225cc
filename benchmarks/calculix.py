"""fdshell and CalculiX side by side, in CPU time on one thread each: python -m benchmarks.calculix

Every fifth ordinary sample. fdshell has its default settings, with its error estimate, flaws and falling branch.
CalculiX has one recipe for all cases, as a parameter study would use it: the symmetry of the ideal shape, C3D20R
bricks, one through the wall, at most 0.7 sqrt(R t) long, nine round half the circumference at the power 1.4, and steps
of a tenth of first yield. It is stopped just past the peak. It gets no check of its mesh, and writing its deck is not
timed.
"""

import math
import shutil
import sys
import time
from statistics import geometric_mean

import fdshell
from fdshell.analyses.export import model_of
from fdshell.decks.model import Density, Stage
from fdshell.decks.writer import write_deck
from fdshell.notices import withholding
from references.samples import samples
from studies.calculix.peak import run_to_peak

MOST_STEPS = 150


def recipe(case: fdshell.Case) -> str:
    cylinder, (force, moment) = case.cylinder, case.reference_loads
    first_yield = 1 / (force / case.plastic_force + 4 / math.pi * moment / case.plastic_moment)
    density = Density(0.7 * math.sqrt(cylinder.radius * cylinder.thickness), 9, 1, 1.4)
    # The weld's stress comes on in the first step.
    stages = [Stage(first_yield / 10, 1), Stage(MOST_STEPS * first_yield / 10, MOST_STEPS - 1)]
    return write_deck(model_of(case), density, stages, "calculix", settle=False)


def timed(case: fdshell.Case) -> tuple[float, float]:
    started = time.process_time()
    with withholding():
        return fdshell.run(case).load_factor, time.process_time() - started


def main() -> None:
    if not shutil.which("ccx"):
        sys.exit("This benchmark needs CalculiX: put ccx on the PATH (Debian: apt install calculix-ccx).")
    print("  R/t   R/L  strength: CalculiX fdshell  apart  seconds: CalculiX fdshell  ratio")
    ratios = []
    for sample in samples("ordinary")[::5]:
        case = fdshell.Case(**sample.tables)
        theirs, their_seconds = run_to_peak(recipe(case), poll=0.03)
        ours, seconds = min((timed(case) for _ in range(3)), key=lambda each: each[1])
        ratios.append(their_seconds / seconds)
        print(
            f"{case.cylinder.radius_over_thickness:5.0f} {case.cylinder.radius_over_length:5.2f} {theirs:19.3f} "
            f"{ours:7.3f} {ours / theirs - 1:+6.1%} {their_seconds:18.2f} {seconds:7.3f} {ratios[-1]:6.0f}",
            flush=True,
        )
    print(f"{geometric_mean(ratios):.0f} times as fast, by the geometric mean")


if __name__ == "__main__":
    main()
