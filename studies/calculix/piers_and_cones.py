"""A cyclic pier, a twisted cone and a guided pier with a tee, in fdshell and in their exported decks.

    python -m studies.calculix.piers_and_cones [CASE] [--refine FACTOR]

Each takes minutes of CalculiX. The figures are kept in tests/data/calculix/piers_and_cones.csv.
"""

import argparse
import math
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import fdshell
from fdshell.analyses.export import model_of, weakest_shape
from fdshell.decks.model import Density, Stage
from fdshell.decks.plates import elastic_travel
from fdshell.decks.writer import write_deck
from references.piers import figures_of, loops
from studies.calculix.peak import peak

DATA = Path(__file__).parents[2] / "tests" / "data" / "calculix"
AROUND = {"cyclic_pier": 10, "twisted_cone": 10, "guided_tee": 14}  # bricks to half the circumference
SWAY_STEP = 2.0  # mm


def in_calculix(name: str, result: fdshell.Result, refine: float) -> dict[str, float]:
    case = result.case
    model = model_of(*weakest_shape(case, lambda stage, fraction: None))
    length = 0.7 * math.sqrt(case.cylinder.top_radius * case.cylinder.thickness)
    density = Density(length / refine, round(AROUND[name] * refine))
    if not case.history:
        return {"load_factor": peak(model, density, result, increments=6)}
    turns = case.history.turning_points
    strokes = abs(np.diff(turns, prepend=0))
    stages = [Stage(t / elastic_travel(model), math.ceil(s / SWAY_STEP)) for t, s in zip(turns, strokes, strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        (deck := Path(folder, "job.inp")).write_text(write_deck(model, density, stages, "calculix"))
        subprocess.run(["ccx", "job"], cwd=folder, env=os.environ | {"OMP_NUM_THREADS": "1"}, capture_output=True)
        path = fdshell.read_calculix(deck)
    return loops(np.append(0, path.travel), np.append(0, path.shear))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", choices=AROUND)
    parser.add_argument("--refine", type=float, default=1.0)
    options = parser.parse_args()
    for name in [options.case] if options.case else AROUND:
        result = fdshell.run(fdshell.load(DATA / f"{name}.toml"))
        ours = figures_of(result)
        for key, theirs in in_calculix(name, result, options.refine).items():
            print(f"{name} {key}: fdshell {ours[key]:.5g}, CalculiX {theirs:.5g}, {ours[key] / theirs - 1:+.2%}")


if __name__ == "__main__":
    main()
