"""Tables of points: coupon tests and surveys of the wall."""

import math
import re
from itertools import takewhile
from pathlib import Path
from statistics import fmean
from typing import Any

from fdshell.errors import InputError
from fdshell.readers.columns import Source, find_columns, knows, missing, number_in, unit_if_named
from fdshell.readers.names import COUPON, SURVEY, Names
from fdshell.readers.record import doubt
from fdshell.readers.sheets import Choices, Column, Kind, NoHeader, Sheet, read_sheet

_ROUNDING = 5e-4  # of four figures
_CORNER = re.compile(r"\\|/(?! ?(?:[cm]?m|in|ft|deg|rad)$)")  # between the two names of a matrix, as in "z \\ θ"
_COUPON = Kind(knows(COUPON), "column of strain or stress", "strain", enough=2)
_SURVEY = Kind(lambda name: knows(SURVEY)(_CORNER.split(name)[0]), "column of a survey", "position", 3, numbers=True)
_NO_CHOICES = Choices(as_keys=True)


def read_coupon(path: str, choices: Choices = _NO_CHOICES) -> list[list[float]]:
    """Rows of strain and stress. Other columns, such as time and force, are passed over."""
    try:
        try:
            sheet = read_sheet(Path(path), _COUPON, choices)
        except NoHeader as headless:
            if not headless.numbers or any(len(cells) != 2 for _, cells in headless.numbers.rows):
                raise
            # The elastic slope is checked later, so a wrong order or unit cannot pass.
            sheet = headless.numbers._replace(columns=[Column("strain", ""), Column("stress", "")])
        # Beside "true strain", a plain "strain" is the measured one.
        names = [column.name.lower() for column in sheet.columns]
        plain = {key: key for key in COUPON if names.count(key) == 1}
        return _columns(sheet, COUPON, choices._replace(columns=plain | dict(choices.pairs())))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_survey(path: str, choices: Choices = _NO_CHOICES) -> list[list[float]]:
    """Rows of position, angle and outward deviation, from three such columns or from a matrix of deviations."""
    try:
        sheet = read_sheet(Path(path), _SURVEY, choices)
        is_matrix = 2 * sum(bool(re.match(r"[-+]?\d", name)) for name, _ in sheet.columns) > len(sheet.columns)
        return _matrix(sheet) if is_matrix else _columns(sheet, SURVEY, choices)
    except InputError as error:
        no_corner = isinstance(error, NoHeader) and error.numbers and error.numbers.rows[0][1][0] == ""
        hint = 'this is a matrix with an empty corner. Write "position" or "angle" there, for its first column.'
        raise InputError(f"{path}: {hint if no_corner else error}") from None


def points_of(sheet: Sheet, names: Names, sources: dict[str, Source]) -> dict[int, list[float]]:
    """These columns in bare units, by row. A closing row goes only if its name and its numbers both show a summary."""
    mark = sheet.decimal_mark(source.place for source in sources.values())

    def numbers(row: int, cells: list[Any]) -> dict[str, float]:
        given = {key: each for key, each in sources.items() if cells[each.place] != "" or row not in closing}
        return {k: number_in(cells[s.place], s, names[k].dimension, mark, f"row {row}, {k}") for k, s in given.items()}

    named = sheet.summaries()
    closing = set(takewhile(named.__contains__, (row for row, _ in reversed(sheet.rows[1:]))))
    values = {row: numbers(row, cells) for row, cells in sheet.rows}
    points = [point for row, point in values.items() if row not in closing]
    for row in sorted(closing):
        if len(values[row]) < len(sources) or all(_sums_up(v, [p[k] for p in points]) for k, v in values[row].items()):
            doubt(f"{sheet.path}: {named[row]} sums up the others, and is left out.")
            del values[row]
        else:
            doubt(f"{sheet.path}: {named[row]} is read like any other. Delete it if it is a summary.")
    taken = (source.described(key, sheet, names[key].dimension.unit) for key, source in sources.items())
    sheet._replace(rows=[row for row in sheet.rows if row[0] in values]).note(taken)
    return {row: list(point.values()) for row, point in values.items()}


def _sums_up(value: float, column: list[float]) -> bool:
    statistics = sum(column), min(column), max(column), fmean(column), len(column)
    return any(math.isclose(value, statistic, rel_tol=_ROUNDING) for statistic in statistics)


def _columns(sheet: Sheet, names: Names, choices: Choices) -> list[list[float]]:
    found, others = find_columns(sheet, names, choices)
    for key, name in names.items():
        if key not in found:
            raise missing(sheet, key, name, others, choices)
    return list(points_of(sheet, names, {key: found[key] for key in names}).values())


def _matrix(sheet: Sheet) -> list[list[float]]:
    """The corner names what runs down the first column. The other headers are values of the other coordinate."""
    corner = sheet.columns[0]
    first = Column(_CORNER.split(corner.name)[0].strip(), corner.unit)
    units = {key: unit for key in ("position", "angle") if (unit := unit_if_named(first, SURVEY[key])) is not None}
    if len(units) != 1 or (corner.unit and first != corner):
        raise InputError(
            f'this is a matrix, but its corner "{corner.name}" does not say what the first column holds. '
            'Write "position (mm)" or "angle (deg)" there.'
        )
    down, across = ("position", "angle") if "position" in units else ("angle", "position")
    mark = sheet.decimal_mark(range(len(sheet.columns)))

    def number(cell: object, key: str, unit: str, row: int | str) -> float:
        return number_in(cell, Source(0, unit), SURVEY[key].dimension, mark, f"row {row}, {key}")

    headers = [number(name, across, unit, "of headers") for name, unit in sheet.columns[1:]]
    points = []
    for row, (label, *cells) in sheet.rows:
        start = number(label, down, units[down], row)
        for header, cell in zip(headers, cells, strict=True):
            place = [start, header] if down == "position" else [header, start]
            points.append([*place, number(cell, "deviation", "", row)])
    sheet.note(
        [
            Source(0, units[down]).described(down, sheet, SURVEY[down].dimension.unit),
            f"the {across} along the top",
            "deviations in mm unless they have a unit",
        ]
    )
    return points
