"""The reference cylinder deep-waves-100 on several meshes: python -m studies.calculix.deep_waves [16x10x2 ...]

A mesh is bricks along half the length, round half the circumference, and through the wall. With /4 after it, the wall
is a quarter as thick, and so much shorter and weaker that thin-shell theory sees almost the same problem.
"""

import math
import sys

import fdshell
from fdshell.analyses.export import model_of
from fdshell.decks.model import Density
from references.strengths import LIKE_CALCULIX, REFERENCES, reference_case
from studies.calculix.peak import peak

NAME = "deep-waves-100"
MESHES = ("16x10x2", "16x16x2", "16x10x3", "24x10x2", "48x10x2", "24x10x2/4")
GRADING = 1.5  # toward the seam, where the wall buckles


def thinner(case: fdshell.Case, times: float) -> fdshell.Case:
    """With the same Np/Ncl, w0/t and L/sqrt(R t)."""
    changes = {
        "thickness": case.cylinder.thickness / times,
        "length": case.cylinder.length / math.sqrt(times),
        "yield_stress": case.material.yield_stress / times,
        "amplitude": case.imperfections[0].amplitude / times,
    }
    return case.replace(changes)


def main(meshes) -> None:
    print(f"M/Mp stored from CalculiX: {REFERENCES[NAME]['calculix']}\n")
    print("| Mesh | fdshell | CalculiX | fdshell, from it |\n|---|---|---|---|")
    for mesh in meshes:
        bricks, _, times = mesh.partition("/")
        along, around, through = map(int, bricks.split("x"))
        case = thinner(reference_case(NAME, **LIKE_CALCULIX, tolerance=0.0025), float(times or 1))
        result, model = fdshell.run(case), model_of(case)
        density = Density(model.length / 2 / along, around, through, GRADING)
        ours, theirs = result.load_factor, peak(model, density, result)
        print(f"| {mesh} | {ours:.4f} | {theirs:.4f} | {100 * (ours / theirs - 1):+.1f} % |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or MESHES)
