"""`fdshell scatter`."""

from typing import Annotated

import typer

from fdshell.cli.answer import check_out, deliver, resumable
from fdshell.cli.options import (
    AsJson,
    Backend,
    CaseFile,
    Figures,
    Out,
    Overwrite,
    Scheduler,
    Settings,
    Workers,
    load_case,
)
from fdshell.cli.progress import announce, progress_bar


def scatter(
    case_file: CaseFile,
    samples: Annotated[int, typer.Option("--samples", metavar="N", help="More extend an earlier run in --out.")] = 100,
    seed: Annotated[
        int | None,
        typer.Option("--seed", metavar="S", help="Of the first sample; the next is S + 1. Default: the case's."),
    ] = None,
    thickness_cov: Annotated[
        float, typer.Option("--thickness-cov", metavar="V", help="Coefficient of variation of the thickness, as 0.03.")
    ] = 0.0,
    yield_cov: Annotated[
        float, typer.Option("--yield-cov", metavar="V", help="Coefficient of variation of the yield stress, as 0.07.")
    ] = 0.0,
    settings: Settings = None,
    as_json: AsJson = False,
    out: Out = None,
    overwrite: Overwrite = False,
    figures: Figures = "png",
    workers: Workers = None,
    scheduler: Scheduler = None,
    backend: Backend = None,
) -> None:
    """Find how the strength scatters with random imperfections, and its 5 % fractile."""
    case = load_case(case_file, settings, backend)
    check_out(out, figures)
    announce("Sampling the strength", case_file, case)
    from fdshell.analyses.scatter import solve_scatter

    with resumable(out), progress_bar(time_left=True) as progress:
        found = solve_scatter(case, samples, seed, (thickness_cov, yield_cov), out, workers, scheduler, progress)
    deliver(found, as_json, out, overwrite, figures)
