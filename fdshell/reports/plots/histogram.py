"""The strengths of random samples, with the distribution that is fitted to them."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fdshell.reports.plots.canvas import GUIDE, RED, label_axes, new_figure
from fdshell.results.scatter import Scatter
from fdshell.wording.table import figures


def plot_histogram(scatter: Scatter, ax: Any) -> Any:
    factors = scatter.load_factors
    label_axes(ax, "Load factor", "Samples")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    if scatter.failed:
        ax.set_title(f"{scatter.failed} of {len(scatter.samples)} samples have no strength", color=RED)
    if not factors:
        return ax
    edges = ax.hist(factors, bins="rice", color="#9db7cf", edgecolor="white")[1]
    width = edges[1] - edges[0]
    ax.axvline(scatter.mean, linestyle="--", label=f"mean, {figures(scatter.mean)}", **GUIDE | {"zorder": 2})
    if fit := scatter.distribution:
        x = np.linspace(min(fit.fractile(0.002), edges[0]), max(fit.fractile(0.998), edges[-1]), 200)
        ax.plot(x, len(factors) * width * fit.density(x), "k", linewidth=1.2, label=f"{fit.name} fit")
    if interval := scatter.fractile_5_interval:
        ax.axvline(scatter.fractile_5, color=RED, label=f"5 % fractile, {figures(scatter.fractile_5)}")
        ax.axvspan(*interval, color=RED, alpha=0.13, linewidth=0, label="its 95 % interval")
    ax.set_ylim(0, 1.2 * ax.get_ylim()[1])
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.legend(fontsize="small", loc="upper center", ncols=2, framealpha=1)
    return ax


def histogram_figure(scatter: Scatter) -> Figure:
    figure = new_figure(6.4, 4.2)
    plot_histogram(scatter, figure.add_subplot())
    return figure
