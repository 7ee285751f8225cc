"""Load against deformation."""

from typing import Any

from matplotlib.figure import Figure

from fdshell.errors import InputError
from fdshell.reports.plots.canvas import GUIDE, literal, new_figure
from fdshell.reports.plots.series import Style, finish, inks
from fdshell.reports.views import PATH_VIEWS, acting_loads
from fdshell.results.result import Result
from fdshell.wording.table import figures

_SYMBOLS = {"N": "axial_force", "M": "moment", "Q": "shear", "T": "torque"}


def plot_path(
    result: Result,
    ax: Any,
    load: str | None = None,
    named: bool = True,
    label: str | None = None,
    style: Style | None = None,
) -> Any:
    """The strength has the colour of its path and states its value, which tells several results on one plot apart."""
    load = _SYMBOLS.get(load or "", load) or acting_loads(result)[0]
    if load not in PATH_VIEWS:
        raise InputError(f"load = {load!r}: choose from {', '.join((*PATH_VIEWS, *_SYMBOLS))}.")
    view, strength = PATH_VIEWS[load], getattr(result, load)
    (ink,) = inks(ax, [{}], "", label, style or {}, marker=".")
    if label is None:
        found = "no strength" if strength is None else f"{figures(strength, view.unit)} ({result.limit})"
        ink["label"] = f"{literal(result.case.title, 30) * named or 'strength'}: {found}"
    deformation = getattr(result.path, view.deformation) / view.deformation_unit
    ax.plot(deformation, getattr(result.path, load) / view.unit, **ink)
    if strength is not None:
        ax.axhline(strength / view.unit, linestyle="--", **GUIDE | {"color": ink["color"]})
    finish(ax, view.deformation_label, view.label, always=True)
    return ax


def path_figure(result: Result) -> Figure:
    loads = acting_loads(result)
    rows = 2 if len(loads) == 4 else 1
    figure = new_figure(6.4 if len(loads) == 1 else 9, 3.4 * rows)
    for ax, load in zip(figure.subplots(rows, len(loads) // rows, squeeze=False).flat, loads, strict=True):
        plot_path(result, ax, load, named=len(loads) < 3)
    return figure
