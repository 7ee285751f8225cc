"""`fdshell sweep`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fdshell.cli.answer import check_out, deliver, resumable
from fdshell.cli.console import tell
from fdshell.cli.options import (
    AllRules,
    AsJson,
    Backend,
    CaseFile,
    Cases,
    Columns,
    Figures,
    NamedRules,
    Out,
    Overwrite,
    Quality,
    Scheduler,
    Settings,
    SheetName,
    Workers,
    choices_of,
    overrides_of,
    refuse_swept,
)
from fdshell.cli.progress import progress_bar
from fdshell.errors import InputError


def sweep(
    case_file: CaseFile,
    table: Cases = None,
    column: Columns = None,
    sheet: SheetName = None,
    analysis: Annotated[
        str, typer.Option("--analysis", metavar="NAME", help="What each case gets: run, buckle, gmnia or verify.")
    ] = "run",
    settings: Settings = None,
    as_json: AsJson = False,
    out: Out = None,
    overwrite: Overwrite = False,
    figures: Figures = "png",
    workers: Workers = None,
    scheduler: Scheduler = None,
    backend: Backend = None,
    all_rules: AllRules = False,
    rules: NamedRules = None,
    quality: Quality = "B",
) -> None:
    """Run many cases, from [sweep] or from a table.

    With --out, each case is saved as it ends, and the same command goes on after an interruption.
    """
    variants = read_variants(case_file, table, choices_of(column, sheet), settings, backend)
    check_out(out, figures)
    if variants.keys:
        unsaved = ". Nothing will be saved: add --out DIR to keep the results." * (out is None)
        tell(f"Sweeping {len(variants):,} case{'s' * (len(variants) > 1)} of {case_file}{unsaved}")
    from fdshell.analyses.sweep import solve_sweep

    with resumable(out), progress_bar(time_left=True) as progress:
        finished = solve_sweep(variants, out, workers, scheduler, progress, rules or all_rules, quality, analysis)
    deliver(finished, as_json, out, overwrite, figures)


def read_variants(
    case_file: Path, table: Path | None, choices: Any, settings: list[str] | None, backend: str | None
) -> Any:
    if case_file.suffix.lower() in (".csv", ".xlsx"):
        raise InputError(f"{case_file} is a table. Give a case file first, as: CASE --table {case_file}")
    if table is not None:
        tell(f"Reading {table}")
    from fdshell.batch.variants import load_variants

    overrides = overrides_of(settings, backend)
    with progress_bar("reading the cases"):
        variants = load_variants(case_file, overrides, table, choices)
    refuse_swept(overrides, variants.always_set)
    return variants
