"""The strengths of many cases."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fdshell.analyses import strength
from fdshell.analyses.buckling import buckle
from fdshell.analyses.gmnia import gmnia
from fdshell.analyses.verify import verify
from fdshell.batch.rows import Method, Row, solve_rows
from fdshell.batch.variants import Variants
from fdshell.case import Case, require_case
from fdshell.design.comparison import Rules, rule_limits
from fdshell.errors import InputError
from fdshell.notices import announce, withholding
from fdshell.readers.sheets import Choices
from fdshell.results.inputs import column_name
from fdshell.results.result import Result
from fdshell.results.rows import buckling_row, gmnia_row, verification_row
from fdshell.results.showing import check_format
from fdshell.results.summary import gather_warnings
from fdshell.results.sweep import Sweep

if TYPE_CHECKING:
    import pandas


def sweep(
    case: Case,
    *,
    table: Any = None,
    column: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    analysis: str = "run",
    rules: Rules = False,
    quality: str = "B",
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    figures: str = "png",
    workers: int | None = None,
    scheduler: Any = None,
    progress: Callable[[str, float], None] | None = None,
) -> pandas.DataFrame:
    """Run every case of `case.sweep`, or of a table, and return one row for each. `status` says which have a strength.

    Parameters
    ----------
    table : a CSV or xlsx file, a DataFrame or a list of dicts
        One case for each row, as changes to `case`; the headers are keys.
    column, sheet
        The headers of keys, as {"thickness": "Wall", "ignore": ["Cost"]}, and the sheet of a workbook.
    analysis
        What each case gets: "run", "buckle", "gmnia" or "verify".
    rules, quality
        Design rules to put beside the analysis, True for every current one, and the Eurocode's fabrication class.
    out : folder
        Saves each case as it ends, and then results.csv, plots and a report. Cases found there are not run again.
    overwrite
        Replace an earlier table and report in `out`, which otherwise move to its subfolder earlier/.
    figures
        The format of the saved plots: "png", "svg" or "pdf".
    workers
        Processes to use: every core by default, and 1 for this process alone.
    scheduler : a Dask address, cluster or client
        Solve there instead.
    progress
        Called with a description and the fraction done.
    """
    require_case(case)
    check_format(figures)
    folder = None if out is None else Path(out)
    with withholding():
        variants = Variants(case, table, choices=Choices(column, sheet))
        finished = solve_sweep(variants, folder, workers, scheduler, progress, rules, quality, analysis)
    if out is not None:
        finished.save(out, overwrite=overwrite, figures=figures)
    failures = [finished.status] if finished.status != "ok" else []
    announce([*failures, *finished.warnings], "the columns `status` and `warnings`")
    return finished.table


def solve_sweep(
    variants: Variants,
    folder: Path | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: Callable[[str, float], None] | None = None,
    rules: Rules = False,
    quality: str = "B",
    analysis: str | Method = "run",
) -> Sweep:
    method = analysis if isinstance(analysis, Method) else _method(analysis, quality)
    if not variants.keys:
        raise InputError("nothing to sweep. Add a [sweep] such as radius_over_thickness = [25, 50], or give a table.")
    if rules and method.name in ("buckle", "verify"):
        raise InputError(f'rules are compared with a strength, which analysis = "{analysis}" does not give. Omit them.')
    started = time.perf_counter()
    base = variants.base if method.name in ("gmnia", "verify") else variants.base.replace({"design_load": None})
    names = tuple(rule_limits(base, rules, quality)) if rules or method.name != "gmnia" else ()
    remarks = []

    def by_rules(number: int, case: Case) -> Row:
        limits = {}
        with suppress(InputError):  # such as a history, which takes no rules
            limits = rule_limits(case, names, quality) if names else {}
        if sayings := [f"{name}: {text}" for name in limits for text in limits[name].remarks]:
            remarks.append((f"row {number}", sayings))
        return {name: rule.load_factor for name, rule in limits.items()}

    rows = tuple(solve_rows(variants, base, method, by_rules, folder, workers, scheduler, progress))
    keys, seconds = tuple(map(column_name, variants.keys)), time.perf_counter() - started
    said = gather_warnings(remarks)
    return Sweep(variants.case, keys, rows, seconds, rules=names, rule_remarks=said, analysis=method.name)


def _method(analysis: str, quality: str) -> Method:
    """Each case is one task, so an analysis of several solutions keeps to the process that it is given."""

    def variety(case: Case) -> str:
        return f"{analysis} {quality} {case.design_loads}"

    match analysis:
        case "run":
            return Method(analysis, strength.run, Result.to_row)
        case "buckle":
            return Method(analysis, partial(buckle, modes=1), buckling_row, variety)
        case "gmnia":
            return Method(analysis, partial(gmnia, quality=quality, workers=1), gmnia_row, variety)
        case "verify":
            return Method(analysis, partial(verify, workers=1), verification_row, variety)
    raise InputError(f'analysis = "{analysis}" cannot be swept. Choose run, buckle, gmnia or verify.')
