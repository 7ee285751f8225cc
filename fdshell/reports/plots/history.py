"""The wall's profile, the strain at the bulge and the cycles of a history. Its loops are its load path."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fdshell.errors import InputError
from fdshell.reports.pier import skeleton_of
from fdshell.reports.plots.canvas import GUIDE, label_axes, new_figure
from fdshell.reports.views import PATH_VIEWS, PathView
from fdshell.results.history import HistoryResult
from fdshell.results.result import Result


def plot_history(result: Result, ax: Any, show: str) -> Any:
    if result.history is None:
        raise InputError("this result has no history to plot. Give the case a [history] table.")
    if show == "skeleton":
        return _skeleton(ax, result)
    if show not in _VIEWS:
        raise InputError(f"show = {show!r}: choose from {', '.join(_VIEWS)}, skeleton.")
    _VIEWS[show](ax, result.history, *_way(result, result.history))
    return ax


def history_figure(result: Result, *shows: str) -> Figure:
    figure = new_figure(9 if shows[1:] else 6, 3.8)
    for ax, show in zip(figure.subplots(1, len(shows), squeeze=False)[0], shows, strict=True):
        plot_history(result, ax, show)
    return figure


def _way(result: Result, history: HistoryResult) -> tuple[np.ndarray, str]:
    """The clock of a history: how far the ends have moved, both ways together."""
    view = _view(history)
    steps = np.diff(getattr(result.path, history.driven), prepend=0.0) / view.deformation_unit
    return np.cumsum(abs(steps)), f"Accumulated {view.deformation_label.lower()}"


def _view(history: HistoryResult) -> PathView:
    return next(view for view in PATH_VIEWS.values() if view.deformation == history.driven)


def _profiles(ax: Any, history: HistoryResult, way: np.ndarray, clock: str) -> None:
    profiles, colours = history.profiles, ScalarMappable(Normalize(0, way[-1]), colormaps["viridis"])
    ax.axvline(0, **GUIDE)
    for point, radial in zip(profiles.points, profiles.radial, strict=True):
        ax.plot(radial, profiles.x, color=colours.to_rgba(way[point]), linewidth=1)
    label_axes(ax, "Outward displacement (mm)", "Height (mm)")
    ax.figure.colorbar(colours, ax=ax, label=clock)


def _strain(ax: Any, history: HistoryResult, way: np.ndarray, clock: str) -> None:
    ax.axhline(0, **GUIDE)
    ax.plot(way, 100 * history.bulge.inner_strain, label="inner face")
    ax.plot(way, 100 * history.bulge.outer_strain, "--", label="outer face")
    label_axes(ax, clock, "Compressive strain at the bulge (%)")
    ax.legend()


def _peaks(ax: Any, history: HistoryResult, way: np.ndarray, clock: str) -> None:
    name, unit = _view(history)[:2]
    numbers = range(1, len(history.cycles) + 1)
    ax.plot(numbers, [cycle.peak / unit for cycle in history.cycles], "o-", label="positive")
    ax.plot(numbers, [-cycle.trough / unit for cycle in history.cycles], "s--", label="negative")
    label_axes(ax, "Cycle", f"Largest {name[0].lower()}{name[1:]}")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.legend()


def _skeleton(ax: Any, result: Result) -> Any:
    case, peaks = result.case, skeleton_of(result)
    if not (peaks and case.yield_sway and case.yield_shear):
        raise InputError('show = "skeleton" needs a history.sway, and a material with a yield stress.')
    ax.axhline(0, **GUIDE)
    ax.plot(
        result.path.sway / case.yield_sway,
        result.path.shear / case.yield_shear,
        color="0.7",
        linewidth=0.8,
        label="loops",
    )
    ways = [[each[3:] for each in peaks if sign * each.shear > 0] for sign in (-1, 1)]
    ax.plot(*np.transpose([*ways[0][::-1], (0.0, 0.0), *ways[1]]), "o-", markersize=4, label="skeleton curve")
    label_axes(ax, "Sway δ/δy", "Shear H/Hy")
    ax.legend()
    return ax


def _energy(ax: Any, history: HistoryResult, way: np.ndarray, clock: str) -> None:
    ax.bar(range(1, len(history.cycles) + 1), [cycle.dissipated_energy / 1e6 for cycle in history.cycles], 0.6)
    label_axes(ax, "Cycle", "Dissipated energy (kJ)")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


_VIEWS = {"profiles": _profiles, "strain": _strain, "peaks": _peaks, "energy": _energy}
