"""The numerical route of EN 1993-1-6: LBA, MNA, and GMNIA over shapes and depths of imperfection."""

import os
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any, Unpack

from fdshell.analyses import strength
from fdshell.analyses.buckling import buckle, imperfection_modes
from fdshell.analyses.check import check
from fdshell.analyses.signs import signs_are_alike
from fdshell.batch.batch import Batch
from fdshell.batch.store import Store
from fdshell.batch.workers import open_workers
from fdshell.case import Case, require_case
from fdshell.case.flaws import default_half_waves
from fdshell.case.parts import held_end_loads, is_loaded, unused_tables
from fdshell.design.demand import demands_of
from fdshell.design.doubts import of_signs
from fdshell.design.equivalent import (
    COLUMN_CURVES,
    DIMPLE_PARAMETER,
    SHAPES,
    flaws_at_class_depth,
    scaled,
)
from fdshell.design.loads import bare, under
from fdshell.design.standard import refuse_unfit
from fdshell.design.table import with_table
from fdshell.design.verdict import loads_to_carry, units_in_doubt
from fdshell.errors import AnalysisError, InputError
from fdshell.model.column import STOCKY_COLUMN, column_slenderness
from fdshell.model.problem import ideal_problem_of, rotation_limit_of
from fdshell.notices import announcing
from fdshell.outcomes.cautions import NO_BOW, grid_is_given
from fdshell.readers.load_tables import LoadOptions
from fdshell.results.buckling import Buckling, Mode
from fdshell.results.gmnia import Gmnia, Reference, Trial
from fdshell.results.result import Result
from fdshell.rules import en1993_2007
from fdshell.rules.rule import Choices
from fdshell.solver.plastic_limit import plastic_limit
from fdshell.solver.progress import Progress

# The standard asks whether an imperfection 10 % shallower is worse.
DEPTHS = (0.25, 0.5, 0.9, 1.0)
_DEEPEST, _MOST_DEPTHS = 4, 50


@announcing
def gmnia(
    case: Case,
    *,
    quality: str = "B",
    shapes: str | Sequence[str] | None = None,
    depths: Sequence[float] = DEPTHS,
    loads: Any = None,
    where: Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **reading: Unpack[LoadOptions],
) -> Gmnia:
    """The reference resistances, the slenderness, and the least strength with the Eurocode's equivalent imperfections.

    `quality` is the fabrication quality class. `shapes` are among "mode", "sine", "weld_depression", "dimple", "bow"
    and "own", the case's; by default all but the dimple, and the bow only for a slender column. Each is tried with both
    signs. `depths` are shares of the depth of the class; 0 and 1 are always solved. Of a table of `loads`, as in
    `verify`, or of design loads with no [load], the worst by membrane theory is studied.

    The other parameters are those of `sweep`. If an analysis fails, AnalysisError holds the others.
    """
    require_case(case)
    case, of_the_load = with_its_load(case, loads, where, reading)
    folder = None if out is None else Path(out)
    found = solve_gmnia(case, quality, shapes, depths, folder, workers, scheduler, progress, of_the_load)
    if out is not None:
        found.save(out, overwrite=overwrite)
    if found.status != "ok":
        raise AnalysisError(found.status, found)
    return found


def solve_gmnia(
    case: Case,
    quality: str,
    shapes: str | Sequence[str] | None,
    depths: Sequence[float],
    folder: Path | None,
    workers: int | None,
    scheduler: Any,
    progress: Progress | None,
    of_the_load: Sequence[str] = (),
) -> Gmnia:
    _refuse_unfit(case)
    quality, depths, started = Choices(quality).quality, _checked_depths(depths), time.perf_counter()
    names = _checked_shapes(case, shapes)
    base = bare(case).replace({"weld": None})
    perfect = base.replace({"imperfection": None})

    def reporting(name: str) -> Progress:
        return lambda stage, fraction: progress(f"{name}: {stage}", 0.0) if progress else None

    with open_workers(strength.run, workers, scheduler) as solver:
        buckling, mna = _buckling(perfect, reporting("LBA")), _plastic_reference(perfect, reporting("MNA"))
        mode = buckling.modes[0] if buckling.modes else None
        if mode is None and "mode" in names:
            if shapes and buckling.status == "ok":
                raise InputError('shapes: nothing buckles under these loads, so there is no "mode". Choose another.')
            names.remove("mode")
        trials, others = _trials(base, names, quality, mode, depths, partial(Batch, solver, Store(folder)), progress)

    lba = Reference(buckling.status, buckling.load_factor, buckling.error_estimate)
    by_hand = check(perfect, quality=quality, rules=en1993_2007.RULE.name).rules[en1993_2007.RULE.name].load_factor
    notes = (*of_the_load, *_notes(case, quality, names, buckling, trials))
    seconds = time.perf_counter() - started
    return Gmnia(case, quality, lba, mna, buckling.lobes, by_hand, trials, notes, seconds, other_trials=others)


