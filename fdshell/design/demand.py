"""What a load asks of each cross-section by membrane theory, against the resistances of stress design.

This takes a millisecond where a solution takes seconds. It chooses imperfections, orders loads and shapes a wall. It
never gives a verdict.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fdshell.case import Case
from fdshell.case.loads import DesignLoad
from fdshell.case.parts import bending_of, end_loads_of
from fdshell.cpu.compiled import Floats
from fdshell.design.loads import is_round
from fdshell.model.problem import Problem, problem_of
from fdshell.model.sections import along_of
from fdshell.rules import en1993_2007
from fdshell.rules.tube import Tube
from fdshell.shell.beam import directed_forces
from fdshell.shell.description import Loads, Shell
from fdshell.shell.grid import Grid, Spacing, Symmetry
from fdshell.shell.membrane import membrane_forces
from fdshell.shell.meridian import Segment

_ELASTIC_YIELD = 10.0  # times Young's modulus: a yield stress that no buckle reaches
_SECTIONS = 65  # along the wall
_LEAST_SECTIONS = 5  # in a strake
_ANGLES = 36  # at which the forces of a wind are sampled
_KINK = 0.1  # change of taper times sqrt(R/t), at which a joint's hoop stress is 6 % of the meridional one
_NODES = 17  # between two joints or rings, for the same


class Forces(NamedTuple):
    """For each unit of the circumference at each section, in N/mm. Compression is positive.

    The phase of `bending` and of `shear` is the angle that each compresses. `hoop` and `hoop_tension` are the largest
    round the wall. `wind_axial` and `wind_shear` are the most that a pressure which varies round it adds.
    """

    even: Floats
    bending: np.ndarray
    shear: np.ndarray
    torsion: Floats
    hoop: Floats
    hoop_tension: Floats
    wind_axial: Floats
    wind_shear: Floats

    def plus(self, other: "Forces", factor: float | Floats = 1.0) -> "Forces":
        return Forces(*(own + factor * added for own, added in zip(self, other, strict=True)))

    @property
    def compression(self) -> Floats:
        return np.maximum(self.even + abs(self.bending) + self.wind_axial, 0.0)

    @property
    def shearing(self) -> Floats:
        return abs(self.shear) + abs(self.torsion) + self.wind_shear

    @property
    def von_mises(self) -> Floats:
        """The most round the wall, or a little more: the largest of each force is taken to act at one place."""
        along, around = abs(self.even) + abs(self.bending) + self.wind_axial, np.maximum(self.hoop, self.hoop_tension)
        tension = np.maximum(abs(self.bending) + self.wind_axial - self.even, 0.0)
        opposed = np.maximum(self.compression * self.hoop_tension, tension * self.hoop)
        return np.sqrt(along**2 + around**2 + opposed + 3 * self.shearing**2)


class Resistances(NamedTuple):
    """At each section, in N/mm."""

    meridional: Floats
    hoop: Floats
    shear: Floats
    yielding: Floats

    def shares(self, forces: Forces) -> tuple[Floats, Floats, Floats]:
        """Those that meridional compression, hoop compression and shear use."""
        return forces.compression / self.meridional, forces.hoop / self.hoop, forces.shearing / self.shear

    def used(self, forces: Forces) -> Floats:
        """By buckling or by yield. The largest shear of a shear force lies a quarter turn from the largest bending."""
        meridional, hoop, shear = self.shares(forces)
        at_the_peak = (abs(forces.torsion) + forces.wind_shear) / self.shear
        buckling = np.hypot(np.maximum(np.hypot(meridional, at_the_peak), shear), hoop)
        along, around = abs(forces.even) + abs(forces.bending), forces.hoop_tension
        mises = np.sqrt(along**2 + around**2 + forces.compression * around + 3 * forces.torsion**2)
        return np.maximum(buckling, mises / self.yielding)


@dataclass(frozen=True, eq=False)
class Sections:
    """Places along a case's wall, each with its `strake` (from 0) and height, and the resistances there."""

    case: Case
    shell: Shell
    strake: np.ndarray
    heights: Floats
    quality: str

    @cached_property
    def radius(self) -> Floats:
        return self.shell.radius_at(self.strake, self.heights)

    @cached_property
    def thickness(self) -> Floats:
        return np.array([strake.thickness for strake in self.shell.strakes])[self.strake]

    @cached_property
    def half_wave(self) -> Floats:
        """Of a weld depression, for a Poisson's ratio of 0.3."""
        return 2.44 * np.sqrt(self.radius * self.thickness)

    @property
    def is_round(self) -> bool:
        return is_round(self.case)

    @cached_property
    def _steps(self) -> list[dict[str, float]]:
        return [stress_design(self.case, self.shell, number, self.quality) for number in range(len(self.shell.strakes))]

    def step(self, name: str) -> Floats:
        """A value of stress design, by its name in the rule."""
        return np.array([steps[name] for steps in self._steps])[self.strake]

    @cached_property
    def resistances(self) -> Resistances:
        yielding = self.step("fy") * self.thickness / self._beside_openings
        chi = self.step("chi_x"), self.step("chi_theta"), self.step("chi_tau") / math.sqrt(3)
        return Resistances(chi[0] * yielding, chi[1] * yielding, chi[2] * yielding, yielding)

    @property
    def _beside_openings(self) -> Floats:
        """The stress at the edge of the net section over that of the whole one, under an axial force. Frames and ribs
        are left out. The section nearest to an opening counts as cut by it.
        """
        half = np.zeros(len(self.heights))
        for opening in self.case.openings:
            apart = abs(self.heights - opening.position)
            half += (apart <= max(opening.height / 2, apart.min() + 1e-6)) * opening.width / 2 / self.radius
        half = np.minimum(half, math.pi / 2)
        rest, sine, cosine = math.pi - half, np.sin(half), np.cos(half)
        shift, second_moment = sine / rest, rest - sine * cosine - 2 * sine**2 / rest  # for R = t = 1
        return math.pi / rest + 2 * math.pi * shift * (cosine + shift) / second_moment

    def without_rings(self) -> "Sections":
        return replace(self, shell=replace(self.shell, rings=()))


