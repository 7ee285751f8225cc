"""A wall as other programs describe it: its size and thickness at stations, linear between them, or by sections."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

from fdshell.errors import InputError
from fdshell.readers import limits
from fdshell.readers.columns import Source, find_columns, headers_of, knows, missing
from fdshell.readers.measurements import points_of
from fdshell.readers.names import SECTION_NAMES, STATIONS, squashed
from fdshell.readers.sheets import Choices, Kind, Sheet, is_number, read_sheet

_KIND = Kind(knows(STATIONS), "column of heights, diameters or thicknesses", "diameter", 3, limits.STATIONS)
# In order of preference.
_HEIGHTS = (("height",), ("relative_height",), ("length",))
_SIZES = (
    ("bottom_diameter", "top_diameter"),
    ("bottom_radius", "top_radius"),
    ("diameter",),
    ("outer_radius",),
    ("radius",),
)


class Profile(NamedTuple):
    """Values at rising heights, in mm. A step has two at one height."""

    heights: Sequence[float]
    values: Sequence[float]


class Stations(NamedTuple):
    """`material` holds keys of [material], and `unit_weight` is in kN/m3. `notes` name what was left out.

    The diameter is the outer one, or that of the `mid_surface`. `relative` heights still need a length. `places` are
    the heights that the file names. `implied_length` is what the turbine's hub height asks for.
    """

    title: str
    diameter: Profile
    thickness: Profile
    material: dict[str, float]
    unit_weight: float | None
    notes: list[str]
    mid_surface: bool = False
    relative: bool = False
    places: Sequence[tuple[str, float]] = ()
    implied_length: float | None = None


def read_stations(path: Path, choices: Choices, order: str | None = None) -> Stations:
    """From a CSV or xlsx table, whose rows may run up or down. `order` says which, where the rows do not."""
    sheet = read_sheet(path, _KIND, choices)
    found, others = find_columns(sheet, STATIONS, choices)
    chosen = {squashed(key) for key, _ in choices.pairs()}
    keys: list[str] = []
    for groups, usual in ((_HEIGHTS, "height"), (_SIZES, "diameter"), ((("thickness",),), "thickness")):
        present = [group for group in groups if set(group) <= set(found)]
        if not present:
            error = missing(sheet, usual, STATIONS[usual], others, choices)
            raise InputError(f"{error} It must be the outer diameter.") if usual == "diameter" else error
        keys += next((group for group in present if chosen & set(map(squashed, group))), present[0])
    if "length" in found and len(keys) == 4 and "height" not in chosen:
        keys[0] = "length"
    points = points_of(sheet, STATIONS, {key: found[key] for key in keys})
    rows = list(points.values())
    others += [source.place for key, source in found.items() if key not in keys]
    notes = [f"These columns are not used: {headers_of(sheet, sorted(others))}."] * bool(others)
    if mid_surface := keys[1] in ("radius", "bottom_radius"):
        notes.append("The radius is taken as that of the mid-surface.")
    if keys[1].endswith("radius"):
        rows = [[height, *(2 * radius for radius in radii), thickness] for height, *radii, thickness in rows]
    places: list[tuple[str, float]] = []
    if keys[0] == "length" or len(keys) == 4:
        _require_lengths(sheet, found[keys[0]], keys[0], [row[0] for row in rows], choices)
        rows = _stacked(rows, order, notes)
    else:
        texts = ((cells[i], points[row][0]) for row, cells in sheet.rows if row in points for i in others)
        places = [(text, level) for text, level in texts if text != "" and not is_number(text)]
        rows = rows if rows[0][0] < rows[-1][0] else rows[::-1]
        notes += _question_levels(sheet, found, keys[0], rows, choices) if "height" not in chosen else []
    heights, diameters, thicknesses = zip(*rows, strict=True)
    if heights[0] == heights[-1] or any(upper < lower for lower, upper in pairwise(heights)):
        header = sheet.header(found[keys[0]].place)
        raise InputError(
            f'"{header}" must rise, or fall, from row to row, over two rows or more. It is the level of each station, '
            f"and not the height of a strake. If each row is a strake, add {choices.column_hint('length', header)}."
        )
    profiles = Profile(heights, diameters), Profile(heights, thicknesses)
    return Stations(path.stem, *profiles, {}, None, notes, mid_surface, keys[0] == "relative_height", places)


def _either(sheet: Sheet, source: Source, choices: Choices) -> str:
    header = sheet.header(source.place)
    sections, levels = (choices.column_hint(key, header) for key in ("length", "height"))
    return f"Add {sections} for heights of sections, or {levels} for levels."


def _question_levels(
    sheet: Sheet, found: dict[str, Source], key: str, rows: list[list[float]], choices: Choices
) -> list[str]:
    """Heights of 20, 25 and 30 m may be three levels or three sections. A base at 0, or a step, shows levels."""
    heights = [row[0] for row in rows]
    if key != "height" or heights[0] <= 0 or any(upper < lower for lower, upper in pairwise(heights)):
        return []
    by_section = "length" in found or any(SECTION_NAMES.fullmatch(squashed(name)) for name, _ in sheet.columns)
    name, span = squashed(sheet.columns[found[key].place].name), heights[-1] - heights[0]
    has_step = any(upper[0] - lower[0] < lower[-1] for lower, upper in pairwise(rows))
    is_named_level = "height" not in name and name[:1] != "h" and "length" not in found
    if not span or is_named_level or (has_step and not by_section):
        return []
    question = (
        f"may be levels, of a wall {span / 1e3:g} m high, or the heights of sections, {sum(heights) / 1e3:g} m in all. "
        + _either(sheet, found[key], choices)
    )
    if by_section or span <= heights[0]:
        raise InputError(f"the heights {question}")
    return [f"The heights are taken as levels. They {question}"]


def _require_lengths(sheet: Sheet, source: Source, key: str, heights: list[float], choices: Choices) -> None:
    """With a size at each end, a row is a section. Heights that only rise, or only fall, may still be its levels."""
    rises = {math.copysign(1, upper - lower) if upper != lower else 0 for lower, upper in pairwise(heights)}
    if key == "relative_height" or (key == "height" and rises in ({1}, {-1})):
        hint = choices.column_hint("length", sheet.header(source.place))
        raise InputError(
            f"each row is a section, but the heights look like levels. If they are its length, add {hint}."
        )
    if min(heights) <= 0:
        raise InputError("the length of every section must be above zero.")


def _stacked(sections: list[list[float]], order: str | None, notes: list[str]) -> list[list[float]]:
    """Two stations for each section. Their order shows in which way their ends meet."""

    def misfit(rows: list[list[float]]) -> float:
        return sum(abs(upper[1] - lower[-2]) for lower, upper in pairwise(rows))

    if order is None and not math.isclose(misfit(sections), misfit(sections[::-1]), abs_tol=1e-6):
        order = "up" if misfit(sections) < misfit(sections[::-1]) else "down"
    if order is None and sections[-1][-1] > sections[0][-1]:
        raise InputError(
            "the last section is thicker than the first, so the rows may run down. Add --order down, or --order up."
        )
    notes += [f"The rows are taken as sections from the {'top down' if order == 'down' else 'bottom up'}."]
    sections = sections[::-1] if order == "down" else sections
    levels = pairwise(accumulate((row[0] for row in sections), initial=0.0))
    return [
        station
        for (bottom, top), row in zip(levels, sections, strict=True)
        for station in ([bottom, row[1], row[-1]], [top, row[-2], row[-1]])
    ]
