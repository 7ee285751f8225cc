"""The cross-sections at which a wall is checked, and the forces that first-order statics gives in them."""

import math
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from fdshell.case import Case
from fdshell.case.parts import column_length
from fdshell.case.wall import Strake, is_tapered
from fdshell.model.column import euler_load
from fdshell.model.wall import shell_of
from fdshell.rules.bays import bay_ends
from fdshell.rules.tube import Cone, Loads, Tube
from fdshell.shell.beam import point_of_no_moment, shear_in_wall, volume_above
from fdshell.shell.description import Shell

_RADIUS_STEP = 0.03  # between a cone's sections; a peak between two is then missed by less than 0.1 %
_STEPS_UNDER_LINE_LOADS = 4  # in a strake, as the moment may then peak between its ends


@dataclass(frozen=True)
class Section:
    """`strake` counts from 1. The top's shear has the arm `lever` here. `growing` and `held` come from the wall.

    `along` is what a load's section forces add here. `bay` is the tube between the stiff rings, if there are any.
    """

    tube: Tube
    strake: int = 1
    height: float = 0.0
    lever: float = 0.0
    growing: Loads = Loads()
    held: Loads = Loads()
    along: Loads = Loads()
    bay: Tube | None = None

    def forces(self, top: Loads) -> Loads:
        """From the loads on the top."""
        return self.in_the_wall(top._replace(moment=top.moment + top.shear * self.lever))

    def in_the_wall(self, forces: Loads) -> Loads:
        return forces._replace(shear=shear_in_wall(forces.shear, forces.moment, self.tube.taper, self.tube.radius))


class _Course(NamedTuple):
    """A strake, and the height of its bottom."""

    strake: Strake
    bottom: float

    @property
    def top(self) -> float:
        return self.bottom + self.strake.height

    @property
    def taper(self) -> float:
        return (self.strake.top_radius - self.strake.bottom_radius) / self.strake.height

    def radius(self, height: float) -> float:
        return self.strake.bottom_radius + self.taper * (height - self.bottom)


def is_uniform(case: Case) -> bool:
    return len({(strake.thickness, strake.material) for strake in case.strakes}) == 1 and not is_tapered(case.strakes)


def sections_of(case: Case, tube: Tube) -> tuple[Section, ...]:
    """At both ends of each strake, and along a cone. `tube` holds what they have in common."""
    courses, shell = _courses(case), shell_of(case)
    free_of_moment = None if shell.support == "simple" else point_of_no_moment(shell)
    ends, euler = bay_ends(case, tube.sheared), euler_load(case)
    sections: dict[Section, Section] = {}  # Of those that differ only in height, the first is enough.
    for number, course in enumerate(courses, 1):
        strake, material = course.strake, course.strake.material
        own = replace(
            tube,
            thickness=strake.thickness,
            youngs_modulus=material.youngs_modulus,
            known_yield_stress=tube.known_yield_stress and material.yield_stress,
            poisson_ratio=material.poisson_ratio,
            cone=_cone(courses, number - 1) if is_tapered(case.strakes) else None,
        )
        for height, bay in _places(case, course, ends):
            lever = 0.0 if free_of_moment is None else free_of_moment - height
            here = replace(own, radius=course.radius(height))
            if not is_uniform(case):
                here = replace(here, column_length=_length_for(here, euler))
            in_bay = _bay(here, courses, *bay) if ends[2:] else None
            for growing, held in _wall_loads(case, shell, courses, height):
                section = Section(here, number, 0.0, lever, growing, held, bay=in_bay)
                sections.setdefault(section, replace(section, height=height))
    return tuple(sections.values())


def effective_length(case: Case, tube: Tube) -> float:
    """That at which this section would buckle under the wall's Euler load."""
    return column_length(case) if is_uniform(case) else _length_for(tube, euler_load(case))


def _length_for(tube: Tube, euler: float) -> float:
    return math.sqrt(replace(tube, column_length=1.0).euler_stress * tube.area / euler)


