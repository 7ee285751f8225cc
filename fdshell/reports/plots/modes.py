"""Buckling modes, in perspective or unrolled."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LightSource, to_rgba
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from fdshell.case import Case
from fdshell.case.wall import radius_at
from fdshell.reports.fittings import is_open, open_cells
from fdshell.reports.plots.canvas import new_figure
from fdshell.reports.plots.fittings import VOID, draw_in_perspective, draw_unrolled
from fdshell.reports.views import curves_on
from fdshell.results.buckling import Mode
from fdshell.wording.table import figures

_MOST_RINGS = 160


def plot_mode(case: Case, mode: Mode, ax: Any) -> Any:
    """A perspective view on 3-D axes, and a map of the unrolled wall on plain ones. Red is outward."""
    if ax.name == "3d":
        _perspective(case, mode, ax)
    else:
        angle = np.linspace(-180, 180, 721)
        x = np.linspace(mode.x[0], mode.x[-1], max(200, min(2 * len(mode.x), 1500)))
        style = {"cmap": "RdBu_r", "vmin": -1, "vmax": 1, "origin": "lower", "aspect": "auto"}
        ax.imshow(_radial(mode, x, angle), extent=(-180, 180, x[0], x[-1]), **style)
        draw_unrolled(case, ax)
        ax.set(xlabel="Angle (degrees)", ylabel="Height (mm)", xticks=range(-180, 181, 90))
    ax.set_title(f"Load factor {figures(mode.load_factor)}, lobes {mode.lobes}", fontsize="medium")
    return ax


def first_mode_figure(case: Case, mode: Mode) -> Figure:
    figure = new_figure(6, 4.6)
    plot_mode(case, mode, figure.add_subplot(projection="3d"))
    return figure


def modes_figure(case: Case, modes: tuple[Mode, ...]) -> Figure:
    columns = min(len(modes), 3)
    rows = -(-len(modes) // columns)
    figure = new_figure(max(3 * columns, 5), 2.5 * rows + 0.4)
    for number, mode in enumerate(modes, 1):
        ax = plot_mode(case, mode, figure.add_subplot(rows, columns, number))
        ax.set_title(f"{number}. {ax.get_title()}", fontsize="medium")
        ax.label_outer()
    return figure


def _perspective(case: Case, mode: Mode, ax: Any) -> None:
    length = np.ptp(mode.x)
    # Most of the rings go where the mode is, which may be a narrow band of a tall wall.
    depth = np.cumsum(0.1 + abs(mode.radial).max(axis=1))
    x = np.unique(np.interp(np.linspace(depth[0], depth[-1], _MOST_RINGS), depth, mode.x))
    angle = np.linspace(-180, 180, int(np.clip(max(8 * mode.lobes, len(mode.angle)), 96, 320)) + 1)
    if case.ribs or case.openings:  # The grid's own angles show what is narrow.
        angle = np.unique(np.append(angle, (mode.angle + 180) % 360 - 180).round(6))
    radial, radius = _radial(mode, x, angle), radius_at(case.strakes, x)[:, None]
    distance = radius + 0.04 * min(radius.max(), 2 * length) * radial
    facing = mode.angle[abs(mode.radial * ~is_open(case, mode.x[:, None], mode.angle)).max(axis=0).argmax()] - 25
    points = distance * np.cos(np.radians(angle)), distance * np.sin(np.radians(angle)), x[:, None] + 0 * distance
    colours = colormaps["RdBu_r"](0.5 + 0.4 * radial)
    colours[:-1, :-1][open_cells(case, x, angle)] = to_rgba(VOID)
    ax.plot_surface(
        *points,
        facecolors=colours,
        lightsource=LightSource(azdeg=110 - facing, altdeg=25),
        rstride=1,
        cstride=1,
        linewidth=0.2,
    )
    reach = distance.max()
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), zlim=(x[0], x[-1]))
    ax.set_box_aspect((2 * reach, 2 * reach, length), zoom=1.0 if length < 5 * reach else 0.9)
    ax.view_init(elev=16, azim=facing)
    draw_in_perspective(ax, curves_on(case, x, angle, *points), facing)
    ax.set_axis_off()


def _radial(mode: Mode, x: NDArray[np.float64], angle: NDArray[np.float64]) -> NDArray[np.float64]:
    heights, rings = np.unique(mode.x, return_index=True)
    values = CubicSpline(heights, mode.radial[rings])(x)
    closed = np.append(mode.angle, mode.angle[0] + 360 / mode.repeats)
    return CubicSpline(closed, np.hstack([values, values[:, :1]]), axis=1, bc_type="periodic")(angle)
