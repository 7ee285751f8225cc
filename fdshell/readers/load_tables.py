"""Tables of load cases. Every row that has a number is a load."""

import cmath
import math
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

from fdshell.errors import InputError
from fdshell.readers import limits
from fdshell.readers.columns import Source, as_number, number_in
from fdshell.readers.load_columns import OURS, RESULTANTS, is_load, load_columns
from fdshell.readers.load_heights import AT_THE_TOP, Section, gathered, height_of, named_heights
from fdshell.readers.names import COMPONENTS, LABELS, LOADS, OPENFAST_PLACES, PLACES, STRUCTURES, TIMES, squashed
from fdshell.readers.numerals import split_number
from fdshell.readers.rows import listed, too_many_rows
from fdshell.readers.sheets import Choices, Kind, Sheet, column_of, quantity, read_sheet
from fdshell.readers.units import FORCE, LENGTH

_ANGLES = ("moment_angle", "shear_angle")
_AXES = {"z": "xyz", "x": "yzx"}  # the table's axes towards angle 0, towards angle 90, and upward


class LoadOptions(TypedDict, total=False):
    """How to read a table of loads.

    `column` gives the header of a key, and `sheet` the sheet. `row_factors` is "apply" or "included", for a column of
    factors. `axis` is that of the components which points up the wall: "z" or "x". `height` gives the heights of
    named places, as {"TwHt1": "12 m"}.
    """

    column: Mapping[str, Any] | None
    sheet: str | None
    row_factors: str | None
    axis: str | None
    height: Mapping[str, Any] | None


class LoadTable(NamedTuple):
    """`rows` are [[design_load]] tables. `notes` say how they were made, and `doubts` what may not be as meant."""

    rows: list[dict[str, Any]]
    notes: list[str]
    doubts: list[str]


def read_load_table(table: Any, where: Mapping[str, Any], options: LoadOptions, length: float) -> LoadTable:
    """From a file, a DataFrame or a list of dicts, for a wall of this length. `where` chooses rows by their cells."""
    for name, words in (("row_factors", ("apply", "included")), ("axis", tuple(_AXES))):
        if options.get(name) not in (None, *words):
            raise InputError(f"--{name.replace('_', '-')} {options.get(name)} is no choice. Give {' or '.join(words)}.")
    choices = Choices(options.get("column"), options.get("sheet"))
    if not isinstance(table, str | os.PathLike):
        return _loads(_sheet_of(table), where, choices, options, length)
    kind = Kind(is_load, "load column", "force", most_rows=limits.TABLE_ROWS if where else limits.REPEATED_TABLES)
    try:
        return _loads(read_sheet(Path(table), kind, choices), where, choices, options, length)
    except InputError as error:
        raise InputError(f"{table}: {error}") from None


def _sheet_of(table: Any) -> Sheet:
    if hasattr(table, "notna"):
        if len(table) > limits.TABLE_ROWS:
            raise too_many_rows(limits.TABLE_ROWS)
        table = table.astype(object).where(table.notna(), None).to_dict("records")
    if not table or not isinstance(table, list | tuple) or not all(isinstance(row, dict) for row in table):
        raise InputError("loads must be a CSV or xlsx file, a DataFrame, or a list of dicts, with at least one row.")
    headers = list(dict.fromkeys(header for row in table for header in row))
    rows = [["" if row.get(header) is None else str(row[header]) for header in headers] for row in table]
    return Sheet([column_of(header) for header in headers], list(enumerate(rows, 1)))


