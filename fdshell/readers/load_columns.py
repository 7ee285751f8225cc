"""The columns of a load table: under our names, as six components, or as OpenFAST's channels."""

import re
from collections.abc import Collection
from typing import Any

from fdshell.errors import InputError
from fdshell.readers.columns import (
    BEFORE_UNIT,
    Source,
    as_number,
    chosen_columns,
    find_columns,
    headers_of,
    knows,
    unit_if_named,
)
from fdshell.readers.names import (
    COMPONENTS,
    LABELS,
    LOADS,
    OPENFAST,
    PLACES,
    STRUCTURES,
    TIMES,
    Name,
    squashed,
)
from fdshell.readers.rows import listed
from fdshell.readers.sheets import IGNORE, Choices, Column, Sheet
from fdshell.readers.units import FORCE, MOMENT, RATIO, is_unit, measures

OURS = ("force", "moment", "shear", "torque")
RESULTANTS = ("Fxy", "Mxy", "Fyz", "Myz")
_EXPECTED = "force, moment, shear and torque, or Fx, Fy, Fz, Mx, My and Mz"
_FORCES = {key: LOADS[key] for key in (*OURS, *COMPONENTS, *RESULTANTS)}
_CHOSEN_ONLY = {"label": Name(RATIO, "(?!)")}  # Its usual names are ranked, and several may be there.
_NAMES_ROWS = re.compile("|".join((*LABELS, STRUCTURES, PLACES, TIMES)))
_is_force = knows(_FORCES)


def is_load(header: str) -> bool:
    return _is_force(header) or bool(OPENFAST.fullmatch(BEFORE_UNIT.split(header)[0]))


def load_columns(
    sheet: Sheet, choices: Choices, filters: Collection[str], gauges: Collection[str]
) -> tuple[dict[str, Source], dict[str, dict[str, Source]], list[str]]:
    """The column of each key, OpenFAST's channels at each place below the top, and doubts about other columns.

    `filters` name columns that choose rows, and `gauges` the places whose heights the user has given.
    """
    found, others = find_columns(sheet, LOADS | _CHOSEN_ONLY, choices)
    if "height" in found and not all(as_number(cells[found["height"].place]) for _, cells in sheet.rows):
        del found["height"]  # It names places.
    channels = openfast_channels(sheet, others)
    below, doubts = {}, []
    if channels and not _FORCES.keys() & found:
        if "YawBr" not in channels:
            raise InputError(
                f"the channels of {', '.join(channels)} do not give the loads on the top. Add those of YawBr, or put "
                f"each on the top, as in {choices.column_hint('My', 'TwrBsMyt')}."
            )
        found |= channels["YawBr"]
        below = {name: each for name, each in channels.items() if name == "TwrBs" or squashed(name) in gauges}
        for name, sources in below.items():
            if absent := channels["YawBr"].keys() ^ sources.keys():
                hint = choices.column_hint(IGNORE, sheet.header((sources | found)[min(absent)].place))
                raise InputError(f"only one of YawBr and {name} has {min(absent)}. Add it to the other, or add {hint}.")
        if unplaced := [name for name in channels if name != "YawBr" and name not in below]:
            doubts.append(f'{listed(unplaced)} are not used. Give their heights, as in --height "{unplaced[0]}=12 m".')
        placed = {source.place for sources in channels.values() for source in sources.values()}
        others = [i for i in others if i not in placed]
    others += _without_strays(sheet, found, choices)
    unused = []
    for i in others:
        column, cells = sheet.columns[i], [cells[i] for _, cells in sheet.rows if cells[i] != ""]
        if not channels and _looks_like_a_load(column, cells):
            raise InputError(
                f'the column "{column}" looks like a load, but its name or its unit is not understood. The loads are '
                f"{_EXPECTED}. Add {choices.column_hint('KEY', sheet.header(i))}, or "
                f"{choices.column_hint(IGNORE, sheet.header(i))}."
            )
        names_rows = _NAMES_ROWS.fullmatch(squashed(column.name)) or column.name in filters
        if not names_rows and all((parts := as_number(cell)) and not parts[1] for cell in cells):
            unused.append(i)
    if not _FORCES.keys() & found:
        raise InputError(
            f"found no column of loads. They are {_EXPECTED}, as in {choices.column_hint('force', 'HEADER')}."
        )
    ours = [key for key in (*OURS, "moment_angle", "shear_angle") if key in found]
    if ours and (theirs := [key for key in COMPONENTS if key in found]):
        raise InputError(
            f"the columns {ours[0]} and {theirs[0]} cannot be mixed. Use {_EXPECTED}, and leave out the rest, as in "
            f"{choices.column_hint(IGNORE, sheet.header(found[ours[0]].place))}."
        )
    return (
        found,
        below,
        doubts + [f"The table's numbers under {headers_of(sheet, unused)} are not used."] * bool(unused),
    )


