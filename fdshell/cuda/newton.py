"""The quasi-Newton update in two kernels, with one wait for the device.

The CPU's `correction` only combines displacements, and multiplies them by three forces. So it can be given each
displacement as a short row: its products with the forces, and then its coordinates among the displacements. The forces
become unit rows. The host runs `correction` on these, and the coordinates that come out say how to combine the real
vectors.
"""

import math

import numpy as np

from fdshell.cuda.launch import BLOCK, WARP, Array, kernel
from fdshell.path.metric import Metric
from fdshell.path.newton import MOST_UPDATES, Inverse, correction
from fdshell.structure import State, Structure

# The rows of displacements. From _UPDATES on, each update has two.
_MOVE, _RESPONSE, _UNBALANCE, _UPDATES = range(4)
_ROWS = _UPDATES + 2 * MOST_UPDATES
_FORCES = 3  # the residual, the load, and the normal of the plane


class DeviceInverse(Inverse):
    def __init__(self, structure: Structure, state: State, response: Array, normal: Array, metric: Metric) -> None:
        import cupy

        self._metric, self._solve, self._normal = metric, structure.solve, response[:0] if normal is None else normal
        self._vectors = cupy.empty((_ROWS, len(response)))
        self._vectors[_MOVE], self._vectors[_RESPONSE] = 0.0, response
        self.move = self._vectors[_MOVE]
        self._count, self.load_change, self.travel, self.slope = 0, 0.0, 0.0, 0.0
        self.update(state, 0.0, 0.0)

    def update(self, state: State, share: float, end_slope: float) -> None:
        import cupy

        live, size = _UPDATES + 2 * self._count, len(self.move)
        self._vectors[_UNBALANCE] = self._solve(state.residual)
        parts = cupy.empty((live, _FORCES, math.ceil(size / WARP)))
        products((parts.shape[2], live), self._vectors, (state.residual, state.load, self._normal), parts)

        short = np.eye(_ROWS, _FORCES + _ROWS, _FORCES)
        short[:live, :_FORCES] = parts.sum(axis=2).get()
        updates = np.stack([short[_UPDATES::2], short[_UPDATES + 1 :: 2]])
        residual, load, normal = np.eye(_FORCES, _FORCES + _ROWS)
        vectors = short[_MOVE], short[_RESPONSE], updates, short[_UNBALANCE], residual, load
        scalars = self._count, share, self.slope, end_slope, self.travel
        count, self.load_change, self.travel, self.slope = correction(
            *vectors, normal if len(self._normal) else normal[:0], *scalars
        )

        found = np.vstack([short[:_UNBALANCE], *updates[:, self._count : count]])
        recombine((size,), cupy.asarray(found[:, _FORCES : _FORCES + live], order="C"), self._vectors)
        self._count = count


@kernel(BLOCK, 1)
def products(part: int, row: int, vectors: Array, forces: tuple[Array, ...], parts: Array) -> None:
    """One part of one displacement's products with the forces."""
    for number in range(_FORCES):
        force, total = forces[number], 0.0
        for i in range(part, len(force), parts.shape[2]):
            total += vectors[row, i] * force[i]
        parts[row, number, part] = total


@kernel(BLOCK)
def recombine(i: int, coordinates: Array, vectors: Array) -> None:
    """One entry of the new move and the new response; and of the next update, if there are coordinates for it."""
    count, live = coordinates.shape
    sums = np.zeros(4)
    for old in range(live):
        for new in range(4):
            if new < count:
                sums[new] += coordinates[new, old] * vectors[old, i]
    vectors[_MOVE, i], vectors[_RESPONSE, i] = sums[0], sums[1]
    if count > 2:
        vectors[live, i], vectors[live + 1, i] = sums[2], sums[3]
