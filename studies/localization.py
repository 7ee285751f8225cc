"""Localization of axisymmetric buckles: python -m studies.localization

Prints each finding of references/localization.py beside its outcome. The curves go to results/localization.png.
"""

from pathlib import Path

from fdshell.reports.plots.canvas import label_axes, new_figure
from references.localization import FINDINGS, STEELS, TYPES, run

FIGURE = Path(__file__).parents[1] / "results" / "localization.png"


def draw() -> None:
    figure = new_figure(11, 4.6)
    for number, (above, below) in zip(TYPES, figure.subplots(2, 5, sharey="row").T, strict=True):
        for steel in STEELS:
            monotonic = run(number, steel)
            (line,) = above.plot(100 * monotonic.shortening, monotonic.stress, linewidth=1.2, label=steel)
            marked = list(monotonic.history.bifurcations[:1])
            above.plot(100 * monotonic.shortening[marked], monotonic.stress[marked], "o", color=line.get_color())
            if TYPES[number][2]:
                cyclic = run(number, steel, True)
                below.plot(100 * cyclic.shortening, cyclic.stress, linewidth=0.7)
        above.set_title(f"Type {number}")
        for ax in (above, below):
            label_axes(ax, "Shortening / L (%)", "Mean stress (MPa)" if number == 1 else "")
        below.set_visible(TYPES[number][2] is not None)
    figure.axes[2].legend()
    FIGURE.parent.mkdir(exist_ok=True)
    figure.savefig(FIGURE, dpi=80)


def main() -> None:
    print("| | The paper finds | Here | Holds | Does not hold |\n|---|---|---|---|---|")
    for number, finding in enumerate((make() for make in FINDINGS), 1):
        tests = (
            "; ".join(name for name, holds in finding.parts.items() if holds == wanted) for wanted in (True, False)
        )
        print(f"| {number} | {finding.paper} | {finding.found} | {' | '.join(tests)} |")
    draw()


if __name__ == "__main__":
    main()
