"""`fdshell buckle`."""

from typing import Annotated

import typer

from fdshell.cli.answer import check_out, deliver, noting_unused
from fdshell.cli.options import AsJson, CaseFile, Figures, Out, Overwrite, Settings, load_case
from fdshell.cli.progress import announce, progress_bar
from fdshell.errors import AnalysisError


def buckle(
    case_file: CaseFile,
    modes: Annotated[int, typer.Option("--modes", metavar="N", help="How many modes to find.")] = 6,
    prebuckling: Annotated[
        str, typer.Option("--prebuckling", metavar="STATE", help="membrane, linear or nonlinear.")
    ] = "linear",
    settings: Settings = None,
    as_json: AsJson = False,
    out: Out = None,
    overwrite: Overwrite = False,
    figures: Figures = "png",
) -> None:
    """Find the elastic critical loads and buckling modes."""
    case = load_case(case_file, settings)
    check_out(out, figures)
    announce("Finding the critical loads", case_file, case)
    from fdshell.analyses import buckling
    from fdshell.results.buckling import Buckling

    with progress_bar() as progress:
        try:
            result = buckling.buckle(case, modes=modes, prebuckling=prebuckling, progress=progress)
        except AnalysisError as error:
            result = error.result or Buckling(case, str(error), prebuckling)
    deliver(noting_unused(result), as_json, out, overwrite, figures)
