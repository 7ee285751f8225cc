"""Reads a Case as the rules see it, and names whatever it has beyond a plain wall under end loads."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import cast

import numpy as np

from fdshell.case import Case
from fdshell.case.flaws import critical_half_waves
from fdshell.case.loads import DesignLoad, EndLoads, HeldLoad, Load
from fdshell.case.model import growing_end_loads
from fdshell.case.parts import bending_of, end_loads_of, held_end_loads
from fdshell.case.wall import is_tapered, reference_radius
from fdshell.model.sections import along_of
from fdshell.rules.bays import section_of
from fdshell.rules.sections import Section, effective_length, has_internal_pressure, sections_of
from fdshell.rules.tube import Loads, Rings, Tube
from fdshell.rules.verdict import Situation


def situation_of(case: Case) -> Situation:
    cylinder, material = case.cylinder, case.reference_strake.material
    flaws = case.imperfections
    waves: float | None = flaws[0].half_waves if len(flaws) == 1 else None
    if waves and flaws[0].seeks_worst_waves:
        waves = critical_half_waves(cylinder)
    angle = math.radians(case.load.moment_angle) if case.load else 0.0
    growing = _loads(growing_end_loads(case), case.load, angle).times(_direction(case))
    held = _loads(held_end_loads(case), case.held_load, angle)
    others = [_loads(end_loads_of(load), load, angle) for load in case.design_loads]
    tube = Tube(
        reference_radius(case.strakes),
        cylinder.thickness,
        cylinder.length,
        material.youngs_modulus,
        None if material.model == "elastic" else material.yield_stress,
        material.poisson_ratio,
        ends=(cylinder.ends.bottom, cylinder.ends.top),
        exponent=material.exponent,
        welded=bool(case.welds),
        amplitude=sum(abs(flaw.amplitude) for flaw in flaws),
        half_wave=cylinder.length / waves if waves else None,
        rings=_even_rings(case),
        liquid_pressure=_internal_pressure_at_base(case),
        sways=cylinder.support != "simple",
        sheared=any(loads.shear or loads.torque for loads in (growing, held, *others)) or _has_sections(case),
        has_internal_pressure=has_internal_pressure(case),
        stepped=len({strake.thickness for strake in case.strakes}) > 1,
    )
    tube = replace(tube, column_length=effective_length(case, tube))
    absolute = case.history is None and (case.load is None or case.load.axial is None)
    return Situation(
        tube,
        growing,
        held,
        absolute,
        _features(case, tube),
        _along(case, case.load, sections_of(case, tube), angle),
        angle,
    )


def under(case: Case, situation: Situation, load: DesignLoad) -> Situation:
    """The same cylinder with this load in place of `[load]`, and its other loads as stated."""
    sections = tuple(replace(each, growing=Loads(), held=each.held.plus(each.growing)) for each in situation.sections)
    sections = _along(case, load, sections, situation.angle)
    return replace(
        situation, growing=_loads(end_loads_of(load), load, situation.angle), absolute=True, sections=sections
    )


def _has_sections(case: Case) -> bool:
    return any(load and load.sections for load in (case.load, *case.design_loads))


def _along(
    case: Case, load: Load | DesignLoad | None, sections: tuple[Section, ...], angle: float
) -> tuple[Section, ...]:
    """With what this load's section forces add to those from the top."""
    if not _has_sections(case):
        return sections
    along, heights = along_of(case, load, angle), np.array([section.height for section in sections])
    rows = zip(*(each.tolist() for each in (along.at(heights) if along else np.zeros((4, len(heights))))), strict=True)
    return tuple(
        replace(section, along=section.in_the_wall(Loads(force, moment, 0.0, shear, torque)))
        for section, (force, moment, shear, torque) in zip(sections, rows, strict=True)
    )


def _loads(ends: EndLoads, table: Load | HeldLoad | DesignLoad | None, angle: float) -> Loads:
    moment, shear = (cast(float, each if each.imag else each.real) for each in bending_of(ends, table).seen_from(angle))
    return Loads(ends.force, moment, 0.0, shear, ends.torque)


def _direction(case: Case) -> float:
    return math.copysign(1, case.history.turning_points[-1]) if case.history else 1.0


def _internal_pressure_at_base(case: Case) -> float:
    liquid = case.liquid.unit_weight * case.liquid.level if case.liquid else 0.0
    return liquid + (max(-case.pressure.bottom, 0.0) if case.pressure else 0.0)


def _features(case: Case, tube: Tube) -> tuple[str, ...]:
    points = (0.0, *case.history.turning_points) if case.history else ()
    present = {
        "strakes": len({(strake.thickness, strake.material) for strake in case.strakes}) > 1,
        "lap joints": any(strake.offset or strake.joint != "rigid" for strake in case.strakes),
        "rings": tube.rings is not None,
        "unequal or uneven rings": bool(case.rings) and tube.rings is None,
        "ribs": bool(case.ribs),
        "an opening": bool(case.openings),
        "a free edge": "free" in tube.ends,
        "external pressure": case.pressure is not None and max(case.pressure.bottom, case.pressure.top) > 0,
        "internal pressure": has_internal_pressure(case),
        "wall friction": case.friction is not None and bool(case.friction.bottom or case.friction.top),
        "a stored solid": case.solid is not None and case.solid.level > 0,
        "wind": case.wind is not None,
        "a cone": is_tapered(case.strakes),
        "a mirror plane": "symmetry" in tube.ends,
        "a history with reversals": any((later - first) * _direction(case) < 0 for first, later in pairwise(points)),
    }
    return tuple(feature for feature, is_present in present.items() if is_present)


def _even_rings(case: Case) -> Rings | None:
    """None unless the rings are alike and divide the wall into equal bays."""
    if len({ring.model_copy(update={"position": 0.0}) for ring in case.rings}) != 1:
        return None
    supports = sorted({0.0, case.cylinder.length, *(ring.position for ring in case.rings)})
    bays = [upper - lower for lower, upper in pairwise(supports)]
    if len(bays) < 2 or max(bays) > 1.05 * min(bays):
        return None
    return section_of(case.rings[0], case.cylinder.thickness, max(bays))
