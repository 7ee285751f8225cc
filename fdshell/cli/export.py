"""`fdshell export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fdshell.cli.console import as_typed, print_json, warn
from fdshell.cli.options import (
    AsJson,
    Axis,
    CaseFile,
    Columns,
    Heights,
    Loads,
    Overwrite,
    RowFactors,
    Settings,
    SheetName,
    Where,
    filters_of,
    load_case,
    load_options,
)
from fdshell.cli.progress import announce, progress_bar
from fdshell.errors import InputError


class Program(StrEnum):
    calculix = "calculix"
    abaqus = "abaqus"


def export(
    case_file: CaseFile,
    to: Annotated[Program, typer.Option("--to", help="The program that will run the deck.")] = Program.calculix,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="FILE", help="The deck. Default: the case's name with .inp.")
    ] = None,
    refine: Annotated[
        float, typer.Option("--refine", metavar="FACTOR", help="Multiply the elements each way, and the increments.")
    ] = 1.0,
    design_load: Annotated[
        str | None, typer.Option("--design-load", metavar="LABEL", help="Take this design load, by label or number.")
    ] = None,
    loads: Loads = None,
    where: Where = None,
    column: Columns = None,
    sheet: SheetName = None,
    row_factors: RowFactors = None,
    axis: Axis = None,
    height: Heights = None,
    settings: Settings = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Write a solid finite-element model of the case, to check fdshell in CalculiX or Abaqus."""
    case = load_case(case_file, settings)
    deck = out or case_file.with_suffix(".inp")
    if deck.exists() and deck.samefile(case_file):
        raise InputError(f"{deck} is the case file itself. Give the deck another name with --out.")
    announce("Writing a deck", case_file, case)
    from fdshell.analyses.export import with_chosen_load, write

    reading = load_options(column, sheet, row_factors, axis, height)
    case, warnings = with_chosen_load(case, design_load, loads, filters_of(where), reading)
    with progress_bar("meshing") as report:
        warnings += write(case, deck, to.value, refine, overwrite, report)
    if deck.suffix != ".inp":
        warnings.append(f"Both programs read only files whose names end in .inp. Rename {deck} before running it.")
    if case.grid.axial or case.grid.circumferential or case.grid.layers:
        warnings.append("[grid] is fdshell's own. The deck's mesh is set by --refine.")
    if to is Program.abaqus:
        warnings.append("Decks from fdshell have been run in CalculiX, but never in Abaqus.")
    warn(warnings)
    if as_json:
        print_json({"status": "ok", "file": str(deck), "warnings": warnings})
    else:
        command = ("ccx " if to is Program.calculix else "abaqus job=") + as_typed(deck.stem)
        print(f"Wrote {deck}. In its folder, run: {command}\nIts first lines say where to read the strength.")