def _trials(
    base: Case,
    names: list[str],
    quality: str,
    mode: Mode | None,
    depths: list[float],
    batch_of: Callable[[int, Progress | None], Batch],
    progress: Progress | None,
) -> tuple[tuple[Trial, ...], tuple[Trial, ...]]:
    """Each shape's candidates at the full depth, then its weakest at the other depths. Returns those, and the rest."""
    cases = {("perfect", 0): base.replace({"imperfection": None})}
    tables = {}
    for name in names:
        if progress is not None:
            progress(f"scaling the shape {name}", 0.0)
        for number, flaws in enumerate(candidates(base, name, quality, mode)):
            case = base.replace({"imperfection": flaws})
            if case.fingerprint() not in {known.fingerprint() for known in cases.values()}:  # "own" may be another
                cases[name, number], tables[name, number] = case, flaws
    shapes = dict.fromkeys(name for name, _ in tables)
    batch = batch_of(len(cases) + len(shapes) * (len(depths) - 1), progress)
    full = batch.solve(cases)
    # One with no strength counts as the weakest, as it may be.
    weakest = [min((p for p in tables if p[0] == name), key=lambda p: full[p].load_factor or 0.0) for name in shapes]
    results = batch.solve(
        {
            (place[0], depth): base.replace({"imperfection": scaled(tables[place], depth)})
            for place in weakest
            for depth in depths
            if depth != 1
        }
    )
    results |= {(place[0], 1.0): full[place] for place in weakest}
    trials = [_trial(name, depth, results[name, depth]) for name in shapes for depth in depths]
    others = tuple(_trial(place[0], 1.0, full[place]) for place in tables if place not in weakest)
    return (_trial("perfect", 0.0, full["perfect", 0]), *trials), others


def candidates(case: Case, shape: str, quality: str, mode: Mode | None) -> list[list[dict[str, Any]]]:
    """The imperfection tables to try for this shape: with both signs, and a sine with the neighbouring wave numbers."""
    found = []
    for half_waves in _wave_numbers(case) if shape == "sine" else [None]:
        flaws = flaws_at_class_depth(case, shape, quality, mode, half_waves, imperfection_modes)
        found.append(flaws)
        # An imperfection's mode is found without [grid], and may then be another than this one.
        lobed = mode is not None and mode.lobes > 0 and not grid_is_given(case)
        if not signs_are_alike(case.replace({"imperfection": flaws}), mode_has_lobes=lobed and shape == "mode"):
            found.append(scaled(flaws, -1))
    return found


def _wave_numbers(case: Case) -> list[int]:
    """An odd number is not symmetric about mid-length, so it cannot go with an imposed mirror plane."""
    usual, most = default_half_waves(case.cylinder), case.cylinder.length / case.cylinder.thickness
    step = 2 if case.analysis.mirror or case.analysis.symmetry == "quarter" else 1
    return [usual, *(number for number in (usual - step, usual + step) if 1 <= number <= most)]


def _trial(shape: str, depth: float, result: Result) -> Trial:
    """The bow is a trial of its own, so the others need not ask for it."""
    return Trial(shape, depth, replace(result, warnings=tuple(w for w in result.warnings if NO_BOW not in w)))


def _buckling(perfect: Case, report: Progress) -> Buckling:
    try:
        return buckle(perfect, modes=1, prebuckling="linear", progress=report)
    except AnalysisError as error:
        return error.result or Buckling(perfect, str(error), "linear")


def _plastic_reference(perfect: Case, report: Progress) -> Reference:
    try:
        return Reference("ok", *plastic_limit(ideal_problem_of(perfect), report))
    except AnalysisError as error:
        return Reference(str(error), None, None)


