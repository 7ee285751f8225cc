"""The axial stress that longitudinal seam welds leave in the wall."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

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
    return _forces(edges, seams) / (edges[1:] - edges[:-1])


@lru_cache(maxsize=16)
def weld_stress_all_round(seams: tuple[Seam, ...]) -> NDArray[np.float64]:
    """In cells of two degrees, from -180 to 180."""
    return weld_stress(np.linspace(-np.pi, np.pi, 181), seams)


def nodal_weld_stress(edges: NDArray[np.float64], seams: Sequence[Seam], closed: bool) -> NDArray[np.float64]:
    """The same for the nodes of a `closed` ring, or of a half one, so that it does its work to fourth order.

    A cell's mean blurs the stress by a 24th of its second difference. That would cost a thin wall per cents.
    """
    both = np.empty((2, len(edges) + 1))
    both[0, 1:-1], both[1, 1:-1] = _forces(edges, seams), edges[1:] - edges[:-1]
    both[:, 0], both[:, -1] = both[:, -2 if closed else 2], both[:, 1 if closed else -3]
    force, arc = 26 * both[:, 1:-1] - both[:, 2:] - both[:, :-2]
    return force / arc


def _forces(edges: NDArray[np.float64], seams: Sequence[Seam]) -> NDArray[np.float64]:
    """The stress integrated over each cell. The edges may lie in any turn."""
    total = np.zeros(len(edges))
    for seam in seams:
        pieces, (turns, rest) = _pieces(seam.table), np.divmod(edges + (np.pi - seam.angle), 2 * np.pi)
        start, before, stress, half_slope = pieces[:, pieces[0].searchsorted(rest, "right") - 1]
        rest -= start
        total += before + rest * (stress + rest * half_slope) + turns * pieces[1, -1]
    return total[1:] - total[:-1]


@lru_cache(maxsize=16)
def _pieces(table: Table) -> NDArray[np.float64]:
    """From opposite the seam all round, as rows: where each straight piece starts, the integral up to there, its
    stress, and half its slope."""
    rows = [*table, (table[-1][0], 0.0), (180.0, 0.0)]
    degrees, stress = np.array([*((-angle, value) for angle, value in rows[::-1]), *rows], dtype=float).T
    start = np.radians(degrees + 180)
    arcs, rises = np.diff(start, append=2 * np.pi), np.diff(stress, append=0.0)
    forces = arcs * (stress + rises / 2)
    return np.array([start, forces.cumsum() - forces, stress, rises / np.where(arcs, 2 * arcs, 1.0)])
