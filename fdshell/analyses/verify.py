"""Whether a structure carries every one of its design loads."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

from fdshell.analyses import strength
from fdshell.analyses.buckling import buckle, imperfection_modes
from fdshell.batch.batch import Batch
from fdshell.batch.store import Store
from fdshell.batch.workers import open_workers
from fdshell.case import Case, require_case
from fdshell.design.judging import Solvers, Terms
from fdshell.design.standard import terms_of
from fdshell.design.table import with_table
from fdshell.design.verdict import verification_of
from fdshell.errors import AnalysisError
from fdshell.notices import announcing, withholding
from fdshell.readers.load_tables import LoadOptions
from fdshell.results.buckling import Buckling
from fdshell.results.result import Result
from fdshell.results.verification import Verification, for_a_picture


@announcing
def verify(
    case: Case,
    *,
    loads: Any = None,
    where: Mapping[str, Any] | None = None,
    factor: float = 1.0,
    standard: str | None = None,
    route: str = "gmnia",
    quality: str = "B",
    gamma_m: float = 1.1,
    k_gmnia: float = 1.0,
    screen: bool | None = None,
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
    standard, route, quality, gamma_m, k_gmnia
        A design check to "en1993-1-6" by "gmnia", "mna-lba" or "stress", with its fabrication class, its partial
        factor, and the calibration factor of a GMNIA.
    screen
        Solve only the loads that could govern, and bound the others. By default it is on under a standard.

    The others are those of `sweep`. If a load has no strength, AnalysisError is raised; its `result` holds the rest.
    """
    require_case(case)
    terms = terms_of(factor, standard, route, quality, gamma_m, k_gmnia, screen)
    folder = None if out is None else Path(out)
    found = solve_verification(*with_table(case, loads, where, **reading), terms, folder, workers, scheduler, progress)
    if out is not None:
        found.save(out, overwrite=overwrite)
    if found.status != "ok":
        raise AnalysisError(found.status, found)
    return found


def solve_verification(
    case: Case,
    notes: Sequence[str],
    doubts: Sequence[str],
    terms: Terms,
    folder: Path | None,
    workers: int | None,
    scheduler: Any,
    progress: Callable[[str, float], None] | None,
) -> Verification:
    with open_solvers(terms.factor, folder, workers, scheduler, progress) as solvers:
        return verification_of(case, terms, solvers, notes, doubts)


@contextmanager
def open_solvers(
    factor: float,
    folder: Path | None,
    workers: int | None,
    scheduler: Any,
    progress: Callable[[str, float], None] | None,
) -> Iterator[Solvers]:
    """No case is solved twice: each result is kept here, and in the folder."""
    store, known = Store(folder, lambda case: f"verdict at {factor!r}"), dict[Case, Result]()

    def tell(stage: str, fraction: float = 0.0) -> None:
        if progress is not None:
            progress(f"{len(known)} solved; {stage}" if known else stage, fraction)

    def strengths(cases: dict[Any, Case]) -> dict[Any, Result]:
        if new := {case: case for case in cases.values() if case not in known}:
            known.update(Batch(solver, store, len(new), tell).solve(new))
        return {place: known[case] for place, case in cases.items()}

    def buckling(case: Case) -> Buckling:
        return buckle(case, modes=1, progress=lambda stage, fraction: tell(f"LBA, {stage}"))

    with open_workers(_Strength(factor), workers, scheduler) as solver, withholding():
        yield Solvers(strengths, buckling, imperfection_modes, tell)


@dataclass(frozen=True)
class _Strength:
    """With as much of its shape at the limit as a picture needs, since any load may turn out to govern."""

    factor: float
    keeps_shapes = True

    def __call__(self, case: Case, progress: Callable[[str, float], None]) -> Result:
        result = strength.for_a_verdict(case, self.factor, progress)
        return replace(result, shape=result.shape and for_a_picture(result.shape), final_shape=None)
