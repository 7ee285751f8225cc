"""The finite-difference grid: its spacing, its symmetry, and its unknowns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.linalg.separable import MaskedStencils, SeparableStencils
from fdshell.linalg.stencils import Operator, Stencils, Term
from fdshell.shell import strains as row
from fdshell.shell.circle import Circle, grid_circle, harmonic_circle
from fdshell.shell.description import Field, Shell
from fdshell.shell.edges import Constraints
from fdshell.shell.grading import EVEN, Grading
from fdshell.shell.meridian import End, Meridian, Segment, build_meridian

Direction = Literal["along", "around", "through"]
# One lobe is smooth, and this resolves it and its first overtones to far better than any tolerance.
INTERVALS_PER_LOBE = 16


@dataclass(frozen=True, eq=False)
class Spacing:
    """Where the nodes of the whole cylinder lie, and the number of layers through its wall."""

    segments: tuple[Segment, ...]
    circumferential: int
    layers: int
    grading: Grading = EVEN
    per_lobe: int = INTERVALS_PER_LOBE  # intervals, where the wall is solved by one of its lobes

    @property
    def axial(self) -> int:
        return sum(len(segment.nodes) - 1 for segment in self.segments)

    def meridian(self, shell: Shell, parity: int) -> Meridian:
        """The symmetry classes on this spacing share it."""
        key = parity, tuple(strake.cosine for strake in shell.strakes)
        if key not in self._meridians:
            self._meridians[key] = build_meridian(self.segments, *key)
        return self._meridians[key]

    @cached_property
    def _meridians(self) -> dict[tuple[int, tuple[float, ...]], Meridian]:
        return {}


@dataclass(frozen=True)
class Symmetry:
    """A class of displacements. A parity is 1 where w is symmetric, -1 where antisymmetric, and 0 where free.

    `waves` takes those harmonics in place of a grid round the wall. `lobes` takes a pattern that repeats so often.
    """

    mid_length: int = 0
    meridian: int = 0
    waves: tuple[int, ...] = ()
    lobes: int = 1

    def __str__(self) -> str:
        if self.waves:
            around = "axisymmetric"
        else:
            around = f"{self.lobes} lobes" if self.lobes > 1 else "half circumference" if self.meridian else ""
        return ", ".join(filter(None, ["half length" if self.mid_length else "", around])) or "none"


class Grid:
    """The unknowns of one symmetry class, and the operators that act on them."""

    def __init__(self, shell: Shell, spacing: Spacing, symmetry: Symmetry) -> None:
        self.shell, self.spacing, self.symmetry = shell, spacing, symmetry
        self.meridian = spacing.meridian(shell, symmetry.mid_length)
        self.circle = _circle(spacing, symmetry)
        constraints = Constraints(shell, self.meridian, self.circle)
        self.ties, self.holders = constraints.numbered()
        self.size, self.plates = self.ties.size, constraints.plates
        # Of each ring. The wall leans outward by an angle with this sine and cosine.
        self.radius = shell.radius_at(self.meridian.strake, self.meridian.x)
        self.cosine, self.sine = np.array([(s.cosine, s.taper * s.cosine) for s in shell.strakes])[
            self.meridian.strake
        ].T

    @cached_property
    def cell_area(self) -> Floats:
        """The part of the whole surface that each point stands for, as (rings, points)."""
        return np.outer(self.meridian.share * self.radius, self.circle.share)

    @cached_property
    def area(self) -> Floats:
        """The same, less the openings."""
        return self.cell_area * self.solid if self.shell.openings else self.cell_area

    @cached_property
    def cell_heights(self) -> Floats:
        """Where the cells of one ring meet those of the next, with both ends."""
        x = self.meridian.x
        return np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])

    @cached_property
    def solid(self) -> Floats:
        """The share of each cell that the openings leave."""
        solid = np.ones(self.cell_area.shape)
        for opening in self.shell.openings:
            solid -= opening.share_of_cells(self.cell_heights, self.circle.cell_edges)
        return np.where(solid > 1e-9, solid, 0.0)

    @cached_property
    def on_wall(self) -> np.ndarray:
        """The points that count in any measure of the wall: those with at least about half of their cell in it."""
        return self.solid > 0.49

    @cached_property
    def off_edges(self) -> Floats:
        """From 0 at the edge of an opening to 1 at sqrt(R t) from it, which is as far as that edge bends the wall."""
        share, reach = 1.0 * self.on_wall, np.sqrt(self.radius * self.thickness)[:, None]
        for opening in self.shell.openings:
            share = np.minimum(share, opening.distance_to(self.meridian.x[:, None], self.circle.angle) / reach)
        return share

    def solid_arcs(self, height: float) -> Floats:
        """The angle that each point of a ring at this height stands for, less the openings."""
        cut = sum(each.share_of_arcs(np.array(height), self.circle.cell_edges) for each in self.shell.openings)
        return self.circle.share * np.round(1.0 - cut, 9)

    @cached_property
    def thickness(self) -> Floats:
        """Of the wall, at each ring."""
        return np.array([strake.thickness for strake in self.shell.strakes])[self.meridian.strake]

    @cached_property
    def rigid_turns(self) -> list[tuple[int, Floats, Floats]]:
        """The turns of a ring as a whole: the rotation that shows each, its shape, and the weights that fit it."""
        angle, symmetry = self.circle.angle, self.symmetry
        if symmetry.waves:
            return []
        turns = [(row.W_X, np.cos(angle)), (row.W_X, np.sin(angle)), (row.TILT, np.ones(len(angle)))]
        turns = turns[2 * (symmetry.lobes > 1) : 1 if symmetry.meridian else 3]
        return [(own, shape, self.area * shape / (self.area @ shape**2)[:, None]) for own, shape in turns]

    def motions_at(self, ends: Sequence[End]) -> tuple[Operator, Operator, Operator, Operator]:
        """Formulas for the axial, circumferential and radial displacements at these ends, and for their slope."""
        stations = np.array([(end.u, end.w, end.u + 1, end.slope) for end in ends], dtype=np.int32)
        cosine, sine = (each[[end.ring for end in ends]] for each in (self.cosine, self.sine))
        around, slope = (Operator(stations[:, [column]], np.ones((len(ends), 1))) for column in (2, 3))
        axial, radial = (Operator(stations[:, :2], np.column_stack(pair)) for pair in ((cosine, -sine), (sine, cosine)))
        return axial, around, radial, slope

    def sampled(self, field: Field) -> Floats:
        """Its values at the points, as (rings, points)."""
        return field(self.meridian.x[:, None], self.circle.angle) + np.zeros(self.area.shape)

    @cached_property
    def stencils(self) -> Stencils:
        """The derivatives that the strains need. They are zero at a point whose whole cell is open."""
        if self.shell.openings:
            return MaskedStencils(self.strain_terms(), self.ties, self.solid.ravel() > 0, apart=[row.RIPPLE])
        return SeparableStencils(self.strain_terms(), self.ties, apart=[row.RIPPLE])

    def strain_terms(self) -> list[Term]:
        along, around, over_radius = self.meridian, self.circle, 1 / self.radius
        return [
            *wall_terms(along, around, self.radius, self.cosine, self.sine),
            Term(row.RIPPLE, along.v_slope, around.v_ripple),
            Term(row.RIPPLE, along.u_value.scaled(over_radius), around.ripple),
            # The shortest waves also lose their twist, and would buckle at 0.85 of the classical load without it.
            # Their shear is therefore taken at the wall's radius of gyration, on the side where it adds stiffness.
            Term(row.RIPPLE, along.w_slope.scaled(2 * over_radius * self.thickness / 12**0.5), around.ripple),
        ]

    @cached_property
    def tied_nodes(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.ties.start) - 1), np.diff(self.ties.start))

    def nodal(self, displacement: Floats) -> Floats:
        """The value at every node, as (stations, entries)."""
        ties = self.ties
        values = np.bincount(self.tied_nodes, ties.weight * displacement[ties.unknown], len(ties.start) - 1)
        return np.asarray(values, dtype=float).reshape(-1, ties.width)

    def on_unknowns(self, nodal_forces: Floats) -> Floats:
        """The forces on the unknowns that do the same work as those on the nodes."""
        forces = np.bincount(self.ties.unknown, self.ties.weight * nodal_forces.ravel()[self.tied_nodes], self.size)
        return np.asarray(forces, dtype=float)


def _circle(spacing: Spacing, symmetry: Symmetry) -> Circle:
    if symmetry.waves:
        return harmonic_circle(symmetry.waves)
    if symmetry.lobes > 1:
        return grid_circle(spacing.per_lobe, EVEN, symmetry.meridian, symmetry.lobes)
    return grid_circle(spacing.circumferential, spacing.grading, symmetry.meridian)


def wall_terms(along: Any, around: Any, radius: Floats, cosine: Floats, sine: Floats) -> list[Term]:
    """The derivatives in strains.py, but for the ripple. The formulas are named as in `Meridian` and `Circle`."""
    over_radius = 1 / radius
    curvature, spreading = cosine * over_radius, sine * over_radius
    terms = [
        Term(row.U_X, along.u_slope, around.value),
        Term(row.V_X, along.v_slope, around.v_value),
        Term(row.W_X, along.w_slope, around.value),
        Term(row.U_Y, along.u_value.scaled(over_radius), around.slope),
        Term(row.STRETCH, along.v_value.scaled(over_radius), around.v_slope),
        Term(row.STRETCH, along.w_value.scaled(curvature), around.value),
        Term(row.TILT, along.w_value.scaled(over_radius), around.slope),
        Term(row.TILT, along.v_value.scaled(-curvature), around.v_value),
        Term(row.K_X, along.w_curvature.scaled(-1.0), around.value),
        Term(row.K_Y, along.w_value.scaled(-(over_radius**2)), around.curvature),
        Term(row.K_Y, along.v_value.scaled(curvature * over_radius), around.v_slope),
        Term(row.K_XY, along.w_slope.scaled(-2 * over_radius), around.slope),
        Term(row.K_XY, along.v_slope.scaled(2 * curvature), around.v_value),
    ]
    if not sine.any():
        return terms
    return [
        *terms,
        Term(row.U_Y, along.v_value.scaled(-spreading), around.v_value),
        Term(row.STRETCH, along.u_value.scaled(spreading), around.value),
        Term(row.K_Y, along.w_slope.scaled(-spreading), around.value),
        Term(row.K_XY, along.w_value.scaled(2 * spreading * over_radius), around.slope),
        Term(row.K_XY, along.v_value.scaled(-2 * spreading * curvature), around.v_value),
    ]