def _bay(tube: Tube, courses: list[_Course], bottom: float, top: float) -> Tube:
    """A ring holds the wall round, but lets it turn and warp."""
    ends = tube.ends[0] if bottom == 0 else "BC2f", tube.ends[1] if top == tube.length else "BC2f"
    heights = [(max(min(each.top, top) - max(each.bottom, bottom), 0.0), each.taper) for each in courses]
    cone = tube.cone and replace(tube.cone, slant=sum(height * math.hypot(1, taper) for height, taper in heights))
    return replace(tube, known_length=top - bottom, ends=ends, cone=cone, wall_length=tube.length)


def _courses(case: Case) -> list[_Course]:
    bottoms = accumulate((strake.height for strake in case.strakes), initial=0.0)
    return [_Course(strake, bottom) for strake, bottom in zip(case.strakes, bottoms, strict=False)]


def _cone(courses: list[_Course], index: int) -> Cone:
    strake, taper = courses[index].strake, courses[index].taper
    kink = max(abs(math.atan(other.taper) - math.atan(taper)) for other in courses[max(index - 1, 0) : index + 2])
    slant = sum(course.strake.height * math.hypot(1, course.taper) for course in courses)
    narrow, wide = sorted((strake.bottom_radius, strake.top_radius))
    return Cone(narrow, wide, taper, slant, kink)


def _places(case: Case, course: _Course, ends: list[float]) -> list[tuple[float, tuple[float, float]]]:
    """Heights in a strake, each with the ends of its bay. A stiff ring has a place in both of its bays."""
    narrow, wide = sorted((course.strake.bottom_radius, course.strake.top_radius))
    steps = max(math.ceil((wide / narrow - 1) / _RADIUS_STEP), 1)
    given = {row[0] for load in (case.load, *case.design_loads) if load for row in load.sections or ()}
    steps = max(steps, _STEPS_UNDER_LINE_LOADS * bool(given))
    heights = {course.bottom + course.strake.height * step / steps for step in range(steps + 1)}
    heights |= {x for x in (*ends, *given, case.liquid.level if case.liquid else 0.0) if course.bottom < x < course.top}
    slack = 1e-9 * case.cylinder.length
    bays = [(a, b) for a, b in pairwise(ends) if a < course.top - slack and b > course.bottom + slack]
    return [(x, (a, b)) for a, b in bays for x in sorted(heights) if a - slack <= x <= b + slack]


def _wall_loads(case: Case, shell: Shell, courses: list[_Course], height: float) -> list[tuple[Loads, Loads]]:
    """Those that grow and those that are held: with the largest external pressure, and with any internal one here."""
    pressure, liquid, weight = case.pressure, case.liquid, case.self_weight
    forces, largest, local = [0.0, 0.0], [0.0, 0.0], [0.0, 0.0]
    if pressure:
        ends = pressure.bottom, pressure.top
        largest[pressure.held] = max(*ends, 0.0)
        local[pressure.held] = ends[0] + (ends[1] - ends[0]) * height / case.cylinder.length
        forces[pressure.held] = pressure.on_ends * math.pi * case.cylinder.top_radius**2 * max(ends, key=abs)
        forces[pressure.held] += largest[pressure.held] * _area_facing_up(courses, height)
    if liquid:
        local[liquid.held] -= liquid.unit_weight * max(liquid.level - height, 0.0)
    if weight:
        # A column check pairs the largest force with the largest moment, wherever that is.
        lowest = np.array([0.0 if is_uniform(case) else height])
        forces[weight.held] += weight.unit_weight * volume_above(shell, lowest).item()
    pressures = [local] * has_internal_pressure(case) + [largest] * any(largest) or [largest]
    return [(Loads(forces[0], 0.0, growing), Loads(forces[1], 0.0, held)) for growing, held in pressures]


def has_internal_pressure(case: Case) -> bool:
    pressure, liquid = case.pressure, case.liquid
    return bool((pressure and min(pressure.bottom, pressure.top) < 0) or (liquid and liquid.level))


def _area_facing_up(courses: list[_Course], height: float) -> float:
    """Of the wall above this height, seen along the axis. Where the wall faces down, its lift is not counted."""
    radii = [(each.radius(max(each.bottom, height)), each.strake.top_radius) for each in courses if each.top > height]
    return math.pi * sum(max(lower**2 - upper**2, 0.0) for lower, upper in radii)