def _loads(whole: Sheet, where: Mapping[str, Any], choices: Choices, options: LoadOptions, length: float) -> LoadTable:
    sheet = _selected(whole, where)
    if len(sheet.rows) > limits.REPEATED_TABLES:
        raise too_many_rows(limits.REPEATED_TABLES)
    heights = named_heights(options.get("height") or {}, length)
    found, below, doubts = load_columns(sheet, choices, where, heights)
    axes = _AXES[options.get("axis") or "z"]
    sources = _sources(found, axes)
    every = [sources, *below.values(), {key: found[key] for key in ("height",) if key in found}]
    mark = whole.decimal_mark(source.place for each in every for source in each.values())
    loaded = [source.place for each in every[:-1] for key, source in each.items() if key not in _ANGLES]
    sheet = _with_loads(sheet, loaded, doubts)
    factors, notes = _factors(sheet, found, options.get("row_factors"), mark)

    def values_of(columns: dict[str, Source]) -> list[dict[str, Any]]:
        headers = {key: sheet.header(source.place) for key, source in columns.items()}
        return [
            {
                key: _load(cells[source.place], key, source, factor, mark, f"row {number}, {headers[key]}")
                for key, source in columns.items()
                if cells[source.place] != ""
            }
            for (number, cells), factor in zip(sheet.rows, factors, strict=True)
        ]

    values = values_of(sources)
    if not options.get("axis"):
        doubts += _of_the_axis(values)
    loads, labels = [_end_loads(row, axes) for row in values], _labels(sheet, found)
    if below:
        places = {"YawBr": loads} | {name: [_end_loads(row, axes) for row in values_of(below[name])] for name in below}
        sections = [
            Section(number, label, height_of(name, heights, length) or 0.0, each)
            for name, own in places.items()
            for (number, _), label, each in zip(sheet.rows, labels, own, strict=True)
        ]
    else:
        sections = _sections(sheet, found, loads, heights, length, mark)
    if heights and not sections:
        raise InputError("--height gives the heights of places, but no load case is given at several. Remove it.")
    taken = (
        source.described(key, sheet, LOADS[key].dimension.unit)
        for each in every
        for key, source in each.items()
        if key != "height" or sections
    )
    sheet.note(taken)
    if sections:
        rows, more_notes, more_doubts = gathered(sections, length)
        notes, doubts = notes + more_notes, doubts + more_doubts + _of_places(sheet, STRUCTURES)
    else:
        rows = [{"label": label} | row for label, row in zip(labels, loads, strict=True)]
        doubts += _of_places(sheet, f"{STRUCTURES}|{PLACES}") + _of_one_height(sheet, found, length, mark)
    if components := [key for key in COMPONENTS if key in sources]:
        x, y, z = list(axes)
        notes.append(f"{z} is up, {x} points to angle 0 and {y} to angle 90. N = -F{z} and T = M{z}.")
    resultants = [key for key in RESULTANTS if key in sources]
    notes += [f"{key} has no direction. Shear and moment are put in one plane, so that they add." for key in resultants]
    covered = {key[0] + axis for key in resultants for axis in key[1:]}
    if components and (absent := [key for key in COMPONENTS if key not in {*components, *covered}]):
        doubts.append(f"The table has no {', '.join(absent)}. Zero is taken.")
    return LoadTable(rows, notes, doubts)


def _sections(
    sheet: Sheet,
    found: dict[str, Source],
    loads: list[dict[str, Any]],
    heights: Mapping[str, float],
    length: float,
    mark: str | None,
) -> list[Section]:
    """The rows as section forces. There are none unless some load case is given at several heights."""
    levels: list[Any] = []
    if source := found.get("height"):
        levels = [number_in(cells[source.place], source, LENGTH, mark, f"row {n}, height") for n, cells in sheet.rows]
    for header, places in _named(sheet, PLACES).items() if not source else ():
        names = set(map(squashed, places))
        # An envelope also lists "tower top" and "tower base", but with loads of different instants.
        if len(names) > 1 and (names & heights.keys() or all(map(OPENFAST_PLACES.fullmatch, names))):
            levels = [height_of(place, heights, length) for place in places]
            if None in levels:
                place = places[levels.index(None)]
                raise InputError(f'the {header} "{place}" has no height. Give each, as in --height "{place}=12 m".')
    labels = _names(sheet, found, unnamed=len(set(levels)) < len(levels)) or [""] * len(loads)
    # The structure, and then the instant, tell apart rows that the label does not.
    for cells in (cells for pattern in (STRUCTURES, TIMES) for cells in _named(sheet, pattern).values()):
        if len(set(cells)) > 1 and (len(set(zip(labels, levels, strict=False))) < len(levels)):
            labels = [", ".join(filter(None, pair)) for pair in zip(labels, cells, strict=True)]
    labels = [label or "the table's load" for label in labels]
    if len(set(zip(labels, levels, strict=False))) <= len(set(labels)):
        return []
    return list(map(Section, (number for number, _ in sheet.rows), labels, levels, loads))


def _of_one_height(sheet: Sheet, found: dict[str, Source], length: float, mark: str | None) -> list[str]:
    if not (source := found.get("height")) or len({cells[source.place] for _, cells in sheet.rows}) > 1:
        return []
    number, cells = sheet.rows[0]
    height = number_in(cells[source.place], source, LENGTH, mark, f"row {number}, height")
    doubt = f"The table's loads are for a height of {height / 1e3:g} m, but are put on the top, at {length / 1e3:g} m."
    return [doubt] * (not math.isclose(height, length, rel_tol=AT_THE_TOP))


