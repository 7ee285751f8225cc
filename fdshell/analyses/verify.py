"""Whether a structure carries every one of its design loads."""

import os
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

from fdshell.analyses import strength
from fdshell.batch.batch import Batch
from fdshell.batch.store import Store
from fdshell.batch.workers import open_workers
from fdshell.case import Case, require_case
from fdshell.design.as_given import as_given
from fdshell.design.loads import bare, likeness
from fdshell.design.table import with_table
from fdshell.design.verdict import loads_to_carry, verification_of
from fdshell.errors import AnalysisError
from fdshell.notices import announcing
from fdshell.readers.load_tables import LoadOptions
from fdshell.results.result import Result
from fdshell.results.verification import Verification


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
    column, sheet, row_factors, axis, height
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
    with open_workers(strength.run, workers, scheduler) as solver:
        store = Store(folder)

        def solve(cases: dict[Any, Case]) -> dict[Any, Result]:
            return Batch(solver, store, len(cases), progress).solve(cases) if cases else {}

        judged = dict(zip(distinct, as_given(base, list(distinct.values()), factor, solve), strict=True))
    return verification_of(case, loads, judged, factor, notes, doubts, time.perf_counter() - started)
