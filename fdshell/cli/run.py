"""`fdshell run`."""

from fdshell.cli.answer import check_out, deliver, noting_unused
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
    Settings,
    load_case,
)
from fdshell.cli.progress import announce, progress_bar
from fdshell.errors import AnalysisError


def run(
    case_file: CaseFile,
    settings: Settings = None,
    as_json: AsJson = False,
    out: Out = None,
    overwrite: Overwrite = False,
    figures: Figures = "png",
    backend: Backend = None,
    all_rules: AllRules = False,
    rules: NamedRules = None,
    quality: Quality = "B",
) -> None:
    """Find the ultimate strength of one cylinder."""
    case = load_case(case_file, settings, backend)
    check_out(out, figures)
    announce("Finding the strength", case_file, case)
    from fdshell.analyses import strength
    from fdshell.results.result import Result

    with progress_bar() as progress:
        try:
            result = strength.run(case, progress=progress, rules=rules or all_rules, quality=quality)
        except AnalysisError as error:
            result = error.result or Result.without_analysis(case, str(error))
    deliver(noting_unused(result), as_json, out, overwrite, figures)
