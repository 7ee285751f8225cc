"""Arguments and options that several commands share."""

from __future__ import annotations

from collections.abc import Container, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fdshell.errors import InputError

if TYPE_CHECKING:
    from fdshell.case import Case
    from fdshell.readers.load_tables import LoadOptions
    from fdshell.readers.sheets import Choices

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="The case file (TOML).")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key, as material.yield_stress=355. May be repeated."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else on standard output.")]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Save results, plots and a report here.")]
Figures = Annotated[str, typer.Option("--figures", metavar="FORMAT", help="Of the plots in --out: png, svg or pdf.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Discard earlier output in the same place.")]
Backend = Annotated[
    str | None, typer.Option("--backend", metavar="NAME", help="auto, cpu or cuda; overrides analysis.backend.")
]
Quality = Annotated[str, typer.Option("--quality", metavar="CLASS", help="Eurocode fabrication quality: A, B or C.")]
AllRules = Annotated[bool, typer.Option("--rules", help="Show the current design rules beside the analysis.")]
NamedRules = Annotated[
    list[str] | None, typer.Option("--rule", metavar="NAME", help="Show just this design rule. May be repeated.")
]
Workers = Annotated[int | None, typer.Option("--workers", metavar="N", help="Processes to use. Default: every core.")]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Solve on this Dask scheduler's workers.")
]
Loads = Annotated[
    Path | None,
    typer.Option("--loads", metavar="TABLE", help="CSV or xlsx: a load case in each row, or section forces by height."),
]
Cases = Annotated[
    Path | None, typer.Option("--table", metavar="FILE", help="CSV or xlsx: a case in each row, keys as headers.")
]
Where = Annotated[
    list[str] | None,
    typer.Option("--where", metavar="COLUMN=VALUE", help="Keep only such rows. Repeat a column for more values."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="KEY=HEADER", help="The table's column for a key, or for ignore. May be repeated."
    ),
]
SheetName = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="The workbook's sheet with the table.")]
RowFactors = Annotated[
    str | None,
    typer.Option("--row-factors", metavar="USE", help="For a column of factors: apply them, or they are included."),
]
Axis = Annotated[
    str | None, typer.Option("--axis", metavar="AXIS", help="The load table's axis that points up the wall: z or x.")
]
Heights = Annotated[
    list[str] | None,
    typer.Option(
        "--height", metavar="PLACE=HEIGHT", help='Of a place in the load table, as "TwHt1=12 m". May be repeated.'
    ),
]
StandardName = Annotated[
    str | None, typer.Option("--standard", metavar="NAME", help="Make a design check to en1993-1-6.")
]
Route = Annotated[str, typer.Option("--route", metavar="NAME", help="The standard's route: gmnia, mna-lba or stress.")]
GammaM = Annotated[float, typer.Option("--gamma-m", metavar="F", help="The standard's partial factor on resistance.")]
KGmnia = Annotated[
    float, typer.Option("--k-gmnia", metavar="F", help="The calibration factor of a GMNIA. It is yours to justify.")
]
Screen = Annotated[
    bool | None,
    typer.Option("--screen/--no-screen", help="Solve only the loads that could govern. Default: on with --standard."),
]
Factor = Annotated[float, typer.Option("--factor", metavar="F", help="A safety factor on the loads that grow.")]


def _pairs(given: list[str] | None, flag: str, form: str) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for text in given or ():
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f'{flag} "{text}" needs the form {form}.')
        pairs.setdefault(name.strip(), []).append(value.strip())
    return pairs


def filters_of(where: list[str] | None) -> dict[str, list[str]]:
    return _pairs(where, "--where", "COLUMN=VALUE, as material=carbon_steel")


def columns_of(column: list[str] | None) -> dict[str, list[str]]:
    return _pairs(column, "--column", 'KEY=HEADER, as "thickness=t (mm)"')


def choices_of(column: list[str] | None, sheet: str | None) -> Choices:
    from fdshell.readers.sheets import Choices

    return Choices(columns_of(column), sheet)


def load_options(
    column: list[str] | None, sheet: str | None, row_factors: str | None, axis: str | None, height: list[str] | None
) -> LoadOptions:
    heights = {place: given[-1] for place, given in _pairs(height, "--height", 'PLACE=HEIGHT, as "TwHt1=12 m"').items()}
    return {"column": columns_of(column), "sheet": sheet, "row_factors": row_factors, "axis": axis, "height": heights}


def load_case(path: Path, settings: list[str] | None, backend: str | None = None) -> Case:
    """The case in the file, with --set and --backend applied."""
    from fdshell.case import load

    return load(path, overrides_of(settings, backend))


def overrides_of(settings: list[str] | None, backend: str | None = None) -> dict[str, Any]:
    """A later setting takes the place of earlier ones for its key, and for the keys within it."""
    from fdshell.case import parse_override
    from fdshell.case.layout import address, is_table

    overrides: dict[str, Any] = {}
    for key, value in map(parse_override, settings or ()):
        overrides = {old: kept for old, kept in overrides.items() if not f"{old}.".startswith(f"{key}.")}
        overrides[key] = None if value is False and is_table(address(key)) else value
    return overrides if backend is None else overrides | {"analysis.backend": backend}


def refuse_swept(overrides: Iterable[str], swept: Container[str]) -> None:
    for key in overrides:
        if key in swept:
            raise InputError(f"{key} is swept, so setting it would have no effect. Change the sweep instead.")