def _sources(found: dict[str, Source], axes: str) -> dict[str, Source]:
    """The columns of loads. A resultant serves only where the table lacks one of its parts."""
    sources = {key: source for key, source in found.items() if key in (*OURS, *_ANGLES, *COMPONENTS, *RESULTANTS)}
    for key in [key for key in RESULTANTS if key in sources]:
        parts = [key[0] + axis for axis in key[1:]]
        if all(part in sources for part in parts):
            del sources[key]
        elif key[1:] != axes[:2]:
            raise InputError(f"{key} lies across the wall only with --axis {'x' if key[1] == 'y' else 'z'}. Add that.")
        elif (ours := "shear" if key[0] == "F" else "moment") in sources:
            raise InputError(f'{key} and {ours} are two columns for one load. Add --column "ignore={key}".')
        else:
            sources = {other: source for other, source in sources.items() if other not in parts}
    return sources


def _selected(sheet: Sheet, where: Mapping[str, Any]) -> Sheet:
    names, rows = [column.name for column in sheet.columns], sheet.rows
    for name, wanted in where.items():
        if name not in names:
            raise InputError(f'where: the table has no column "{name}". It has {", ".join(names)}.')
        i = names.index(name)
        present = dict.fromkeys(str(cells[i]) for _, cells in rows)
        values = {str(value) for value in (wanted if isinstance(wanted, list | tuple | set) else [wanted])}
        if absent := values - present.keys():
            raise InputError(
                f'where: no row that is left has {name} = "{min(absent)}". They have {listed(list(present))}.'
            )
        rows = [row for row in rows if str(row[1][i]) in values]
    return sheet._replace(rows=rows)


def _with_loads(sheet: Sheet, places: Sequence[int], doubts: list[str]) -> Sheet:
    """Without headings and footnotes."""
    rows = [row for row in sheet.rows if any(row[1][i] != "" for i in places)]
    if not rows:
        raise InputError("no row holds a load.")
    if blank := [str(number) for number, cells in sheet.rows if all(cells[i] == "" for i in places)]:
        doubts.append(f"Left out, with no loads: row {listed(blank)}. Write 0 for a load of zero.")
    if gaps := [str(number) for number, cells in rows if any(cells[i] == "" for i in places)]:
        doubts.append(f"An empty cell is taken as a load of zero, in row {listed(gaps)}. Write 0 if that is meant.")
    sheet = sheet._replace(rows=rows)
    if summaries := sheet.summaries():
        doubts.append(f"Every row is a load, even with a name like that of {listed(list(summaries.values()))}.")
    return sheet


def _factors(
    sheet: Sheet, found: dict[str, Source], use: str | None, mark: str | None
) -> tuple[list[float], list[str]]:
    """The factor on each row, and a note."""
    ones, source = [1.0] * len(sheet.rows), found.get("factor")
    if use == "apply" and source is None:
        raise InputError('--row-factors apply finds no column of factors. Name it with --column "factor=HEADER".')
    if source is None or use == "included":
        stated = source or found.get("included_factor")
        return ones, [f'The loads already include their factors, "{sheet.header(stated.place)}".'] if stated else []
    header, dimension = sheet.header(source.place), LOADS["factor"].dimension
    factors = [number_in(cells[source.place], source, dimension, mark, f"row {n}, {header}") for n, cells in sheet.rows]
    if use is None and factors != ones:
        raise InputError(
            f'the column "{header}" holds factors, which the loads may or may not include. Add --row-factors apply '
            "to multiply each row by its own, or --row-factors included."
        )
    if min(factors) <= 0:
        raise InputError(f"row {sheet.rows[factors.index(min(factors))][0]}, {header}: a factor must be above zero.")
    return factors, [f'Each row is multiplied by its "{header}", from {min(factors):g} to {max(factors):g}.'] * bool(
        use
    )


def _load(cell: Any, key: str, source: Source, factor: float, mark: str | None, where: str) -> Any:
    """A component or an angle in bare units. One of our loads keeps its own, and the case guards it against a slip."""
    size = number_in(cell, source, LOADS[key].dimension, mark, where)
    number, unit = (isinstance(cell, str) and split_number(cell, mark)) or (cell, "")
    unit = unit or source.unit
    if key in _ANGLES:
        return size
    if key in OURS:
        return quantity(float(f"{number * source.sign * factor:.15g}"), unit, ".", where)
    if size and not unit:
        header = f"{where.partition(', ')[2]} ({'kN' if LOADS[key].dimension is FORCE else 'kN m'})"
        raise InputError(f'{where} = "{cell}" has no unit. Give it in the header, or as in --column "{key}={header}".')
    return size * factor


