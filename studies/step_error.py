"""The error that the steps along the path leave, on the first grid: python -m studies.step_error"""

import numpy as np

import fdshell
from fdshell.model.problem import problem_of
from fdshell.solver.flaws import with_symmetry_for_strength
from fdshell.solver.strength import rough_strength
from references.samples import samples


def strength(case: fdshell.Case, step: float) -> float:
    problem = with_symmetry_for_strength(problem_of(case.replace({"analysis.step": step})))
    return rough_strength(problem, lambda stage, fraction: None)


if __name__ == "__main__":
    for name in ("ordinary", "diagram"):
        cases = [fdshell.Case(**each.tables) for each in samples(name)]
        errors = abs(np.array([strength(case, 1.0) / strength(case, 0.2) - 1 for case in cases]))
        sizes = np.quantile(errors, [0.5, 0.9, 1.0])
        print("{}: median {:.2%}, nine in ten within {:.2%}, at most {:.2%}".format(name, *sizes))
