"""The strengths of many cases."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fdshell.analyses import strength
from fdshell.batch.store import Store
from fdshell.batch.tasks import BAD_INPUT
from fdshell.batch.variants import Variants
from fdshell.batch.workers import open_workers
from fdshell.case import Case, require_case
from fdshell.design.comparison import Rules, rule_limits
from fdshell.errors import InputError
from fdshell.notices import announce, withholding
from fdshell.readers.sheets import Choices
from fdshell.results.inputs import column_name
from fdshell.results.result import Result
from fdshell.results.summary import gather_warnings
from fdshell.results.sweep import Sweep

if TYPE_CHECKING:
    import pandas

_BETWEEN_REPORTS = 1000  # cases, while they are prepared


def sweep(
    case: Case,
    *,
    table: Any = None,
    column: Mapping[str, Any] | None = None,
    sheet: str | None = None,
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
    rules, quality
        Design rules to put beside the analysis, True for every current one, and the Eurocode's fabrication class.
    out : folder
        Saves each case as it ends, and then results.csv, plots and a report. Cases found there are not run again.
    overwrite
        Replace an earlier table and report in `out`, which otherwise move to its subfolder earlier/.
    workers
        Processes to use: every core by default, and 1 for this process alone.
    scheduler : a Dask address, cluster or client
        Solve there instead.
    progress
        Called with a description and the fraction done.
    """
    require_case(case)
    folder = None if out is None else Path(out)
    with withholding():
        finished = solve_sweep(
            Variants(case, table, choices=Choices(column, sheet)), folder, workers, scheduler, progress, rules, quality
        )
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
) -> Sweep:
    if not variants.keys:
        raise InputError("nothing to sweep. Add a [sweep] such as radius_over_thickness = [25, 50], or give a table.")
    started = time.perf_counter()
    base = variants.base.replace({"design_load": None})
    names = tuple(rule_limits(base, rules, quality))
    with open_workers(strength.run, workers, scheduler) as solve:
        store = Store(folder)
        rows: list[dict[str, Any]] = []
        remarks = []
        for number, changes in enumerate(variants, 1):
            if progress is not None and number % _BETWEEN_REPORTS == 0:
                progress(f"preparing case {number:,} of {len(variants):,}", 0.0)
            columns, sayings = _known_columns(base, changes, store, names, quality)
            rows.append(variants.settings(changes) | columns)
            if sayings:
                remarks.append((f"row {number}", sayings))
        pending = sum("status" not in row for row in rows)

        def report(done: int) -> None:
            if progress is not None and pending:
                progress(f"{len(rows) - pending + done} of {len(rows)} cases", done / pending)

        report(0)
        tasks = ((i, base.replace(changes)) for i, changes in enumerate(variants) if "status" not in rows[i])
        for done, (number, outcome) in enumerate(solve(tasks), 1):
            if isinstance(outcome, Result):
                store.keep(outcome)
                rows[number] |= _columns(outcome, store)
            else:  # not kept, so that the next run tries again
                rows[number]["status"] = outcome
            report(done)
    keys = tuple(map(column_name, variants.keys))
    seconds = time.perf_counter() - started
    return Sweep(variants.case, keys, tuple(rows), seconds, rules=names, rule_remarks=gather_warnings(remarks))


def _known_columns(
    base: Case, changes: dict[str, Any], store: Store, rules: Sequence[str], quality: str
) -> tuple[dict[str, Any], list[str]]:
    """What can be said of a row without solving it, and the rules' remarks. One with no status awaits solving."""
    try:
        case = base.replace(changes)
    except InputError as error:
        return {"status": f"{BAD_INPUT}{error}"}, []
    found, limits = store.find(case), {}
    if rules:
        with suppress(InputError):  # such as a history, which takes no rules
            limits = rule_limits(case, rules, quality)
    columns = ({} if found is None else _columns(found, store)) | {n: rule.load_factor for n, rule in limits.items()}
    return columns, [f"{name}: {text}" for name in limits for text in limits[name].remarks]


def _columns(result: Result, store: Store) -> dict[str, Any]:
    extra = {"slenderness": result.case.slenderness, "file": store.file_of(result.case)}
    return result.to_row() | extra
