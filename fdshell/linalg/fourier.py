"""A preconditioner from the tangent averaged round the wall, which splits into one narrow band for each harmonic.

On an even grid it is the exact inverse about an axisymmetric state.
It is a block form of the circulant preconditioner of T. Chan (1988).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats, Integers, allocating_kernel
from fdshell.cpu.tile import BLOCK
from fdshell.linalg.banded import BandedSolver
from fdshell.linalg.solver import Stiffness
from fdshell.linalg.stencils import Stencils


class Harmonics(NamedTuple):
    """The unknowns of each station as a sum of waves."""

    holders: Integers  # station * width + entry, of each unknown
    shapes: Floats  # (families, entries, harmonics)
    family: Integers  # of each station
    exists: np.ndarray  # (stations, harmonics)
    at_points: Floats  # (2, points of a ring, harmonics): weights that find the amplitude of the cosine and the sine


class FourierPreconditioner:
    """The harmonics lie one after the other, in one band."""

    name = "fourier"
    most_iterations = 1000

    def __init__(self, stencils: Sequence[Stencils], harmonics: Harmonics) -> None:
        stations, self._count = harmonics.exists.shape
        self._width = harmonics.shapes.shape[1]
        self._stencils = [harmonic_stencils(part, harmonics) for part in stencils]
        self._direct = BandedSolver(self._stencils)
        # Stations are sorted by family, so that each family is transformed by one matrix product.
        rank = np.argsort(np.argsort(harmonics.family, kind="stable"))
        bounds = np.searchsorted(np.sort(harmonics.family), np.arange(len(harmonics.shapes) + 1)).tolist()
        self._families = [(slice(*bounds[i : i + 2]), shape) for i, shape in enumerate(harmonics.shapes)]
        station, entry = np.divmod(harmonics.holders, self._width)
        self._nodes = rank[station] * self._width + entry
        harmonic, station = np.nonzero(harmonics.exists.T)
        self._waves = rank[station] * self._count + harmonic
        self._stations = stations

    def update(self, parts: Sequence[Stiffness]) -> bool:
        self._parts, averaged = parts, []
        for stencils, (_, moduli) in zip(self._stencils, parts, strict=True):
            rings = moduli.reshape(-1, self._width, *moduli.shape[1:]).sum(axis=1)
            averaged.append(Stiffness(stencils, np.repeat(rings, 2 * self._count, axis=0)))
        return self._direct.factor(averaged) == 0

    def multiply(self, displacement: Floats) -> Floats:
        """Unassembled, which reads a fifth of the bytes that the assembled matrix would."""
        forces = np.zeros(len(displacement))
        for stencils, moduli in self._parts:
            forces += stencils.transposed(np.einsum("pij,pj->pi", moduli, stencils.apply(displacement)))
        return forces

    def apply(self, forces: Floats) -> Floats:
        nodal, waves = np.zeros((self._stations, self._width)), np.empty((self._stations, self._count))
        nodal.reshape(-1)[self._nodes] = forces
        for stations, shapes in self._families:
            waves[stations] = nodal[stations] @ shapes
        amplitudes = self._direct.solve(waves.reshape(-1)[self._waves])
        waves.fill(0.0)
        waves.reshape(-1)[self._waves] = amplitudes
        for stations, shapes in self._families:
            nodal[stations] = waves[stations] @ shapes.T
        return nodal.reshape(-1)[self._nodes]


def harmonic_stencils(stencils: Stencils, harmonics: Harmonics) -> Stencils:
    """From the harmonics' amplitudes to those of the derivatives. Each ring has two points for each harmonic.

    One takes the derivatives that vary as a cosine, the other those that vary as a sine: the two do no work together.
    """
    stations, count = harmonics.exists.shape
    width, derivatives = harmonics.shapes.shape[1], stencils.weights.shape[1]
    station, entry = np.divmod(harmonics.holders.astype(np.int64), width)
    by_ring = station[stencils.unknowns].reshape(-1, width * stencils.unknowns.shape[1])
    first, last = by_ring.min(axis=1), by_ring.max(axis=1)
    room = -(-int((last - first).max() + 1) // BLOCK) * BLOCK

    found = np.zeros((len(first), room, derivatives, 2, count))
    shapes, shape_of = harmonics.shapes.reshape(-1, count), harmonics.family[station] * width + entry
    arrays = stencils.unknowns, stencils.kind, stencils.weights
    _project(*arrays, station, first, shape_of, shapes, harmonics.at_points, found)
    touched = np.minimum(first[:, None] + np.arange(room), last[:, None])
    found *= harmonics.exists[touched][:, :, None, None, :]

    # A wave that does not exist takes the number before it, with no weight.
    number = np.maximum(np.cumsum(harmonics.exists.T) - 1, 0).reshape(count, stations).astype(np.int32)
    unknowns = np.repeat(number[:, touched].transpose(1, 0, 2).reshape(-1, room), 2, axis=0)
    weights = np.ascontiguousarray(found.transpose(0, 4, 3, 2, 1)).reshape(-1, derivatives, room)
    return Stencils(unknowns, np.arange(len(weights), dtype=np.int32), weights, int(harmonics.exists.sum()))


@allocating_kernel
def _project(
    unknowns: Integers,
    kind: Integers,
    weights: Floats,
    station: Integers,
    first_station: Integers,
    shape_of: Integers,
    shapes: Floats,
    at_points: Floats,
    found: Floats,
) -> None:
    _, width, count = at_points.shape
    for point in range(len(kind)):
        ring, j = point // width, point % width
        for slot in range(unknowns.shape[1]):
            unknown = unknowns[point, slot]
            place, shape = np.uintp(station[unknown] - first_station[ring]), np.uintp(shape_of[unknown])
            for row in range(weights.shape[1]):
                weight = weights[kind[point], row, slot]
                if weight != 0.0:
                    for phase in range(2):
                        for n in range(count):
                            found[ring, place, row, phase, n] += weight * shapes[shape, n] * at_points[phase, j, n]
