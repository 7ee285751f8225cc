"""Fits the typical imperfection, and judges it on sources left out: python -m studies.typical_imperfection

The amplitude is R/Q, with one Q for each kind of fabrication. Each compression test is solved as usual with the Q that
ships, and on the first grid with three amplitudes, through which a parabola gives the change with Q. The fit is by
least squares on the logarithm of test over prediction. All is kept in out/validation, so a run resumes.
"""

import json
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from fdshell.batch.fingerprint import solver_fingerprint
from fdshell.case.flaws import TYPICAL
from fdshell.evidence.reading import read_tests
from fdshell.evidence.recipe import case_of, with_nominal_modulus
from fdshell.model.problem import problem_of
from fdshell.solver.strength import rough_strength
from studies import validation

OUT = validation.ROOT / "out" / "validation"
SCALES = (0.5, 1.0, 1.6)


def weakening(case):
    """The logarithm of the strength with the amplitude that ships, over that with a scale on it."""
    file = OUT / "first-grids" / f"{solver_fingerprint()}-{case.fingerprint()}.json"
    if not file.exists():
        problems = (problem_of(case.replace({"imperfection.1.scale": scale})) for scale in SCALES)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps([rough_strength(each, lambda stage, fraction: None) for each in problems]))
    logs = np.log(json.loads(file.read_text()))
    return np.polynomial.Polynomial.fit(SCALES, logs[SCALES.index(1)] - logs, 2)


def fitted_scale(rows, curves):
    def squares(scale):
        return sum((np.log(row.ratio) + curves[row.id](scale)) ** 2 for row in rows)

    return minimize_scalar(squares, bounds=(0, 3)).x


def judged(name, rows, curves):
    """Each row as the fit to the other sources predicts it."""
    print(f"{name}: {len(rows)} tests give {fitted_scale(rows, curves):.2f} times the amplitude that ships.")
    for source in sorted({row.source for row in rows}):
        scale = fitted_scale([row for row in rows if row.source != source], curves)
        print(f"  without {source}: {scale:.2f}")
        for row in rows:
            if row.source == source:
                yield replace(row, predicted=row.predicted / np.exp(curves[row.id](scale)))


def main():
    solver, rules = validation.solve("iwata1993", 1, OUT), validation.by_every_rule("iwata1993")
    rows = validation.predicted(solver, "axial")
    cases = {test.id: case_of(with_nominal_modulus(test)) for test in read_tests("iwata1993")[0] if test.id in rows}
    curves = {name: weakening(case) for name, case in cases.items()}
    kinds = {kind: [rows[n] for n in rows if cases[n].imperfections[0].fabrication == kind] for kind in TYPICAL}
    for title, groups in (("One factor on both", {"all": list(rows.values())}), ("One for each kind", kinds)):
        print(f"\n## {title}\n")
        left_out = tuple(row for name, group in groups.items() for row in judged(name, group, curves))
        print(validation.beside_the_rules(replace(solver, rows=left_out), rules, "axial"))


if __name__ == "__main__":
    main()
