"""Load against deformation."""

from typing import Any

from matplotlib.figure import Figure

from fdshell.errors import InputError
from fdshell.reports.plots.canvas import GUIDE, find_fonts, label_axes, literal, new_figure
from fdshell.reports.views import PATH_VIEWS, acting_loads
from fdshell.results.result import Result
from fdshell.wording.table import figures


def plot_path(result: Result, ax: Any, load: str | None = None, named: bool = True) -> Any:
    """The strength has the colour of its path and states its value, which tells several results on one plot apart."""
    load = load or acting_loads(result)[0]
    if load not in PATH_VIEWS:
        raise InputError(f"load = {load!r}: choose from {', '.join(PATH_VIEWS)}.")
    view = PATH_VIEWS[load]
    deformation = getattr(result.path, view.deformation) / view.deformation_unit
    (line,) = ax.plot(deformation, getattr(result.path, load) / view.unit, ".-", markersize=4)
    label_axes(ax, view.deformation_label, view.label)
    if (strength := getattr(result, load)) is not None:
        name = literal(result.case.title, 30) * named or "strength"
        label = f"{name}: {figures(strength, view.unit)} ({result.limit})"
        ax.axhline(strength / view.unit, linestyle="--", label=label, **GUIDE | {"color": line.get_color()})
        find_fonts(ax.legend(loc="lower right", fontsize="small"))
    return ax


def path_figure(result: Result) -> Figure:
    loads = acting_loads(result)
    rows = 2 if len(loads) == 4 else 1
    figure = new_figure(6.4 if len(loads) == 1 else 9, 3.4 * rows)
    for ax, load in zip(figure.subplots(rows, len(loads) // rows, squeeze=False).flat, loads, strict=True):
        plot_path(result, ax, load, named=len(loads) < 3)
    return figure
