"""The quasi-Newton update in five kernels, with one wait for the device.

The CPU's `correction` only combines displacements, and multiplies them by three forces. So it can be given each
displacement as a short row: its products with the forces, and then its coordinates among the displacements. The forces
become unit rows. One thread runs `correction` on these, and the coordinates that come out say how to combine the
real vectors.
"""

import math
from collections.abc import Callable
from typing import cast

from numba.extending import register_jitable

from fdshell.cpu.compiled import Floats
from fdshell.cuda import kernels
from fdshell.cuda.launch import Array, launch, shares_of
from fdshell.cuda.operators import DeviceStencils
from fdshell.path.metric import Metric
from fdshell.path.newton import MOST_UPDATES, correction
from fdshell.structure import State, Structure

# The rows of displacements. From _UPDATES on, each update has two.
_MOVE, _RESPONSE, _UNBALANCE, _UPDATES = range(4)
_FORCES = 4  # the residual, the load, the normal of the plane, and the metric's movement
_SCALARS = 5  # the four of `correction`, and the movement of the move


class DeviceInverse:
    """Stands in for `Inverse`."""

    def __init__(self, structure: Structure, state: State, response: Array, normal: Array, metric: Metric) -> None:
        import cupy

        size, rows = len(response), _UPDATES + 2 * MOST_UPDATES
        self._solve, self._slopes = structure.solve, cast(DeviceStencils, metric.slopes)
        self._steady_forces = response[:0] if normal is None else normal, metric.movement
        self._vectors = cupy.empty((rows, size))
        self.move = self._vectors[_MOVE]
        launch(begin, size, cupy.ascontiguousarray(response), self._vectors)
        self._sums = cupy.empty((rows, _FORCES, shares_of(size)))
        self._short = cupy.empty((rows + _FORCES, _FORCES + rows))  # The forces come last.
        self._updates = self._short[_UPDATES:rows].reshape(MOST_UPDATES, 2, -1).swapaxes(0, 1)
        self._report = cupy.empty(_SCALARS + shares_of(self._slopes.shape[0]))
        self._count, self.load_change, self.travel, self.slope = 0, 0.0, 0.0, 0.0
        self.update(state, 0.0, 0.0)

    def length(self) -> float:
        return self._length

    def moved(self, displacement: Array, share: float) -> Array:
        import cupy

        result = cupy.empty(len(displacement))
        launch(advance, len(result), cupy.ascontiguousarray(displacement), float(share), self.move, result)
        return result

    def update(self, state: State, share: float, end_slope: float) -> None:
        vectors, short, live = self._vectors, self._short, _UPDATES + 2 * self._count
        forces, peaks = (state.residual, state.load, *self._steady_forces), self._report[_SCALARS:]
        scalars = self._count, float(share), self.slope, float(end_slope), self.travel
        launch(products, live * self._sums.shape[2], vectors, self._solve(state.residual), forces, self._sums)
        launch(shorten, short.size, self._sums, live, short)
        launch(correct, 1, short, self._updates, len(forces[2]) > 0, scalars, self._report)
        launch(recombine, len(self.move), short, live, vectors)
        launch(kernels.peaks, len(peaks), self._slopes.rows, self.move, peaks)
        report = self._report.get()
        count, self.load_change, self.travel, self.slope, movement = report[:_SCALARS].tolist()
        self._count, self._length = int(count), math.hypot(movement, report[_SCALARS:].max())


def begin(i: int, response: Floats, vectors: Floats) -> None:
    vectors[_MOVE, i], vectors[_RESPONSE, i] = 0.0, response[i]


def advance(i: int, displacement: Floats, share: float, move: Floats, result: Floats) -> None:
    result[i] = displacement[i] + share * move[i]


def products(i: int, vectors: Floats, unbalance: Floats, forces: tuple[Floats, ...], sums: Floats) -> None:
    """One share of one displacement's products with the forces. The new `unbalance` takes its row on the way."""
    shares = sums.shape[2]
    row, share = i // shares, i % shares
    if row == _UNBALANCE:
        for k in range(share, len(unbalance), shares):
            vectors[row, k] = unbalance[k]
    for number in range(_FORCES):
        force, total = forces[number], 0.0
        for k in range(share, len(force), shares):
            total += vectors[row, k] * force[k]
        sums[row, number, share] = total


def shorten(i: int, sums: Floats, live: int, short: Floats) -> None:
    """One entry of the short rows. Only the first `live` displacements exist so far."""
    row, column = i // short.shape[1], i % short.shape[1]
    total = 1.0 if column == (row + _FORCES) % len(short) else 0.0
    if row < live and column < _FORCES:
        for share in range(sums.shape[2]):
            total += sums[row, column, share]
    short[row, column] = total


def _in_short_rows(correction: Callable[..., tuple[int, float, float, float]]) -> Callable[..., None]:
    def correct(_: int, short: Floats, updates: Floats, on_plane: bool, scalars: tuple, report: Floats) -> None:
        at = len(short) - _FORCES
        normal = short[at + 2, : short.shape[1] if on_plane else 0]
        count, load_change, travel, slope = correction(
            short[_MOVE], short[_RESPONSE], updates, short[_UNBALANCE], short[at], short[at + 1], normal, *scalars
        )
        report[0], report[1], report[2], report[3], report[4] = count, load_change, travel, slope, short[_MOVE, 3]

    return correct


correct = _in_short_rows(register_jitable(correction.__wrapped__))  # type: ignore[attr-defined]


def recombine(i: int, short: Floats, live: int, vectors: Floats) -> None:
    """One entry of the new move, the new response and the next update."""
    for row in range(live, min(live + 2, len(vectors))):
        total = 0.0
        for old in range(live):
            total += short[row, _FORCES + old] * vectors[old, i]
        vectors[row, i] = total
    move = response = 0.0
    for old in range(live):
        move += short[_MOVE, _FORCES + old] * vectors[old, i]
        response += short[_RESPONSE, _FORCES + old] * vectors[old, i]
    vectors[_MOVE, i], vectors[_RESPONSE, i] = move, response
