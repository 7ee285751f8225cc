"""The thickness up a wall that has been sized."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fdshell.reports.plots.canvas import GUIDE, label_axes, new_figure
from fdshell.results.sizing import Sizing


def plot_thickness(sizing: Sizing, ax: Any) -> Any:
    joints = np.cumsum([0.0, *(strake.height / 1e3 for strake in sizing.case.strakes)]).repeat(2)[1:-1]
    ax.plot(np.repeat(sizing.given_thickness, 2), joints, "--", label="as given", **GUIDE)
    if sizing.thickness:
        ax.plot(np.repeat(sizing.thickness, 2), joints, color="k", label="found")
    label_axes(ax, "Thickness (mm)", "Height (m)")
    ax.set(xlim=(0, 1.05 * ax.get_xlim()[1]), ylim=(0, joints[-1]))
    ax.legend(frameon=False)
    return ax


def thickness_figure(sizing: Sizing) -> Figure:
    figure = new_figure(4.8, 3.6)
    plot_thickness(sizing, figure.add_subplot())
    return figure
