"""`fdshell import`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fdshell.cli.console import as_typed, print_json, warn
from fdshell.cli.options import AsJson, Overwrite, Settings, overrides_of
from fdshell.cli.progress import progress_bar
from fdshell.errors import InputError


class Part(StrEnum):
    tower = "tower"
    monopile = "monopile"


def import_(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A windIO turbine (.yaml), or a table (CSV or xlsx).")],
    out: Annotated[
        Path | None, typer.Option("--out", metavar="CASE", help="The case. Default: the file's name with .toml.")
    ] = None,
    part: Annotated[Part | None, typer.Option("--part", help="Of a windIO file. Default: the tower.")] = None,
    settings: Settings = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Write a case from a windIO turbine file, or from a table of stations.

    The table has the columns height, outer diameter and thickness. What the case cannot hold is listed.
    """
    with progress_bar(f"reading {file}"):
        from fdshell.case.imported import import_case
        from fdshell.results.files import prepare_folder, write_atomically

        case, text, notes = import_case(file, part and part.value, overrides_of(settings))
    target = out or Path(file.name).with_suffix(".toml")
    if target.is_dir() or (target.exists() and target.samefile(file)):
        raise InputError(f"{target} is a folder, or the file itself. Give the case another name with --out.")
    if target.exists() and not overwrite:
        raise InputError(f"{target} exists already. Choose another name, or add --overwrite to replace it.")
    prepare_folder(target.parent)
    write_atomically(target, text)
    warn(notes)
    if as_json:
        print_json({"status": "ok", "file": str(target), "warnings": notes})
    else:
        wall = f"{len(case.strakes)} strake{'s' * (len(case.strakes) > 1)}, {case.cylinder.length / 1e3:g} m high"
        print(f"Wrote {target}: {wall}. Next: fdshell verify {as_typed(target)} --loads TABLE")
