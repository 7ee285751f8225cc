"""The paper's strength curves and its formula, fitted again: python -m studies.paper.formula

The paper fits N/Np = a_c (1 - 0.46 Rt) to its analyses of welded tubes with R/L = 0.3 and the critical waves, where
a_c falls with d, the amplitude over the half-wave less 0.0025. Here one sweep repeats those analyses, and the same
form is fitted to it. The report, the table and formula.svg go to results/paper/formula/; a second run solves nothing.
"""

from dataclasses import replace

import numpy as np

import fdshell
from fdshell.reports.plots.canvas import new_figure, save_figure, saving_as
from studies.paper.study import CYLINDER, HERE, span

RESULTS = HERE.parents[1] / "results" / "paper" / "formula"
RATIOS = [25, 50, 75, 100, 125, 150, 175]
DEPTHS = [0.0025, 0.005, 0.01]  # over the half-wave
RULE = "umezu2002"


def main() -> None:
    lists = {"R/t": RATIOS, "amplitude": [f"{depth} half_wave" for depth in DEPTHS]}
    case = CYLINDER.replace({"R/L": 0.3, "amplitude": "0.0025 half_wave", "analysis.stop_at": 1, "sweep": lists})
    table = fdshell.sweep(case, rules=RULE, out=RESULTS, overwrite=True, figures="svg", workers=1)
    strength, theirs, slenderness, ratio = (
        table[name].to_numpy().reshape(len(RATIOS), len(DEPTHS))
        for name in ("n_over_np", RULE, "slenderness", "radius_over_thickness")
    )
    d = np.array(DEPTHS) - DEPTHS[0]

    # First the slope at d = 0, and then a_c = 1 - (p R/t + q) d. The paper has this a_c from R/t = 90 on.
    slope = slenderness[:, 0] @ (1 - strength[:, 0]) / (slenderness[:, 0] @ slenderness[:, 0])
    shallow = 1 - slope * slenderness
    terms = np.column_stack([(shallow * ratio * d).ravel(), (shallow * d).ravel()])
    p, q = np.linalg.lstsq(terms, (shallow - strength).ravel(), rcond=None)[0]
    ours = shallow * (1 - (p * ratio + q) * d)

    print("The paper: N/Np = (1 - (0.129 R/t + 2.63) d) (1 - 0.46 Rt), with another first factor below R/t = 90")
    print(f"Fitted:    N/Np = (1 - ({p:.3f} R/t + {q:.2f}) d) (1 - {slope:.2f} Rt)")
    print(f"fdshell is {span((strength / theirs - 1).ravel())} from the paper's formula,", end=" ")
    print(f"and {span((strength / ours - 1).ravel())} from the fitted one.")
    for number, value in enumerate(RATIOS):
        print(f"R/t = {value}: {span(strength[number] / theirs[number] - 1)} from the paper's")

    ax = new_figure(6.4, 4.4).add_subplot()
    ax.plot(slenderness, theirs, "--", color="0.4", linewidth=0.9, label="the paper's formula")
    ax.plot(slenderness, ours, "-", color="0.4", linewidth=0.9, label="its form, fitted again")
    replace(fdshell.load_result(RESULTS), rules=()).plot(ax, x="Rt", linestyle="")
    with saving_as("svg"):
        save_figure(ax.figure, RESULTS, "formula")


if __name__ == "__main__":
    main()
