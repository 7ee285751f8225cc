"""Section forces at several heights, gathered into load cases."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from fdshell.errors import InputError
from fdshell.readers.names import BASE, TOP, squashed
from fdshell.readers.numerals import split_number
from fdshell.readers.rows import listed
from fdshell.readers.units import LENGTH, in_bare_units

_KEYS = ("force", "moment", "shear", "torque", "moment_angle", "shear_angle")
AT_THE_TOP = 0.01  # of the wall's height: a program's last node may lie in the flange or the yaw bearing


class Section(NamedTuple):
    """The forces of one load case at one height, in mm, as keys of a design load."""

    row: int
    label: str
    height: float
    loads: dict[str, Any]


def named_heights(given: Mapping[str, Any], length: float) -> dict[str, float]:
    """The height of each place that the user names, in mm. "0.5 length" is half the wall's."""
    heights = {}
    for place, height in given.items():
        number, unit = split_number(str(height)) or (None, "")
        try:
            if number is None or (number and not unit):
                raise InputError('needs a number with its unit, as "12 m".')
            heights[squashed(place)] = (
                number * length if unit in ("", "length") else in_bare_units(number, unit, LENGTH)
            )
        except InputError as error:
            raise InputError(f'--height "{place}={height}" {error}') from None
    return heights


def height_of(place: str, heights: Mapping[str, float], length: float) -> float | None:
    name = squashed(place)
    return heights.get(name, length if TOP.fullmatch(name) else 0.0 if BASE.fullmatch(name) else None)


def gathered(sections: Sequence[Section], length: float) -> tuple[list[dict[str, Any]], list[str], list[str]]:
    """A design load for each label, with notes and doubts. Its keys are the loads on the top, and its `sections`."""
    notes, doubts, tolerance = [], [], AT_THE_TOP * length
    lowest, highest = (extreme(section.height for section in sections) for extreme in (min, max))
    base = lowest if abs(highest - length) > tolerance >= abs(highest - lowest - length) else 0.0
    if base:
        notes.append(f"The table's heights span the wall, so its base is taken at {base / 1e3:g} m.")
    if abs(highest - base - length) > tolerance or lowest - base < -tolerance:
        raise InputError(
            f"the section forces lie from {lowest / 1e3:g} to {highest / 1e3:g} m, and the wall from 0 to "
            f"{length / 1e3:g} m. They must lie on it, and reach its top. Check the unit of the heights, or choose "
            "rows with --where."
        )
    cases: dict[str, list[Section]] = {}
    for section in sorted(sections, key=lambda section: section.row):
        cases.setdefault(section.label, []).append(section)
    rows, short = [], []
    for label, own in cases.items():
        *below, top = own = sorted(own, key=lambda section: section.height)
        for lower, upper in zip(below, own[1:], strict=True):
            if min(upper.height - base, length) <= max(lower.height - base, 0.0):
                raise InputError(
                    f'rows {lower.row} and {upper.row} both give "{label}" at {upper.height / 1e3:g} m. Name the '
                    'column that tells load cases apart, with --column "label=HEADER", or choose rows with --where.'
                )
        if abs(top.height - base - length) > tolerance:
            raise InputError(f'"{label}" has no row at the top, {(base + length) / 1e3:g} m. Add one.')
        table = [[f"{max(each.height - base, 0.0)!r} mm", *(each.loads.get(key, 0) for key in _KEYS)] for each in below]
        rows.append({"label": label} | top.loads | ({"sections": table} if table else {}))
        short += [f'"{label}"'] * (own[0].height - base > tolerance)
    notes.append(
        f"Each load case has section forces at up to {max(map(len, cases.values()))} heights, with even loads between "
        "them. The loads that are listed are those on the top."
    )
    if short:
        doubts.append(f"The section forces of {listed(short)} stop above the base. No load is added below them.")
    return rows, notes, doubts
