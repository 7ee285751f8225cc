"""What to draw of a sweep: its columns, their names and its curves. The plots and the page both start here."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fdshell.case import Case
from fdshell.case.layout import address
from fdshell.case.loads import EndLoads
from fdshell.case.model import growing_end_loads
from fdshell.case.parts import growing_actions
from fdshell.errors import InputError
from fdshell.reports.views import sheared_strength
from fdshell.results.inputs import column_name, value_used
from fdshell.results.result import Result
from fdshell.results.sweep import Sweep
from fdshell.wording.inputs import key_label
from fdshell.wording.symbols import key_title, table_title
from fdshell.wording.table import as_text, share

Row = dict[str, Any]

MOST_NAMES = 30  # of curves in a legend, or of categories on an axis
_MOST_KEYS = 3  # in the name of a curve


class Axis(NamedTuple):
    """A column of a sweep, and the size of the unit in which it is drawn."""

    column: str
    label: str
    unit: float = 1.0

    def of(self, rows: Sequence[Row]) -> NDArray[np.float64]:
        """A row without a value is NaN, and leaves a gap."""
        return np.array([row.get(self.column) for row in rows], dtype=float) / self.unit


class Series(NamedTuple):
    """The rows of one curve, and the values of the other keys that they share."""

    settings: Row
    rows: list[Row]


_LOADS = {
    "N/Np": Axis("n_over_np", "N/Np"),
    "M/Mp": Axis("m_over_mp", "M/Mp"),
    "N/Ncl": Axis("n_over_ncl", "N/Ncl"),
    "M/Mcl": Axis("m_over_mcl", "M/Mcl"),
    "N": Axis("axial_force", "Axial force N (kN)", 1e3),
    "M": Axis("moment", "Moment M (kN m)", 1e6),
    "Q": Axis("shear", "Shear Q (kN)", 1e3),
    "T": Axis("torque", "Torque T (kN m)", 1e6),
    "load_factor": Axis("load_factor", "Load factor"),
}
_OTHERS = {
    "Rt": Axis("slenderness", "Slenderness Np/Ncl = √(3 (1 − ν²)) (fy/E) (R/t)"),
    "λ": Axis("relative_slenderness", "Relative slenderness λ = √(MNA/LBA)"),
    "χ": Axis("reduction", "Reduction χ = strength/MNA"),
    "LBA": Axis("lba", "Elastic critical load factor (LBA)"),
    "MNA": Axis("mna", "Plastic limit load factor (MNA)"),
    "row": Axis("row", "Row"),
}
_AXES = _LOADS | _OTHERS
_AXES |= {axis.column: axis for axis in _AXES.values()}
_AXES |= {"axial_force": Axis("axial_force", "Axial force N (N)"), "moment": Axis("moment", "Moment M (N mm)")}
_FAMILIAR = {" (N)": (" (kN)", 1e3), " (N mm)": (" (kN m)", 1e6)}


def axis_of(sweep: Sweep, name: str, argument: str = "x") -> Axis:
    """From the name of a column, or from a symbol such as "R/t" or "N/Np"."""
    if name in _AXES and _AXES[name].column in (*sweep.columns, "row"):
        return _AXES[name]
    if name in sweep.columns and name not in (*sweep.keys, "status", "warnings", "file"):
        return Axis(name, name.replace("_", " ").capitalize())
    try:
        key = column_name(str(address(name, quiet=True)))
    except InputError:
        key = name
    if key not in sweep.keys:
        known = [*sweep.keys, *(name for name, axis in _AXES.items() if axis.column in (*sweep.columns, "row"))]
        raise InputError(f"{argument} = {name!r}: choose from {', '.join(known)}.")
    label = "R/a" if name == "R/a" else key_label(key)
    for bare, (familiar, size) in _FAMILIAR.items():
        if label.endswith(bare):
            return Axis(key, label.removesuffix(bare) + familiar, size)
    return Axis(key, label)


def abscissae(sweep: Sweep) -> list[str]:
    """The columns worth plotting against, the best first."""
    rows = solved(sweep)
    keys = varied(sweep)
    usable = [key for key in keys if is_numeric(rows, key) or levels(rows, key) <= MOST_NAMES]
    # A second key earns a plot only if it has enough values to draw a curve through.
    chosen = usable[:1] + [key for key in usable[1:2] if is_numeric(rows, key) and levels(rows, key) > 2]
    slenderness = ["slenderness"] * (levels(rows, "slenderness") > 1)
    return (slenderness + chosen[:1] if len(keys) > _MOST_KEYS + 1 else chosen + slenderness) or ["row"]


def varied(sweep: Sweep) -> list[str]:
    """The keys that every solved row has and that differ: R/t first, then numbers, then those with most values."""
    rows = solved(sweep)
    keys = [key for key in sweep.keys if levels(rows, key) > 1 and all(row[key] is not None for row in rows)]
    return sorted(keys, key=lambda key: (key != "radius_over_thickness", not is_numeric(rows, key), -levels(rows, key)))


def ordinates(sweep: Sweep) -> list[str]:
    if sweep.analysis == "verify":
        return ["utilisation"]
    if growing_actions(sweep.case) or {f"load.{name}" for name in EndLoads._fields} & set(sweep.keys):
        return ["load_factor"]
    if column := sheared_strength(sweep.case):
        return [column]
    rows = solved(sweep)
    plastic = all(row.get("n_over_np") is not None for row in rows)
    columns = ["n_over_np", "m_over_mp"] if plastic and sweep.analysis != "buckle" else ["n_over_ncl", "m_over_mcl"]
    if not any(key.startswith(("load", "history")) for key in sweep.keys):  # A load that is only held is no strength.
        columns = [name for name, load in zip(columns, growing_end_loads(sweep.case), strict=False) if load]
    return [name for name in columns if any(abs(row[name] or 0.0) > 1e-6 for row in rows)] or ["load_factor"]


def rows_along(sweep: Sweep, x: str) -> tuple[list[Row], bool]:
    """The rows that have a place on this axis, in its order, and whether it holds numbers."""
    rows = [row | {"row": number} for number, row in enumerate(sweep.rows, 1)]
    rows = [row for row in rows if row.get(x) is not None]
    if not is_numeric([row for row in rows if row["status"] == "ok"], x):
        return rows, False
    return sorted((row for row in rows if is_numeric([row], x)), key=lambda row: row[x]), True


def family(sweep: Sweep, rows: list[Row], x: str) -> list[Series]:
    """The rows grouped by the other keys, in the order of the sweep. Empty if that makes no readable family."""
    along = x
    if x in ("slenderness", "relative_slenderness"):
        makers = ("radius_over_thickness", "cylinder.thickness", "cylinder.radius", "material.yield_stress")
        along = next((key for key in makers if key in sweep.keys and levels(rows, key) > 1), x)
    others = [key for key in sweep.keys if key not in (along, "title") and levels(rows, key) > 1]
    curves: dict[str, Series] = {}
    for row in rows:
        settings = {key: row[key] for key in others}
        curves.setdefault(as_text(settings), Series(settings, [])).rows.append(row)
    found = [series for series in curves.values() if any(row["status"] == "ok" for row in series.rows)]
    if len(others) > _MOST_KEYS or len(found) > min(MOST_NAMES, len(rows) - 1) or x == "row":
        return []
    return sorted(found, key=lambda series: min(row["row"] for row in series.rows))


def allowed(rows: Sequence[Row], rule: str, y: Axis) -> NDArray[np.float64]:
    """What a rule allows of a load, or NaN. The loads grow together, so a rule has the same share of each."""
    is_load = y.column in (*(axis.column for axis in _LOADS.values()), "reduction")
    shares = [share(row.get(rule), row.get("load_factor")) if is_load else None for row in rows]
    return np.array(shares, dtype=float) * y.of(rows)


def series_name(settings: Mapping[str, Any]) -> str:
    """What sets one curve apart, in the field's symbols.

    >>> series_name({"radius_over_length": 2, "material.yield_stress": 235, "weld": [], "weld.angle": None})
    'R/L = 2, fy (MPa) = 235, no seam weld'
    """
    return ", ".join(_setting(key, value) for key, value in settings.items() if value is not None)


def _setting(key: str, value: Any) -> str:
    try:
        target = address(key, quiet=True)
    except InputError:  # such as w0/t, which names a group of a capacity curve
        return f"{key} = {as_text(value)}"
    if not target.names and isinstance(value, list | tuple | dict):
        table = table_title(target.top).lower()
        return f"no {table}" if value in ([], ()) else f"{table} {as_text(value).strip('{}')}".strip()
    name, title = key_label(key, type(value) in (int, float)), key_title(str(target))
    symbol = title.rpartition(" ")[2]
    if target.top in ("cylinder", "material") and len(symbol) <= 2:
        name = name.replace(title, symbol)
    return f"{name} = {as_text(value)}"


def settings_of(case: Case, keys: Sequence[str]) -> Row:
    """The swept columns of a case that came out of a sweep of these keys."""
    return {column_name(key): value_used(case, key) for key in keys}


def so_far(case: Case, results: Sequence[Result]) -> Sweep:
    """The part of the case's sweep that these results cover."""
    keys = list(case.sweep)
    rows = tuple(
        settings_of(each.case, keys) | each.to_row() | {"slenderness": each.case.slenderness} for each in results
    )
    return Sweep(case, tuple(map(column_name, keys)), rows, 0.0)


def solved(sweep: Sweep) -> list[Row]:
    return [row for row in sweep.rows if row["status"] == "ok"]


def levels(rows: Sequence[Row], column: str) -> int:
    return len({as_text(row.get(column)) for row in rows})


def is_numeric(rows: Sequence[Row], column: str) -> bool:
    return all(type(row[column]) in (int, float) for row in rows)
