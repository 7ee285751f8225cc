"""The rings that are stiff enough to end a bay. Leaving the others out is on the safe side."""

import math
from itertools import pairwise

from fdshell.case import Case
from fdshell.case.wall import Ring, radius_at, thinner_strake_at
from fdshell.rules.tube import Rings

# The ringed wall must stand this many times the pressure that buckles a bay. DNV-RP-C202 (3.5.2) has the same factor.
_RESERVE = 2.0
_MOST_LOBES = 100
STIFF_RING = (
    "a ring ends a bay by our own test of its stiffness, after Bryant and, from memory, DNV-RP-C202 (3.5.2); the "
    "ring's own strength is not checked"
)


def section_of(ring: Ring, wall: float, spacing: float) -> Rings:
    """On a wall of this thickness."""
    flange_depth = ring.flange_thickness or 0.0
    web, flange = ring.depth * ring.thickness, (ring.flange_width or 0.0) * flange_depth
    area, apart = web + flange, (ring.depth + flange_depth) / 2
    second_moment = (web * ring.depth**2 + flange * flange_depth**2) / 12 + web * flange / area * apart**2
    centroid = (ring.depth + wall) / 2 + flange / area * apart
    return Rings(spacing, area, second_moment, {"outside": 1, "inside": -1, "centred": 0}[ring.side] * centroid)


def bay_ends(case: Case, sheared: bool) -> list[float]:
    """The heights of the edges and of the stiff rings. Beside an edge that is not held round, no ring counts."""
    length, ends = case.cylinder.length, case.cylinder.ends
    held = ends.bottom.startswith("BC") and ends.top.startswith("BC")
    rings = {ring.position: ring for ring in case.rings if held and 0 < ring.position < length}
    while True:
        heights = [0.0, *sorted(rings), length]
        bays = [upper - lower for lower, upper in pairwise(heights)]
        # A ring that is left out lengthens the bays of its neighbours, which are then judged again.
        shares = {x: _stiffness(case, rings[x], bays[i], bays[i + 1], sheared) for i, x in enumerate(heights[1:-1])}
        if min(shares.values(), default=1.0) >= 1:
            return heights
        weakest = min(shares.values())
        rings = {x: ring for x, ring in rings.items() if shares[x] > weakest * (1 + 1e-9)}


def _stiffness(case: Case, ring: Ring, below: float, above: float, sheared: bool) -> float:
    """What it has over what it needs, to hold the wall round while the longer of its two bays buckles."""
    strake, radius = thinner_strake_at(case.strakes, ring.position), radius_at(case.strakes, ring.position)
    modulus, thickness = strake.material.youngs_modulus, strake.thickness
    fy, thinness, bay, spacing = (
        strake.material.yield_stress or math.inf,
        thickness / radius,
        max(below, above),
        (below + above) / 2,
    )
    section = section_of(ring, thickness, min(below, above))
    second_moment, centroid = section.with_wall(radius, thickness)
    length = case.cylinder.length

    hoop = min(modulus * max(0.92 * thinness**1.5 * radius / bay, 0.275 * thinness**2), fy)
    wave = (math.pi * radius / length) ** 2
    overall = min(
        modulus * thinness * wave**2 / ((n**2 - 1 + wave / 2) * (n**2 + wave) ** 2)
        + (n**2 - 1) * modulus * second_moment / (max(centroid, radius) ** 3 * spacing)
        for n in range(2, _MOST_LOBES)
    )

    axial = min(0.605 * modulus * thinness, fy)
    shear = min(0.75 * modulus * thinness**1.25 * math.sqrt(radius / bay), fy / math.sqrt(3)) * sheared
    needed = axial * thickness * (1 + section.area / (spacing * thickness)) * radius**4 / (500 * modulus * spacing)
    needed += (shear / modulus) ** 1.6 * (radius / length) ** 0.2 * length * radius * thickness * spacing
    return min(overall / (_RESERVE * hoop * thinness), second_moment / needed)
