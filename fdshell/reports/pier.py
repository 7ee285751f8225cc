"""A pier's strength and loops over its yield shear Hy and its yield sway."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fdshell.case.model import growing_end_loads
from fdshell.results.result import Result
from fdshell.wording.table import figures


class Peak(NamedTuple):
    """Of one half cycle, counted from 1: in mm and N, and over the values at yield."""

    half_cycle: int
    sway: float
    shear: float
    sway_over_yield: float
    shear_over_yield: float


def pier_rows(result: Result) -> list[tuple[str, str]]:
    """For a pier on which nothing grows but the shear."""
    case, growing = result.case, growing_end_loads(result.case)
    if growing.force or growing.moment or growing.torque or not (result.shear and case.yield_shear):
        return []
    at_yield = f"Hy = {figures(case.yield_shear, 1e3)} kN, at a sway of {figures(case.yield_sway)} mm"
    ratio = f"; the strength is {abs(result.shear) / case.yield_shear:#.3g} Hy"
    return [("Yield of the beam", at_yield + " without the opening" * bool(case.openings) + ratio)]


def skeleton_of(result: Result) -> list[Peak]:
    """The largest shear of each stroke of a sway that ends beyond zero. Empty where there is no yield shear."""
    case, sway, shear = result.case, result.path.sway, result.path.shear
    if not (result.history and result.history.driven == "sway" and case.yield_shear and case.yield_sway):
        return []
    (moves,) = np.diff(sway).nonzero()
    ways = np.sign(np.diff(sway)[moves])
    peaks: list[Peak] = []
    turns = [0, *(np.flatnonzero(np.diff(ways)) + 1), len(ways)]
    for first, end in pairwise(turns if len(ways) else ()):
        points, way = moves[first:end] + 1, ways[first]
        if way * (sway[points[-1]] - sway[0]) > 1e-6 * case.yield_sway:
            at = points[(way * shear[points]).argmax()]
            ratios = float(sway[at] / case.yield_sway), float(shear[at] / case.yield_shear)
            peaks.append(Peak(len(peaks) + 1, float(sway[at]), float(shear[at]), *ratios))
    return peaks
