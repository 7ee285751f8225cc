"""`fdshell gmnia`."""

from typing import Annotated

import typer

from fdshell.cli.answer import check_out, deliver, resumable
from fdshell.cli.options import (
    AsJson,
    Axis,
    Backend,
    CaseFile,
    Columns,
    Figures,
    Heights,
    Loads,
    Out,
    Overwrite,
    Quality,
    RowFactors,
    Scheduler,
    Settings,
    SheetName,
    Where,
    Workers,
    filters_of,
    load_case,
    load_options,
)
from fdshell.cli.progress import announce, progress_bar


def gmnia(
    case_file: CaseFile,
    quality: Quality = "B",
    shapes: Annotated[
        list[str] | None,
        typer.Option("--shape", metavar="NAME", help="mode, sine, weld_depression, dimple, bow or own. Repeatable."),
    ] = None,
    depths: Annotated[
        list[float] | None,
        typer.Option("--depth", metavar="SHARE", help="A share of the class's depth, beside 0 and 1. May be repeated."),
    ] = None,
    loads: Loads = None,
    where: Where = None,
    column: Columns = None,
    sheet: SheetName = None,
    row_factors: RowFactors = None,
    axis: Axis = None,
    height: Heights = None,
    settings: Settings = None,
    as_json: AsJson = False,
    out: Out = None,
    overwrite: Overwrite = False,
    figures: Figures = "png",
    workers: Workers = None,
    scheduler: Scheduler = None,
    backend: Backend = None,
) -> None:
    """Follow the Eurocode's numerical route: LBA, MNA and GMNIA."""
    case = load_case(case_file, settings, backend)
    check_out(out, figures)
    announce("Solving the LBA, MNA and GMNIA", case_file, case)
    from fdshell.analyses.gmnia import DEPTHS, solve_gmnia, with_its_load

    reading = load_options(column, sheet, row_factors, axis, height)
    case, of_the_load = with_its_load(case, loads, filters_of(where), reading)
    with resumable(out), progress_bar() as progress:
        found = solve_gmnia(case, quality, shapes, depths or DEPTHS, out, workers, scheduler, progress, of_the_load)
    deliver(found, as_json, out, overwrite, figures)
