"""Strength against a swept key or against the slenderness parameter."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fdshell.reports import trends
from fdshell.reports.plots.canvas import GUIDE, label_points, literal, new_figure
from fdshell.reports.plots.comparison import rule_style
from fdshell.reports.plots.series import Style, finish, inks
from fdshell.results.sweep import Sweep
from fdshell.wording.table import as_text

_FEW_CURVES = 6  # whose legend fits on narrow axes


def plot_sweep(sweep: Sweep, ax: Any, x: str | None, y: str | None, label: str | None, style: Style) -> Any:
    across = trends.axis_of(sweep, x or trends.abscissae(sweep)[0], "x")
    up = trends.axis_of(sweep, y or trends.ordinates(sweep)[0], "y")
    rows, numeric = trends.rows_along(sweep, across.column)
    curves = trends.family(sweep, rows, across.column)
    joined = bool(curves) and numeric
    curves = curves or [trends.Series({}, rows)]
    usual: dict[str, Any] = {"zorder": 3} | ({} if joined else {"linestyle": ""})
    usual |= {"color": "k", "linewidth": 2} if sweep.rules else {}
    settings, title = [series.settings for series in curves], "" if sweep.rules else sweep.case.title
    for series, ink in zip(curves, inks(ax, settings, title, label, style, **usual), strict=True):
        places = across.of(series.rows) if numeric else [literal(as_text(row[across.column])) for row in series.rows]
        ax.plot(places, up.of(series.rows), **ink)
        for number, rule in enumerate(sweep.rules):
            allowed = trends.allowed(series.rows, rule, up)
            if known := np.isfinite(allowed).sum():
                ax.plot(places, allowed, label=rule, **rule_style(number, known == 1 or not joined))
    if up.column == "utilisation":
        ax.axhline(1, linestyle="--", label="fails above 1", **GUIDE)
    if across.column == "row":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if not numeric:
        ax.tick_params(axis="x", labelrotation=30, labelsize="small")
        ax.margins(x=0.15)
    solved = [row for row in rows if row.get(up.column) is not None]
    if numeric and (not joined or "title" in sweep.keys) and len(solved) <= trends.MOST_NAMES:
        ax.margins(0.08)
        names = [literal(str(row.get("title") or f"row {row['row']}"), 20) for row in solved]
        label_points(ax, np.transpose([across.of(solved), up.of(solved)]), names)
    finish(ax, across.label, up.label, beside=bool(sweep.rules), always=label is not None)
    return ax


def sweep_figure(sweep: Sweep, x: str) -> Figure:
    columns = trends.ordinates(sweep)
    if sweep.rules or len(trends.family(sweep, trends.rows_along(sweep, x)[0], x)) > _FEW_CURVES:
        figure, layout = new_figure(8.4, 4 * len(columns)), (len(columns), 1)  # with room for a legend at the side
    else:
        figure, layout = new_figure(6 if len(columns) == 1 else 9, 4), (1, len(columns))
    for ax, y in zip(figure.subplots(*layout, squeeze=False).flat, columns, strict=True):
        plot_sweep(sweep, ax, x, y, None, {})
    return figure
