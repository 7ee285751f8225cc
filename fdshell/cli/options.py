"""Arguments and options that several commands share."""

from __future__ import annotations

from collections.abc import Container, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fdshell.errors import InputError

if TYPE_CHECKING:
    from fdshell.case import Case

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
    typer.Option("--loads", metavar="TABLE", help="CSV or xlsx: a load case in each row, acting on the top."),
]
Where = Annotated[
    list[str] | None,
    typer.Option("--where", metavar="COLUMN=VALUE", help="Keep only such rows. Repeat a column for more values."),
]
Factor = Annotated[float, typer.Option("--factor", metavar="F", help="A safety factor on the loads that grow.")]


def filters_of(where: list[str] | None) -> dict[str, list[str]]:
    filters: dict[str, list[str]] = {}
    for condition in where or ():
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f'--where "{condition}" needs the form COLUMN=VALUE, as material=carbon_steel.')
        filters.setdefault(column.strip(), []).append(value.strip())
    return filters


def load_case(path: Path, settings: list[str] | None, backend: str | None = None) -> Case:
    """The case in the file, with --set and --backend applied."""
    from fdshell.case import load

    return load(path, overrides_of(settings, backend))


def overrides_of(settings: list[str] | None, backend: str | None = None) -> dict[str, Any]:
    from fdshell.case import parse_override

    overrides = dict(parse_override(setting) for setting in settings or ())
    return overrides if backend is None else overrides | {"analysis.backend": backend}


def refuse_swept(overrides: Iterable[str], swept: Container[str]) -> None:
    for key in overrides:
        if key in swept:
            raise InputError(f"{key} is swept, so setting it would have no effect. Change the sweep instead.")
