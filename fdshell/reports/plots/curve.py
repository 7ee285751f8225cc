"""A capacity curve with its points, Rotter's modified form of it, and its residuals."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fdshell.errors import InputError
from fdshell.reports.plots.canvas import GUIDE, new_figure, start_at_zero
from fdshell.reports.plots.series import Style, finish, inks, is_overlaid
from fdshell.results.curve import CapacityCurve

_SLENDERNESS, _REDUCTION = "Relative slenderness λ = √(MNA/LBA)", "Reduction χ = strength/MNA"
VIEWS = {
    "curve": (_SLENDERNESS, _REDUCTION),
    "modified": ("Strength/LBA", "Strength/MNA"),
    "residuals": (_SLENDERNESS, "Fit over strength, less 1 (%)"),
}
_RULE_DASHES = ("-.", ":", (0, (6, 2, 1, 2, 1, 2)), (0, (8, 3)))


def plot_curve(found: CapacityCurve, ax: Any, show: str, label: str | None, style: Style) -> Any:
    if show not in VIEWS:
        raise InputError(f"show = {show!r}: choose from {', '.join(VIEWS)}.")

    def draw(slenderness: Any, reduction: Any, **ink: Any) -> None:
        if np.isfinite(reduction).any():
            ax.plot(reduction * slenderness**2 if show == "modified" else slenderness, reduction, **ink)

    points, settings = found.points, [group.settings for group in found.curves]
    marks = inks(ax, settings, "", label, style, linestyle="", zorder=3)
    alone = len(marks) == 1 and not is_overlaid(ax)
    for group, mark in zip(found.curves, marks, strict=True):
        own = sorted((points[place] for place in group.places), key=lambda point: point["slenderness"])
        s, chi = (np.array([point[name] for point in own]) for name in ("slenderness", "reduction"))
        fine = np.linspace(s[0], s[-1], 400)
        fits = (("least squares", group.fit, "-"), ("lower bound", group.lower_bound, "--"))
        if show == "residuals":
            for name, fit, dashes in fits:
                ink = {"linestyle": dashes, "linewidth": 0.8, "label": name if alone else f"{mark['label']}, {name}"}
                ink |= {"markerfacecolor": "none"} if dashes == "--" else {}
                draw(s, 100 * (fit.reduction(s) / chi - 1), **mark | ink)
            continue
        draw(s, chi, **mark)
        for name, fit, dashes in fits:
            draw(fine, fit.reduction(fine), color=mark["color"], linestyle=dashes, linewidth=1.1, label=name)
        for number, rule in enumerate(found.sweep.rules):
            ink = GUIDE | {"linestyle": _RULE_DASHES[number % len(_RULE_DASHES)], "color": "0.25", "label": rule}
            draw(s, np.array([point[rule] for point in own], dtype=float), **ink)
    if show == "residuals":
        ax.axhline(0, **GUIDE)
    else:
        start_at_zero(ax)
    finish(ax, *VIEWS[show], always=bool(found.curves))
    return ax


def curve_figure(found: CapacityCurve, show: str) -> Figure:
    figure = new_figure(6 if len(found.curves) < 3 else 8.4, 3 if show == "residuals" else 4.2)
    plot_curve(found, figure.add_subplot(), show, None, {})
    return figure
