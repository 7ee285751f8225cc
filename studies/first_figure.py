"""The README's picture, docs/figures/study.png: python -m studies.first_figure

It solves examples/study.toml and three N-M diagrams into out/study/, where a second run finds them.
"""

from pathlib import Path

import fdshell
from fdshell.reports.plots.canvas import new_figure

ROOT = Path(__file__).parents[1]
OUT = ROOT / "out" / "study"


def main() -> None:
    case = fdshell.load(ROOT / "examples" / "study.toml")
    fdshell.sweep(case, out=OUT / "sweep", overwrite=True, figures="svg")
    welded = case.replace({"R/L": 2, "weld.angle": 0, "sweep": {"R/t": [50, 150, 250]}})
    fdshell.interaction(welded, points=7, out=OUT / "diagram", overwrite=True, figures="svg")

    figure = new_figure(10, 4)
    left, right = figure.subplots(1, 2, width_ratios=(5, 4))
    fdshell.load_result(OUT / "sweep").plot(left).set_title("Strength in compression")
    fdshell.load_result(OUT / "diagram").plot(right).set_title("Compression with bending: welded, R/L = 2")
    figure.savefig(ROOT / "docs" / "figures" / "study.png", dpi=130)


if __name__ == "__main__":
    main()
