"""The distribution of the strength, over random imperfections, thicknesses and yield stresses."""

import math
import os
import random
import time
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path
from statistics import NormalDist
from typing import Any

from fdshell.analyses import strength
from fdshell.batch.batch import Batch
from fdshell.batch.store import Store
from fdshell.batch.tasks import BAD_INPUT
from fdshell.batch.workers import open_workers
from fdshell.case import Case, require_case
from fdshell.case.flaws import LAST_SEED
from fdshell.case.parts import unused_tables
from fdshell.design.loads import bare
from fdshell.errors import AnalysisError, InputError
from fdshell.notices import announcing
from fdshell.results.result import Result
from fdshell.results.scatter import Scatter
from fdshell.solver.progress import Progress

_MOST_SAMPLES = 100_000
_MOST_COV = 0.3


@announcing
def scatter(
    case: Case,
    *,
    samples: int = 100,
    seed: int | None = None,
    thickness_cov: float = 0.0,
    yield_cov: float = 0.0,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> Scatter:
    """The strengths of many cylinders that differ in their random imperfection, and the 5 % fractile.

    The samples have the seeds `seed`, `seed` + 1, and so on, by default from that of the case. A sample depends on its
    own seed alone. `thickness_cov` and `yield_cov` are the coefficients of variation of two lognormal factors with a
    mean of 1, each the same for the whole wall. The other parameters are those of `sweep`. If a sample has no strength,
    AnalysisError holds the whole result.
    """
    require_case(case)
    folder = None if out is None else Path(out)
    found = solve_scatter(case, samples, seed, (thickness_cov, yield_cov), folder, workers, scheduler, progress)
    if out is not None:
        found.save(out, overwrite=overwrite)
    if found.status != "ok":
        raise AnalysisError(found.status, found)
    return found


def solve_scatter(
    case: Case,
    samples: int,
    seed: int | None,
    covs: tuple[float, float],
    folder: Path | None,
    workers: int | None,
    scheduler: Any,
    progress: Progress | None,
) -> Scatter:
    _refuse_unfit(case, covs)
    seeds, base, started = _seeds(case, samples, seed), _base(case, any(covs)), time.perf_counter()
    factors = {seed: _factors(seed, covs) for seed in seeds}
    cases, results = {}, {}
    for seed in seeds:
        try:
            cases[seed] = base.replace(_changes(base, seed, *factors[seed]))
        except InputError as error:  # such as a wall that has become too thick for the theory
            results[seed] = Result.without_analysis(base, f"{BAD_INPUT}{error}")
    with open_workers(strength.run, workers, scheduler) as solver:
        results |= Batch(solver, Store(folder), len(cases), progress).solve(cases)
    rows = tuple(
        {"seed": seed, "thickness_factor": factors[seed][0], "yield_factor": factors[seed][1]} | results[seed].to_row()
        for seed in seeds
    )
    found = Scatter(case, rows, float(covs[0]), float(covs[1]), weakest=None, notes=tuple(_notes(case)), seconds=0.0)
    weakest = None if found.weakest_seed is None else _with_shape(results[found.weakest_seed], progress)
    return replace(found, weakest=weakest, seconds=time.perf_counter() - started)


def _with_shape(result: Result, progress: Progress | None) -> Result:
    """Workers and the store keep no shapes, so it is solved again. A cluster's case may be too large for that."""
    try:
        return strength.run(result.case, progress=progress and (lambda stage, _: progress(f"weakest: {stage}", 1.0)))
    except (InputError, AnalysisError):
        return result


def _base(case: Case, sizes_vary: bool) -> Case:
    changes: dict[str, Any] = {}
    # Shares of Np and Mp would follow each sample's own wall, and hide its scatter.
    if sizes_vary and case.load and case.load.axial is not None:
        force, moment = case.reference_loads
        changes |= {"load.force": f"{force!r} N", "load.moment": f"{moment!r} N*mm"}
    if sizes_vary and case.held_load and case.held_load.axial:
        changes["held_load.force"] = f"{case.held_load.force!r} N"
    return bare(case).replace(changes)


def _factors(seed: int, covs: tuple[float, float]) -> list[float]:
    """Python promises the same `random()` for a seed in every version."""
    draw, deviations = random.Random(seed).random, [math.sqrt(math.log1p(cov**2)) for cov in covs]
    return [math.exp(each * NormalDist().inv_cdf(draw()) - each**2 / 2) for each in deviations]


def _changes(base: Case, seed: int, on_thickness: float, on_yield: float) -> dict[str, Any]:
    numbers = [number for number, flaw in enumerate(base.imperfections, 1) if flaw.shape == "random"]
    changes: dict[str, Any] = {f"imperfection.{number}.seed": seed for number in numbers}
    stepped = bool(base.to_dict().get("strake"))
    for number, strake in enumerate(base.strakes, 1):
        wall, steel = (f"strake.{number}", f"strake.{number}.material") if stepped else ("cylinder", "material")
        if on_thickness != 1:
            changes[f"{wall}.thickness"] = f"{on_thickness * strake.thickness!r} mm"
        for name in ("yield_stress", "bounding_stress"):
            if on_yield != 1 and (stress := getattr(strake.material, name)):
                changes[f"{steel}.{name}"] = on_yield * stress
    return changes


def _seeds(case: Case, samples: int, seed: int | None) -> range:
    if seed is None:
        seed = next((flaw.seed for flaw in case.imperfections if flaw.seed is not None), 0)
    if not isinstance(samples, Integral) or not 1 <= samples <= _MOST_SAMPLES:
        raise InputError(f"samples = {samples!r}: give a whole number from 1 to {_MOST_SAMPLES}.")
    if not isinstance(seed, Integral) or not 0 <= seed <= LAST_SEED + 1 - samples:
        raise InputError(f"seed = {seed!r}: give a whole number from 0 to {LAST_SEED + 1 - samples}.")
    return range(seed, seed + samples)


def _refuse_unfit(case: Case, covs: tuple[float, float]) -> None:
    for name, cov in zip(("thickness_cov", "yield_cov"), covs, strict=True):
        if not isinstance(cov, Real) or not 0 <= float(cov) <= _MOST_COV:
            raise InputError(f"{name} = {cov!r}: give a fraction from 0 to {_MOST_COV}, such as 0.05 for 5 %.")
    if case.history:
        raise InputError("[history] has no strength to scatter. Replace it with [load].")
    if covs[1] and case.material.model in ("elastic", "table"):
        raise InputError(
            f'yield_cov cannot change material.model = "{case.material.model}". Leave it out, or choose a model '
            "that material.yield_stress sets."
        )
    if not any(covs) and not any(flaw.shape == "random" and flaw.amplitude for flaw in case.imperfections):
        raise InputError(
            'nothing scatters. Add an [[imperfection]] with shape = "random" and a root mean square such as '
            'amplitude = "0.3 thickness", or give a coefficient of variation for the thickness or the yield stress.'
        )


def _notes(case: Case) -> list[str]:
    notes = unused_tables(case)
    if any(flaw.shape == "random" and flaw.sign == "worst" for flaw in case.imperfections):
        notes.append(
            'With imperfection.sign = "worst", each sample is the weaker of a field and its reverse. That lowers the '
            "distribution and doubles the work. Remove the key."
        )
    return notes
