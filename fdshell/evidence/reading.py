"""Reads a table of tests: one that ships with the package, or the user's."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from fdshell.case.kinds import Number, refusal, spelling
from fdshell.case.symbols import SYMBOLS
from fdshell.errors import InputError
from fdshell.evidence.specimen import LOADINGS, Specimen
from fdshell.readers.columns import Source, renamed
from fdshell.readers.numerals import split_number
from fdshell.readers.rows import listed
from fdshell.readers.sheets import IGNORE, Choices, Kind, Sheet, read_sheet
from fdshell.readers.units import FORCE, LENGTH, MOMENT, STRESS

SHIPPED = ("iwata1993", "usami1990")

_SIZE, _STRESS = Number(LENGTH, above=0), Number(STRESS, above=0)
_NUMBERS = {
    "radius": _SIZE,
    "thickness": _SIZE,
    "length": _SIZE,
    "radius_over_thickness": Number(above=1),
    "youngs_modulus": Number(STRESS, at_least=1e3, at_most=1e6),
    "poisson_ratio": Number(at_least=0, at_most=0.5),
    "yield_stress": _STRESS,
    "buckling_stress": _STRESS,
    "force": Number(FORCE, above=0),
    "moment": Number(MOMENT, above=0),
}
# In a table of tests, a may be Iwata's constant and N a count.
_SYMBOLS = {symbol: key for key in _NUMBERS for symbol in SYMBOLS.get(key, "").split() if symbol not in ("a", "N")}
_KNOWN = (*_NUMBERS, "id", "loading", "source", "material", "fabrication", "yield_definition")


def read_tests(
    table: str | os.PathLike[str], column: Mapping[str, Any] | None = None, sheet_name: str | None = None
) -> tuple[list[Specimen], list[str]]:
    """The specimens of a shipped table or of a CSV or xlsx file, and warnings about it."""
    shipped = table in SHIPPED
    path = Path(__file__).with_name(f"{table}.csv") if shipped else Path(table)
    try:
        choices = Choices(column, sheet_name)
        kind = Kind(lambda name: _heading(name)[0] in _KNOWN, "column such as radius or yield_stress", "radius")
        read = read_sheet(path, kind, choices)
        sheet = renamed(read, choices, lambda column: _heading(column.name)[0])
        if unknown := [key for key, _ in choices.pairs() if key != IGNORE and _heading(key)[0] not in _KNOWN]:
            raise InputError(f'"{unknown[0]}" is no column of a table of tests. Choose from {", ".join(_KNOWN)}.')
        specimens = _specimens(sheet)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    unused = [name for name, _ in sheet.columns if name and _heading(name)[0] not in _KNOWN]
    warnings = [f"These columns serve only as filters: {', '.join(unused)}."] if unused and not shipped else []
    if summaries := sheet.summaries():
        warnings.append(f"Every row is taken as a test, even {listed(list(summaries.values()))}. --exclude drops one.")
    if not shipped:
        headings = {i: _heading(name) for i, (name, _) in enumerate(sheet.columns)}
        read.note(
            Source(i, sheet.columns[i].unit or unit).described(key, read, _NUMBERS[key].dimension.unit)
            for i, (key, unit) in headings.items()
            if key in _NUMBERS
        )
    if seams := sorted({each.fabrication for each in specimens if "weld" in each.fabrication} - {"welded"}):
        warnings.append(f'Only fabrication = "welded" is taken as welded, and not {", ".join(seams)}.')
    return specimens, warnings


def select(specimens: list[Specimen], where: Mapping[str, Any], exclude: Sequence[str]) -> list[Specimen]:
    """Those whose cells match a value, or one of a list of values, for each column, and whose id is not excluded."""
    columns, ids = list(specimens[0].cells), {specimen.id for specimen in specimens}
    if unknown := [name for name in exclude if name not in ids]:
        raise InputError(f'exclude: the table has no test "{unknown[0]}".')
    kept = [specimen for specimen in specimens if specimen.id not in exclude]
    for column, wanted in where.items():
        if column not in columns:
            nearest = get_close_matches(column, columns, n=1)
            hint = f'Did you mean "{nearest[0]}"?' if nearest else f"It has {', '.join(columns)}."
            raise InputError(f'where: the table has no column "{column}". {hint}')
        values = [str(value) for value in (wanted if isinstance(wanted, list | tuple | set) else [wanted])]
        present = sorted({specimen.cells[column] for specimen in specimens})
        if absent := [value for value in values if value not in present]:
            raise InputError(f'where: no test has {column} = "{absent[0]}". Some values: {"; ".join(present[:12])}.')
        kept = [specimen for specimen in kept if specimen.cells[column] in values]
    return kept


def _heading(name: str) -> tuple[str, str]:
    """The column's name and the unit in its suffix, as in radius_mm."""
    name = _SYMBOLS.get(name) or name.lower().replace(" ", "_")
    for suffix, unit in (("_mm", "mm"), ("_mpa", "MPa")):
        if name.removesuffix(suffix) in _NUMBERS and name.endswith(suffix):
            return name.removesuffix(suffix), unit
    return name, ""


