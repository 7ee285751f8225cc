"""Strength against the depth of the imperfection."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fdshell.reports.plots.canvas import GUIDE, label_axes, markers, new_figure
from fdshell.results.gmnia import Gmnia

_FAR_ABOVE = 1.6  # times the highest strength: a reference up there would flatten the curves


def plot_sensitivity(gmnia: Gmnia, ax: Any) -> Any:
    shapes = dict.fromkeys(trial.shape for trial in gmnia.trials if trial.depth)
    for shape, marker in zip(shapes, markers(), strict=False):
        trials = [trial for trial in gmnia.trials if trial.shape == shape or not trial.depth]
        points = np.array([(trial.depth, trial.result.load_factor) for trial in trials], dtype=float)
        ax.plot(*points.T, marker=marker, markersize=4, label=shape, clip_on=False)
    if governing := gmnia.governing:
        ring = {"markersize": 12, "markerfacecolor": "none", "clip_on": False}
        ax.plot(governing.depth, gmnia.load_factor, "ko", label=f"governing: {governing.shape}", **ring)
    highest = max(trial.result.load_factor or 0.0 for trial in gmnia.trials) or np.inf
    levels = {"LBA": gmnia.lba.load_factor, "MNA": gmnia.mna.load_factor, "stress design": gmnia.stress_design}
    for (name, level), dashes in zip(levels.items(), ("-.", "--", ":"), strict=True):
        if level and level < _FAR_ABOVE * highest:
            ax.axhline(level, linestyle=dashes, label=name, **GUIDE)
    label_axes(ax, f"Depth of the imperfection, over that of class {gmnia.quality}", "Load factor")
    ax.set_xlim(left=0)
    ax.set_ylim(0, 1.03 * ax.get_ylim()[1])
    ax.legend(fontsize="small", ncols=2)
    return ax


def sensitivity_figure(gmnia: Gmnia) -> Figure:
    figure = new_figure(6.4, 4.2)
    plot_sensitivity(gmnia, figure.add_subplot())
    return figure
