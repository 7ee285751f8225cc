"""The case file for a wall that another program describes by stations."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tomli_w

from fdshell.case.keys import Raw
from fdshell.case.kinds import Number
from fdshell.case.model import Case
from fdshell.case.raw import changed
from fdshell.case.wall import SIZE
from fdshell.errors import InputError
from fdshell.readers import limits
from fdshell.readers.numerals import split_number
from fdshell.readers.rows import listed
from fdshell.readers.sheets import Choices
from fdshell.readers.stations import Profile, Stations, read_stations
from fdshell.readers.units import LENGTH
from fdshell.readers.windio import read_windio

_LOWEST_GRADE = 235
_MOST_IN_STEPS = 0.02  # of the height
_SAME_HEIGHT = 0.001  # as a share of it: the rounding of a file's figures
_WIDENING = 1.5  # of the diameter: more than any tower gains in its last strake, and less than a sum of two
_UNITS = 'Bare numbers are mm; a header such as "height (m)" chooses a unit.'
_FOUNDATION = r"(?i)mud ?line|sea ?bed|water|transition|tower (?:start|base|bottom)"
_ALWAYS = (
    "Flanges, doors and welds are not modelled. The mid-surface runs on through each joint, with no offset.",
    "The file has no imperfection and no loads. The end of the case shows how to add them.",
)
_TO_ADD = """
# A real wall is weaker than a perfect one. `fdshell verify --standard en1993-1-6` chooses its own imperfections.
# To give yours, remove each # below, and write the depth that the fabricator may leave.
# [[imperfection]]
# shape = "weld_depression"
# position = {place}
# amplitude = "0.5 thickness"

# Loads on the top, compression positive. Or give a table: fdshell verify CASE --loads TABLE
# [[design_load]]
# label = "extreme thrust"
# force = "4 MN"
# moment = "10 MN*m"
# shear = "1 MN"
# torque = "0 MN*m"
"""


class Imported(NamedTuple):
    """`notes` name all that was assumed or left out. `text` starts with them."""

    case: Case
    text: str
    notes: list[str]


class Cut(NamedTuple):
    """Which wall to take from a file, as the options of `fdshell import` say."""

    part: str | None = None
    base: str | None = None
    top: str | None = None
    plate: str = "mean"
    order: str | None = None


class _Course(NamedTuple):
    """The wall between two stations. The pairs are at its bottom and its top."""

    levels: tuple[float, float]
    diameters: tuple[float, float]
    thicknesses: tuple[float, float]

    @property
    def thickness(self) -> float:
        return sum(self.thicknesses) / 2


def import_case(path: Path, overrides: Mapping[str, Any], choices: Choices, cut: Cut) -> Imported:
    """From a windIO file, known by its name's ending, or from a table. A length among `overrides` stretches it."""
    overrides = dict(overrides)
    try:
        stations = _with_plates(_read(path, choices, cut), cut.plate)
        stations = _stretched(stations, overrides.pop("cylinder.length", None))
        courses = _courses(stations, *_ends(stations, cut))
        case = Case(**changed(_tables(stations, courses), overrides))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    notes = [*_of_the_steel(stations, case, overrides), *_of_the_wall(stations, courses), *stations.notes, *_ALWAYS]
    opening = f"Imported from {path.name}. Bare numbers are mm, N and MPa, and the strakes run from the bottom up."
    comments = "".join(_comment(line) for line in (opening, *(f"- {note}" for note in notes)))
    place = '"joints"' if case.strakes[1:] else '"0.1 length"'
    return Imported(case, f"{comments}\n{tomli_w.dumps(case.to_dict())}{_TO_ADD.format(place=place)}", notes)


def _read(path: Path, choices: Choices, cut: Cut) -> Stations:
    if path.suffix.lower() in (".yaml", ".yml"):
        if choices.columns or choices.sheet or cut.order:
            raise InputError("--column, --sheet and --order are for a table, and this is read as windIO. Remove them.")
        return read_windio(path, cut.part or "tower")
    if cut.part:
        raise InputError("--part chooses a part of a windIO file (.yaml). In a table, choose it by --base and --top.")
    return read_stations(path, choices, cut.order)


