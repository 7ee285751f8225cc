"""The whole tube as a column."""

import math

import numpy as np

from fdshell.case import Case
from fdshell.case.parts import arm_of, column_length
from fdshell.case.wall import is_tapered, reference_radius

STOCKY_COLUMN = 0.2  # the slenderness up to which EN 1993-1-1 ignores a bow
_SLICES = 32  # of a strake; Euler's load is then within 0.1 %


def euler_load(case: Case) -> float:
    """Of a force on the top. Where the wall varies, the lowest P of (E I slope')' + P slope = 0."""
    if len({(each.thickness, each.material.youngs_modulus) for each in case.strakes}) == 1 and not is_tapered(
        case.strakes
    ):
        strake, radius = case.reference_strake, reference_radius(case.strakes)
        second_moment = math.pi * radius * strake.thickness * (radius**2 + strake.thickness**2 / 4)
        return math.pi**2 * strake.material.youngs_modulus * second_moment / column_length(case) ** 2
    from scipy.linalg import eigvalsh_tridiagonal

    steps, springs = [], []
    for strake in case.strakes:
        widening = strake.top_radius - strake.bottom_radius
        radii = strake.bottom_radius + widening * (np.arange(_SLICES) + 0.5) / _SLICES
        second_moments = math.pi * strake.thickness * (radii / math.hypot(1, widening / strake.height)) ** 3
        steps += [strake.height / _SLICES] * _SLICES
        springs += list(strake.material.youngs_modulus * second_moments / steps[-1])
    lengths = np.convolve(steps, [0.5, 0.5])
    lengths[-1] += arm_of(case)
    diagonal, beside = np.convolve(springs, [1, 1]) / lengths, -np.array(springs) / np.sqrt(lengths[1:] * lengths[:-1])
    bottom, top = _held_upright(case)
    diagonal, beside = diagonal[bottom : len(diagonal) - top], beside[bottom : len(beside) - top]
    first = int(not (bottom or top))  # Between two hinges, the lowest value is the zero of a rigid turn.
    return float(eigvalsh_tridiagonal(diagonal, beside, "i", (first, first))[0])


def _held_upright(case: Case) -> tuple[int, int]:
    """1 for an end that cannot turn: the bottom, and the top."""
    support, bottom, top = case.cylinder.support, case.cylinder.ends.bottom, case.cylinder.ends.top
    if "free" in (bottom, top):
        return int(bottom != "free"), int(top != "free")
    return int(support != "simple" or bottom == "symmetry"), int(support == "guided" or top == "symmetry")


def column_slenderness(case: Case, force: float) -> float:
    """The root of the force over Euler's load."""
    return math.sqrt(max(force, 0.0) / euler_load(case))


def column_strength(case: Case, imperfection_factor: float = 0.21) -> float:
    """By a column curve of EN 1993-1-1, by default curve a, for the weakest strake. If elastic, Euler's load."""
    if not case.plastic_force:
        return euler_load(case)
    slenderness = max(column_slenderness(case, case.plastic_force), STOCKY_COLUMN)
    phi = (1 + imperfection_factor * (slenderness - STOCKY_COLUMN) + slenderness**2) / 2
    return case.plastic_force / (phi + math.sqrt(phi**2 - slenderness**2))
