"""`fdshell verify`."""

import typer

from fdshell.cli.answer import check_out, deliver, resumable
from fdshell.cli.failures import NOT_CARRIED
from fdshell.cli.options import (
    AsJson,
    Axis,
    Backend,
    CaseFile,
    Columns,
    Factor,
    Figures,
    GammaM,
    Heights,
    KGmnia,
    Loads,
    Out,
    Overwrite,
    Quality,
    Route,
    RowFactors,
    Scheduler,
    Screen,
    Settings,
    SheetName,
    StandardName,
    Where,
    Workers,
    filters_of,
    load_case,
    load_options,
)
from fdshell.cli.progress import announce, progress_bar


def verify(
    case_file: CaseFile,
    loads: Loads = None,
    where: Where = None,
    column: Columns = None,
    sheet: SheetName = None,
    row_factors: RowFactors = None,
    axis: Axis = None,
    height: Heights = None,
    factor: Factor = 1.0,
    quality: Quality = "B",
    standard: StandardName = None,
    route: Route = "gmnia",
    gamma_m: GammaM = 1.1,
    k_gmnia: KGmnia = 1.0,
    screen: Screen = None,
    settings: Settings = None,
    as_json: AsJson = False,
    out: Out = None,
    overwrite: Overwrite = False,
    figures: Figures = "png",
    workers: Workers = None,
    scheduler: Scheduler = None,
    backend: Backend = None,
) -> None:
    """Say whether the structure carries every design load.

    Each [[design_load]], or each row of --loads, is solved at its own ratio; with neither, the [load] is. The exit
    status is 0 only for a pass, and 1 for a failure or a result too close to call.
    """
    case = load_case(case_file, settings, backend)
    announce("Checking the design loads", case_file, case)
    from fdshell.analyses.verify import solve_verification
    from fdshell.design.standard import terms_of
    from fdshell.design.table import with_table

    terms = terms_of(factor, standard, route, quality, gamma_m, k_gmnia, screen)
    case, notes, doubts = with_table(
        case, loads, filters_of(where), **load_options(column, sheet, row_factors, axis, height)
    )
    check_out(out, figures)
    with resumable(out), progress_bar(time_left=not terms.screen) as progress:
        found = solve_verification(case, notes, doubts, terms, out, workers, scheduler, progress)
    deliver(found, as_json, out, overwrite, figures)
    if not found.passes:
        raise typer.Exit(NOT_CARRIED)
