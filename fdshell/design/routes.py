"""The three routes of EN 1993-1-6:2007 to a buckling resistance. Every load of the cases here grows."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fdshell.case import Case
from fdshell.case.loads import DesignLoad
from fdshell.design.by_rules import by_rule
from fdshell.design.demand import Demand, demand_of, has_laps_or_kinks, kinds_of
from fdshell.design.equivalent import COLUMN_CURVES, DIMPLE_PARAMETER
from fdshell.design.judging import Judged, Solvers
from fdshell.design.loads import check_of, under
from fdshell.design.shapes import Shape, is_column, shapes_for
from fdshell.errors import AnalysisError
from fdshell.model.column import column_strength, euler_load
from fdshell.model.problem import ideal_problem_of
from fdshell.results.result import Result
from fdshell.results.standard import Route, Standard
from fdshell.rules import en1993_2007
from fdshell.rules.en1993_2007 import reduction_factor
from fdshell.rules.verdict import FIRST_ORDER
from fdshell.solver.plastic_limit import plastic_limit

_MNA_LBA = "the MNA/LBA route, and which curve it takes for a mixed load, are from memory"
_BOW = "the bow stands for column curve {} of EN 1993-1-1, which goes by how the tube is made and not by its class"


def by_route(
    case: Case, loads: Sequence[DesignLoad], standard: Standard, factor: float, solvers: Solvers
) -> list[Judged]:
    cases = {i: loaded for i, load in enumerate(loads) if (loaded := under(case, load))}
    if standard.route == "gmnia":
        found = _gmnia(cases, standard, solvers)
    elif standard.route == "mna-lba":
        found = {i: _mna_lba(_perfect(loaded), standard.quality, solvers) for i, loaded in cases.items()}
    else:
        found = {i: _stress_design(_perfect(loaded), standard.quality) for i, loaded in cases.items()}
    return [
        _judged(load, found[i], factor * standard.gamma_m) if i in found else Judged(check_of(load, None))
        for i, load in enumerate(loads)
    ]


def _perfect(case: Case) -> Case:
    return case.replace({"imperfection": None}) if case.imperfections else case


def _judged(load: DesignLoad, found: Judged, factor: float) -> Judged:
    """With the load's name and the factors."""
    route = found.route
    assert route is not None
    utilisation = factor / route.resistance if route.resistance else None
    check = replace(
        check_of(load, None),
        utilisation=utilisation,
        error_estimate=route.error_estimate,
        status=route.status,
        warnings=found.check.warnings,
        critical_height=found.check.critical_height,
        critical_strake=found.check.critical_strake,
    )
    strakes = tuple(factor * used for used in route.strakes)
    return Judged(check, found.result, replace(route, utilisation=utilisation, strakes=strakes))


def _found(
    route: Route, warnings: Sequence[str] = (), height: float | None = None, strake: int | None = None
) -> Judged:
    blank = check_of(DesignLoad(), None)
    return Judged(replace(blank, warnings=(*warnings,), critical_height=height, critical_strake=strake), route=route)


def _gmnia(cases: dict[int, Case], standard: Standard, solvers: Solvers) -> dict[int, Judged]:
    shapes, trials, found = {}, dict[tuple[int, str], Case](), {}
    for i, loaded in cases.items():
        perfect = _perfect(loaded)
        solvers.tell("choosing the imperfections")
        try:
            shapes[i] = shapes_for(perfect, demand_of(perfect, standard.quality), standard.quality, solvers.modes_of)
        except AnalysisError as error:
            found[i] = _found(Route("gmnia", str(error).rstrip(".")))
            continue
        trials |= {(i, shape.name): perfect.replace({"imperfection": shape.flaws or None}) for shape in shapes[i]}
        if loaded.imperfections:
            shapes[i].append(own := Shape("the case's own imperfection", []))
            trials[i, own.name] = loaded
    results = solvers.strengths(trials)
    for i, own_shapes in shapes.items():
        found[i] = _weakest({shape.name: results[i, shape.name] for shape in own_shapes}, standard)
    return found