def _with_plates(stations: Stations, plate: str) -> Stations:
    """Some files give at each station the thickness of the plate below it, and some that of the plate above."""
    if plate == "mean":
        return stations
    heights, values = stations.thickness
    plates = values[1:] if plate == "below" else values[:-1]
    stepped = Profile(np.repeat(heights, 2)[1:-1].tolist(), np.repeat(plates, 2).tolist())
    note = f"Each thickness is taken as that of the plate {plate} its station."
    return stations._replace(thickness=stepped, notes=[note, *stations.notes])


def _stretched(stations: Stations, length: Any) -> Stations:
    base, top = stations.diameter.heights[0], stations.diameter.heights[-1]
    notes = []
    if length is None:
        if stations.relative:
            raise InputError('the heights are relative. Give that of the whole wall, as in --set "length=60 m".')
        if (implied := stations.implied_length) and abs(implied / (top - base) - 1) > _SAME_HEIGHT:
            notes.append(
                f"The file disagrees with itself: the tower is {(top - base) / 1e3:g} m high, but the hub height asks "
                f'for {implied / 1e3:g} m. WISDEM stretches it to that, and so does --set "length={implied / 1e3:g} m".'
            )
        return stations._replace(notes=notes + stations.notes)
    length = SIZE.read(length, "cylinder.length", {})
    start, scale = 0.0 if stations.relative else base, length / (top - base)
    if not stations.relative:
        notes.append(f"The wall is stretched from the file's {(top - base) / 1e3:g} m to {length / 1e3:g} m.")
    elif abs(top - base - 1) > _SAME_HEIGHT:
        notes.append(f"The relative heights run from {base:g} to {top:g}. The length is taken as that between the two.")
    diameter, thickness = (
        Profile([start + (height - base) * scale for height in heights], values)
        for heights, values in (stations.diameter, stations.thickness)
    )
    places = [(name, start + (level - base) * scale) for name, level in stations.places]
    return stations._replace(diameter=diameter, thickness=thickness, places=places, notes=notes + stations.notes)


def _ends(stations: Stations, cut: Cut) -> tuple[float, float]:
    """Each is the file's own, the name of a row, or a level."""
    lowest, highest = float(stations.diameter.heights[0]), float(stations.diameter.heights[-1])

    def level(text: str, flag: str) -> float:
        named = {height for name, height in stations.places if name.lower() == text.strip().lower()}
        if len(named) == 1:
            return named.pop()
        if not (parts := split_number(text)):
            names = listed(list(dict.fromkeys(f'"{name}"' for name, _ in stations.places)), 10)
            raise InputError(
                f'{flag} "{text}" names no single row. Give a level, as "15 m"{names and f", or {names}"}.'
            )
        if parts[0] and not parts[1]:
            raise InputError(f'{flag} {text} needs its unit, as in "{text} m".')
        return Number(LENGTH).read(text, flag, {})

    base, top = level(cut.base, "--base") if cut.base else lowest, level(cut.top, "--top") if cut.top else highest
    if not lowest <= base < top <= highest:
        raise InputError(f"--base must lie below --top, and both between {lowest / 1e3:g} and {highest / 1e3:g} m.")
    return base, top


def _comment(text: str) -> str:
    printable = "".join(character if character.isprintable() else " " for character in text)
    return textwrap.fill(printable, 116, initial_indent="# ", subsequent_indent="#   ") + "\n"


def _courses(stations: Stations, base: float, top: float) -> list[_Course]:
    """A step is written as two stations close together, and is no course of its own."""
    if min(*stations.diameter.values, *stations.thickness.values) <= 0:
        raise InputError("every outer diameter and thickness must be above zero.")
    levels = np.unique(np.clip([*stations.diameter.heights, *stations.thickness.heights], base, top)).tolist()
    every = map(_Course, pairwise(levels), _at_ends(stations.diameter, levels), _at_ends(stations.thickness, levels))
    courses = [course for course in every if course.levels[1] - course.levels[0] >= max(course.thicknesses)]
    if len(courses) > limits.REPEATED_TABLES:
        raise InputError(f"the stations make {len(courses)} strakes. The limit is {limits.REPEATED_TABLES}.")
    if sum(course.levels[1] - course.levels[0] for course in courses) < (1 - _MOST_IN_STEPS) * (levels[-1] - levels[0]):
        raise InputError(f"the stations lie closer together than the wall is thick. {_UNITS}")
    for lower, upper in pairwise(courses):
        if (jump := abs(upper.diameters[0] - lower.diameters[1])) > 2 * max(lower.thickness, upper.thickness):
            raise InputError(
                f"the diameter jumps by {jump:.0f} mm at a height of {lower.levels[1] / 1e3:g} m, which a shell cannot "
                "do. Give the diameter at both ends of each cone, or import one part at a time, by --base and --top."
            )
    joints = pairwise([levels[0], *(course.levels[1] for course in courses[:-1]), levels[-1]])
    return [course._replace(levels=pair) for course, pair in zip(courses, joints, strict=True)]