class Demand(NamedTuple):
    """The forces of the loads that grow, and of those that are held."""

    sections: Sections
    growing: Forces
    held: Forces

    @property
    def total(self) -> Forces:
        return self.held.plus(self.growing)

    @property
    def used(self) -> Floats:
        return self.sections.resistances.used(self.total)


def demand_of(case: Case, quality: str = "B") -> Demand:
    """Under the case's own loads."""
    problem = _perfect(case)
    places = _sections(case, problem.shell, quality)
    return Demand(places, *(_forces(places, loads, problem.turn) for loads in (problem.growing, problem.held)))


def demands_of(case: Case, loads: Sequence[DesignLoad], quality: str = "B") -> list[Demand]:
    """Under each of these in place of its [load]."""
    problem = _perfect(case)
    places, own = _sections(case, problem.shell, quality), problem.growing
    on_wall = Loads(thrust=own.thrust, pressure=own.pressure, traction=own.traction, unit_weight=own.unit_weight)
    common, held = (_forces(places, each, problem.turn) for each in (on_wall, problem.held))
    return [Demand(places, common.plus(_forces(places, _on_the_top(case, load), 0.0)), held) for load in loads]


def _perfect(case: Case) -> Problem:
    return problem_of(case.replace({"imperfection": None, "weld": None}) if case.imperfections or case.welds else case)


