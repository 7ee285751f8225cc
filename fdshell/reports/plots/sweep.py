"""Strength against a swept key or against the slenderness parameter."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fdshell.case.loads import EndLoads
from fdshell.case.model import growing_end_loads
from fdshell.case.parts import growing_actions
from fdshell.errors import InputError
from fdshell.reports.plots.canvas import find_fonts, label_axes, label_points, literal, markers, new_figure
from fdshell.reports.plots.comparison import legend_beside, rule_style
from fdshell.reports.views import sheared_strength
from fdshell.results.sweep import Sweep
from fdshell.wording.inputs import curve_name, key_label
from fdshell.wording.table import as_text, share

_MOST_CURVES = 10
_MOST_KEYS = 2  # in the name of a curve
_MOST_NAMES = 30
_LOADS = (
    "n_over_np",
    "m_over_mp",
    "n_over_ncl",
    "m_over_mcl",
    "axial_force",
    "moment",
    "shear",
    "torque",
    "load_factor",
)
_UNITS = {"shear": 1e3, "torque": 1e6}
_LABELS = {
    "n_over_np": "N / Np",
    "m_over_mp": "M / Mp",
    "n_over_ncl": "N / Ncl",
    "m_over_mcl": "M / Mcl",
    "axial_force": "Axial force N (N)",
    "moment": "Moment M (N mm)",
    "shear": "Shear Q (kN)",
    "torque": "Torque T (kN m)",
    "load_factor": "Load factor",
    "slenderness": "Slenderness Np / Ncl = √(3 (1 − ν²)) (fy / E) (R / t)",
    "row": "Row",
}


def plot_sweep(sweep: Sweep, ax: Any, x: str | None = None, y: str | None = None) -> Any:
    x, y = x or abscissae(sweep)[0], y or ordinates(sweep)[0]
    for name, column in (("x", x), ("y", y)):
        if column not in (*sweep.keys, *_LABELS):
            raise InputError(f"{name} = {column!r}: choose from {', '.join((*sweep.keys, *_LABELS))}.")
    rows = [row | {"row": number} for number, row in enumerate(sweep.rows, 1)]
    rows = [row | {name: row[name] / unit for name, unit in _UNITS.items() if row.get(name)} for row in rows]
    rows = [row for row in rows if row.get(x) is not None]
    numeric = _is_numeric([row for row in rows if row["status"] == "ok"], x)
    rows = sorted((row for row in rows if _is_numeric([row], x)), key=lambda row: row[x]) if numeric else rows

    curves = _curves(sweep, rows, x)
    rules, joined = sweep.rules if y in _LOADS else (), bool(curves) and numeric
    for (name, members), marker in zip((curves or {"": rows}).items(), markers(), strict=False):
        across = [row[x] if numeric else literal(as_text(row[x])) for row in members]
        strengths = [float("nan") if row.get(y) is None else row[y] for row in members]  # a failure leaves a gap
        ink = {"color": "k", "linewidth": 2, "zorder": 3, "label": name or "fdshell"} if rules else {"label": name}
        ax.plot(across, strengths, marker=marker, markersize=4, linestyle="-" if joined else "", **ink)
        for number, rule in enumerate(rules):
            # The loads grow together, so a rule has the same share of each.
            allowed = np.array([share(row.get(rule), row.get("load_factor")) for row in members], dtype=float)
            if known := np.isfinite(allowed).sum():
                ax.plot(across, allowed * strengths, label=rule, **rule_style(number, known == 1 or not joined))
    label_axes(ax, *(_LABELS.get(column) or key_label(column) for column in (x, y)))
    if x == "row":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if not numeric:
        ax.tick_params(axis="x", labelrotation=30, labelsize="small")
        ax.margins(x=0.15)
    solved = [row for row in rows if row.get(y) is not None]
    if numeric and (not joined or "title" in sweep.keys) and len(solved) <= _MOST_NAMES:
        ax.margins(0.08)
        names = [literal(str(row.get("title") or f"row {row['row']}"), 20) for row in solved]
        label_points(ax, [(row[x], row[y]) for row in solved], names)
    if rules:
        legend_beside(ax)
    elif len(curves) > 1:
        ax.legend(fontsize="small")
    find_fonts(ax)
    return ax


def sweep_figure(sweep: Sweep, x: str) -> Figure:
    columns = ordinates(sweep)
    if sweep.rules:  # their legend takes the room at the side
        figure, layout = new_figure(8, 4 * len(columns)), (len(columns), 1)
    else:
        figure, layout = new_figure(6.4 if len(columns) == 1 else 9, 3.6), (1, len(columns))
    for ax, y in zip(figure.subplots(*layout, squeeze=False).flat, columns, strict=True):
        plot_sweep(sweep, ax, x, y)
    return figure


def abscissae(sweep: Sweep) -> list[str]:
    """The columns worth plotting against, the best first."""
    rows = [row for row in sweep.rows if row["status"] == "ok"]
    keys = [key for key in sweep.keys if _levels(rows, key) > 1 and all(row[key] is not None for row in rows)]
    keys.sort(key=lambda key: (key != "radius_over_thickness", not _is_numeric(rows, key), -_levels(rows, key)))
    usable = [key for key in keys if _is_numeric(rows, key) or _levels(rows, key) <= _MOST_NAMES]
    # A second key earns a plot only if it has enough values to draw a curve through.
    chosen = usable[:1] + [key for key in usable[1:2] if _is_numeric(rows, key) and _levels(rows, key) > 2]
    slenderness = ["slenderness"] * (_levels(rows, "slenderness") > 1)
    return (slenderness + chosen[:1] if len(keys) > 3 else chosen + slenderness) or ["row"]


def ordinates(sweep: Sweep) -> list[str]:
    if growing_actions(sweep.case) or {f"load.{name}" for name in EndLoads._fields} & set(sweep.keys):
        return ["load_factor"]
    if column := sheared_strength(sweep.case):
        return [column]
    rows = [row for row in sweep.rows if row["status"] == "ok"]
    plastic = all(row["n_over_np"] is not None for row in rows)
    columns = ["n_over_np", "m_over_mp"] if plastic else ["n_over_ncl", "m_over_mcl"]
    if not any(key.startswith(("load", "history")) for key in sweep.keys):  # A load that is only held is no strength.
        columns = [name for name, load in zip(columns, growing_end_loads(sweep.case), strict=False) if load]
    return [name for name in columns if any(abs(row[name]) > 1e-6 for row in rows)] or ["load_factor"]


def _curves(sweep: Sweep, rows: list[dict[str, Any]], x: str) -> dict[str, list[dict[str, Any]]]:
    """The rows grouped by the other keys, or nothing if that makes no readable family."""
    along = x
    if x == "slenderness":
        makers = ("radius_over_thickness", "cylinder.thickness", "cylinder.radius", "material.yield_stress")
        along = next((key for key in makers if key in sweep.keys and _levels(rows, key) > 1), x)
    others = [key for key in sweep.keys if key not in (along, "title") and _levels(rows, key) > 1]
    if len(others) > _MOST_KEYS:
        return {}
    curves: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        curves.setdefault(literal(curve_name({key: row[key] for key in others})), []).append(row)
    curves = {name: members for name, members in curves.items() if any(row["status"] == "ok" for row in members)}
    return curves if len(curves) <= min(_MOST_CURVES, len(rows) - 1) and x != "row" else {}


def _levels(rows: list[dict[str, Any]], column: str) -> int:
    return len({as_text(row.get(column)) for row in rows})


def _is_numeric(rows: list[dict[str, Any]], column: str) -> bool:
    return all(type(row[column]) in (int, float) for row in rows)
