"""fdshell and CalculiX side by side, in CPU time on one thread each: python -m benchmarks.calculix [plain | built]

Every fifth ordinary sample, and the first built structure of four kinds. fdshell has its default settings, with its
error estimate, flaws and falling branch. CalculiX has one recipe for all cases, as a parameter study would use it: the
symmetry of the ideal shape, C3D20R bricks, one through the wall, at most 0.7 sqrt(R t) long, and steps of a tenth of
the linear way to the strength. Round half the wall lie sqrt(R/t) bricks, and at least nine, graded at the power 1.4.
It is stopped just past the peak, or stops by itself where the path snaps back. It gets no check of its mesh, and
writing its deck is not timed.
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
from references.structures import structures
from studies.calculix.peak import run_to_peak

MOST_STEPS = 150
CASES = {
    "plain": {str(number): sample for number, sample in list(enumerate(samples("ordinary")))[::5]},
    # A silo or a tank would take CalculiX far longer than all of these.
    "built": {name: structures()[name] for name in ("tower-0", "pier-2", "tube-4", "thin-5")},
}


def recipe(case: fdshell.Case, strength: float) -> str:
    radius, thickness = case.cylinder.radius, min(strake.thickness for strake in case.strakes)
    density = Density(0.7 * math.sqrt(radius * thickness), max(9, round(math.sqrt(radius / thickness))), 1, 1.4)
    # The weld's stress comes on in the first step.
    stages = [Stage(strength / 10, 1), Stage(MOST_STEPS * strength / 10, MOST_STEPS - 1)]
    return write_deck(model_of(case), density, stages, "calculix", settle=False)


def timed(case: fdshell.Case) -> tuple[float, float]:
    started = time.process_time()
    with withholding():
        return fdshell.run(case).load_factor, time.process_time() - started


def main() -> None:
    if not shutil.which("ccx"):
        sys.exit("This benchmark needs CalculiX: put ccx on the PATH (Debian: apt install calculix-ccx).")
    for group in sys.argv[1:] or CASES:
        print(f"{group:10} strength: CalculiX fdshell  apart  seconds: CalculiX fdshell  ratio")
        ratios = []
        for name, sample in CASES[group].items():
            case = fdshell.Case(**sample.tables)
            ours, seconds = min((timed(case) for _ in range(3)), key=lambda each: each[1])
            theirs, their_seconds = run_to_peak(recipe(case, ours), max(0.03, seconds / 2), must_fall=False)
            ratios.append(their_seconds / seconds)
            print(
                f"{name:10} {theirs:18.3f} {ours:7.3f} {ours / theirs - 1:+6.1%} {their_seconds:18.2f} {seconds:7.3f} "
                f"{ratios[-1]:6.0f}",
                flush=True,
            )
        print(f"{geometric_mean(ratios):.0f} times as fast, by the geometric mean")


if __name__ == "__main__":
    main()