def _end_loads(row: dict[str, Any], axes: str) -> dict[str, Any]:
    """The keys of a design load. The phase of a shear or a moment is the angle that it compresses."""
    x, y, z = list(axes)
    fx, fy, fz, mx, my, mz = (row.get(kind + axis, 0.0) for kind in "FM" for axis in axes)
    shear, moment = complex(fx, fy), complex(my, -mx)
    sizes = {"force": -fz, "torque": mz}
    sizes |= {"shear": abs(row.get(f"F{x}{y}", shear)), "moment": abs(row.get(f"M{x}{y}", moment))}
    loads: dict[str, Any] = {
        key: f"{size / 1e3:.9g} kN" if LOADS[key].dimension is FORCE else f"{size / 1e6:.9g} kN m"
        for key, size in sizes.items()
        if size
    }
    for key, direction in (("shear", shear or moment), ("moment", moment or shear)):
        if key in loads and (angle := math.degrees(cmath.phase(direction)) % 360):
            loads[f"{key}_angle"] = float(f"{angle:.12g}")
    loads |= {key: value for key, value in row.items() if key in (*OURS, *_ANGLES)}
    return loads | {key: f"{loads[key]!r} deg" for key in _ANGLES if key in loads}


def _of_the_axis(rows: list[dict[str, Any]]) -> list[str]:
    """In Bladed's members x lies along the wall. The weight then shows as a large Fx that never changes sign."""
    fx, fy, fz = ([row.get(key, 0.0) for row in rows] for key in ("Fx", "Fy", "Fz"))
    if not any(fz) or not all(-x > max(abs(y), abs(z)) for x, y, z in zip(fx, fy, fz, strict=True)):
        return []
    question = "Fx is negative and the largest force in every row, like a weight. Add --axis x if x is up, or --axis z."
    if max(fz) > 0:  # and Fz is no weight
        raise InputError(question)
    return [f"z is taken as up, but {question}"]


def _named(sheet: Sheet, pattern: str) -> dict[str, list[str]]:
    """The cells of the columns with such a name."""
    found = [(i, name) for i, (name, _) in enumerate(sheet.columns) if re.fullmatch(pattern, squashed(name))]
    return {name: [str(cells[i]) for _, cells in sheet.rows] for i, name in found}


def _names(sheet: Sheet, found: dict[str, Source], unnamed: bool) -> list[str]:
    """The cells of the column that names the loads, if any. A first column of words may do so `unnamed`."""
    chosen = [[str(cells[found["label"].place]) for _, cells in sheet.rows]] if "label" in found else []
    first = [str(cells[0]) for _, cells in sheet.rows]
    is_place = re.fullmatch(f"{STRUCTURES}|{PLACES}", squashed(sheet.columns[0].name)) and len(set(first)) > 1
    others = [first] * (unnamed and not is_place and not any(map(as_number, first)))
    return [*chosen, *(cells for pattern in LABELS for cells in _named(sheet, pattern).values()), *others, []][0]


def _labels(sheet: Sheet, found: dict[str, Source]) -> list[str]:
    """The row's name, after its place if the table has several. The row's number tells twins apart."""
    parts = [cells for cells in _named(sheet, f"{STRUCTURES}|{PLACES}").values() if len(set(cells)) > 1]
    names = _names(sheet, found, unnamed=True)
    parts += [names] * (bool(names) and names not in parts)
    labels = [", ".join(filter(None, (cells[i] for cells in parts))) for i in range(len(sheet.rows))]
    twins = len(set(labels)) < len(labels)
    return [
        f"row {number}" if not label else f"{label} (row {number})" if twins else label
        for label, (number, _) in zip(labels, sheet.rows, strict=True)
    ]


def _of_places(sheet: Sheet, pattern: str) -> list[str]:
    doubts = []
    for name, cells in _named(sheet, pattern).items():
        values = list(dict.fromkeys(filter(None, cells)))
        if values[1:] or any(re.search("(?i)root|base|bottom|foot|mudline", value) for value in values):
            choice = f'Choose rows with, say, --where "{name}={values[0]}".' if values[1:] else "Give those at the top."
            place = "the top of " * (pattern != STRUCTURES) + "this one wall"
            doubts.append(f"The table has loads for {name} = {listed(values)}, but all are put on {place}. {choice}")
    return doubts
