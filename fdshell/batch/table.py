"""Tables of cases: from a file, a DataFrame or a list of dicts, to changes of a case."""

import math
import os
import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from fdshell.case.files import typed_value
from fdshell.case.kinds import Number, Series, refusal, spelling
from fdshell.case.layout import Address, address, kind_of
from fdshell.case.raw import plain_data
from fdshell.case.symbols import REFUSED
from fdshell.errors import InputError
from fdshell.readers.columns import BEFORE_UNIT, MOST_WORDS, Source, as_number, renamed
from fdshell.readers.record import doubt
from fdshell.readers.rows import listed
from fdshell.readers.sheets import NO_CHOICES, Choices, Column, Kind, NoHeader, Sheet, column_of, quantity, read_sheet
from fdshell.readers.units import LENGTH, measures

Changes = dict[str, Any]

_REMARKS = ("note", "remark", "comment")
_THING = "case|specimen|test|sample|pier|member|column|tube|pipe|tank|silo|shell|item|run"
_TAG = "title|name|id|no|nr|number|label|mark|tag|ref|reference|designation|description|#"
_NAMES = re.compile(rf"(?:{_THING})|(?:(?:{_THING}|model)_?)?(?:{_TAG})\.?")
_TITLE = Address("title", None, ())
_RATIOS = {
    "radius_over_thickness": ("radius", "thickness"),
    "diameter_over_thickness": ("outer_diameter", "thickness"),
    "radius_over_length": ("radius", "length"),
}
_ROUNDING = 0.02  # of a ratio printed with two or three digits


def read_rows(table: Any, choices: Choices = NO_CHOICES) -> list[Changes]:
    """From a file, a DataFrame or a list of dicts, whose headers mean the same in each."""
    if isinstance(table, str | os.PathLike):
        rows = read_table(table, choices)
    else:
        if hasattr(table, "notna"):
            table = table.astype(object).where(table.notna(), None).to_dict("records")
        if not isinstance(table, list | tuple) or not all(isinstance(row, dict) for row in table):
            raise InputError("table must be a CSV or xlsx file, a DataFrame, or a list of dicts from keys to values.")
        rows = [_from_dict(row, number, choices) for number, row in enumerate(table, 1)]
    if not any(rows):
        raise InputError("the table has no cases. Give one row for each, under headers such as thickness.")
    return rows


def read_table(path: str | os.PathLike[str], choices: Choices = NO_CHOICES) -> list[Changes]:
    """One dict per row of a CSV, TSV or xlsx file whose headers are keys, ready for `Case.replace`.

    Keys come back in full. An empty cell is left out, so that the case's own value holds. A header's unit joins its
    numbers, as "0.375 in". A bad value is passed on as it is, so that it fails its own row and no other.
    """
    path = Path(path)
    try:
        read = _sheet(path, choices)
        sheet = renamed(read, choices, _key_or_name)
        targets = _targets(sheet)
        mark = sheet.decimal_mark(i for i, (target, _) in targets.items() if _is_numeric(target))
        rows = []
        for number, cells in sheet.rows:
            row: Changes = {}
            for i, (target, unit) in targets.items():
                if cells[i] != "":
                    where = f"row {number}, {sheet.columns[i].name}"
                    _enter(row, target, _value(cells[i], target, unit, mark, where, path.absolute().parent))
            rows.append(_without_repeated_ratios(row))
        read.note(Source(i, unit).described(str(key), read, _bare_unit(key)) for i, (key, unit) in targets.items())
        _question_rows(path, sheet, rows)
        return rows
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _from_dict(cells: dict[Any, Any], number: int, choices: Choices) -> Changes:
    row: Changes = {}
    sheet = Sheet([column_of(header) for header in cells], [(number, list(cells.values()))])
    for i, (target, unit) in _targets(renamed(sheet, choices, _key_or_name)).items():
        value = plain_data(sheet.rows[0][1][i], str(target))
        if unit and type(value) in (int, float, str):
            value = quantity(value, unit, ".", f"row {number}, {target}")
        elif unit and value is not None:
            raise refusal(f"row {number}, {target}", value, "is a list: put the unit on each of its values.")
        if value is not None:
            _enter(row, target, value)
    return _without_repeated_ratios(row)


def _value(cell: Any, target: Address, unit: str, mark: str | None, where: str, folder: Path) -> Any:
    if _is_numeric(target) and not str(cell).startswith("["):
        return quantity(cell, unit, mark, where)
    if unit:
        raise refusal(where, cell, "is a list: put the unit on each of its values.")
    if target.names[-1:] == ("file",):
        return str(folder / str(cell).replace("\\", "/"))
    return typed_value(target, str(cell))


def _enter(row: Changes, target: Address, value: Any) -> None:
    """Several columns of names, such as a number and a mark, make one title."""
    row[str(target)] = f"{row['title']} {value}" if target == _TITLE and "title" in row else value


def _is_numeric(target: Address) -> bool:
    return isinstance(kind_of(target), Number | Series)


def _bare_unit(target: Address) -> str:
    return kind.dimension.unit if isinstance(kind := kind_of(target), Number) else ""


