"""Results in words: the same tables serve the console, the notebook and the report."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from fdshell.case.parts import base_moment, growing_actions
from fdshell.case.wall import is_tapered, reference_radius
from fdshell.reports import failure
from fdshell.reports.inputs import key_label
from fdshell.reports.table import Table, as_text, figures, percent, ratio

if TYPE_CHECKING:
    from fdshell.case import Case
    from fdshell.results.result import Result

_LIMITS = {
    "peak": "the load reached a maximum",
    "bifurcation": "the wall became unstable and buckled into another shape",
    "deformation": "a limit of strain or rotation came before any peak",
    "history": "the prescribed history ran to its end",
}
_YIELD_IN_TENSION = "yield: the wall yielded through its thickness in tension"
_STATED = {"load.force": ("Stated N (kN)", 1e3), "load.moment": ("Stated M (kN m)", 1e6)}
_STATED |= {"load.shear": ("Stated Q (kN)", 1e3), "load.torque": ("Stated T (kN m)", 1e6)}
_STATED |= {f"held_{key}": (title.replace("Stated", "Held"), unit) for key, (title, unit) in _STATED.items()}
_SHEARS = {"shear": ("Q (kN)", 1e3), "torque": ("T (kN m)", 1e6)}
_THROUGH = 0.99  # of the thickness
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


def strength_table(result: Result) -> Table:
    case = result.case
    rows = _strength_rows(result) if result.status == "ok" else [("No strength", result.status)]
    slenderness = f"R/t = {case.cylinder.radius_over_thickness:.4g}, R/L = {case.cylinder.radius_over_length:.3g}"
    if is_tapered(case.strakes):
        slenderness = f"R/t = {reference_radius(case.strakes) / case.cylinder.thickness:.4g} at the narrower end"
    slenderness += f", Np/Ncl = {case.slenderness:.3g}" if case.slenderness else ""
    strake = f", for strake {case.strakes.index(case.reference_strake) + 1}" if case.strakes[1:] else ""
    rows.append(("Slenderness", slenderness + strake))
    rows.append(("Time", f"{result.seconds:.2f} s" + (f" ({result.backend})" if result.backend else "")))
    return Table(rows)


def _strength_rows(result: Result) -> list[tuple[str, str]]:
    row, rows = result.to_row(), []
    force, moment = _loads(row)
    if force:
        rows.append(("Axial force", f"{figures(force, 1e3)} kN ({_ratios('N', result.n_over_np, result.n_over_ncl)})"))
    if moment:
        rows.append(("Moment", f"{figures(moment, 1e6)} kN m ({_ratios('M', result.m_over_mp, result.m_over_mcl)})"))
    rows += shear_rows(result) + pressure_rows(result.case, row["load_factor"])
    if has_load_factor(result.case):
        rows.append(("Load factor", f"{figures(result.load_factor)} on the loads that grow"))
    error = "none" if result.error_estimate is None else f"{percent(result.error_estimate)} of the strength"
    limit = _YIELD_IN_TENSION if _yields_in_tension(result) else f"{result.limit}: {_LIMITS[row['limit']]}"
    rows += [("Limit", limit), ("Error estimate", error), *sign_rows(result)]
    if result.critical_height is not None and (place := failure.place_of(result)):
        rows.append(("Failure place", failure.in_words(result.case, place).replace("°", " degrees")))
    if result.flaw_spread:
        rows.append(("Tiny flaws", f"move the strength by {percent(result.flaw_spread)}; the lowest is given"))
    if result.ductility_peak is not None:
        later = f", {result.ductility_95:#.3g} at 95 % of it" if result.ductility_95 is not None else ""
        one_sided = result.grids[-1].symmetry in ("none", "half length") or result.history is not None
        if later and not one_sided and result.case.analysis.theory == "shell":
            later += ' (may be lower with analysis.symmetry = "none")'
        rows.append(("Ductility", f"{result.ductility_peak:#.3g} at the peak{later}"))
    return rows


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
    """What `imperfection.sign = "worst"` found."""
    if result.other_sign_load_factor is None or not result.load_factor:
        return []
    which = "as given"
    if numbers := result.reversed_imperfections:
        which = "reversed" + f" in imperfection {', '.join(map(str, numbers))}" * (len(result.case.imperfections) > 1)
    gain = abs(result.other_sign_load_factor / result.load_factor) - 1
    return [("Worse sign", f"{which}; the other gives {100 * gain:.1f} % more")]


def _yields_in_tension(result: Result) -> bool:
    """A wall that nothing compresses loses its stiffness by yielding through, which is no buckle."""
    case = result.case
    force, moment = case.reference_loads
    squeezed = case.pressure and max(case.pressure.bottom, case.pressure.top) > 0
    if (
        force > 0
        or moment
        or result.shear
        or result.torque
        or squeezed
        or case.wind
        or case.friction
        or case.solid
        or case.history
    ):
        return False
    stretched = bool(force or case.pressure or case.liquid) and "self_weight" not in growing_actions(case)
    yielded = result.shape is not None and result.shape.yielded.max() > _THROUGH
    return stretched and yielded and result.limit != "deformation"


def has_load_factor(case: Case) -> bool:
    """Whether the load factor says more than N/Np and M/Mp do."""
    if case.history is not None:
        return False
    return case.load is None or case.load.axial is None or bool(growing_actions(case))


def _ratios(symbol: str, plastic: float | None, classical: float | None) -> str:
    pairs = (("p", plastic), ("cl", classical))
    return ", ".join(f"{symbol}/{symbol}{name} = {value:#.3g}" for name, value in pairs if value is not None)


def _loads(row: Mapping[str, Any]) -> list[float | None]:
    pairs = ((row.get("axial_force"), row.get("n_over_ncl")), (row.get("moment"), row.get("m_over_mcl")))
    return [0.0 if relative is not None and abs(relative) < _ROUNDING else load for load, relative in pairs]


def shear_columns(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Of "shear" and "torque", those that some row has. A table leaves the others out."""
    return [name for name in _SHEARS if any(row.get(name) for row in rows)]


def shear_header(shears: Sequence[str]) -> list[str]:
    return [_SHEARS[name][0] for name in shears]


def shear_cells(row: Mapping[str, Any], shears: Sequence[str]) -> list[str]:
    return [figures(row.get(name), _SHEARS[name][1]) for name in shears]


def strength_header(case: Case, shears: Sequence[str] = ()) -> list[str]:
    ratios = ["N/Np", "M/Mp"] if case.plastic_force else ["N/Ncl", "M/Mcl"]
    loads = ["N (kN)", "M (kN m)", *shear_header(shears)]
    return [*ratios, *loads, *["Load factor"] * has_load_factor(case), "Error", "Limit"]


def strength_cells(row: Mapping[str, Any], case: Case, shears: Sequence[str] = ()) -> list[str]:
    """One line under `strength_header`, from `Result.to_row`."""
    ratios = ("n_over_np", "m_over_mp") if case.plastic_force else ("n_over_ncl", "m_over_mcl")
    force, moment = _loads(row)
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
