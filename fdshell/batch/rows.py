"""Filling the table of a sweep, whichever analysis its cases get."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from fdshell.batch.store import Store
from fdshell.batch.tasks import BAD_INPUT, Analysis
from fdshell.batch.variants import Variants
from fdshell.batch.workers import open_workers
from fdshell.case import Case
from fdshell.errors import InputError

Row = dict[str, Any]

_BETWEEN_REPORTS = 1000  # cases, while they are prepared


class Method(NamedTuple):
    """How a case becomes a row. `columns` reads what `solve` returns. For `variety`, see `Store`."""

    name: str
    solve: Analysis
    columns: Callable[[Any], Row]
    variety: Callable[[Case], str] = lambda case: ""


def solve_rows(
    variants: Variants,
    base: Case,
    method: Method,
    known: Callable[[int, Case], Row],
    folder: Path | None,
    workers: int | None,
    scheduler: Any,
    progress: Callable[[str, float], None] | None,
) -> list[Row]:
    """A row for each variant of `base`. `known` gives the columns that need no solving, from its number and case."""
    with open_workers(method.solve, workers, scheduler) as solve:
        store = Store(folder, method.variety)

        def columns(answer: Any, case: Case) -> Row:
            return method.columns(answer) | {"slenderness": case.slenderness, "file": store.file_of(case)}

        rows: list[Row] = []
        for number, changes in enumerate(variants, 1):
            if progress is not None and number % _BETWEEN_REPORTS == 0:
                progress(f"preparing case {number:,} of {len(variants):,}", 0.0)
            rows.append(variants.settings(changes))
            try:
                case = base.replace(changes)
            except InputError as error:
                rows[-1]["status"] = f"{BAD_INPUT}{error}"
                continue
            found = store.find(case)
            rows[-1] |= ({} if found is None else columns(found, case)) | known(number, case)
        pending = {number: changes for number, changes in enumerate(variants) if "status" not in rows[number]}

        def report(done: int) -> None:
            if progress is not None and pending:
                progress(f"{len(rows) - len(pending) + done} of {len(rows)} cases", done / len(pending))

        report(0)
        tasks = ((number, base.replace(changes)) for number, changes in pending.items())
        for done, (number, outcome) in enumerate(solve(tasks), 1):
            if isinstance(outcome, str):  # not kept, so that the next run tries again
                rows[number]["status"] = outcome
            else:
                case = base.replace(pending[number])  # An analysis may have changed the one that it returns.
                store.keep(outcome, case)
                rows[number] |= columns(outcome, case)
            report(done)
    return rows
