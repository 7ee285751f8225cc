"""`fdshell reliability`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fdshell.cli.answer import check_out, resumable
from fdshell.cli.console import print_json, tell, warn
from fdshell.cli.options import (
    AsJson,
    Columns,
    Figures,
    Overwrite,
    Quality,
    Scheduler,
    SheetName,
    Where,
    Workers,
    columns_of,
    filters_of,
)
from fdshell.cli.progress import progress_bar


def reliability(
    rule: Annotated[str, typer.Argument(metavar="RULE", help='A rule that `fdshell check` names, or "solver".')],
    tests: Annotated[
        str, typer.Option("--tests", metavar="TABLE", help="iwata1993, usami1990, or your own CSV or xlsx file.")
    ] = "iwata1993",
    factors: Annotated[
        list[float] | None,
        typer.Option("--safety-factor", metavar="F", help="Give the failure probability for it. May be repeated."),
    ] = None,
    target: Annotated[
        float, typer.Option("--target", metavar="P", help="Give the safety factor for this failure probability.")
    ] = 1e-3,
    where: Where = None,
    column: Columns = None,
    sheet: SheetName = None,
    exclude: Annotated[
        list[str] | None, typer.Option("--exclude", metavar="IDS", help="Leave out these tests, as C1,C2.")
    ] = None,
    quality: Quality = "B",
    nominal_modulus: Annotated[
        bool, typer.Option("--nominal-modulus", help="Take a missing Young's modulus from the material.")
    ] = False,
    recipe: Annotated[
        str, typer.Option("--recipe", metavar="NAME", help="The solver's assumptions: typical (a fit) or blind.")
    ] = "typical",
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="Save the rows and the plot here; the solver resumes.")
    ] = None,
    overwrite: Overwrite = False,
    figures: Figures = "png",
    as_json: AsJson = False,
) -> None:
    """Compare a design rule, or the solver, with buckling tests."""
    from fdshell.analyses.reliability import reliability as compare

    filters = filters_of(where)
    options: dict[str, Any] = {"safety_factors": factors} if factors else {}
    check_out(out, figures)
    tell(f"Comparing {rule} with the tests in {tests}")
    with resumable(out if rule == "solver" else None), progress_bar() as progress:
        result = compare(
            rule,
            tests,
            target=target,
            where=filters,
            column=columns_of(column),
            sheet=sheet,
            exclude=[name.strip() for names in exclude or () for name in names.split(",")],
            quality=quality,
            nominal_modulus=nominal_modulus,
            recipe=recipe,
            out=out,
            overwrite=overwrite,
            figures=figures,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
            **options,
        )
    warn(result.warnings)
    if as_json:
        print_json(result.to_dict())
    else:
        print(result)
