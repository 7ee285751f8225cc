"""A rule, or the solver, against a table of buckling tests."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fdshell.batch.store import Store
from fdshell.batch.workers import open_workers
from fdshell.errors import AnalysisError, InputError
from fdshell.evidence.predictions import by_rule, by_solver
from fdshell.evidence.reading import read_tests, select
from fdshell.evidence.recipe import RECIPES, with_nominal_modulus
from fdshell.notices import announcing
from fdshell.results.reliability import Prediction, Reliability
from fdshell.rules.catalogue import find_rule
from fdshell.rules.rule import Choices

SOLVER = "solver"
_FEW_TESTS = 30


@announcing
def reliability(
    rule: str,
    tests: str | os.PathLike[str] = "iwata1993",
    *,
    safety_factors: Sequence[float] = (1.0, 1.1, 1.34, 1.5, 2.0),
    target: float = 1e-3,
    where: Mapping[str, Any] | None = None,
    column: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    exclude: Sequence[str] = (),
    quality: str = "B",
    nominal_modulus: bool = False,
    recipe: str = "typical",
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    figures: str = "png",
    workers: int | None = None,
    scheduler: Any = None,
    progress: Callable[[str, float], None] | None = None,
) -> Reliability:
    """Statistics of test over prediction, with the failure probabilities that follow.

    `rule` is the name of a rule, or "solver". `tests` is "iwata1993", "usami1990" or a CSV or xlsx file. `where` keeps
    the rows with these values in these columns, and `exclude` drops rows by id. `nominal_modulus` fills in a missing
    Young's modulus from the material. The solver's `recipe` is "typical", whose imperfection is fitted to "iwata1993",
    or "blind". The other parameters are those of `sweep`.

    >>> round(reliability("iwata1993").statistics["bending"].mean, 2)
    1.18
    """
    try:
        chosen = None if rule == SOLVER else find_rule(rule)
    except InputError as error:
        raise InputError(f'{error} Or give "{SOLVER}" for the analysis.') from None
    choices = Choices(quality)
    if recipe not in RECIPES:
        raise InputError(f"recipe = {recipe!r} is not known. Choose {' or '.join(RECIPES)}.")
    for factor in safety_factors:
        if not (math.isfinite(factor) and factor > 0):
            raise InputError(f"A safety factor must be a positive number, such as 1.5, not {factor:g}.")
    if not 0 < target < 1:
        raise InputError(f"target = {target:g} must be a probability between 0 and 1, such as 1e-3.")
    specimens, warnings = read_tests(tests, column, sheet)
    specimens = select(specimens, where or {}, [exclude] if isinstance(exclude, str) else exclude)
    if nominal_modulus:
        specimens = [with_nominal_modulus(specimen) for specimen in specimens]
    if chosen is None:
        from fdshell.analyses import strength

        with open_workers(strength.run, workers, scheduler) as solve:
            predictions = by_solver(specimens, recipe, solve, Store(None if out is None else Path(out)), progress)
        if recipe == "typical" and tests == "iwata1993":
            warnings.append('The typical imperfection is a fit to these compression tests. The recipe "blind" is not.')
    else:
        predictions = [by_rule(chosen, specimen, choices) for specimen in specimens]
        if chosen.basis == "allowable":
            warnings.append("This rule gives allowable stresses: its own margin is already in the ratios.")
        warnings += [f"Unconfirmed: {doubt}." for doubt in sorted({row.remark for row in predictions} - {""})]
    warnings += _sample_warnings(predictions)
    result = Reliability(rule, Path(tests).name, tuple(predictions), tuple(safety_factors), target, tuple(warnings))
    result = replace(result, recipe=None if chosen else recipe)
    if not result.statistics and not any(row.failed for row in predictions):
        raise InputError(_too_few(result))
    if out is not None:
        result.save(out, overwrite=overwrite, figures=figures)
    if not result.statistics:
        raise AnalysisError(_too_few(result), result)
    return result


def _too_few(result: Reliability) -> str:
    left_out = max((row for row in result.rows if row.reason), key=lambda row: row.failed, default=None)
    example = f" Test {left_out.id} is left out: {left_out.reason}." if left_out else ""
    return f"{result.rule} predicts fewer than two tests under either loading, too few for statistics.{example}"


def _sample_warnings(predictions: Sequence[Prediction]) -> list[str]:
    warnings = []
    for loading in sorted({row.loading for row in predictions}):
        count = sum(row.ratio is not None for row in predictions if row.loading == loading)
        if 0 < count < _FEW_TESTS:
            warnings.append(f"The {loading} tests number only {count}, too few to trust a small failure probability.")
    if failed := [row.id for row in predictions if row.failed]:
        warnings.append(f"The solver gave no trustworthy answer for {', '.join(failed)}; the statistics omit them.")
    return warnings