def _sections(case: Case, shell: Shell, quality: str) -> Sections:
    """Fewer in each strake where there are many, which keeps the work in proportion to the loads."""
    count = max(_SECTIONS // len(shell.strakes), _LEAST_SECTIONS)
    heights = np.linspace(shell.joints[:-1], shell.joints[1:], count, axis=1).ravel()
    return Sections(case, shell, np.arange(len(shell.strakes)).repeat(count), heights, quality)


def _on_the_top(case: Case, load: DesignLoad) -> Loads:
    moment, shear = bending_of(end_loads_of(load), load)
    in_plane = Loads(load.force, moment.real, shear=shear.real, torque=load.torque, along=along_of(case, load))
    return replace(in_plane, moment_across=moment.imag, shear_across=shear.imag)


def stress_design(case: Case, shell: Shell, number: int, quality: str) -> dict[str, float]:
    """The steps of EN 1993-1-6 for one strake, as a cylinder that is as long as the longest bay beside it."""
    strake, material, ends = shell.strakes[number], case.strakes[number].material, case.cylinder.ends
    fy = min(strake.yield_stress, _ELASTIC_YIELD * material.youngs_modulus)
    bottom, top = shell.joints[number : number + 2]
    length = max(b - a for a, b in pairwise(supports(shell)) if a < top and b > bottom)
    edges = ["BC2f" if shell.rings or edge in ("free", "symmetry") else edge for edge in (ends.bottom, ends.top)]
    length *= 1 + bool({"free", "symmetry"} & {ends.bottom, ends.top} and not shell.rings)  # It is half of a bay.
    radius = float(shell.radii[number].mean()) / strake.cosine
    tube = Tube(radius, strake.thickness, length, material.youngs_modulus, fy, ends=(edges[0], edges[1]))
    steps = (en1993_2007.meridional, en1993_2007.circumferential, en1993_2007.shear)
    return {name: value for step in steps for name, value in step(tube, quality).items()} | {"fy": fy}


def supports(shell: Shell) -> list[float]:
    """The heights of the edges and the rings."""
    return sorted({0.0, shell.length, *(ring.position for ring in shell.rings)})


def has_laps_or_kinks(shell: Shell) -> bool:
    """Joints that bend under a membrane force."""
    kink = abs(np.diff([strake.taper for strake in shell.strakes])).max(initial=0.0) * math.sqrt(shell.thinness)
    return bool(kink > _KINK) or any(strake.offset or strake.hinged for strake in shell.strakes)


def _forces(places: Sections, loads: Loads, turn: float) -> Forces:
    """`turn` is the case's angle from which the directions of the loads are measured."""
    even, bending, shear, torsion = directed_forces(places.shell, loads, places.strake, places.heights)
    weight, *others = _of_the_wall(places.shell, loads, places.strake, places.heights)
    rotation = cmath.rect(1.0, turn)
    return Forces(even.real + weight, rotation * bending, rotation * shear, torsion.real, *others)


def _of_the_wall(shell: Shell, loads: Loads, strake: np.ndarray, heights: Floats) -> Floats:
    """From pressure, friction and weight, as rows: the even compression, and the last four of `Forces`."""
    found = np.zeros((5, len(heights)))
    if not (loads.pressure or loads.traction or loads.unit_weight):
        return found
    segments, slack = [], 1e-9 * shell.length
    for number, (bottom, top) in enumerate(pairwise(shell.joints)):
        stops = [bottom, *(x for x in supports(shell) if bottom + slack < x < top - slack), top]
        segments += [Segment(number, np.linspace(lower, upper, _NODES)) for lower, upper in pairwise(stops)]
    grid = Grid(shell, Spacing(tuple(segments), _ANGLES, 2), Symmetry())
    on_wall = Loads(pressure=loads.pressure, traction=loads.traction, unit_weight=loads.unit_weight)
    axial, hoop, shear = -membrane_forces(grid, on_wall).transpose(2, 0, 1)
    even = axial.mean(axis=1)
    rows = even, hoop.max(axis=1).clip(0), (-hoop).max(axis=1).clip(0), axial.max(axis=1) - even, abs(shear).max(axis=1)
    for number in range(len(shell.strakes)):
        own, wanted = grid.meridian.strake == number, strake == number
        found[:, wanted] = [np.interp(heights[wanted], grid.meridian.x[own], row[own]) for row in rows]
    return found


class Kinds(NamedTuple):
    """The buckles that matter: short ones from meridional compression, and lobes from pressure or shear."""

    meridional: bool
    lobed: bool


# Lobes matter from this share of the meridional utilisation. At half, the standard's interaction adds about an eighth.
_LOBES_MATTER = 0.5
# The same the other way round. It is lower, since a strake's own thickness understates its resistance to lobes.
_COMPRESSION_MATTERS = 0.2


def kinds_of(demand: Demand) -> Kinds:
    """A wall that reaches yield in hoop compression or in shear has no lobes from them."""
    meridional, hoop, shear = demand.sections.resistances.shares(demand.total)
    lobed = float(
        np.hypot(hoop * (demand.sections.step("chi_theta") < 1), shear * (demand.sections.step("chi_tau") < 1)).max()
    )
    short = float(meridional.max())
    return Kinds(short > _COMPRESSION_MATTERS * lobed, lobed > _LOBES_MATTER * short)
