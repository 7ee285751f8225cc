"""`fdshell import`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fdshell.cli.console import as_typed, print_json, warn
from fdshell.cli.options import AsJson, Columns, Overwrite, Settings, SheetName, choices_of, overrides_of
from fdshell.cli.progress import progress_bar
from fdshell.errors import InputError


class Part(StrEnum):
    tower = "tower"
    monopile = "monopile"


class Plate(StrEnum):
    mean = "mean"
    below = "below"
    above = "above"


class Order(StrEnum):
    up = "up"
    down = "down"


def import_(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A windIO turbine (.yaml), or a table (CSV or xlsx).")],
    out: Annotated[
        Path | None, typer.Option("--out", metavar="CASE", help="The case. Default: the file's name with .toml.")
    ] = None,
    part: Annotated[Part | None, typer.Option("--part", help="Of a windIO file. Default: the tower.")] = None,
    base: Annotated[
        str | None, typer.Option("--base", metavar="LEVEL", help='Start at this level, as "15 m", or this named row.')
    ] = None,
    top: Annotated[str | None, typer.Option("--top", metavar="LEVEL", help="End at this level or named row.")] = None,
    plate: Annotated[
        Plate, typer.Option("--plate", help="Whether a station's thickness is that of the plate below or above it.")
    ] = Plate.mean,
    order: Annotated[Order | None, typer.Option("--order", help="Which way the rows of sections run.")] = None,
    column: Columns = None,
    sheet: SheetName = None,
    settings: Settings = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Write a case from a windIO turbine file, or from a table of stations.

    The table has the columns height, outer diameter and thickness. What the case cannot hold is listed.
    --set "length=60 m" stretches the wall to that height.
    """
    with progress_bar(f"reading {file}"):
        from fdshell.case.imported import Cut, import_case
        from fdshell.case.wall import steel_mass
        from fdshell.results.files import prepare_folder, write_atomically

        cut = Cut(part and part.value, base, top, plate.value, order and order.value)
        case, text, notes = import_case(file, overrides_of(settings), choices_of(column, sheet), cut)
    target = out or Path(file.name).with_suffix(".toml")
    if target.is_dir() or (target.exists() and target.samefile(file)):
        raise InputError(f"{target} is a folder, or the file itself. Give the case another name with --out.")
    if target.exists() and not overwrite:
        raise InputError(f"{target} exists already. Choose another name, or add --overwrite to replace it.")
    prepare_folder(target.parent)
    write_atomically(target, text)
    warn(notes)
    height, mass = case.cylinder.length, steel_mass(case.strakes)
    if as_json:
        print_json({"status": "ok", "file": str(target), "height": height, "mass": mass, "warnings": notes})
    else:
        wall = f"{len(case.strakes)} strake{'s' * (len(case.strakes) > 1)}, {height / 1e3:g} m high"
        wall += f", {mass / 1e3:,.1f} t of steel"
        print(f"Wrote {target}: {wall}. Next: fdshell verify {as_typed(target)} --loads TABLE")
