"""Loads along the height of a cantilever, such as wind and inertia, known by the section forces that they cause."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats


class SectionForces(NamedTuple):
    """At several heights. The phase of a moment or a shear is the angle that it compresses."""

    force: Floats
    moment: np.ndarray
    shear: np.ndarray
    torque: Floats


@dataclass(frozen=True)
class Along:
    """What these loads add to the section forces at rising `heights`. The last is the top, where they add nothing.

    Between two heights the loads are uniform, and below the lowest there are none. An even couple makes up whatever
    part of the moment the shear does not explain, so that every given force is met.
    """

    heights: tuple[float, ...]
    force: tuple[float, ...]
    moment: tuple[complex, ...]
    shear: tuple[complex, ...]
    torque: tuple[float, ...]

    @property
    def bends(self) -> bool:
        return any(self.moment + self.shear)

    @property
    def shears(self) -> bool:
        return any(self.shear + self.torque)

    @property
    def across(self) -> "Along":
        """What acts across the plane of angle 0, as it is seen from a quarter turn."""
        nothing = (0.0,) * len(self.heights)
        moment, shear = (tuple(complex(each.imag) for each in values) for values in (self.moment, self.shear))
        return Along(self.heights, nothing, moment, shear, nothing)

    @property
    def has_mirror_plane(self) -> bool:
        """Through angle 0."""
        return not any(self.torque) and not np.imag(self.moment + self.shear).any()

    def at(self, x: Floats) -> SectionForces:
        heights, shears = np.array(self.heights), np.array(self.shear)
        force, chord, shear, torque = (
            np.asarray(np.interp(x, heights, values)) for values in (self.force, self.moment, self.shear, self.torque)
        )
        below = np.clip(np.searchsorted(heights, x) - 1, 0, len(heights) - 2)
        line_load = (-np.diff(shears) / np.diff(heights))[below]
        sag = line_load / 2 * np.maximum(x - heights[below], 0.0) * (heights[below + 1] - x)
        moment = chord - sag + shears[0] * np.maximum(heights[0] - x, 0.0)
        return SectionForces(force.real, moment, shear, torque.real)

    def lumped(self, x: Floats) -> SectionForces:
        """Loads at these rising heights, from the base to the top, that give the section forces halfway between."""
        edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
        at_edges = self.at(edges)
        force, moment, shear, torque = (-np.diff(each) for each in at_edges)
        couple = moment - at_edges.shear[1:] * np.diff(edges) - shear * (x - edges[:-1])
        return SectionForces(force, couple, shear, torque)
