"""The cylinder and its loads, as the mechanics sees them. Any consistent units; angles in radians."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.materials.elastic import YOUNGS_MODULUS
from fdshell.materials.laws import Law
from fdshell.shell.along import Along
from fdshell.shell.outline import Opening
from fdshell.shell.residual_stress import Seam

Edge = Literal["BC1r", "BC1f", "BC2r", "BC2f", "free", "symmetry"]
Support = Literal["simple", "cantilever", "guided"]

# A quantity over the wall, from heights and angles that broadcast against each other.
Field = Callable[[Floats, Floats], Floats]

MOST_ROTATION = 0.3  # The curvatures are linear in the displacements, which will not do beyond this.


@dataclass(frozen=True)
class Strake:
    """A course of the wall. `offset` (outward) and `hinged` describe its joint to the one below.

    A cone's radius grows by `taper` for each unit of height.
    """

    height: float
    thickness: float
    law: Law
    yield_stress: float
    offset: float = 0.0
    hinged: bool = False
    taper: float = 0.0

    @property
    def cosine(self) -> float:
        """Of the angle between the wall and the axis."""
        return 1 / math.hypot(1.0, self.taper)


@dataclass(frozen=True)
class Ring:
    """A flat bar, `depth` across and `thickness` along the axis, with its `centroid` so far outside the mid-surface."""

    position: float
    depth: float
    thickness: float
    centroid: float


@dataclass(frozen=True)
class Rib:
    """Equal flat bars along the wall at these `angles`, `depth` across it and `thickness` round it.

    They stand `outward` (1) or inward (-1), with a `gap` to the wall's face: that of a tee's flange is its web's depth.
    """

    angles: tuple[float, ...]
    bottom: float
    top: float
    depth: float
    thickness: float
    outward: float
    gap: float = 0.0


class Freedom(NamedTuple):
    """The motions that a support leaves to an edge. One that `turns_far` does so by finite angles."""

    slides: bool = False
    tilts: bool = False
    sways: bool = False
    twists: bool = False
    turns_far: bool = False


@dataclass(frozen=True)
class Shell:
    """`radius` is that of the mid-surface at the bottom; `deviation` is the stress-free shape, outward.

    A `logarithmic` wall gives its material the logarithm of its stretch. Force and shear act on a post of the height
    `arm`. A simple support lets a `twisted` top turn about the axis. Without `finite_plates`, the end plates move by
    linear theory. A path ends where the wall has turned by `most_rotation`.
    """

    radius: float
    strakes: tuple[Strake, ...]
    bottom: Edge = "BC1r"
    top: Edge = "BC1r"
    deviation: Field | None = None
    seams: tuple[Seam, ...] = ()
    rings: tuple[Ring, ...] = ()
    logarithmic: bool = False
    support: Support = "simple"
    arm: float = 0.0
    twisted: bool = False
    finite_plates: bool = False
    most_rotation: float = MOST_ROTATION
    ribs: tuple[Rib, ...] = ()
    openings: tuple[Opening, ...] = ()

    @cached_property
    def has_mirror_plane(self) -> bool:
        """Whether the ribs and openings are symmetric about angle 0."""
        parts: list[tuple[object, float]] = [(replace(each, angle=0.0), each.angle) for each in self.openings]
        parts += [(replace(rib, angles=()), angle) for rib in self.ribs for angle in rib.angles]
        return all(
            any(part == other and abs(math.sin((angle + image) / 2)) < 1e-9 for other, image in parts)
            for part, angle in parts
        )

    @cached_property
    def line_heights(self) -> list[float]:
        """Where a segment of the meridian should end, besides the joints: at rings, and where a rib or opening does."""
        heights = {ring.position for ring in self.rings}
        heights |= {height for rib in self.ribs for height in (rib.bottom, rib.top)}
        heights |= {height for opening in self.openings for height in opening.heights}
        return sorted(heights)

    @cached_property
    def rib_angles(self) -> list[float]:
        """In rising order, from 0 to 2 pi."""
        return sorted({round(angle % math.tau, 12) % round(math.tau, 12) for rib in self.ribs for angle in rib.angles})

    @property
    def laws(self) -> list[Law]:
        return [strake.law for strake in self.strakes]

    @cached_property
    def length(self) -> float:
        return sum(strake.height for strake in self.strakes)

    @cached_property
    def tapered(self) -> bool:
        return any(strake.taper for strake in self.strakes)

    @cached_property
    def moduli(self) -> Floats:
        """Young's modulus of each strake."""
        return np.array([law.constants[YOUNGS_MODULUS] for law in self.laws])

    @cached_property
    def yield_strains(self) -> Floats:
        return np.array([strake.yield_stress for strake in self.strakes]) / self.moduli

    @cached_property
    def longest_bay(self) -> float:
        """Between edges, rings and folds.

        A fold holds the lobes once it stretches them as much as the wall's own curvature does. By Donnell's equations
        and Southwell's number of lobes, that takes an angle of about sqrt(t/R), whatever the length.
        """
        turns = abs(np.diff(np.arctan([each.taper for each in self.strakes])))
        folds = self.joints[1:-1][turns > self.thinness**-0.5].tolist()
        return max(b - a for a, b in pairwise(sorted([0.0, self.length, *folds, *(r.position for r in self.rings)])))

    @cached_property
    def joints(self) -> Floats:
        """Their heights, with both ends."""
        return np.cumsum([0.0, *(strake.height for strake in self.strakes)])

    @cached_property
    def radii(self) -> Floats:
        """Of each strake's mid-surface, at its bottom and its top."""
        steps = [(strake.offset, strake.taper * strake.height) for strake in self.strakes]
        return self.radius + np.cumsum(steps).reshape(-1, 2)

    def radius_at(self, strake: np.ndarray, x: Floats) -> Floats:
        tapers = np.array([each.taper for each in self.strakes])
        return self.radii[strake, 0] + tapers[strake] * (x - self.joints[strake])

    @cached_property
    def bending_lengths(self) -> list[float]:
        """The height that sqrt(R t) takes up in each strake, where that is least."""
        return [
            math.sqrt(min(r) * s.cosine * s.thickness) for r, s in zip(self.radii.tolist(), self.strakes, strict=True)
        ]

    @cached_property
    def thinness(self) -> float:
        """The largest R/t, from which the number of lobes follows."""
        return max(max(r) * s.cosine / s.thickness for r, s in zip(self.radii.tolist(), self.strakes, strict=True))

    @cached_property
    def freedoms(self) -> tuple[Freedom, Freedom]:
        """Of the bottom and the top. One of them is the anchor, and does not slide."""
        edges = self.bottom, self.top
        anchor = int(self.bottom == "free" or (self.top == "symmetry" and self.bottom != "symmetry"))
        simple = self.support == "simple" and "free" not in edges

        def freedom(end: int) -> Freedom:
            loose = end != anchor and not simple
            tilts = edges[end] != "symmetry" and (simple or (loose and self.support != "guided"))
            twists = loose or (end != anchor and self.twisted)
            turns_far = self.finite_plates and edges[end].startswith("BC1") and (tilts or twists)
            return Freedom(end != anchor, tilts, loose, twists, turns_far)

        return freedom(0), freedom(1)


@dataclass(frozen=True)
class Loads:
    """Loads that act together. The moment compresses the fibre at angle 0, and the shear on the top pushes that way.

    `moment_across` and `shear_across` do the same at a quarter turn. `along` adds loads below the top.
    `thrust` is the further end force of a pressure on the ends. `pressure` is external and follows the wall.
    `traction` acts downward on each unit of area, and `unit_weight` on each unit of volume of the wall and its bars.
    """

    force: float = 0.0
    moment: float = 0.0
    thrust: float = 0.0
    pressure: Field | None = None
    traction: Field | None = None
    unit_weight: float = 0.0
    shear: float = 0.0
    torque: float = 0.0
    moment_across: float = 0.0
    shear_across: float = 0.0
    along: Along | None = None

    @property
    def across(self) -> "Loads":
        """The loads across the plane of angle 0, as they are seen from a quarter turn."""
        along = self.along and self.along.across
        return Loads(moment=self.moment_across, shear=self.shear_across, along=along)

    @property
    def bends(self) -> bool:
        return bool(
            self.moment or self.shear or self.moment_across or self.shear_across or self.along and self.along.bends
        )

    @property
    def shears(self) -> bool:
        return bool(self.shear or self.shear_across or self.torque or self.along and self.along.shears)
