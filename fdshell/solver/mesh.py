"""A density of nodes along the axis and round the wall, and how it is refined in one direction."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.shell.description import Shell
from fdshell.shell.grading import Grading
from fdshell.shell.grid import Direction, Spacing
from fdshell.shell.lines import nodes_on_lines
from fdshell.shell.meridian import Segment

ANGLES = np.linspace(0, 2 * np.pi, 720, endpoint=False)
# Each refinement about doubles the cost, which goes with the nodes along the axis, and the cube of those round it.
RATIOS: dict[Direction, float] = {"along": 2.0, "around": 1.4, "through": 2.0}
_FEWEST = 6.0  # intervals round the wall, which one difference spans
_WIDENING = 0.2  # of the spacing from one cell to the next, beyond which differences lose their order


class Stretch(NamedTuple):
    """The wall between two heights that must have a node, with the intervals for each unit of height."""

    strake: int
    heights: Floats
    density: Floats

    def intervals(self) -> Floats:
        """Up to each of the heights."""
        cells = (self.density[1:] + self.density[:-1]) * (self.heights[1:] - self.heights[:-1])
        return np.concatenate([[0.0], cells.cumsum() / 2])


@dataclass(frozen=True, eq=False)
class Mesh:
    """`around` holds the intervals for each radian, at the ANGLES. `mirrored` is about mid-length and about angle 0.

    A wall that repeats in so many `lobes` has the same even nodes in each.
    """

    shell: Shell
    stretches: tuple[Stretch, ...]
    around: Floats
    layers: int
    mirrored: tuple[bool, bool]
    lobes: int = 1

    @cached_property
    def spacing(self) -> Spacing:
        segments = []
        for stretch in self.stretches:
            intervals, multiple = stretch.intervals(), 1 + self.mirrored[0]
            cells = max(2, multiple * round(intervals[-1] / multiple))
            nodes = np.interp(np.arange(cells + 1) / cells * intervals[-1], intervals, stretch.heights)
            segments.append(Segment(stretch.strake, nodes))
        count = max(_FEWEST, 2 * math.pi * self.around.mean())
        if self.lobes > 1:
            per_lobe = 2 * round(max(_FEWEST, count / self.lobes) / 2)
            return Spacing(tuple(segments), per_lobe * self.lobes, self.layers, per_lobe=per_lobe)
        if self.shell.ribs or self.shell.openings:
            around, grading = nodes_on_lines(self.shell, self.around, self.mirrored[1])
        else:
            around, grading = 2 * math.ceil(count / 2 - 0.25), Grading.following(1 / self.around, self.mirrored[1])
        return Spacing(tuple(segments), around, self.layers, grading)

    def count(self, direction: Direction) -> int:
        spacing = self.spacing
        return {"along": spacing.axial, "around": spacing.circumferential, "through": spacing.layers}[direction]

    @property
    def points(self) -> int:
        return self.count("along") * self.count("around")

    def taking(self, direction: Direction, other: "Mesh") -> "Mesh":
        """As the `other` in this direction."""
        name = {"along": "stretches", "around": "around", "through": "layers"}[direction]
        return self if getattr(self, name) is getattr(other, name) else replace(self, **{name: getattr(other, name)})

    def differs_from(self, other: "Mesh") -> tuple[Direction, ...]:
        return tuple(direction for direction in RATIOS if self.count(direction) != other.count(direction))

    def with_count(self, direction: Direction, count: float) -> "Mesh":
        """With so many intervals or layers, spread in the same way."""
        if direction == "through":
            return replace(self, layers=round(count))
        if direction == "around":
            return replace(self, around=self.around * count / (2 * math.pi * self.around.mean()))
        scale = count / sum(each.intervals()[-1] for each in self.stretches)
        return replace(self, stretches=tuple(each._replace(density=scale * each.density) for each in self.stretches))

    def refined_along(self, heights: Floats, factors: Floats) -> "Mesh":
        """With these factors on the density that it has now, after rounding."""
        stretches = []
        for stretch, segment in zip(self.stretches, self.spacing.segments, strict=True):
            rounding = (len(segment.nodes) - 1) / stretch.intervals()[-1]
            density = rounding * stretch.density * np.interp(stretch.heights, heights, factors)
            stretches.append(stretch._replace(density=graded(stretch.heights, density)))
        return replace(self, stretches=tuple(stretches))

    def refined_around(self, factors: Floats) -> "Mesh":
        """The same, with a factor for each of the ANGLES."""
        grading = self.spacing.grading
        density = self.spacing.circumferential / (2 * math.pi) / grading.spacing(grading.even(ANGLES))
        return replace(self, around=graded_around(density * factors))


def graded(places: Floats, density: Floats) -> Floats:
    """The least density above this one whose cells widen gently."""
    spacing, reach = 1 / density, _WIDENING * places
    onward = np.minimum.accumulate(spacing - reach) + reach
    backward = np.minimum.accumulate((spacing + reach)[::-1])[::-1] - reach
    return 1 / np.minimum(onward, backward)


def graded_around(density: Floats) -> Floats:
    return graded(np.arange(3 * len(ANGLES)) * ANGLES[1], np.tile(density, 3))[len(ANGLES) : -len(ANGLES)]
