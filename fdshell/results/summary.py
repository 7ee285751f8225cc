"""Results in words: the same tables serve the console, the notebook and the report."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from fdshell.case.parts import base_moment, growing_actions
from fdshell.wording.inputs import key_label
from fdshell.wording.table import Table, as_text, figures, percent, ratio

if TYPE_CHECKING:
    from fdshell.case import Case

_STATED = {"load.force": ("Stated N (kN)", 1e3), "load.moment": ("Stated M (kN m)", 1e6)}
_STATED |= {"load.shear": ("Stated Q (kN)", 1e3), "load.torque": ("Stated T (kN m)", 1e6)}
_STATED |= {f"held_{key}": (title.replace("Stated", "Held"), unit) for key, (title, unit) in _STATED.items()}
_SHEARS = {"shear": ("Q (kN)", 1e3), "torque": ("T (kN m)", 1e6)}
_ROUNDING = 1e-7  # of Ncl or Mcl: what is left of a load that equilibrium holds at zero


class Summarised:
    """Shows a result that has a `case` and `warnings` as its `tables()`, in plain text and in a notebook."""

    def tables(self) -> list[Table]:
        raise NotImplementedError

    def text(self: Any) -> str:
        """The summary without the warnings."""
        title = f"{self.case.title}\n" if self.case.title else ""
        return title + "\n\n".join(map(str, self.tables()))

    def __repr__(self: Any) -> str:
        return "\n".join([self.text(), *(f"warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self: Any) -> str:
        return as_html(self.case.title, self.tables(), self.warnings)


def as_html(title: str, tables: Iterable[Table], warnings: Iterable[str]) -> str:
    """How every result shows in a notebook."""
    parts = [f"<b>{escape(title)}</b>", *(table.__html__() for table in tables if table.rows)]
    parts += [f"<p><b>Warning:</b> {escape(warning)}</p>" for warning in warnings]
    return f"<div>{''.join(parts)}</div>"


def shear_rows(result: Any) -> list[tuple[str, str]]:
    """For a strength or a critical load."""
    case, rows = result.case, []
    if result.shear:
        rows.append(("Shear", f"{figures(result.shear, 1e3)} kN"))
        if case.cylinder.support == "cantilever":
            moment = base_moment(case, result.moment, result.shear)
            rows.append(("Moment at the base", f"{figures(moment, 1e6)} kN m, without that of the sway"))
    return rows + [("Torque", f"{figures(result.torque, 1e6)} kN m")] * bool(result.torque)


def pressure_rows(case: Case, factor: float) -> list[tuple[str, str]]:
    """The pressures that grow, at this load factor."""

    def shown(pressure: float) -> str:
        size = abs(factor * pressure)
        return f"{figures(size)} MPa" if size >= 1 else f"{figures(size, 1e-3)} kPa"

    def with_side(pressure: float) -> str:
        return shown(pressure) + (" external" if pressure > 0 else " internal" if pressure else "")

    rows, growing = [], growing_actions(case)
    if case.pressure and "pressure" in growing:
        bottom, top = with_side(case.pressure.bottom), with_side(case.pressure.top)
        rows.append(("Pressure", top if bottom == top else f"{bottom} at the bottom, {top} at the top"))
    if case.wind and "wind" in growing:
        rows.append(("Wind", f"{shown(case.wind.pressure)} of stagnation pressure"))
    return rows


def sign_rows(result: Any) -> list[tuple[str, str]]:
    """What "worst" found, for the number of half-waves and for the sign."""
    rows = [("Half-waves", f"{result.worst_half_waves}, the weakest number")] * bool(result.worst_half_waves)
    if result.other_sign_load_factor is None or not result.load_factor:
        return rows
    which = "as given"
    if numbers := result.reversed_imperfections:
        which = "reversed" + f" in imperfection {', '.join(map(str, numbers))}" * (len(result.case.imperfections) > 1)
    gain = abs(result.other_sign_load_factor / result.load_factor) - 1
    return [*rows, ("Worse sign", f"{which}; the other gives {100 * gain:.1f} % more")]


def has_load_factor(case: Case) -> bool:
    """Whether the load factor says more than N/Np and M/Mp do."""
    if case.history is not None:
        return False
    return case.load is None or case.load.axial is None or bool(growing_actions(case))


def force_and_moment(row: Mapping[str, Any]) -> list[float | None]:
    pairs = ((row.get("axial_force"), row.get("n_over_ncl")), (row.get("moment"), row.get("m_over_mcl")))
    return [0.0 if relative is not None and abs(relative) < _ROUNDING else load for load, relative in pairs]


def shear_columns(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Of "shear" and "torque", those that some row has. A table leaves the others out."""
    return [name for name in _SHEARS if any(row.get(name) for row in rows)]


def shear_header(shears: Sequence[str]) -> list[str]:
    return [_SHEARS[name][0] for name in shears]


def shear_cells(row: Mapping[str, Any], shears: Sequence[str]) -> list[str]:
    return [figures(row.get(name), _SHEARS[name][1]) for name in shears]


def strength_header(case: Case, shears: Sequence[str] = (), elastic: bool = False) -> list[str]:
    ratios = ["N/Np", "M/Mp"] if case.plastic_force and not elastic else ["N/Ncl", "M/Mcl"]
    loads = ["N (kN)", "M (kN m)", *shear_header(shears)]
    return [*ratios, *loads, *["Load factor"] * has_load_factor(case), "Error", "Limit"]


def strength_cells(row: Mapping[str, Any], case: Case, shears: Sequence[str] = (), elastic: bool = False) -> list[str]:
    """One line under `strength_header`, from `Result.to_row`."""
    ratios = ("n_over_np", "m_over_mp") if case.plastic_force and not elastic else ("n_over_ncl", "m_over_mcl")
    force, moment = force_and_moment(row)
    return [
        *(ratio(row.get(name)) for name in ratios),
        *(figures(force, 1e3), figures(moment, 1e6), *shear_cells(row, shears)),
        *[figures(row.get("load_factor"))] * has_load_factor(case),
        percent(row.get("error_estimate")),
        row.get("limit") or "no strength",
    ]


def settings_header(settings: Iterable[str]) -> list[str]:
    return [_STATED[key][0] if key in _STATED else key_label(key) for key in settings]


def settings_cells(settings: Mapping[str, Any]) -> list[str]:
    return [
        as_text(value / _STATED[key][1] if key in _STATED and type(value) in (int, float) else value)
        for key, value in settings.items()
    ]


def gather_warnings(places: Sequence[tuple[str, Sequence[str]]]) -> tuple[str, ...]:
    """Each distinct warning once, with the places where it arose."""
    where: dict[str, list[str]] = {}
    for place, warnings in places:
        for warning in warnings:
            where.setdefault(warning, []).append(place)
    return tuple(
        f"{'; '.join(found[:3])}{f' and {len(found) - 3} more' if found[3:] else ''}: {warning}"
        for warning, found in where.items()
    )
