"""The equivalent imperfections that suit a load."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from fdshell.case import Case
from fdshell.cpu.compiled import Floats
from fdshell.design.demand import Demand, kinds_of, supports
from fdshell.design.equivalent import depression_depth, equivalent_bow, flaws_at_class_depth, scaled
from fdshell.model.column import STOCKY_COLUMN, column_slenderness
from fdshell.model.imperfection import Modes

# A place that membrane theory uses less than this share of the most gets no depression. Each costs nodes.
_MAY_GOVERN = 0.75
# Within this share of a plate's highest utilisation, a place is as good as the highest.
_AS_HIGH = 0.98
# In half-waves of a depression. Nearer to an edge or a ring it is held, and nearer to another the two merge.
_CLEARANCE = 1.5


class Shape(NamedTuple):
    """[[imperfection]] tables, and their name in a report."""

    name: str
    flaws: list[dict[str, Any]]


def shapes_for(perfect: Case, demand: Demand, quality: str, modes_of: Callable[[Case], Modes]) -> list[Shape]:
    """Depressions for compression and bending, and the critical mode for lobes, panels between ribs and openings.

    A column has a bow with each.
    """
    kinds, forces, shapes = kinds_of(demand), demand.growing, []
    if kinds.meridional:
        flaws = _depressions(demand, quality)
        depths = " to ".join(dict.fromkeys(f"{f(flaw['amplitude'] for flaw in flaws):.3g}" for f in (min, max)))
        name = f"{len(flaws)} weld depressions" if flaws[1:] else "a weld depression"
        shapes.append(Shape(f"{name}, {depths} mm deep", flaws))
        # A wall that yields tends to bulge outward. Internal pressure smooths a dent, and deepens a bulge.
        if forces.hoop_tension.any() or demand.sections.step("lambda_x").min() < 1:
            shapes.append(Shape(f"{name} turned outward, {depths} mm high", scaled(flaws, -1)))
    if kinds.lobed or (kinds.meridional and (perfect.ribs or perfect.openings)):
        flaws = flaws_at_class_depth(perfect, "mode", quality, None, modes_of=modes_of)
        name = f"the critical mode, {abs(flaws[0]['amplitude']):.3g} mm deep"
        shapes.append(Shape(name, flaws))
        if not demand.sections.is_round or forces.bending.any():  # Otherwise, reversing the lobes only turns them.
            shapes.append(Shape(f"{name} and reversed", scaled(flaws, -1)))
    if not is_column(perfect, demand):
        return shapes or [Shape("the perfect wall, as nothing buckles it", [])]
    size = equivalent_bow(perfect, quality)
    angle = math.degrees(np.angle(forces.bending[0])) if forces.bending[0] else _windward(perfect)
    bow = {"shape": "bow", "amplitude": size, "angle": f"{angle!r} deg", "sign": "given"}
    return [
        Shape(f"{name}, with a bow of {size:.3g} mm", [*flaws, bow]) for name, flaws in shapes or [Shape("a tube", [])]
    ]


def is_column(case: Case, demand: Demand) -> bool:
    slender = column_slenderness(case, case.plastic_force or 0.0) > STOCKY_COLUMN
    return slender and bool(demand.total.even.max() > 0)


def _windward(case: Case) -> float:
    """The side that a wind compresses is the lee."""
    return case.wind.angle % 360 - 180 if case.wind else 0.0


def _depressions(demand: Demand, quality: str) -> list[dict[str, Any]]:
    sections = demand.sections
    return [
        {
            "shape": "weld_depression",
            "position": f"{height!r} mm",
            "amplitude": depression_depth(sections.case, height, quality),
            "sign": "given",
        }
        for height in _places(demand)
    ]


def _places(demand: Demand) -> list[float]:
    """The joints that may govern. A plate that is most used away from its joints has a weld there too."""
    sections = demand.sections
    shell, heights = sections.shell, sections.heights
    used, held = sections.resistances.shares(demand.total)[0], np.array(supports(shell))
    clearance = _CLEARANCE * sections.half_wave

    def used_at(height: float) -> Floats:
        """At a joint, in the plates on both sides."""
        apart = abs(heights - height)
        return used[apart <= apart.min() + 1e-6]

    places = [float(joint) for joint in shell.joints[1:-1]]
    is_free = {x: abs(held - x).min() >= clearance[abs(heights - x).argmin()] for x in places}
    for bottom, top in pairwise(sorted({*shell.joints.tolist(), *held.tolist()})):
        middle = (bottom + top) / 2
        own = sections.strake == np.searchsorted(shell.joints, middle) - 1
        margin = min(float(clearance[own].max()), (top - bottom) / 2)
        trials = np.linspace(bottom + margin, top - margin, 9)
        uses = np.interp(trials, heights[own], used[own])
        best = trials[uses >= _AS_HIGH * uses.max()]
        place = float(best[abs(best - middle).argmin()])
        joints = [x for x in (bottom, top) if is_free.get(x)]
        # A depression at a joint lies half in each plate, so a thicker neighbour makes it milder than one inside.
        if all(used_at(x).mean() < _AS_HIGH * uses.max() and abs(x - place) >= margin for x in joints):
            places.append(place)
    highest = max(used_at(place).max() for place in places)
    places = [place for place in places if used_at(place).max() >= _MAY_GOVERN * highest]
    # An opening's edge is far weaker than membrane theory knows. A depression runs through its middle.
    for centre in (opening.position for opening in sections.case.openings):
        places = [centre, *(x for x in places if abs(x - centre) >= clearance[abs(heights - centre).argmin()])]
    return sorted(places)
