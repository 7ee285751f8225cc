"""A capacity curve, fitted to the reference resistances and the strengths of many cases."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fdshell.analyses import strength
from fdshell.analyses.buckling import buckle
from fdshell.analyses.sweep import solve_sweep
from fdshell.batch.rows import Method
from fdshell.batch.variants import Variants
from fdshell.case import Case, require_case
from fdshell.design.comparison import Rules
from fdshell.design.families import families, require_scalable, yield_stresses
from fdshell.design.fitting import fit_capacity
from fdshell.design.loads import bare
from fdshell.errors import AnalysisError, InputError
from fdshell.model.problem import ideal_problem_of
from fdshell.notices import announcing, withholding
from fdshell.readers.sheets import Choices
from fdshell.results.curve import CapacityCurve, CurvePoint, Group
from fdshell.results.gmnia import Reference
from fdshell.results.result import Result
from fdshell.results.rows import references
from fdshell.results.showing import check_format
from fdshell.results.sweep import Sweep
from fdshell.solver.plastic_limit import plastic_limit
from fdshell.solver.progress import Progress

_STANDARDS = ("en1993-1-6:2007", "en1993-1-6:2g")
_WELDED = (
    "The residual stress of [weld] grows with the yield stress. It can buckle a slender wall almost by itself, so the "
    "elastic points need not share one alpha. The standard's curves have an imperfection in its place."
)


@announcing
def curve(
    case: Case,
    *,
    table: Any = None,
    column: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    rules: Rules = True,
    quality: str = "B",
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    figures: str = "png",
    workers: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> CapacityCurve:
    """The LBA, MNA and strength of each case of `case.sweep` or of a table, and the capacity curve that fits them.

    With neither, the yield stress is varied. `rules` are drawn beside the curve: by default both editions of
    EN 1993-1-6. The other parameters are those of `sweep`. If a case has no answer, or the points do not fix a curve,
    AnalysisError is raised, and its `result` holds the rest.
    """
    require_case(case)
    check_format(figures)
    folder = None if out is None else Path(out)
    variants = Variants(case, table, choices=Choices(column, sheet))
    found = solve_curve(variants, folder, workers, scheduler, progress, rules, quality)
    if out is not None:
        found.save(out, overwrite=overwrite, figures=figures)
    if found.status != "ok":
        raise AnalysisError(found.status, found)
    return found


def solve_curve(
    variants: Variants,
    folder: Path | None,
    workers: int | None,
    scheduler: Any,
    progress: Progress | None,
    rules: Rules,
    quality: str,
) -> CapacityCurve:
    _refuse_unfit(variants.base)
    if not variants.keys:
        variants = Variants(_over_yield_stresses(variants.case, progress or (lambda stage, fraction: None)))
    method = Method("curve", _point, CurvePoint.to_row, lambda case: "curve")
    names = _STANDARDS if rules is True else rules
    return fitted(solve_sweep(variants, folder, workers, scheduler, progress, names, quality, method))


def fitted(sweep: Sweep) -> CapacityCurve:
    rows = sweep.rows
    cases = {place: case for place, case in enumerate(sweep.cases()) if case and rows[place]["status"] == "ok"}
    members, notes = families(sweep.keys, rows, cases)
    groups = []
    for settings, places in members:
        slenderness, reduction = ([rows[p][name] for p in places] for name in ("relative_slenderness", "reduction"))
        groups.append(Group(settings, tuple(places), *fit_capacity(slenderness, reduction)))
    notes += [_WELDED] * any(case.welds for case in cases.values())
    return CapacityCurve(sweep.case, sweep, tuple(groups), tuple(notes))


def _point(case: Case, progress: Progress) -> CurvePoint:
    _refuse_unfit(case)
    lba, mna = _references(case, progress)
    try:
        found = strength.run(bare(case), progress=progress)
    except AnalysisError as error:
        found = error.result or Result.without_analysis(case, str(error))
    return CurvePoint(**vars(replace(found, case=case)), lba=lba, mna=mna)


def _references(case: Case, progress: Progress) -> tuple[Reference, Reference]:
    """The LBA and the MNA, which are those of the perfect shell with no residual stress."""
    perfect = bare(case).replace({"imperfection": None, "weld": None})
    try:
        critical = buckle(perfect, modes=1, progress=progress)
        status = "ok" if critical.load_factor else "nothing buckles under these loads"
        lba = Reference(status, critical.load_factor, critical.error_estimate)
    except AnalysisError as error:
        lba = Reference(str(error), None, None)
    try:
        return lba, Reference("ok", *plastic_limit(ideal_problem_of(perfect), progress))
    except AnalysisError as error:
        return lba, Reference(str(error), None, None)


def _over_yield_stresses(case: Case, progress: Progress) -> Case:
    require_scalable(case)
    with withholding():
        lba, mna = _references(case, lambda stage, fraction: progress(f"slenderness: {stage}", 0.0))
    if (slenderness := references(lba, mna, None)["relative_slenderness"]) is None:
        raise AnalysisError(f"The case has no slenderness: {lba.status if lba.status != 'ok' else mna.status}.")
    return case.replace({"sweep": {"material.yield_stress": yield_stresses(case, slenderness)}})


def _refuse_unfit(case: Case) -> None:
    if case.history:
        raise InputError("[history] has no resistance to a load. Replace it with [load].")
    if case.analysis.theory == "axisymmetric":
        raise InputError('the LBA and the MNA of a capacity curve need analysis.theory = "shell". Remove the key.')
    if any(strake.material.model == "elastic" for strake in case.strakes):
        raise InputError('material.model = "elastic" has no plastic limit. Remove it and give material.yield_stress.')