def _weakest(results: dict[str, Result], standard: Standard) -> Judged:
    """One with no strength counts as the weakest, as it may be."""
    name, result = min(results.items(), key=lambda pair: pair[1].load_factor or 0.0)
    if result.status != "ok":
        return _found(Route("gmnia", f"with {name}, {result.status}"))
    quality, strength = standard.quality, result.load_factor or 0.0
    unconfirmed = [
        f"the equivalent depth of class {quality}, {DIMPLE_PARAMETER[quality]:g} times the gauge length or 25 t, and "
        "that it covers residual stress",
        f"k_GMNIA = {standard.k_gmnia:g} is yours to justify, by a known case that buckles in a like way",
        "the standard also asks whether 10 % less depth is worse, which `fdshell gmnia` shows and this check does not",
    ]
    if result.limit == "deformation":
        unconfirmed.append("the limit on the wall's rotation, which stands for the largest tolerable deformation")
    if any(flaw.shape == "bow" for flaw in result.case.imperfections):
        unconfirmed.append(_BOW.format(COLUMN_CURVES[quality][0]))
    # Another shape may lie lower within its own error.
    error = max(
        1 - (each.load_factor or 0.0) * (1 - (each.error_estimate or 0.0)) / strength for each in results.values()
    )
    steps = {shape: each.load_factor or 0.0 for shape, each in results.items()}
    route = Route("gmnia", "ok", None, standard.k_gmnia * strength, error, steps, name, (*unconfirmed,))
    return _found(route, result.warnings, result.critical_height, result.critical_strake)._replace(result=result)


def _mna_lba(perfect: Case, quality: str, solvers: Solvers) -> Judged:
    demand = demand_of(perfect, quality)
    try:
        buckling = solvers.buckling(perfect)
        mna, mna_error, estimated = _plastic_reference(perfect, demand, solvers)
    except AnalysisError as failure:
        return _found(Route("mna-lba", str(failure).rstrip(".")))
    if not (lba := buckling.load_factor):
        basis = "the plastic limit, as nothing buckles"
        return _found(Route("mna-lba", "ok", None, mna, mna_error, {"MNA": mna}, basis, (_MNA_LBA, *estimated)))
    mode, sections = buckling.modes[0], demand.sections
    slenderness = math.sqrt(mna / lba)
    chi, alpha, curve = _reduction(demand, slenderness, lba)
    unconfirmed = [_MNA_LBA, *estimated]
    unconfirmed += [f"alpha = {alpha:g} for lobes in class {quality}"] * (quality != "B" and curve != "meridional")
    # The elastic branch of a curve does not depend on the MNA.
    error = max(buckling.error_estimate or 0.0, mna_error * (chi * mna < 0.999 * alpha * lba))
    steps = {"LBA": lba, "MNA": mna, "slenderness": slenderness, "alpha": alpha, "chi": chi}
    basis = f"LBA {lba:.4g} and MNA {mna:.4g}, so a slenderness of {slenderness:.3g}, on the curve for {curve} buckling"
    height = float(mode.x[abs(mode.radial).max(axis=1).argmax()])
    strake = int(sections.strake[abs(sections.heights - height).argmin()]) + 1
    warnings = [warning for warning in buckling.warnings if not warning.startswith("At this load")]  # MNA covers yield.
    return _found(
        Route("mna-lba", "ok", None, chi * mna, error, steps, basis, (*unconfirmed,)), warnings, height, strake
    )


def _plastic_reference(perfect: Case, demand: Demand, solvers: Solvers) -> tuple[float, float, list[str]]:
    """The MNA and its error. If that finds no limit, the standard's estimate, with a doubt that says so."""
    try:
        return *plastic_limit(ideal_problem_of(perfect), lambda stage, fraction: solvers.tell(f"MNA, {stage}")), []
    except AnalysisError as failure:
        if perfect.openings or has_laps_or_kinks(demand.sections.shell):  # Membrane theory would overrate those.
            raise
        first_yield = 1 / float(np.max(demand.total.von_mises / demand.sections.resistances.yielding))
        return first_yield, 0.0, [f"the first yield of the membrane stresses stands in for the MNA, as {failure}"]