def _at_ends(profile: Profile, levels: list[float]) -> Iterator[tuple[float, float]]:
    """Of each course. They come from two points inside, as a step has two values at an end."""
    lower, upper = (np.interp(levels[:-1] + share * np.diff(levels), *profile) for share in (0.25, 0.75))
    return zip((lower - (upper - lower) / 2).tolist(), (upper + (upper - lower) / 2).tolist(), strict=True)


def _tidy(number: float, decimals: int = 3) -> float:
    rounded = round(number, decimals)
    return int(rounded) if rounded == int(rounded) else rounded


def _tables(stations: Stations, courses: list[_Course]) -> Raw:
    key, share = ("radius", 0.5) if stations.mid_surface else ("outer_diameter", 1.0)
    strakes, size = [], _tidy(share * courses[0].diameters[0], 1)
    cylinder = {key: size, "support": "cantilever"}
    for course in courses:
        strakes.append({"height": _tidy(course.levels[1] - course.levels[0]), "thickness": _tidy(course.thickness)})
        if (top := _tidy(share * course.diameters[1], 1)) != size:
            strakes[-1][f"top_{key}"] = size = top
    weight = {"unit_weight": f"{stations.unit_weight:.4g} kN/m3"} if stations.unit_weight else {}
    return {
        "title": stations.title,
        "strake": strakes,
        "cylinder": cylinder,
        "material": {"yield_stress": _LOWEST_GRADE} | {key: _tidy(value) for key, value in stations.material.items()},
        "self_weight": weight | {"held": True},
        "analysis": {"strain": "logarithmic"},
    }


def _of_the_steel(stations: Stations, case: Case, overrides: Mapping[str, Any]) -> list[str]:
    notes = []
    if "yield_stress" not in stations.material and "material.yield_stress" not in overrides:
        notes.append(f"The file gives no yield stress. {_LOWEST_GRADE} MPa is ASSUMED: set material.yield_stress.")
    if "youngs_modulus" not in stations.material:
        notes.append(f"The file gives no elastic modulus. E = {case.material.youngs_modulus:g} MPa is taken.")
    return notes


def _of_the_wall(stations: Stations, courses: list[_Course]) -> list[str]:
    notes = []
    shortfall, number = max((1 - min(each.thicknesses) / each.thickness, n) for n, each in enumerate(courses, 1))
    if shortfall > 1e-6:
        notes.append(
            "Each strake has the mean of the thicknesses at its two ends. The thinner end is up to "
            f"{100 * shortfall:.1f} % below the mean, in strake {number}. If the file gives the plate below each "
            "station, add --plate below; if that above, --plate above."
        )
    bottom, top = courses[0].levels[0], courses[-1].levels[1]
    names = [name for name, level in stations.places if bottom < level < top and re.search(_FOUNDATION, name)]
    if names or bottom < 0 < top:
        start = next((name for name in names if "tower" in name.lower()), "LEVEL")
        notes.append(
            "The wall seems to include a pile. Soil and water are left out, and its lowest point is clamped. To take "
            f'only what stands above a level or a named row, add --base "{start}".'
        )
    if courses[-1].diameters[1] > _WIDENING * courses[-1].diameters[0]:
        notes.append("The wall widens greatly in its top strake. If the last row is a total, end below it with --top.")
    if base := _tidy(courses[0].levels[0] / 1e3):
        notes.append(f"Heights count from the base, which is at {base:g} m in the file.")
    return notes
