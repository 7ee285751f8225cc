"""The deformed wall and its yielded zones, in perspective or unrolled."""

from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LightSource, LinearSegmentedColormap, Normalize, to_rgba
from matplotlib.figure import Figure

from fdshell.case import Case
from fdshell.reports.failure import Place, membrane_stresses
from fdshell.reports.fittings import is_open
from fdshell.reports.plots.canvas import GUIDE, label_axes, new_figure
from fdshell.reports.plots.fittings import VOID, draw_in_perspective, draw_unrolled
from fdshell.reports.views import Array, Surface, around, bulge_of, can_sway, on_wall, von_mises
from fdshell.results.result import Shape

_YIELD_COLOURS = LinearSegmentedColormap.from_list("yielded", ["#cfdbe6", "#ffd166", "#e4572e"])


def plot_shape(case: Case, shape: Shape, ax: Any) -> Any:
    """A perspective view on 3-D axes, and a map of the unrolled wall on plain ones."""
    if ax.name == "3d":
        _perspective(case, shape, ax)
    else:
        radial = bulge_of(case, shape)
        reach, which = abs(radial).max() or 1.0, "less sway" if can_sway(case) else "outward"
        _unrolled(case, shape, ax, radial, f"Radial displacement, {which} (mm)", cmap="RdBu_r", vmin=-reach, vmax=reach)
    return ax


def shape_figure(case: Case, shape: Shape) -> Figure:
    figure = new_figure(9, 3.6)
    plot_shape(case, shape, figure.add_subplot(1, 2, 1, projection="3d"))
    plot_shape(case, shape, figure.add_subplot(1, 2, 2))
    return figure


def imperfection_figure(case: Case, shape: Shape) -> Figure:
    figure, reach = new_figure(7, 3.2), abs(shape.imperfection).max() or 1.0
    label = "Imperfection, outward (mm)"
    _unrolled(case, shape, figure.add_subplot(), shape.imperfection, label, cmap="RdBu_r", vmin=-reach, vmax=reach)
    return figure


def stress_figure(case: Case, shape: Shape, place: Place) -> Figure:
    """The von Mises stress over the unrolled wall, and the stresses along the meridian through `place`."""
    figure, stress = new_figure(9, 3.8), von_mises(shape)
    assert stress is not None
    stress = on_wall(case, shape, stress)
    wall, meridian = figure.subplots(1, 2, sharey=True, width_ratios=(1.25, 1))
    _unrolled(
        case, shape, wall, stress, "Von Mises stress, worse face (MPa)", cmap=_YIELD_COLOURS, vmin=0, vmax=stress.max()
    )
    angle = (shape.angle[place.meridian] + 180) % 360 - 180
    wall.plot(angle, place.height, "ko", markersize=10, markerfacecolor="none", clip_on=False)
    lines = membrane_stresses(case, shape) | {"Von Mises": stress}
    for (name, field), dashes in zip(lines.items(), ("--", "-.", ":", "-")[-len(lines) :], strict=True):
        meridian.plot(
            np.where(is_open(case, shape.x, angle), np.nan, field[:, place.meridian]),
            shape.x,
            dashes,
            label=name,
            linewidth=1.2,
        )
    meridian.axhline(place.height, **GUIDE)
    label_axes(meridian, f"Stress at {angle:z.0f}° (MPa)", "")
    meridian.set_ylim(shape.x[0], shape.x[-1])
    figure.legend(loc="outside upper right", ncols=4, fontsize="small", frameon=False)
    return figure


def _perspective(case: Case, shape: Shape, ax: Any) -> None:
    surface = Surface(case, shape, most_rings=200, most_angles=180)
    yielded = np.clip(surface.sample(on_wall(case, shape, shape.yielded)), 0, 1)
    facing = shape.angle[abs(bulge_of(case, shape)).max(axis=0).argmax()]
    colours = _YIELD_COLOURS((yielded[1:, 1:] + yielded[:-1, 1:] + yielded[1:, :-1] + yielded[:-1, :-1]) / 4)
    colours[surface.open] = to_rgba(VOID)
    ax.plot_surface(
        surface.x,
        surface.y,
        surface.z,
        facecolors=colours,
        lightsource=LightSource(azdeg=150 - facing, altdeg=25),
        rstride=1,
        cstride=1,
        linewidth=0.2,
    )
    reach, length = np.hypot(surface.x, surface.y).max(), np.ptp(shape.x)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), zlim=(shape.x[0], shape.x[-1]))
    ax.set_box_aspect((2 * reach, 2 * reach, length), zoom=1.1 if length < 5 * reach else 0.9)
    ax.view_init(elev=16, azim=facing - 40)
    draw_in_perspective(ax, surface.curves(), facing - 40)
    ax.set_axis_off()
    ax.set_title(surface.scales, fontsize="medium")
    scale = ScalarMappable(Normalize(0, 1), _YIELD_COLOURS)
    ax.figure.colorbar(scale, ax=ax, shrink=0.7, label="Yielded part of the thickness")


def _unrolled(case: Case, shape: Shape, ax: Any, field: Array, label: str, **colours: Any) -> None:
    angle = np.linspace(-180, 180, max(721 if case.openings else 181, 2 * len(shape.angle) + 1))
    mesh = ax.pcolormesh(angle, shape.x, around(shape, field, angle), shading="gouraud", **colours)
    draw_unrolled(case, ax)
    ax.figure.colorbar(mesh, ax=ax, shrink=0.7, label=label)
    ax.set(xlabel="Angle from the most compressed fibre (degrees)", ylabel="Height (mm)", xticks=range(-180, 181, 90))
