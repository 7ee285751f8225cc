"""`fdshell curve`."""

from fdshell.cli.answer import check_out, deliver, resumable
from fdshell.cli.console import tell
from fdshell.cli.options import (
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
)
from fdshell.cli.progress import progress_bar
from fdshell.cli.sweep import read_variants


def curve(
    case_file: CaseFile,
    table: Cases = None,
    column: Columns = None,
    sheet: SheetName = None,
    settings: Settings = None,
    as_json: AsJson = False,
    out: Out = None,
    overwrite: Overwrite = False,
    figures: Figures = "png",
    workers: Workers = None,
    scheduler: Scheduler = None,
    backend: Backend = None,
    rules: NamedRules = None,
    quality: Quality = "B",
) -> None:
    """Fit a capacity curve to the LBA, MNA and strength of many cases.

    The cases are those of [sweep] or of a table. With neither, the yield stress is varied. The curve is drawn beside
    those of EN 1993-1-6, or of the rules named.
    """
    variants = read_variants(case_file, table, choices_of(column, sheet), settings, backend)
    check_out(out, figures)
    tell(f"Solving the LBA, MNA and strength of the cases of {case_file}")
    from fdshell.analyses.curve import solve_curve

    with resumable(out), progress_bar(time_left=True) as progress:
        found = solve_curve(variants, out, workers, scheduler, progress, rules or True, quality)
    deliver(found, as_json, out, overwrite, figures)
