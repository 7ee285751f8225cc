"""Edges, joints, steps, rings, ribs, openings and pressure, beside values from elsewhere: python -m studies.walls"""

import fdshell
from fdshell.reports.plots.canvas import new_figure
from fdshell.wording.table import Table
from references.ribs_and_openings import against_calculix, card_and_jones, weller_and_singer
from references.walls import ROOT, comparisons


def draw_the_silo() -> None:
    case, figure = fdshell.load(ROOT / "examples" / "silo.toml"), new_figure(7, 4)
    fdshell.buckle(case, modes=1, prebuckling="nonlinear").plot(figure.add_subplot(1, 2, 1, projection="3d"))
    fdshell.run(case).plot_shape(figure.add_subplot(1, 2, 2, projection="3d"), final=True)
    (ROOT / "results").mkdir(exist_ok=True)
    figure.savefig(ROOT / "results" / "silo.png", dpi=140)


def main() -> None:
    draw_the_silo()
    lines = []
    for name, compute, reference, allowed in (
        *comparisons(),
        *against_calculix(),
        *card_and_jones(),
        *weller_and_singer(),
    ):
        value = compute()
        lines.append([name, f"{value:.4f}", f"{reference:.4f}", f"{value / reference - 1:+.1%}", f"{allowed:.1%}"])
    print(Table(lines, ["Case", "fdshell", "Reference", "Difference", "Allowed"]))


if __name__ == "__main__":
    main()
