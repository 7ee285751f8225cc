"""`fdshell size`."""

from typing import Annotated

import typer

from fdshell.cli.answer import check_out, deliver, resumable
from fdshell.cli.console import tell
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


def size(
    case_file: CaseFile,
    step: Annotated[
        str | None, typer.Option("--step", metavar="MM", help='Plates come in multiples of this, as 1 or "1/16 in".')
    ] = None,
    factor: Factor = 1.0,
    rule: Annotated[
        str | None, typer.Option("--rule", metavar="NAME", help="Size by this design rule, not by the analysis.")
    ] = None,
    quality: Quality = "B",
    uniform: Annotated[bool, typer.Option("--uniform", help="Give the strakes one thickness.")] = False,
    keep: Annotated[
        list[int] | None, typer.Option("--keep", metavar="N", help="Leave this strake as it is. May be repeated.")
    ] = None,
    thin_upward: Annotated[
        bool, typer.Option("--thin-upward/--no-thin-upward", help="No strake is thicker than one below it.")
    ] = True,
    standard: StandardName = None,
    route: Route = "gmnia",
    gamma_m: GammaM = 1.1,
    k_gmnia: KGmnia = 1.0,
    screen: Screen = None,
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
    """Find a light wall that carries every design load, with a thickness for each strake.

    With --out, the new case is saved as sized.toml, and the same command goes on after an interruption.
    """
    case = load_case(case_file, settings, backend)
    announce("Sizing the wall", case_file, case)
    from fdshell.analyses.size import solve_sizing
    from fdshell.design.sized import Brief
    from fdshell.design.standard import terms_of
    from fdshell.design.table import with_table

    loaded = with_table(case, loads, filters_of(where), **load_options(column, sheet, row_factors, axis, height))
    terms = terms_of(factor, standard, route, quality, gamma_m, k_gmnia, screen, rule)
    brief = Brief(*loaded, terms, step, uniform, keep or (), thin_upward)
    check_out(out, figures)
    with resumable(None if rule else out), progress_bar() as progress:
        found = solve_sizing(brief, out, workers, scheduler, progress)
    deliver(found, as_json, out, overwrite, figures)
    if out is not None:
        from fdshell.results.files import free_name
        from fdshell.results.storage import inputs_of

        tell(f"The case with this wall is {out / free_name(out, 'sized.toml', inputs_of(found))}.")