def _reduction(demand: Demand, slenderness: float, lba: float) -> tuple[float, float, str]:
    """chi, alpha and the name of their curve. It is the meridional one wherever that compression matters.

    Where it hardly does, it still takes its share of the critical load on its own curve.
    """
    sections, forces = demand.sections, demand.total
    used = sections.resistances.shares(forces)[0]
    at = int(used.argmax())
    alpha_x, alpha_lobes = float(sections.step("alpha_x")[at]), float(sections.step("alpha_theta")[at])
    chi_x, chi_lobes = reduction_factor(slenderness, alpha_x, 0.2), reduction_factor(slenderness, alpha_lobes, 0.4)
    kinds = kinds_of(demand)
    if kinds.meridional and (not kinds.lobed or chi_x <= chi_lobes):
        return chi_x, alpha_x, "meridional"
    share = min(lba * float(np.max(forces.compression / sections.thickness / sections.step("sigma_x_Rcr"))), 1.0)
    return min(1 / (share / chi_x + (1 - share) / chi_lobes), chi_lobes), alpha_lobes, "hoop or shear"


def _stress_design(perfect: Case, quality: str) -> Judged:
    verdict, warnings = by_rule(perfect, en1993_2007.RULE.name, quality)
    if not verdict.in_scope or verdict.utilisation is None:
        return _found(Route("stress", f"stress design {verdict.reason}"))
    used, basis, unconfirmed = verdict.utilisation, "the formulas of Annex D", verdict.unconfirmed
    strakes = tuple(each["utilisation"] for each in verdict.strakes)
    resistance = 1 / max(used, 1e-12)
    if is_column(perfect, demand := demand_of(perfect, quality)):
        curve, imperfection_factor = COLUMN_CURVES[quality]
        force = float(np.max(2 * math.pi * demand.sections.radius * demand.total.even))
        if resistance * force > FIRST_ORDER * euler_load(perfect):
            resistance = _with_sway(perfect, used, force, imperfection_factor)
            basis += f", and column curve {curve} of EN 1993-1-1"
            unconfirmed += ("the column and its second-order moments are added to stress design by Perry's formula",)
    place = next(each for each in verdict.strakes if each["strake"] == verdict.critical_strake)
    route = Route("stress", "ok", None, resistance, None, verdict.values, basis, unconfirmed, strakes)
    return _found(route, warnings, place["height"], verdict.critical_strake)


def _with_sway(case: Case, used: float, force: float, imperfection_factor: float) -> float:
    """The factor R at which R (axial + (bow + rest)/(1 - R N/Ncr)) = 1. Alone, N then gives the column curve."""
    assert case.plastic_force
    critical, alone = force / euler_load(case), force / column_strength(case, imperfection_factor)
    axial = min(force / case.plastic_force, used)
    bow = (alone - force / case.plastic_force) * (1 - critical / alone)
    linear = bow + used + critical
    return 2 / (linear + math.sqrt(linear**2 - 4 * axial * critical))


def why_they_differ(demand: Demand) -> list[str]:
    """The reasons that hold for this wall and load."""
    kinds, sections, forces = kinds_of(demand), demand.sections, demand.total
    at = int(demand.used.argmax())
    bends, stepped = abs(forces.bending[at]) > abs(forces.even[at]), len(set(sections.thickness.tolist())) > 1
    reasons = {
        "GMNIA solves this wall with imperfections of one shape and depth. The other two routes reduce the resistance "
        "of a perfect wall by curves that lie under many tests, whatever their imperfections were.": True,
        "Stress design takes the largest bending stress as if it acted all round, and stops at first yield. The "
        "numerical routes let the stress spread, which in a stocky tube adds up to 27 %.": bends,
        "For shear and pressure, stress design takes each strake as if the whole bay had its thickness. The numerical "
        "routes count the help of the thicker strakes.": kinds.lobed and stepped,
        "Lobes matter here as well as meridional compression. MNA/LBA then takes the meridional curve for the whole "
        "load, which is severe on the part that makes the lobes.": kinds.lobed and kinds.meridional,
        "Lobes still carry load as they deepen, so a GMNIA under pressure or shear may end at a limit of deformation, "
        "and above the other routes.": kinds.lobed and not kinds.meridional,
    }
    return [reason for reason, holds in reasons.items() if holds]
