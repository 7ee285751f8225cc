"""The axial stress that longitudinal seam welds leave in the wall."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Table = tuple[tuple[float, float], ...]

# Degrees from the seam, and tension over the yield stress: Chen and Ross (1977), as used by Umezu et al. (2002).
CHEN_ROSS: Table = ((0, 1.0), (10, 0.0), (20, -0.3), (60, 0.0), (70, 0.1), (110, 0.0), (180, 0.0))


@dataclass(frozen=True)
class Seam:
    """A seam at `angle` radians. Its stress is symmetric about it, and linear between the rows of `table`."""

    angle: float
    table: Table = CHEN_ROSS


def weld_stress(edges: NDArray[np.float64], seams: Sequence[Seam]) -> NDArray[np.float64]:
    """Mean stress over the yield stress in each cell between the rising angles `edges`, summed over the seams.

    Means keep the balance of forces on any grid; values sampled at nodes lose about 1 % of the strength.

    >>> weld_stress(np.radians([-10.0, 10.0, 20.0]), [Seam(0.0)]).round(2).tolist()
    [0.5, -0.15]
    """
    total = np.zeros(len(edges))
    for seam in seams:
        total += _integral(edges - seam.angle, seam.table)
    return np.diff(total) / np.diff(edges)


def nodal_weld_stress(edges: NDArray[np.float64], seams: Sequence[Seam], closed: bool) -> NDArray[np.float64]:
    """The same for the nodes of a `closed` ring, or of a half one, so that it does its work to fourth order.

    A cell's mean blurs the stress by a 24th of its second difference. That would cost a thin wall per cents.
    """
    arcs = np.diff(edges)
    both = np.array([arcs * weld_stress(edges, seams), arcs])
    beyond = both[:, [-1, 0] if closed else [1, -2]]
    force, arc = both - np.diff(np.hstack([beyond[:, :1], both, beyond[:, 1:]]), 2) / 24
    return force / arc


def _integral(angle: NDArray[np.float64], table: Table) -> NDArray[np.float64]:
    """The stress integrated from the seam to `angle`, which may lie in any turn."""
    knots, stress = np.radians([row[0] for row in table]), np.array([row[1] for row in table], dtype=float)
    at_knots = np.concatenate([[0.0], np.cumsum(np.diff(knots) * (stress[1:] + stress[:-1]) / 2)])
    turns = np.round(angle / (2 * np.pi))
    signed = angle - 2 * np.pi * turns
    distance = np.minimum(np.abs(signed), knots[-1])
    piece = np.clip(np.searchsorted(knots, distance) - 1, 0, len(knots) - 2)
    within = (distance - knots[piece]) * (stress[piece] + np.interp(distance, knots, stress)) / 2
    return np.sign(signed) * (at_knots[piece] + within) + 2 * turns * at_knots[-1]
