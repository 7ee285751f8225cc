"""`fdshell check`."""

from typing import Annotated

import typer

from fdshell.cli.answer import check_out
from fdshell.cli.console import print_json, tell, warn
from fdshell.cli.options import (
    AsJson,
    Axis,
    CaseFile,
    Columns,
    Figures,
    Heights,
    Loads,
    Out,
    Overwrite,
    Quality,
    RowFactors,
    Settings,
    SheetName,
    Where,
    filters_of,
    load_case,
    load_options,
)


def check(
    case_file: CaseFile,
    quality: Quality = "B",
    rules: Annotated[
        list[str] | None, typer.Option("--rule", metavar="NAME", help="Only this rule. May be repeated.")
    ] = None,
    historical: Annotated[bool, typer.Option("--historical", help="Add the superseded rules.")] = False,
    details: Annotated[bool, typer.Option("--details", help="Print each rule's intermediate values.")] = False,
    level: Annotated[
        str,
        typer.Option("--level", metavar="LEVEL", help="Service level for Iwata and N-284: design, I to IV, or test."),
    ] = "design",
    material_constant: Annotated[
        float | None, typer.Option("--material-constant", metavar="A", help="Iwata's constant a. Default: fy/E.")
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
) -> None:
    """List what each design rule allows the cylinder to carry."""
    case = load_case(case_file, settings)
    check_out(out, figures)
    from fdshell.analyses.check import check as check_case

    result = check_case(
        case,
        quality=quality,
        rules=rules,
        historical=historical,
        level=level,
        material_constant=material_constant,
        loads=loads,
        where=filters_of(where),
        **load_options(column, sheet, row_factors, axis, height),
    )
    warn(result.warnings)
    if out is not None:
        result.save(out, overwrite=overwrite, figures=figures)
        tell(f"Saved in {out}; open {out / 'report.html'}.")
    if as_json:
        print_json(result.to_dict())
    else:
        print(result.summary(details))