def with_its_load(
    case: Case, table: Any, where: Mapping[str, Any] | None, reading: LoadOptions
) -> tuple[Case, list[str]]:
    """The case under its [load] or, with a table or only design loads, under the worst of those. Also notes on that."""
    case, _, doubts = with_table(case, table, where, **reading)
    if table is None and (not case.design_loads or set(case.to_dict().get("load", {})) - {"arm"}):
        return case, []
    loads = loads_to_carry(case, 1.0)
    used = [demand.used.max() * is_loaded(load) for demand, load in zip(demands_of(case, loads), loads, strict=True)]
    worst = loads[used.index(max(used))]
    note = f"The load is the design load {worst.label}."
    note += " It is the worst by membrane theory; `fdshell verify --standard en1993-1-6` checks all." * bool(loads[1:])
    return under(case, worst) or case, [note, *units_in_doubt(case), *doubts, *of_signs(loads)]


def _refuse_unfit(case: Case) -> None:
    if not isinstance(case, Case):
        raise InputError(f"gmnia takes a Case, not a {type(case).__name__}. Read a file with fdshell.load.")
    if case.history:
        raise InputError("[history] has no resistance to a load. Replace it with [load].")
    refuse_unfit(case)


def _checked_shapes(case: Case, shapes: str | Sequence[str] | None) -> list[str]:
    has_own = any(flaw.amplitude for flaw in case.imperfections)
    if not shapes:
        return ["mode", "sine", "weld_depression", *["bow"] * _is_slender(case), *["own"] * has_own]
    names = [shapes] if isinstance(shapes, str) else list(shapes)
    for name in names:
        if name not in SHAPES:
            raise InputError(f"shapes: {name!r} is not known. Choose from {', '.join(SHAPES)}.")
    if "own" in names and not has_own:
        raise InputError('shapes: "own" needs an [imperfection] in the case, with an amplitude that is not zero.')
    return list(dict.fromkeys(names))


def _is_slender(case: Case) -> bool:
    compressed = case.reference_loads[0] > 0 or held_end_loads(case).force > 0
    return compressed and column_slenderness(case, case.plastic_force or 0.0) > STOCKY_COLUMN


def _checked_depths(depths: Sequence[float]) -> list[float]:
    given: list[Any] = [depths] if isinstance(depths, Real | str) else list(depths)
    for depth in given:
        if not isinstance(depth, Real) or not 0 <= float(depth) <= _DEEPEST:
            raise InputError(f"depths: {depth!r} must be a share of the class's depth from 0 to {_DEEPEST}, as 0.5.")
    if len(given) > _MOST_DEPTHS:
        raise InputError(f"depths: {len(given)} are too many. The limit is {_MOST_DEPTHS}.")
    return sorted({1.0, *map(float, given)} - {0.0})


def _notes(case: Case, quality: str, shapes: list[str], buckling: Buckling, trials: Sequence[Trial]) -> list[str]:
    notes = [
        f"Unconfirmed: the depth of class {quality}, {DIMPLE_PARAMETER[quality]:g} times the gauge length or 25 t, and "
        "that it covers residual stress, have not been checked against the text of EN 1993-1-6."
    ]
    if any(trial.result.limit == "deformation" for trial in trials):
        notes.append(
            f"Unconfirmed: a wall rotation of {rotation_limit_of(case)} rad is taken as the standard's largest "
            "tolerable deformation. analysis.rotation_limit sets another."
        )
    if case.welds:
        notes.append("[weld] is left out: the equivalent imperfections already stand in for residual stress.")
    if case.imperfections and "own" not in shapes:
        notes.append('[imperfection] is left out. The shape "own" uses it.')
    if buckling.status == "ok" and not buckling.modes:
        notes.append("Nothing buckles elastically under these loads, so there is no mode and no slenderness.")
    if "bow" in shapes:
        notes.append(
            f"Unconfirmed: the bow stands for column curve {COLUMN_CURVES[quality][0]} of EN 1993-1-1, which goes by "
            "how the tube is made, not by its class. To try a bow and a dent together, give both as [[imperfection]]."
        )
    elif _is_slender(case):
        notes.append(f'{NO_BOW} among these shapes, so the resistance may be too high. Add the shape "bow".')
    return notes + unused_tables(case)
