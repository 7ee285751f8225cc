"""`fdshell interaction`."""

from typing import Annotated

import typer

from fdshell.cli.answer import check_out, deliver, resumable
from fdshell.cli.options import (
    AllRules,
    AsJson,
    Backend,
    CaseFile,
    Figures,
    NamedRules,
    Out,
    Overwrite,
    Quality,
    Scheduler,
    Settings,
    Workers,
    load_case,
    overrides_of,
    refuse_swept,
)
from fdshell.cli.progress import announce, progress_bar


def interaction(
    case_file: CaseFile,
    points: Annotated[int, typer.Option("--points", metavar="N", help="Points on each curve, its ends included.")] = 9,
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
    """Trace the strength from pure compression to pure bending.

    Each [[design_load]] of the case gets a utilisation, and a [sweep] gives a family of curves.
    """
    case = load_case(case_file, settings, backend)
    refuse_swept(overrides_of(settings, backend), case.sweep)
    check_out(out, figures)
    announce("Tracing the interaction diagram", case_file, case)
    from fdshell.analyses.interaction import solve_interaction

    with resumable(out), progress_bar(time_left=True) as progress:
        found = solve_interaction(case, points, out, workers, scheduler, progress, rules or all_rules, quality)
    deliver(found, as_json, out, overwrite, figures)
