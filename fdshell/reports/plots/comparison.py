"""The design rules, drawn beside the analysis."""

from typing import Any

from matplotlib.figure import Figure

from fdshell.errors import InputError
from fdshell.reports.plots.canvas import label_axes, new_figure
from fdshell.results.result import Result
from fdshell.wording.table import share

_DASHES = ("-", "--", "-.", ":")
_MARKERS = "x+1234"


def rule_style(number: int, lone_point: bool) -> dict[str, Any]:
    """Thin and coloured, where the analysis is black."""
    colour = f"C{number % 10}"
    if lone_point:
        return {"color": colour, "linestyle": "", "marker": _MARKERS[number % len(_MARKERS)], "markersize": 9}
    return {"color": colour, "linestyle": _DASHES[number % len(_DASHES)], "linewidth": 1.2}


def legend_beside(ax: Any) -> None:
    """Outside the axes, and with each rule once, however many curves it has."""
    handles, labels = ax.get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    ax.legend(entries.values(), entries, loc="upper left", bbox_to_anchor=(1.02, 1), fontsize="small", frameon=False)


def plot_rules(result: Result, ax: Any) -> Any:
    if not result.rules:
        raise InputError("this result holds no rules. Ask for them with fdshell.run(case, rules=True).")
    shares = [share(rule.load_factor, result.load_factor or 1.0) for rule in result.rules.values()]
    bars = ax.barh(list(result.rules), [each or 0.0 for each in shares], height=0.6, color="#8db4d6")
    labels = ["out of scope" if each is None else f"{each:.3f}" for each in shares]
    for row, label in enumerate(labels):
        ax.annotate(label, (0, row), xytext=(4, 0), textcoords="offset points", va="center", fontsize="small")
    if result.load_factor:
        ax.axvline(1.0, color="k")
    label_axes(ax, "Rule over computed strength" if result.load_factor else "Load factor", "")
    ax.set_ylim(len(bars) - 0.5, -0.5)
    ax.set_xlim(left=0)
    ax.yaxis.grid(False)
    return ax


def rules_figure(result: Result) -> Figure:
    figure = new_figure(6.4, 0.9 + 0.25 * len(result.rules))
    plot_rules(result, figure.add_subplot())
    return figure
