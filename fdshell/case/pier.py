"""A pier's own measures: the shear at which it first yields as a beam, and its sway at that shear."""

import math
from itertools import pairwise
from typing import NamedTuple

from fdshell.case.fittings import Rib
from fdshell.case.wall import Cylinder, Strake

_SLICES = 32  # of each stretch between joints and the ends of ribs


class PierYield(NamedTuple):
    """Hy in N, and the sway in mm at the point where it acts."""

    shear: float
    sway: float


class _Section(NamedTuple):
    height: float
    length: float  # that it stands for
    rigidity: float
    moment: float  # at which it yields under the axial force


def pier_yield(
    cylinder: Cylinder, strakes: tuple[Strake, ...], ribs: tuple[Rib, ...], force: float, arm: float
) -> PierYield | None:
    """Hy = (My/h)(1 - P/Py) at the section where that is least, and the sway that it causes by bending alone.

    For a uniform cantilever that is Hy h^3/(3 E I). My is reached at the outermost face, and openings are ignored.
    None if the top cannot sway, the steel has no yield stress, or the axial force alone yields it.
    """
    elastic = any(strake.material.model == "elastic" or not strake.material.yield_stress for strake in strakes)
    if cylinder.support == "simple" or elastic:
        return None
    sections = _sections(strakes, ribs, force)
    lever = cylinder.length + arm
    if cylinder.support == "guided":  # The moment vanishes where the top does not turn.
        lever = sum(s.height * s.length / s.rigidity for s in sections) / sum(s.length / s.rigidity for s in sections)
    shear = min(s.moment / abs(lever - s.height) for s in sections if s.height != lever)
    sway = shear * sum((lever - s.height) ** 2 * s.length / s.rigidity for s in sections)
    return PierYield(shear, sway) if shear > 0 else None


def _sections(strakes: tuple[Strake, ...], ribs: tuple[Rib, ...], force: float) -> list[_Section]:
    """With the weights of Simpson's rule."""
    sections, base = [], 0.0
    weights = [1, *[4, 2] * (_SLICES // 2 - 1), 4, 1]
    for strake in strakes:
        top = base + strake.height
        ends = sorted(
            {
                base,
                top,
                *(x for rib in ribs for x in (rib.bottom, rib.top) if base < x * (1 - 1e-9) and x * (1 + 1e-9) < top),
            }
        )
        for low, high in pairwise(ends):
            here = [rib for rib in ribs if rib.bottom < (low + high) / 2 < rib.top]
            for step, weight in enumerate(weights):
                x = low + (high - low) * step / _SLICES
                radius = strake.bottom_radius + (strake.top_radius - strake.bottom_radius) * (x - base) / strake.height
                area, second_moment, reach = _properties(radius, strake.thickness, here)
                moment = ((strake.material.yield_stress or 0.0) - abs(force) / area) * second_moment / reach
                length = weight * (high - low) / (3 * _SLICES)
                sections.append(_Section(x, length, strake.material.youngs_modulus * second_moment, moment))
        base = top
    return sections


def _properties(radius: float, thickness: float, ribs: list[Rib]) -> tuple[float, float, float]:
    """The area, the second moment for bending towards angle 0, and the distance of the outermost face."""
    area, first_moment, faces = 2 * math.pi * radius * thickness, 0.0, [-radius - thickness / 2, radius + thickness / 2]
    second_moment = area * (radius**2 + thickness**2 / 4) / 2
    for rib in ribs:
        for cos in (math.cos(math.radians(angle)) for angle in rib.angles):
            for gap, depth, width in rib.bars:
                middle = radius + rib.outward * (thickness / 2 + gap + depth / 2)
                area, first_moment = area + depth * width, first_moment + depth * width * middle * cos
                second_moment += depth * width * ((middle**2 + depth**2 / 12) * cos**2 + width**2 / 12 * (1 - cos**2))
                faces.append((middle + depth / 2) * cos)
    centroid = first_moment / area
    return area, second_moment - area * centroid**2, max(abs(face - centroid) for face in faces)
