"""Walls with ribs and openings, against CalculiX and published critical loads."""

import json
import math
from collections.abc import Iterator
from functools import cache, partial
from itertools import product

import numpy as np
from scipy.linalg import eigh

import fdshell
from references.walls import CALCULIX, Comparison, critical, strength

INCH, POUND, KILOGRAM = 25.4, 4.448222, 9.80665  # in mm and N
# Card and Jones (1966), NASA TN D-3639, table I, as quoted in github.com/saullocastro/panels. For each cylinder: its
# length, thickness and rib depth in inches, the ribs' side, and the load in lbf/in of their theory, which smears the
# ribs, with simply supported and with clamped edges.
CARD_AND_JONES = {
    1: (38, 0.0283, 0.3017, "outside", 1145, 2036),
    2: (38, 0.0277, 0.3023, "inside", 687, 997),
    3: (23.75, 0.0275, 0.3025, "outside", 1326, 2595),
}


def against_calculix() -> Iterator[Comparison]:
    """Their origin is in tests/data/calculix/README.md."""
    for name, entry in json.loads((CALCULIX / "openings_and_ribs.json").read_text()).items():
        case = fdshell.Case(**entry["case"])
        compute = partial(critical, case, "linear") if entry["command"] == "buckle" else partial(strength, case)
        yield Comparison(name, compute, entry["calculix"], 0.03)


def smeared_force(case: fdshell.Case, donnell: bool = False) -> float:
    """The critical force between BC2f edges, with the flat ribs smeared round the wall and one sine for each field.

    Donnell's simplification leaves v out of the curvatures, and all but the slope of w out of the work of the load.
    That makes a buckle with few lobes too stiff.
    """
    wall, (rib,), steel, full = case.cylinder, case.ribs, case.material, not donnell
    radius, thickness, poisson = wall.radius, wall.thickness, steel.poisson_ratio
    # The ribs' area and torsion constant for each unit of circumference, and their centroid.
    area = rib.count * rib.depth * rib.thickness / (2 * math.pi * radius)
    torsion = area * rib.thickness**2 / 3 * (1 - 0.63 * full * rib.thickness / rib.depth)
    z = rib.outward * (thickness + rib.depth) / 2
    plate = np.array([[1, poisson, 0], [poisson, 1, 0], [0, 0, (1 - poisson) / 2]]) / (1 - poisson**2)
    loads = []
    for half_waves, lobes in product(range(1, 6), range(2, 15)):
        a, b = half_waves * math.pi / wall.length, lobes / radius
        strains = np.array([[-a, 0, 0], [0, b, 1 / radius], [-b, a, 0]])  # Each row is by the amplitudes of u, v, w.
        bends = np.array([[0, 0, a * a], [0, full * b / radius, b * b], [0, 2 * full * a / radius, 2 * a * b]])
        twist, sway = bends[2] / 2, np.array([0, a, 0])
        stiffness = thickness * strains.T @ plate @ strains + thickness**3 / 12 * bends.T @ plate @ bends
        stiffness += torsion / (2 + 2 * poisson) * np.outer(twist, twist)
        work = a * a * (thickness * np.diag([full, full, 1.0]) + area * np.diag([full, 0, 1.0]))
        for fibre in z + np.array([-1, 1]) * rib.depth / 12**0.5:
            along, aside = strains[0] + fibre * bends[0], sway + fibre * twist
            stiffness += area / 2 * np.outer(along, along)
            work += full * area / 2 * np.outer(aside, aside)
        loads.append(1 / eigh(work, stiffness, eigvals_only=True)[-1])
    return min(loads) * steel.youngs_modulus * 2 * math.pi * radius * (thickness + area)


def stringer_cylinder(number: int, ends: str) -> fdshell.Case:
    """One of Card and Jones's, under the load of their theory."""
    length, thickness, depth, side, *loads = CARD_AND_JONES[number]
    return fdshell.Case(
        cylinder={"radius": 9.55 * INCH, "thickness": thickness * INCH, "length": length * INCH, "ends": ends},
        material={"model": "elastic", "youngs_modulus": 10.5e6 * POUND / INCH**2, "poisson_ratio": 0.32},
        rib={"count": 60, "depth": depth * INCH, "thickness": 0.097 * INCH, "side": side},
        load={"force": 2 * math.pi * 9.55 * loads[ends == "clamped"] * POUND},
    )


def card_and_jones() -> Iterator[Comparison]:
    """Between BC2f edges each is also compared with `smeared_force`."""
    for number in CARD_AND_JONES:
        for ends in ("BC2f", "clamped"):
            case = stringer_cylinder(number, ends)
            name, compute = f"Card and Jones {number}, {ends}", cache(partial(critical, case, "membrane"))
            yield Comparison(name, compute, 1.0, 0.04)
            if ends == "BC2f":
                yield Comparison(f"{name}, not by Donnell", compute, smeared_force(case) / case.load.force, 0.02)


def weller_and_singer() -> Iterator[Comparison]:
    """AS-27M2 of Weller and Singer (1977), whose panels buckle first, in 28 lobes.

    The load, 4.5365 kgf/mm, is from a Ritz solution with discrete ribs in github.com/saullocastro/panels. Its last
    refinement lowered it by 0.9 %. Smeared ribs give 5.558 kgf/mm, and the test carried 4.356.
    """
    case = fdshell.Case(
        cylinder={"radius": 120.56, "thickness": 0.204, "length": 78.61, "ends": "BC2f"},
        material={"model": "elastic", "youngs_modulus": 7500 * KILOGRAM, "poisson_ratio": 0.3},
        rib={"count": 56, "depth": 1.293, "thickness": 1.53, "side": "outside"},
        load={"force": 2 * math.pi * 120.56 * 4.5365 * KILOGRAM},
    )
    yield Comparison("Weller and Singer AS-27M2", partial(critical, case, "membrane"), 1.0, 0.04)
