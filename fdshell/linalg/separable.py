"""G as a pass round the wall and a pass along the axis, which takes a fifth of the operations of whole stencils.

A line is one formula round the wall, applied to one station. The derivatives of a ring are sums of a few lines.
Only the lines of the stations near one ring are kept, so that they stay in the cache however long the wall is.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from fdshell.cpu.compiled import Floats, Integers, kernel, pointwise
from fdshell.cpu.lanes import LANES, item, load8, load_some, store, store_some
from fdshell.cpu.loops import few
from fdshell.cpu.tile import aligned
from fdshell.linalg.couplings import Couplings
from fdshell.linalg.places import REACH, SPAN, widen_profile
from fdshell.linalg.stencils import Operator, Stencils, Term, Ties, tabulate

_MARGIN = LANES  # of zeros on either side of a line, so that whole vectors can be read at its ends


class SeparableStencils(Stencils):
    """The sum of `terms`. The table of whole stencils is made only for a solver that asks for it.

    Derivatives come in Fortran order, so that each lies contiguous over the points. The stiffness that goes with them
    must not couple a derivative in `apart` to any other.
    """

    def __init__(self, terms: Sequence[Term], ties: Ties, apart: Sequence[int] = ()) -> None:
        self._terms = terms = sorted(terms, key=lambda term: term.row)
        self.size, self._ties, self._apart = ties.size, ties, apart
        formulas = {id(term.around): term.around for term in terms}
        numbers = {key: number for number, key in enumerate(formulas)}
        kinds = [(term.row, numbers[id(term.around)]) for term in terms]
        rings, rows, width = len(terms[0].along.index), terms[-1].row + 1, ties.width
        self._shape, self._stride = (rings * width, rows), width + -width % LANES + 2 * _MARGIN
        self._around, taps = np.zeros((len(formulas), width, SPAN + 1)), aligned(len(formulas) * SPAN * self._stride)
        around = _side_by_side(list(formulas.values()), range(len(formulas)))
        spreads, wraps = _diagonals(*around, self._around, taps, self._stride)
        along = _side_by_side([term.along for term in terms], kinds)
        self._along, self._weights = np.empty((along[0].size, 5), np.int32), np.empty(along[0].size)
        uses, reach = np.zeros((len(ties.start) - 1) // width, np.int32), np.empty((2, rings), np.int32)
        starts = np.zeros(rings * rows + 1, np.int32)
        slots = _list_entries(*along, len(formulas), self._along, self._weights, starts, uses, reach)
        self._room = (slots * len(formulas) + 1) * self._stride
        self._along, self._weights = self._along[: starts[-1]], self._weights[: starts[-1]]
        self._closed = bool(wraps)
        self._passes = *ties[:4], taps, spreads, wraps, uses, reach, slots, starts, self._along, self._weights
        # Where no point reads its neighbour round the wall, whole stencils are so small that they assemble faster.
        self._coupled = any(formula.index.shape[1] > 1 for formula in formulas.values())

    @cached_property
    def _table(self) -> tuple[Integers, Integers, Floats]:  # type: ignore[override]
        return tabulate(self._terms, self._ties)

    @cached_property
    def _couplings(self) -> Couplings:
        return Couplings(self._along, self._weights, self._around, self._ties, self._apart)

    def _with_room(self, passes: Callable[..., None]) -> Callable[[Floats, Floats], None]:
        return partial(passes, *self._passes, aligned(self._room))

    @cached_property
    def _differences(self) -> Callable[[Floats, Floats], None]:
        return self._with_room(_differences)

    @cached_property
    def _forces(self) -> Callable[[Floats, Floats], None]:
        return self._with_room(_forces)

    def apply(self, displacement: Floats) -> Floats:
        derivatives = np.empty(self._shape, order="F")
        self._differences(np.ascontiguousarray(displacement), derivatives.T)
        return derivatives

    def transposed(self, forces: Floats, onto: Floats | None = None) -> Floats:
        result = np.zeros(self.size) if onto is None else onto
        self._forces(np.ascontiguousarray(forces.T), result)
        return result

    def widen_profile(self, first: Integers) -> None:
        if self._coupled:
            widen_profile(first, self._along, self._ties, self._closed)
        else:
            super().widen_profile(first)

    def add_to_band(self, band: Floats, rows: np.ndarray, moduli: Floats, threads: int = 1) -> None:
        if self._coupled:
            self._couplings.add_to_band(band, rows, moduli, threads)
        else:
            super().add_to_band(band, rows, moduli)


class MaskedStencils(SeparableStencils):
    """The derivatives are zero at the points that are not `kept`. Those must have no force and no stiffness."""

    def __init__(self, terms: Sequence[Term], ties: Ties, kept: np.ndarray, apart: Sequence[int] = ()) -> None:
        super().__init__(terms, ties, apart)
        self._kept = kept

    @cached_property
    def _table(self) -> tuple[Integers, Integers, Floats]:  # type: ignore[override]
        unknowns, kind, weights = tabulate(self._terms, self._ties)
        kind[~self._kept] = len(weights)
        return unknowns, kind, np.concatenate([weights, 0 * weights[:1]])

    def apply(self, displacement: Floats) -> Floats:
        derivatives = super().apply(displacement)
        derivatives *= self._kept[:, None]
        return derivatives


def _side_by_side(formulas: Sequence[Operator], labels: Sequence[Any]) -> tuple[Integers, Floats, Integers]:
    """Their indices and weights, with the label of each column."""
    index, weight = (np.concatenate(each, axis=1) for each in zip(*formulas, strict=True))
    columns = np.array(labels, np.int32).repeat([each.index.shape[1] for each in formulas], axis=0)
    return np.ascontiguousarray(index), np.ascontiguousarray(weight), columns


@kernel
def _diagonals(
    index: Integers, weight: Floats, formulas: Integers, around: Floats, taps: Floats, stride: int
) -> tuple[int, int]:
    """around[formula, j, k] takes the weight of point j on the node j + k - REACH, round the ring.

    `taps` takes the same, with a line for each formula and k. The first answer has a bit for each formula that reads a
    neighbour, and the second is REACH if one reads past the end of a closed ring.
    """
    (width, columns), spreads, wraps = index.shape, 0, 0
    for j in few(width):
        for column in few(columns):
            formula, own = item(formulas, column), item(weight, j * columns + column)
            if own != 0.0:
                k = item(index, j * columns + column) - j + REACH
                if not 0 <= k < SPAN:
                    k, wraps = k % width, REACH
                around[formula, j, k] += own
                taps[(formula * SPAN + k) * stride + _MARGIN + j] += own
                spreads |= (k != REACH) << formula
    return spreads, wraps


@kernel
def _list_entries(
    index: Integers,
    weight: Floats,
    kinds: Integers,
    formulas: int,
    along: Integers,
    weights: Floats,
    starts: Integers,
    uses: Integers,
    reach: Integers,
) -> int:
    """The pass along the axis: the ring, the row, the station, the formula and the line of each entry.

    `starts` takes the first entry of each ring and row, and `uses` a bit for each formula of a station. For each ring,
    `reach` takes the stations that it and those before need, and those that no later ring does. The answer is how many
    stations must be kept at once.
    """
    rings, columns = index.shape
    rows, entries, needed = (len(starts) - 1) // rings, 0, 0
    for ring in few(rings):
        for column in few(columns):
            row, formula, at = item(kinds, 2 * column), item(kinds, 2 * column + 1), ring * columns + column
            if item(weight, at) != 0.0:
                station, own = item(index, at), along[entries]
                own[0], own[1], own[2], own[3] = ring, row, station, formula
                uses[station] |= 1 << formula
                weights[entries], needed = item(weight, at), max(needed, station + 1)
                entries += 1
            starts[ring * rows + row + 1] = entries
        reach[0, ring] = needed
    slots = 1
    for ring in range(rings - 1, -1, -1):
        reach[1, ring] = needed
        for entry in few(starts[ring * rows], starts[(ring + 1) * rows]):
            needed = min(needed, along[entry, 2])
        slots = max(slots, reach[0, ring] - needed)
    for entry in few(entries):
        along[entry, 4] = along[entry, 2] % slots * formulas + along[entry, 3]
    return slots


@pointwise
def _convolved(taps: Floats, tap: int, tap_step: int, values: Floats, at: int, step: int, spreads: int) -> float:
    """A vector of results of a formula. `tap` and `at` are the places of its middle term."""
    total = load8(taps, tap) * load8(values, at)
    if spreads:
        for k in range(1, REACH + 1):
            before = load8(taps, tap - k * tap_step) * load8(values, at - k * step)
            total += before + load8(taps, tap + k * tap_step) * load8(values, at + k * step)
    return total


@kernel
def _differences(
    tie_start: Integers,
    tie_unknown: Integers,
    tie_weight: Floats,
    width: int,
    taps: Floats,
    spreads: int,
    wraps: int,
    uses: Integers,
    reach: Integers,
    slots: int,
    starts: Integers,
    along: Integers,
    weights: Floats,
    room: Floats,
    displacement: Floats,
    derivatives: Floats,
) -> None:
    """`room` holds the lines of so many `slots`, and then the nodes of one station."""
    stride, (rows, points) = width + -width % LANES + 2 * _MARGIN, derivatives.shape
    formulas, nodes, zero, done = len(taps) // (SPAN * stride), len(room) - stride, 0.0 * load8(taps, 0), 0
    for ring in few(points // width):
        for station in few(done, item(reach, ring)):
            used = item(uses, station)
            for j in few(-wraps, (width + 2 * wraps) * (used > 0) - wraps):
                node, value = station * width + j + width * ((j < 0) - (j >= width)), 0.0
                for tie in few(item(tie_start, node), item(tie_start, node + 1)):
                    value += item(tie_weight, tie) * item(displacement, item(tie_unknown, tie))
                room[np.uintp(nodes + _MARGIN + j)] = value
            for formula in few(formulas * (used > 0)):
                line, tap = (station % slots * formulas + formula) * stride, (formula * SPAN + REACH) * stride
                for j in few(_MARGIN, _MARGIN + width * (used >> formula & 1), LANES):
                    store(room, line + j, _convolved(taps, tap + j, stride, room, nodes + j, 1, spreads >> formula & 1))
        done = item(reach, ring)
        for j in few(0, width, LANES):
            for row in few(rows):
                total = zero
                for entry in few(item(starts, ring * rows + row), item(starts, ring * rows + row + 1)):
                    total += item(weights, entry) * load8(room, item(along, 5 * entry + 4) * stride + _MARGIN + j)
                store_some(derivatives, row * points + ring * width + j, width - j, total)


@kernel
def _forces(
    tie_start: Integers,
    tie_unknown: Integers,
    tie_weight: Floats,
    width: int,
    taps: Floats,
    spreads: int,
    wraps: int,
    uses: Integers,
    reach: Integers,
    slots: int,
    starts: Integers,
    along: Integers,
    weights: Floats,
    room: Floats,
    forces: Floats,
    result: Floats,
) -> None:
    """The same backwards. It leaves the lines at zero, as it needs them."""
    stride, (rows, points) = width + -width % LANES + 2 * _MARGIN, forces.shape
    formulas, nodes, zero, done = len(taps) // (SPAN * stride), len(room) - stride, 0.0 * load8(taps, 0), 0
    for ring in few(points // width):
        for j in few(0, width, LANES):
            for row in few(rows):
                force = load_some(forces, row * points + ring * width + j, width - j)
                for entry in few(item(starts, ring * rows + row), item(starts, ring * rows + row + 1)):
                    at = item(along, 5 * entry + 4) * stride + _MARGIN + j
                    store(room, at, load8(room, at) + item(weights, entry) * force)
        for station in few(done, item(reach, points // width + ring)):
            used = item(uses, station)
            if not used:
                continue
            first = station % slots * formulas * stride
            for j in few(_MARGIN - wraps, _MARGIN + width + wraps, LANES):
                total = zero
                for formula in few(formulas):
                    line, tap = first + formula * stride + j, (formula * SPAN + REACH) * stride + j
                    if used >> formula & 1:
                        total += _convolved(taps, tap, stride - 1, room, line, -1, spreads >> formula & 1)
                store(room, nodes + j, total)
            for formula in few(formulas):
                for j in few(_MARGIN, _MARGIN + width * (used >> formula & 1), LANES):
                    store(room, first + formula * stride + j, zero)
            for j in few(-wraps, width + wraps):
                node, value = station * width + j + width * ((j < 0) - (j >= width)), item(room, nodes + _MARGIN + j)
                for tie in few(item(tie_start, node), item(tie_start, node + 1)):
                    result[np.uintp(item(tie_unknown, tie))] += item(tie_weight, tie) * value
        done = item(reach, points // width + ring)
