"""Whether a structure carries every one of its design loads."""

import math
import os
import time
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any, Unpack

from fdshell.analyses import strength
from fdshell.batch.batch import Batch
from fdshell.batch.store import Store
from fdshell.batch.workers import open_workers
from fdshell.case import Case, require_case, require_true_loads
from fdshell.case.loads import ACTIONS, DesignLoad
from fdshell.case.parts import end_loads_of, growing_actions, held_end_loads, unused_tables
from fdshell.design.loads import bare, check_of, labelled, likeness, stated, under
from fdshell.design.table import with_table
from fdshell.errors import AnalysisError, InputError
from fdshell.notices import announcing
from fdshell.readers.load_tables import LoadOptions
from fdshell.results.result import Result
from fdshell.results.verification import Verification

_PERFECT = (
    "The wall has no imperfection, so these utilisations are too low for a real one: a thin wall may carry under half "
    'as much. Add an [[imperfection]], such as a shape = "weld_depression" at each joint, or compare `fdshell check`.'
)
_ELASTIC = "The steel is taken as elastic, and real steel may yield first. Give material.model and a yield_stress."
HELD_FAILURE = "held loads alone"


@announcing
def verify(
    case: Case,
    *,
    loads: Any = None,
    where: Mapping[str, Any] | None = None,
    factor: float = 1.0,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    progress: Callable[[str, float], None] | None = None,
    **reading: Unpack[LoadOptions],
) -> Verification:
    """Solve each design load at its own ratio, or the [load] if there are none. `passes` is the verdict.

    Parameters
    ----------
    loads : a CSV or xlsx file, a DataFrame or a list of dicts
        One load case for each row, in place of the case's own. The headers are force, moment, shear and torque, or
        Fx, Fy, Fz, Mx, My and Mz with z upward, and give the units.
    where
        Keeps the rows of `loads` that have these values, as {"location": "tower top"}.
    column, sheet, row_factors, axis
        How to read `loads`, as the options of these names say: column={"force": "P (kN)"}, row_factors="apply".
    factor
        A safety factor on the loads that grow. The utilisations include it.

    The others are those of `sweep`. If a load has no strength, AnalysisError is raised; its `result` holds the rest.
    """
    require_case(case)
    folder = None if out is None else Path(out)
    found = solve_verification(*with_table(case, loads, where, **reading), factor, folder, workers, scheduler, progress)
    if out is not None:
        found.save(out, overwrite=overwrite)
    if found.status != "ok":
        raise AnalysisError(found.status, found)
    return found


def solve_verification(
    case: Case,
    notes: Sequence[str],
    doubts: Sequence[str],
    factor: float,
    folder: Path | None,
    workers: int | None,
    scheduler: Any,
    progress: Callable[[str, float], None] | None,
) -> Verification:
    started, loads, base = time.perf_counter(), loads_to_carry(case, factor), bare(case)
    distinct = {likeness(case, load): load for load in loads}
    cases = {ends: loaded for ends, load in distinct.items() if (loaded := under(base, load)) is not None}
    with open_workers(strength.run, workers, scheduler) as solver:
        results = Batch(solver, Store(folder), len(cases), progress).solve(cases)
    return verification_of(case, loads, results, factor, notes, doubts, time.perf_counter() - started)


def loads_to_carry(case: Case, factor: float) -> list[DesignLoad]:
    """Refuses a case, or a safety factor, that can have no utilisation."""
    if isinstance(factor, bool) or not isinstance(factor, Real) or not 1 <= factor < math.inf:
        raise InputError(f"factor = {factor!r}: give a safety factor of 1 or more, such as 1.1.")
    if case.history is not None:
        raise InputError("a [history] prescribes a deformation, which has no utilisation. Remove it, and give loads.")
    loads = labelled(case) or stated(case) or [DesignLoad(label="the loads on the wall")] * (case.load is None)
    if not loads:
        raise InputError(
            'there is no load to carry. Add a [[design_load]] with, say, force = "4 MN" and moment = "30 MN*m", or '
            "give a table with --loads. load.axial and load.bending are only a ratio."
        )
    if not growing_actions(case) and not any(any(end_loads_of(load)) for load in loads):
        raise InputError("every design load is zero. Give one a force, a moment, a shear or a torque.")
    require_true_loads(case)
    return loads


def verification_of(
    case: Case,
    loads: Sequence[DesignLoad],
    results: Mapping[DesignLoad, Result],
    factor: float,
    notes: Sequence[str],
    doubts: Sequence[str],
    seconds: float,
) -> Verification:
    # A load of zero is not solved. It is carried only if the held loads are.
    collapse = next((result for result in results.values() if HELD_FAILURE in result.status), None)
    checks = tuple(check_of(load, results.get(likeness(case, load), collapse), factor) for load in loads)
    solved = [result for result in results.values() if result.load_factor]
    governing = min(solved, key=lambda result: result.load_factor or 0.0, default=None)
    cautions = [*doubts, *[_PERFECT] * (not any(flaw.amplitude for flaw in case.imperfections))]
    cautions += [_ELASTIC] * (case.material.model == "elastic") + of_any_verdict(case, factor)
    return Verification(case, checks, governing, seconds, float(factor), (*notes, *_of_wall_loads(case)), (*cautions,))


def of_any_verdict(case: Case, factor: float) -> list[str]:
    warnings = unused_tables(case, "verify")
    if factor != 1 and _held(case):
        warnings.append(f"The safety factor is not applied to {', '.join(_held(case))}. Give those as factored values.")
    return warnings


def _held(case: Case) -> list[str]:
    names = [name for name in ACTIONS if getattr(case, name) and name not in growing_actions(case)]
    return [f"[{name}]" for name in ["held_load"] * any(held_end_loads(case)) + names]


def _of_wall_loads(case: Case) -> list[str]:
    kinds = {"Held under every load": _held(case), "Growing with every load": [f"[{n}]" for n in growing_actions(case)]}
    return [f"{kind}: {', '.join(names)}." for kind, names in kinds.items() if names]