def _sheet(path: Path, choices: Choices) -> Sheet:
    kind = Kind(_is_key, "key such as thickness or material.yield_stress", "thickness")
    try:
        return read_sheet(path, kind, choices)
    except NoHeader:  # second, because a title or a cover sheet may have such words too
        names = kind._replace(is_known=lambda name: bool(_NAMES.fullmatch(spelling(name))) or name in REFUSED)
        return read_sheet(path, names, choices)


def _key_or_name(column: Column) -> str:
    try:
        return str(_meaning(column, quiet=True)[0])
    except InputError:
        return column.name


@lru_cache(maxsize=1024)
def _is_key(name: str) -> bool:
    if not name[:1].isalpha() and name[:1] != "⌀":  # spares the search among a table's numbers
        return False
    try:
        return _meaning(Column(name, ""), quiet=True)[0] != _TITLE or spelling(name) == "title"
    except InputError:
        return False


def _meaning(column: Column, quiet: bool = False) -> tuple[Address, str]:
    """The key and the unit. A header may also read "t_mm", "t / mm" or "Thickness t"."""
    name, unit = column
    for gap in list(BEFORE_UNIT.finditer(name))[:MOST_WORDS] if not unit and not _names_key(name) else ():
        start, rest = name[: gap.start()], name[gap.end() :]
        kind = kind_of(_key(start, quiet=True)) if _names_key(start) else None
        if isinstance(kind, Number) and measures(rest, kind.dimension):
            return _key(start, quiet), rest
    return _key(name, quiet), unit


def _key(name: str, quiet: bool) -> Address:
    if _NAMES.fullmatch(spelling(name)):
        return _TITLE
    words, _, symbol = name.rpartition(" ")
    with suppress(InputError):
        if address(symbol, quiet=True) == address(words.rstrip(","), quiet=True):
            name = words.rstrip(",")
    return address(name, quiet)


def _names_key(name: str) -> bool:
    try:
        _key(name, quiet=True)
    except InputError:
        return False
    return True


def _targets(sheet: Sheet) -> dict[int, tuple[Address, str]]:
    targets: dict[int, tuple[Address, str]] = {}
    for i, column in enumerate(sheet.columns):
        if spelling(column.name).removesuffix("s") in _REMARKS:
            continue
        if not column.name:
            if any(cells[i] != "" for _, cells in sheet.rows):
                raise InputError(
                    f"column {i + 1} has values but no header. Add --column KEY={i + 1}, or --column ignore={i + 1}."
                )
            continue
        try:
            target, unit = _meaning(column)
        except InputError as error:
            raise InputError(f"column {i + 1}: {error} {_how_to_settle(column)}") from None
        if target != _TITLE and (twins := [sheet.header(j) for j, (other, _) in targets.items() if other == target]):
            raise InputError(
                f'there are two columns for {target}: "{twins[0]}" and "{sheet.header(i)}". '
                f'Choose one, as in --column "{target}={twins[0]}".'
            )
        _refuse_tensile_strength(column, target, unit, sheet.rows[0][1][i])
        targets[i] = target, unit
    keys = {str(target) for target, _ in targets.values()}
    needs_inner_size = "cylinder.outer_diameter" in keys and not any("thickness" in key for key in keys)
    for i, (target, unit) in targets.items():
        name = sheet.columns[i].name
        if name.lower() == "id" and (unit or needs_inner_size):
            raise InputError(f'the column "{name}" is ambiguous. Call it "name", or give t for an inside diameter.')
        if unit and not _is_numeric(target):
            raise InputError(f'the column "{name}" is not a number, so it cannot have the unit "{unit}".')
    return targets


def _how_to_settle(column: Column, key: object = "KEY") -> str:
    return f'Say what it is with --column "{key}={column.name}", or pass it over with --column "ignore={column.name}".'


def _refuse_tensile_strength(column: Column, target: Address, unit: str, cell: Any) -> None:
    unit = unit or (as_number(cell) or (0, ""))[1]
    if re.match(r"(?i)R_?m(?![a-z])", column.name) and str(target) == "cylinder.radius" and not measures(unit, LENGTH):
        raise InputError(
            f'the column "{column}" is ambiguous: the mean radius, or the tensile strength, which is no input. '
            + _how_to_settle(column, "radius")
        )


def _without_repeated_ratios(row: Changes) -> Changes:
    """Tables often list R/t beside R and t. One that disagrees stays, so that its row is refused."""
    for ratio, sizes in _RATIOS.items():
        keys = [f"cylinder.{name}" for name in (ratio, *sizes)]
        if all(key in row for key in keys):
            with suppress(InputError):
                stated, over, under = (kind.read(row[key], key, {}) for key in keys if (kind := kind_of(address(key))))
                if math.isclose(stated, over / under, rel_tol=_ROUNDING):
                    del row[keys[0]]
    return row


def _question_rows(path: Path, sheet: Sheet, rows: list[Changes]) -> None:
    """A heading or a footnote looks just like a row that asks for the case as it stands, and a total like a case."""
    if bare := [f"row {number}" for (number, _), row in zip(sheet.rows, rows, strict=True) if set(row) <= {"title"}]:
        doubt(f"{path}: only text in {listed(bare)}, so the case is run as it stands. Delete a heading or a footnote.")
    if summaries := sheet.summaries():
        doubt(f"{path}: every row is run as a case, even {listed(list(summaries.values()))}. Delete a summary.")