def _specimens(sheet: Sheet) -> list[Specimen]:
    headings = [(_heading(name)[0], unit or _heading(name)[1]) for name, unit in sheet.columns]
    names = [name for name, _ in headings]
    if repeated := [name for name in _KNOWN if names.count(name) > 1]:
        raise InputError(f"there are two columns for {repeated[0]}. Choose one, with --column {repeated[0]}=HEADER.")
    mark = sheet.decimal_mark(i for i, name in enumerate(names) if name in _NUMBERS)
    specimens: dict[str, Specimen] = {}
    for number, cells in sheet.rows:
        row = {
            name: _number(cell, unit, mark, _NUMBERS[name], f"row {number}, {name}") if name in _NUMBERS else str(cell)
            for (name, unit), cell in zip(headings, cells, strict=True)
            if cell != ""
        }
        text = {column.name: str(cell) for column, cell in zip(sheet.columns, cells, strict=True)}
        try:
            specimen = replace(_specimen({"id": f"row {number}"} | row), cells=text)
        except InputError as error:
            raise InputError(f"row {number}: {error}") from None
        if specimens.setdefault(specimen.id, specimen) is not specimen:
            raise InputError(f'row {number}: the id "{specimen.id}" is used twice. Give each test its own.')
    return list(specimens.values())


def _number(cell: Any, unit: str, decimal_mark: str | None, kind: Number, where: str) -> float:
    try:
        parts = split_number(cell, decimal_mark) if isinstance(cell, str) else (cell, "")
    except InputError as error:
        raise refusal(where, cell, error) from None
    if parts is not None:
        cell = f"{parts[0]} {parts[1] or unit}" if parts[1] or unit else parts[0]
    return kind.read(cell, where, {})


def _specimen(row: dict[str, Any]) -> Specimen:
    radius, ratio = _geometry(row)
    results = [name for name in ("buckling_stress", "force", "moment") if name in row]
    if len(results) != 1 or "yield_stress" not in row:
        raise InputError("a test needs yield_stress, and exactly one of buckling_stress, force and moment.")
    implied = {"force": "axial", "moment": "bending"}.get(results[0])
    loading = row.get("loading", implied or "").lower()
    if loading not in LOADINGS or implied not in (None, loading):
        raise InputError('loading must be "axial" or "bending", and agree with a force or a moment.')
    if radius is None and (implied or "length" in row):
        raise InputError("a force, a moment or a length needs the radius or the thickness beside R/t.")
    if row.get("yield_definition", "proof_0.2") not in ("proof_0.2", "secant"):
        raise InputError('yield_definition must be "proof_0.2" or "secant".')
    specimen = Specimen(
        row["id"],
        loading,
        ratio,
        row["yield_stress"],
        row[results[0]],
        radius,
        secant_yield=row.get("yield_definition") == "secant",
        material=spelling(row.get("material", "")).strip("._"),
        fabrication=spelling(row.get("fabrication", "")).strip("._"),
        **{name: row[name] for name in ("length", "youngs_modulus", "poisson_ratio", "source") if name in row},
    )
    if implied:
        specimen = replace(specimen, buckling_stress=specimen.stress_of(row[results[0]]))
    _check_units(specimen)
    return specimen


def _geometry(row: dict[str, Any]) -> tuple[float | None, float]:
    radius, thickness, ratio = row.get("radius"), row.get("thickness"), row.get("radius_over_thickness")
    if radius and thickness:
        if thickness >= radius or (ratio and abs(radius / thickness / ratio - 1) > 0.02):
            raise InputError(f"radius over thickness is {radius / thickness:.4g}. Check the sizes and their units.")
        return radius, ratio or radius / thickness
    if not ratio:
        raise InputError("a test needs radius and thickness, or radius_over_thickness.")
    return radius or (thickness and thickness * ratio), ratio


def _check_units(specimen: Specimen) -> None:
    hint = 'Bare numbers are mm, N and MPa; a header such as "force (kN)" chooses a unit.'
    if not 2e-5 <= specimen.yield_stress / (specimen.youngs_modulus or 206e3) <= 0.05:
        raise InputError(f"yield_stress = {specimen.yield_stress:g} MPa looks like a unit slip. {hint}")
    if not 0.005 <= (share := specimen.buckling_stress / specimen.yield_stress) <= 5:
        raise InputError(f"the buckling stress is {share:.3g} times the yield stress: a unit slip? {hint}")
    if specimen.length and specimen.length < 2 * specimen.nominal_radius / specimen.radius_over_thickness:
        raise InputError(f"length = {specimen.length:g} mm is less than two thicknesses: a unit slip? {hint}")
