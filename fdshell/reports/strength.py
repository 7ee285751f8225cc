"""The table of one strength."""

from fdshell.case.parts import growing_actions
from fdshell.case.wall import is_tapered, reference_radius
from fdshell.reports import failure
from fdshell.reports.pier import pier_rows
from fdshell.results.result import Result
from fdshell.results.summary import force_and_moment, has_load_factor, pressure_rows, shear_rows, sign_rows
from fdshell.wording.inputs import WHAT_NP_COUNTS
from fdshell.wording.table import Table, figures, percent

_PARTS = {"along": "along the axis", "around": "round the wall", "through": "through it", "limit": "at the limit"}
_LIMITS = {
    "peak": "the load reached a maximum",
    "bifurcation": "the wall became unstable and buckled into another shape",
    "deformation": "a limit of strain or rotation came before any peak",
    "history": "the prescribed history ran to its end",
}
_YIELD_IN_TENSION = "yield: the wall yielded through its thickness in tension"
_THROUGH = 0.99  # of the thickness


def strength_table(result: Result) -> Table:
    case = result.case
    rows = _strength_rows(result) if result.status == "ok" else [("No strength", result.status)]
    slenderness = f"R/t = {case.cylinder.radius_over_thickness:.4g}, R/L = {case.cylinder.radius_over_length:.3g}"
    if is_tapered(case.strakes):
        slenderness = f"R/t = {reference_radius(case.strakes) / case.cylinder.thickness:.4g} at the narrower end"
    slenderness += f", Np/Ncl = {case.slenderness:.3g}" if case.slenderness else ""
    strake = f", for strake {case.strakes.index(case.reference_strake) + 1}" if case.strakes[1:] else ""
    rows.append(("Slenderness", slenderness + strake))
    if case.plastic_force and (case.ribs or case.openings):
        rows.append(("Np and Mp", WHAT_NP_COUNTS))
    rows.append(("Time", f"{result.seconds:.2f} s" + (f" ({result.backend})" if result.backend else "")))
    return Table(rows)


def _strength_rows(result: Result) -> list[tuple[str, str]]:
    row, rows = result.to_row(), []
    force, moment = force_and_moment(row)
    if force:
        rows.append(("Axial force", f"{figures(force, 1e3)} kN ({_ratios('N', result.n_over_np, result.n_over_ncl)})"))
    if moment:
        rows.append(("Moment", f"{figures(moment, 1e6)} kN m ({_ratios('M', result.m_over_mp, result.m_over_mcl)})"))
    rows += shear_rows(result) + pier_rows(result) + pressure_rows(result.case, row["load_factor"])
    if has_load_factor(result.case):
        rows.append(("Load factor", f"{figures(result.load_factor)} on the loads that grow"))
    error = "none" if result.error_estimate is None else f"{percent(result.error_estimate)} of the strength"
    limit = _YIELD_IN_TENSION if _yields_in_tension(result) else f"{result.limit}: {_LIMITS[row['limit']]}"
    if result.history and result.limit == "deformation":
        limit = "deformation: the wall deformed too far, and the history stopped before its end"
    rows += [("Limit", limit), ("Error estimate", error)]
    if parts := [
        f"{percent(result.error_parts[name])} {words}" for name, words in _PARTS.items() if name in result.error_parts
    ]:
        rows.append(("Its parts", ", ".join(parts)))
    rows += sign_rows(result)
    if result.critical_height is not None and (place := failure.place_of(result)):
        rows.append(("Failure place", failure.in_words(result.case, place).replace("°", " degrees")))
    if cause := failure.cause_of(result):
        rows.append(("What fails", cause))
    if result.flaw_spread:
        rows.append(("Tiny flaws", f"move the strength by {percent(result.flaw_spread)}; the lowest is given"))
    if result.ductility_peak is not None:
        later = f", {result.ductility_95:#.3g} at 95 % of it" if result.ductility_95 is not None else ""
        one_sided = result.grids[-1].symmetry in ("none", "half length") or result.history is not None
        if later and not one_sided and result.case.analysis.theory == "shell":
            later += ' (may be lower with analysis.symmetry = "none")'
        rows.append(("Ductility", f"{result.ductility_peak:#.3g} at the peak{later}"))
    return rows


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


def _ratios(symbol: str, plastic: float | None, classical: float | None) -> str:
    pairs = (("p", plastic), ("cl", classical))
    return ", ".join(f"{symbol}/{symbol}{name} = {value:#.3g}" for name, value in pairs if value is not None)
