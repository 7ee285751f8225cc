"""Assembly of G^T H G in two passes, where G is a sum of products of formulas along the axis and round it.

The pass along the axis turns H into the stiffness between each two stations, for each two formulas round the wall.
The pass round the wall turns that into the stiffness between their entries, for BLOCK pairs of stations at once.
This is sum factorization (Orszag, 1980).
"""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from fdshell.cpu.compiled import Floats, Integers, kernel, pointwise
from fdshell.cpu.lanes import item, load8, load16, load_some, store
from fdshell.cpu.loops import few
from fdshell.cpu.threads import side_by_side
from fdshell.cpu.tile import BLOCK, aligned, store_transposed
from fdshell.linalg.places import REACH, SPAN, VALUES, located, shared
from fdshell.linalg.stencils import Ties

_NEIGHBOURS = 48  # stations whose pairs are assembled together, so that their part of the band stays in the cache
_TWO = 2 * BLOCK


class Couplings:
    """`along` and `weights` list the pass along the axis, ring by ring; `around` has the diagonals of the formulas.

    A pair's `uses` has the bit BLOCK c + d where it takes the formula c on its first station and d on its second.
    """

    def __init__(self, along: Integers, weights: Floats, around: Floats, ties: Ties, apart: Sequence[int]) -> None:
        self._around, self._ties, self._rings = around, ties, int(along[-1, 0]) + 1
        line, self._kept = _lines_of_moduli(int(along[:, 1].max()) + 1, tuple(apart))
        self._padded = ties.width + -ties.width % _TWO
        span = _span(along)
        uses, counts = np.zeros((2, (len(ties.start) - 1) // ties.width * span), np.int64)
        listing = partial(_products, along, weights, line, len(self._kept), span, self._padded, uses, counts)
        listing(np.empty((0, 2), np.int32), weights)
        (pairs,) = counts.nonzero()
        pairs = pairs[np.lexsort((uses[pairs], pairs // (span * _NEIGHBOURS)))]  # Those that are alike go together.
        ends = counts[pairs].cumsum()
        self._uses, self._pairs = uses[pairs], pairs
        self._span = span
        self._start = np.append((ends - counts[pairs])[::BLOCK], ends[-1])
        counts[: len(self._start)], uses[pairs] = self._start, np.arange(len(pairs))
        self._entries, self._weight = np.empty((ends[-1], 2), np.int32), np.empty(ends[-1])
        listing(self._entries, self._weight)
        self._rows: np.ndarray | None = None

    def add_to_band(self, band: Floats, rows: np.ndarray, moduli: Floats, threads: int) -> None:
        if rows is not self._rows:
            self._rows, self._shares = rows, self._laid_out(band, rows, threads)
        moduli = np.ascontiguousarray(moduli.T)
        if threads == 1:
            self._shares[0](band, moduli)
        else:
            side_by_side(lambda number: self._shares[number](band, moduli), threads)

    def _laid_out(self, band: Floats, rows: np.ndarray, threads: int) -> list[Callable[[Floats, Floats], None]]:
        """`_add` with its tables, for each thread."""
        (formulas, width, _), precision = self._around.shape, band.dtype.type
        whole = located(self._pairs, self._span, self._uses, self._around, self._ties, rows, len(band))
        shares = [whole] if threads == 1 else side_by_side(partial(shared, whole, len(band), threads), threads)
        lines = (2 * formulas + 1) * BLOCK * BLOCK + self._rings * len(self._kept) + 1
        passes = self._entries, self._weight.astype(precision), self._around.astype(precision)
        room = partial(aligned, lines * self._padded + VALUES * width, precision)
        return [partial(_add, self._kept, self._uses, self._start, *passes, *share, room()) for share in shares]


@cache
def _lines_of_moduli(rows: int, apart: tuple[int, ...]) -> tuple[Integers, Integers]:
    """H is symmetric, so a ring keeps one line of it for each two rows that it couples.

    The first answer numbers them, with -1 for none, and the second gives the place in H of each.
    """
    kept = [(i, j) for i in range(rows) for j in range(i + 1) if i == j or not (i in apart or j in apart)]
    line = np.full((rows, rows), -1, np.int32)
    for number, (i, j) in enumerate(kept):
        line[i, j] = line[j, i] = number
    return line, np.array([i * rows + j for i, j in kept], np.int32)


def _span(along: Integers) -> int:
    """More than the distance between any two stations of a ring."""
    starts = np.searchsorted(along[:, 0], np.arange(along[-1, 0] + 1))
    return int((np.maximum.reduceat(along[:, 2], starts) - np.minimum.reduceat(along[:, 2], starts)).max()) + 1


@kernel
def _products(
    along: Integers,
    weights: Floats,
    line: Integers,
    lines: int,
    span: int,
    padded: int,
    uses: np.ndarray,
    counts: np.ndarray,
    entries: Integers,
    weight: Floats,
) -> None:
    """Every two entries of one ring that H can couple. A pair of stations has the number span * first + distance.

    Without `entries`, find the `uses` and `counts` of each pair. With them, those must be its lane and its first entry;
    each then takes the places of its target and its source. One half stands for both where an entry meets itself.
    """
    first = 0
    for e in few(len(along)):
        ring, row, station, formula = along[e, 0], along[e, 1], along[e, 2], along[e, 3]
        first = first if ring == along[first, 0] else e
        for other in few(first, e + 1):
            source = item(line, row * len(line) + item(along, 5 * other + 1))
            if source >= 0:
                distance, own = item(along, 5 * other + 2) - station, item(along, 5 * other + 3)
                pair = np.uintp(span * (station + min(distance, 0)) + abs(distance))
                bit = BLOCK * formula + own if distance > 0 else BLOCK * own + formula
                if len(entries):
                    batch, lane = np.uintp(uses[pair] // BLOCK), uses[pair] % BLOCK
                    at = np.uintp(counts[batch])
                    entries[at, 0], entries[at, 1] = (bit * BLOCK + lane) * padded, (ring * lines + source) * padded
                    weight[at] = item(weights, e) * item(weights, other) * (0.5 if e == other else 1.0)
                    counts[batch] += 1
                else:
                    uses[pair] |= 1 << bit
                    counts[pair] += 1


@pointwise
def _add_outer(sums: tuple, lanes: float, weights: Floats, at: int) -> tuple:
    return (
        sums[0] + lanes * item(weights, at),
        sums[1] + lanes * item(weights, at + 1),
        sums[2] + lanes * item(weights, at + 2),
        sums[3] + lanes * item(weights, at + 3),
        sums[4] + lanes * item(weights, at + 4),
        sums[5] + lanes * item(weights, at + 5),
        sums[6] + lanes * item(weights, at + 6),
    )


@kernel
def _add(
    kept: Integers,
    uses: np.ndarray,
    start: np.ndarray,
    entries: Integers,
    weight: Floats,
    around: Floats,
    bounds: np.ndarray,
    value: np.ndarray,
    place: np.ndarray,
    others: np.ndarray,
    factors: Floats,
    work: Floats,
    band: Floats,
    moduli: Floats,
) -> None:
    (formulas, width, _), points = around.shape, moduli.shape[2]
    padded = width + -width % _TWO
    # `work` holds the pass along the axis, part of it turned, its products with one formula, the values, and H.
    turned = formulas * BLOCK * BLOCK * padded
    half = turned + (BLOCK * BLOCK + 1) * padded
    lines = half + formulas * BLOCK * BLOCK * padded
    values = lines + points // width * len(kept) * padded
    for line in few(len(kept)):
        for ring in few(points // width):
            at, of = lines + (ring * len(kept) + line) * padded, item(kept, line) * points + ring * width
            for j in few(0, width, BLOCK):
                store(work, at + j, load_some(moduli, of + j, width - j))

    zero, zeros = 0.0 * load8(around, 0), 0.0 * load16(work, half - _TWO)
    for batch in few(len(start) - 1):
        if bounds[batch, 0] + bounds[batch, 1] == bounds[batch + 1, 0] + bounds[batch + 1, 1]:
            continue  # It is another thread's.
        used = lefts = left = 0  # Three bits of `left` and `right` name a formula.
        for pair in few(batch * BLOCK, min(len(uses), (batch + 1) * BLOCK)):
            used |= item(uses, pair)
        for entry in few(item(start, batch), item(start, batch + 1)):
            to, of, factor = item(entries, 2 * entry), lines + item(entries, 2 * entry + 1), item(weight, entry)
            store(work, to, load16(work, to) + factor * load16(work, of))
            for j in few(_TWO, padded, _TWO):
                store(work, to + j, load16(work, to + j) + factor * load16(work, of + j))

        for c in few(formulas):
            rights = right = 0
            for d in few(formulas):
                if used >> (BLOCK * c + d) & 1:
                    at = (BLOCK * c + d) * BLOCK * padded
                    for j in few(0, width, BLOCK):
                        store_transposed(work, turned + (rights * padded + j) * BLOCK, BLOCK, work, at + j, padded)
                    for j in few(0, BLOCK * padded, 4 * _TWO):
                        for k in range(0, 4 * _TWO, _TWO):
                            store(work, at + j + k, zeros)
                    right |= d << 3 * rights
                    rights += 1
            for j in few(width * (rights > 0)):
                sums = (zero, zero, zero, zero, zero, zero, zero)
                for n in few(rights):
                    lanes = load8(work, turned + (n * padded + j) * BLOCK)
                    sums = _add_outer(sums, lanes, around, ((right >> 3 * n & 7) * width + j) * BLOCK)
                for k in range(SPAN):
                    store(work, half + ((lefts * width + j) * BLOCK + k) * BLOCK, sums[k])
            left |= (c << 3 * lefts) * (rights > 0)
            lefts += rights > 0

        for node in few(width):
            # A window that slides over the offsets, two in a vector. Each point's products have a zero on either side.
            first = second = third = fourth = zeros
            for offset in range(SPAN):
                j = node + offset - REACH
                j += width * ((j < 0) - (j >= width))
                for n in few(lefts):
                    factor = item(around, ((left >> 3 * n & 7) * width + j) * BLOCK + SPAN - 1 - offset)
                    if factor != 0.0:
                        at = half + ((n * width + j) * BLOCK - offset % 2) * BLOCK
                        first += factor * load16(work, at)
                        second += factor * load16(work, at + _TWO)
                        third += factor * load16(work, at + 2 * _TWO)
                        fourth += factor * load16(work, at + 3 * _TWO)
                if offset % 2:
                    store(work, values + node * VALUES + (offset - 1) * BLOCK, first)
                    first, second, third, fourth = second, third, fourth, zeros
            at = values + node * VALUES + (SPAN - 1) * BLOCK
            store(work, at, first)
            store(work, at + _TWO, second)
            store(work, at + 2 * _TWO, third)
            store(work, at + 3 * _TWO, fourth)
        for at in range(bounds[batch, 0], bounds[batch + 1, 0]):
            band[item(place, at)] += item(work, values + item(value, at))
        for at in few(bounds[batch, 1], bounds[batch + 1, 1]):
            band[np.uintp(item(others, 2 * at + 1))] += item(factors, at) * item(work, values + item(others, 2 * at))