def openfast_channels(sheet: Sheet, among: Collection[int]) -> dict[str, dict[str, Source]]:
    """The components at each place."""
    channels: dict[str, dict[str, Source]] = {}
    for i in among:
        name, *suffix = BEFORE_UNIT.split(sheet.columns[i].name, maxsplit=1)
        if found := OPENFAST.fullmatch(name):
            place = found["place"][:-2].capitalize() + found["place"][-2:].capitalize()
            place = f"TwHt{place[-1]}" if place[-1].isdecimal() else place
            key, unit = found["kind"].upper() + found["axis"].lower(), sheet.columns[i].unit or "".join(suffix)
            channels.setdefault(place, {}).setdefault(key, Source(i, unit.replace("_", " ")))
    return channels


def _without_strays(sheet: Sheet, found: dict[str, Source], choices: Choices) -> list[int]:
    """Take out, and return, lone letters that are no loads. A bare T or V may be a period or the wind's speed."""

    def has_unit(source: Source) -> bool:
        return bool(source.unit) or any((as_number(cells[source.place]) or (0, ""))[1] for _, cells in sheet.rows)

    spoken, strays = chosen_columns(sheet, choices)[1], []
    for key in [key for key in OURS if key in found and found[key].place not in spoken]:
        i = found[key].place
        if len(sheet.columns[i].name) > 1 or has_unit(found[key]):
            continue
        numbers = [as_number(cells[i]) for _, cells in sheet.rows]
        if set(COMPONENTS) & set(found) or not any(numbers):
            strays.append(found.pop(key).place)
        elif any(each and each[0] for each in numbers) and any(has_unit(found[k]) for k in _FORCES if k in found):
            name, unit = sheet.columns[i].name, "kN" if LOADS[key].dimension is FORCE else "kN m"
            raise InputError(
                f'the column "{name}" has no unit, unlike the other loads, so it may be none. Add '
                f"{choices.column_hint(key, f'{name} ({unit})')} with its unit, or {choices.column_hint(IGNORE, name)}."
            )
    return strays


def _looks_like_a_load(column: Column, cells: list[Any]) -> bool:
    """Such a column must not be passed over."""
    words = [*BEFORE_UNIT.split(column.name, maxsplit=1)[1:], column.name.rpartition("_")[2]]
    words += [parts[1] for cell in cells[:1] if (parts := as_number(cell))]
    units = [column.unit, *filter(is_unit, words)]
    named = re.match(r"(?i)(?:[FM][ _]?[xyz]|force|moment|shear|torque)(?![a-z])", column.name)
    # A mass is no force, but "N (t)" is meant as one.
    weighed = re.match(r"(?i)(?:t|tons?|tonnes?|kg|lbs?|k)\b", column.unit) and any(
        unit_if_named(column, LOADS[key]) is not None for key in OURS
    )
    has_unit = any(measures(unit, kind) for unit in units if unit for kind in (FORCE, MOMENT))
    return bool(named or weighed or has_unit) and any(map(as_number, cells))
