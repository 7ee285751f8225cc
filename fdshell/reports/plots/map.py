"""The strength as contours over two swept keys."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fdshell.errors import InputError
from fdshell.reports import trends
from fdshell.reports.plots.canvas import find_fonts, label_axes, literal, new_figure, typeset
from fdshell.reports.plots.series import Style
from fdshell.results.sweep import Sweep
from fdshell.wording.table import as_text

_MOST_PANELS = 4


def plot_map(
    sweep: Sweep, ax: Any, x: str | None, y: str | None, z: str | None, where: Mapping[str, Any], style: Style
) -> Any:
    fixed = {trends.axis_of(sweep, key, "where").column: value for key, value in where.items()}
    named = [trends.axis_of(sweep, name, argument).column for name, argument in ((x, "x"), (y, "y")) if name]
    spare = iter(key for key in _numeric_keys(sweep) if key not in (*named, *fixed))
    x, y = x or next(spare, None), y or next(spare, None)
    if x is None or y is None:
        raise InputError("a map needs two swept keys whose values are numbers. Add a second list to [sweep].")
    across, up = trends.axis_of(sweep, x, "x"), trends.axis_of(sweep, y, "y")
    colour = trends.axis_of(sweep, z or trends.ordinates(sweep)[0], "z")
    rows = [row for row in sweep.rows if all(as_text(row[key]) == as_text(value) for key, value in fixed.items())]
    rows = [row for row in rows if all(type(row.get(axis.column)) in (int, float) for axis in (across, up))]
    xs, ys, values = across.of(rows), up.of(rows), colour.of(rows)
    if not np.isfinite(values).any():
        raise InputError(f"no case has a value of {colour.column} at numbers of {x} and {y}. Check x, y and where.")
    if len(set(zip(xs, ys, strict=True))) < len(rows):
        others = [key for key in trends.varied(sweep) if key not in (across.column, up.column, *fixed)] or ["a key"]
        raise InputError(f"several cases share each point of the map. Give a value of {others[0]} in `where`.")

    (columns, column), (lines, line) = np.unique(xs, return_inverse=True), np.unique(ys, return_inverse=True)
    if len(columns) * len(lines) == len(rows) and min(len(columns), len(lines)) > 1:
        grid = np.empty((len(lines), len(columns)))
        grid[line, column] = values
        shading = ax.contourf(columns, lines, grid, **{"levels": 10, "cmap": "YlGnBu_r", "alpha": 0.75} | dict(style))
        contours = ax.contour(shading, colors="k", linewidths=0.6)
        pieces = [piece for level in contours.allsegs for piece in level if len(piece) > 1]
        ax.clabel(contours, fontsize="small", fmt="%g", manual=[_label_place(piece, ax) for piece in pieces])
        ax.plot(xs[np.isfinite(values)], ys[np.isfinite(values)], "k.", markersize=3, clip_on=False)
    else:  # Between scattered cases nothing is known.
        colouring = {name: style[name] for name in ("cmap", "vmin", "vmax") if name in style}
        shading = ax.scatter(xs, ys, c=values, edgecolors="k", **{"cmap": "YlGnBu_r"} | colouring)
    if (missing := np.isnan(values)).any():
        ax.plot(xs[missing], ys[missing], "kx", clip_on=False, label=f"no {sweep.answer}")
        ax.legend(fontsize="small")
    ax.figure.colorbar(shading, ax=ax, label=typeset(colour.label))
    label_axes(ax, across.label, up.label)
    ax.grid(False)
    ax.set_title(literal(trends.series_name(fixed), 60), fontsize="medium")
    find_fonts(ax)
    return ax


def _label_place(contour: Any, ax: Any) -> Any:
    """The middle of its longest side. Its corners lie on the lines of the grid, where a label would cover a case."""
    longest = np.hypot(*np.diff(ax.transLimits.transform(contour), axis=0).T).argmax()
    return contour[longest : longest + 2].mean(axis=0)


def map_figure(sweep: Sweep) -> Figure | None:
    """A panel for each value of the further keys. None unless two keys form a grid."""
    keys, rows = _numeric_keys(sweep)[:2], trends.solved(sweep)
    others = [key for key in trends.varied(sweep) if key not in keys]
    panels = list({as_text(own := {key: row[key] for key in others}): own for row in rows}.values())
    if len(keys) < 2 or len(panels) > _MOST_PANELS:
        return None
    if len(panels) * trends.levels(sweep.rows, keys[0]) * trends.levels(sweep.rows, keys[1]) != len(sweep.rows):
        return None
    values = trends.axis_of(sweep, trends.ordinates(sweep)[0]).of(rows)
    if not np.isfinite(values).any():
        return None
    levels = MaxNLocator(10).tick_values(np.nanmin(values), np.nanmax(values))  # the same in every panel
    across, down = min(len(panels), 2), (len(panels) + 1) // 2
    figure = new_figure(6 if across == 1 else 10, 4 * down)
    try:
        for number, where in enumerate(panels, 1):
            plot_map(sweep, figure.add_subplot(down, across, number), keys[0], keys[1], None, where, {"levels": levels})
    except InputError:  # as when a table repeats a row
        return None
    return figure


def _numeric_keys(sweep: Sweep) -> list[str]:
    return [key for key in trends.varied(sweep) if trends.is_numeric(trends.solved(sweep), key)]
