"""The utilisations of design loads."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from fdshell.reports.plots.canvas import RED, label_axes, literal, new_figure
from fdshell.results.design_loads import DesignCheck
from fdshell.wording.table import ratio

_MOST_BARS = 30
_COLOURS = {"passes": "#8db4d6", "doubt": "#e8a33d", "fails": RED}


def plot_utilisations(loads: Sequence[DesignCheck], ax: Any) -> Any:
    shown = sorted(loads, key=lambda load: -(math.inf if load.utilisation is None else load.utilisation))[:_MOST_BARS]
    sizes = [load.utilisation or 0.0 for load in shown]
    errors = [size * (load.error_estimate or 0.0) for size, load in zip(sizes, shown, strict=True)]
    bars = ax.barh(range(len(shown)), sizes, 0.6, xerr=errors, color=[_COLOURS[load.state] for load in shown])
    texts = ["no answer" if load.utilisation is None else ratio(load.utilisation) for load in shown]
    ax.bar_label(bars, texts, padding=3, fontsize="small", bbox={"color": "white", "pad": 0.5})
    ax.set_yticks(range(len(shown)), [literal(load.label, 40) for load in shown], fontsize="small")
    ax.axvline(1.0, color="k", linewidth=1)
    label_axes(ax, "Utilisation" + f", the highest {len(shown)} of {len(loads)}" * (len(loads) > len(shown)), "")
    ax.set(xlim=(0, 1.15 * max(1.0, *sizes)), ylim=(len(shown) - 0.5, -0.5))
    ax.yaxis.grid(False)
    return ax


def utilisations_figure(loads: Sequence[DesignCheck]) -> Figure:
    figure = new_figure(6.4, 0.9 + 0.22 * min(len(loads), _MOST_BARS))
    plot_utilisations(loads, figure.add_subplot())
    return figure
