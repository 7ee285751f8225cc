"""The walls that sizing may try: a case with other thicknesses, their range, and how well each strake is used."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fdshell.case import Case, stored_case
from fdshell.case.loads import DesignLoad
from fdshell.case.model import record_of, with_record
from fdshell.case.raw import changed
from fdshell.case.wall import THICKEST, THINNEST
from fdshell.cpu.compiled import Floats
from fdshell.design.demand import demands_of
from fdshell.errors import InputError


def with_thicknesses(case: Case, thicknesses: dict[int, float]) -> Case:
    """By strake, from 0. The radius or the outer diameter stays, whichever was given, and so do lengths and loads."""
    raw = case.to_dict()
    keys = [f"strake.{number + 1}.thickness" if raw.get("strake") else "cylinder.thickness" for number in thicknesses]
    changes: dict[str, Any] = dict(zip(keys, thicknesses.values(), strict=True))
    if "radius_over_length" in raw["cylinder"] and "outer_diameter" in raw["cylinder"]:
        changes["cylinder.length"] = case.cylinder.length
    if case.held_load and case.held_load.axial is not None:  # Np would follow the wall.
        changes["held_load.force"] = f"{case.held_load.force!r} N"
    # The numbers were judged against the user's own wall, and are no slips beside a far thicker or thinner one.
    return with_record(stored_case(changed(raw, changes)), record_of(case))


def thickness_limits(case: Case, parts: Sequence[Sequence[int]]) -> list[tuple[float, float]]:
    """Of each part, by the theory's range. A short wall or a small ring may lower the upper ones."""
    strakes = [[case.strakes[number] for number in part] for part in parts]
    radii = [[radius for each in own for radius in (each.bottom_radius, each.top_radius)] for own in strakes]
    upper = [min(min(r) / THICKEST, *(each.height for each in own)) for r, own in zip(radii, strakes, strict=True)]
    for _ in range(200):
        try:
            with_thicknesses(case, {number: size for part, size in zip(parts, upper, strict=True) for number in part})
            break
        except InputError:
            upper = [0.98 * size for size in upper]
    return [(max(own) / THINNEST, size) for own, size in zip(radii, upper, strict=True)]


def rough_utilisations(case: Case, loads: Sequence[DesignLoad], factor: float, quality: str) -> Floats:
    """Of each strake under its worst load, by membrane theory."""
    demands = demands_of(case, loads, quality)
    resistances = demands[0].sections.resistances
    used = np.max([resistances.used(each.held.plus(each.growing, factor)) for each in demands], axis=0)
    return used.reshape(len(case.strakes), -1).max(axis=1)
