"""The cross-sections at which a wall is checked, and the forces that first-order statics gives in them."""

import math
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from fdshell.case import Case
from fdshell.case.parts import arm_of, column_length
from fdshell.case.wall import Strake, is_tapered
from fdshell.model.column import euler_load
from fdshell.rules.bays import bay_ends
from fdshell.rules.tube import Cone, Loads, Tube

_RADIUS_STEP = 0.03  # between a cone's sections; a peak between two is then missed by less than 0.1 %
_STEPS_UNDER_LINE_LOADS = 4  # in a strake, as the moment may then peak between its ends
_SLICES = 16  # of a strake, for the sums that give its stiffness as a beam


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
        """A cone's leaning wall takes a part of the shear."""
        return forces._replace(shear=forces.shear + forces.moment * self.tube.taper / self.tube.radius)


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
    courses, free_of_moment = _courses(case), _point_of_no_moment(case)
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
            for growing, held in _wall_loads(case, courses, height):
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


def _slices(case: Case) -> list[tuple[float, float, float, float, float]]:
    """The middle, height, radius, taper and bending stiffness of each thin slice of the wall."""
    slices = []
    for course in _courses(case):
        strake, step = course.strake, course.strake.height / _SLICES
        for x in (course.bottom + (number + 0.5) * step for number in range(_SLICES)):
            second_moment = math.pi * strake.thickness * (course.radius(x) / math.hypot(1, course.taper)) ** 3
            slices.append((x, step, course.radius(x), course.taper, strake.material.youngs_modulus * second_moment))
    return slices


def _point_of_no_moment(case: Case) -> float | None:
    """The height at which the top's shear bends nothing. Under a guided top, the strain energy is then least."""
    if case.cylinder.support == "simple":
        return None
    if case.cylinder.support == "cantilever":
        return case.cylinder.length + arm_of(case)
    moments = weights = 0.0
    for x, step, radius, taper, rigidity in _slices(case):
        shearing = 2 * (1 + case.material.poisson_ratio) * taper / (1 + taper**2)
        weights += step / rigidity * (1 + shearing * taper)
        moments += step / rigidity * (x + shearing * (taper * x - radius))
    return moments / weights


def _wall_loads(case: Case, courses: list[_Course], height: float) -> list[tuple[Loads, Loads]]:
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
        forces[weight.held] += weight.unit_weight * _volume_above(case, courses, 0.0 if is_uniform(case) else height)
    pressures = [local] * has_internal_pressure(case) + [largest] * any(largest) or [largest]
    return [(Loads(forces[0], 0.0, growing), Loads(forces[1], 0.0, held)) for growing, held in pressures]


def has_internal_pressure(case: Case) -> bool:
    pressure, liquid = case.pressure, case.liquid
    return bool((pressure and min(pressure.bottom, pressure.top) < 0) or (liquid and liquid.level))


def _area_facing_up(courses: list[_Course], height: float) -> float:
    """Of the wall above this height, seen along the axis. Where the wall faces down, its lift is not counted."""
    radii = [(each.radius(max(each.bottom, height)), each.strake.top_radius) for each in courses if each.top > height]
    return math.pi * sum(max(lower**2 - upper**2, 0.0) for lower, upper in radii)


def _volume_above(case: Case, courses: list[_Course], height: float) -> float:
    volume = 0.0
    for course in courses:
        if course.top > height:
            lower = max(course.bottom, height)
            slant = (course.top - lower) * math.hypot(1, course.taper)
            volume += math.pi * (course.radius(lower) + course.strake.top_radius) * slant * course.strake.thickness
    for ring in case.rings:
        area = ring.depth * ring.thickness + (ring.flange_width or 0.0) * (ring.flange_thickness or 0.0)
        volume += 2 * math.pi * case.cylinder.radius * area * (ring.position >= height)
    return volume
