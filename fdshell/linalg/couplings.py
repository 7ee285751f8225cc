"""Assembly of G^T H G in two passes, where G is a sum of products of formulas along the axis and round it.

The pass along the axis turns H into the stiffness between each two stations, for each two formulas round the wall.
The pass round the wall turns that into the stiffness between their entries, for BLOCK pairs of stations at once.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from fdshell.compiled import Floats, Integers, kernel, pointwise
from fdshell.lanes import item, load8, store
from fdshell.linalg.assembly import place_of
from fdshell.linalg.stencils import Ties
from fdshell.linalg.tile import BLOCK, add_columns, aligned, store_transposed
from fdshell.threads import MOST_THREADS, side_by_side

REACH = 3  # of a formula round the wall, in nodes to either side
SPAN = 2 * REACH + 1
_OFFSETS = 2 * SPAN - 1  # between two entries that are coupled
SPARE = _OFFSETS * BLOCK  # entries at the end of a band, which take what belongs nowhere
ALL_SPARE = 2 * SPARE * MOST_THREADS  # Each thread has its own, well apart.
_NEIGHBOURS = 48  # stations whose pairs are assembled together, so that their part of the band stays in the cache


class Couplings:
    """`along` and `weights` list the pass along the axis, ring by ring; `around` has the diagonals of the formulas.

    A pair's `uses` has the bit BLOCK c + d where it takes the formula c on its first station and d on its second.
    """

    def __init__(self, along: Integers, weights: Floats, around: Floats, ties: Ties, apart: Sequence[int]) -> None:
        self._around, self._ties, self._rings = around, ties[:3], along[-1, 0] + 1
        group = np.zeros(along[:, 1].max() + 1, dtype=np.int32)
        group[list(apart)] = np.arange(1, len(apart) + 1)
        self._kept, found, weight, pairs, uses = _products(along, weights, group, (len(ties.start) - 1) // ties.width)
        order = np.lexsort((uses, pairs[:, 0] // _NEIGHBOURS))  # Pairs that are alike go together.
        self._pairs, self._uses = pairs[order], uses[order]
        self._along = _in_batches(found, weight, np.argsort(order), ties.width)
        self._rows: np.ndarray | None = None

    def widen_profile(self, first: Integers) -> None:
        self._located(first, np.empty((0, 2), dtype=np.int64), 0, np.empty(0, dtype=np.uint32), 0)

    def add_to_band(self, band: Floats, rows: np.ndarray, moduli: Floats, threads: int) -> None:
        if rows is not self._rows:
            self._rows, self._shares = rows, self._laid_out(band, rows, threads)
        moduli = np.asfortranarray(moduli)
        side_by_side(lambda number: _add(band, moduli, self._kept, *self._shares[number]), threads)

    def _laid_out(self, band: Floats, rows: np.ndarray, threads: int) -> list[tuple]:
        """The tables of `_add`, for each thread."""
        (formulas, width, _), (start, entries, weight) = self._around.shape, self._along
        places = np.empty((len(start) - 1) * width * SPARE, dtype=np.uint32 if len(band) < 2**32 else np.uint64)
        room, listed = -1, (len(self._pairs) + 800) * width // 2
        while listed > room:
            room = listed
            listed, others, factors = self._located(np.empty(0, dtype=np.int32), rows, len(band), places, room)
        lines = (2 * formulas + 1) * BLOCK * BLOCK + self._rings * len(self._kept)
        work = partial(aligned, lines * (width + -width % BLOCK) + SPARE * (width + 1), band.dtype.type)
        passes = entries, weight.astype(band.dtype), self._around.astype(band.dtype)
        whole = places.reshape(len(start) - 1, -1, SPARE), others[:listed], factors[:listed]
        shares = [(0, *whole)] if threads == 1 else side_by_side(partial(_share, *whole, len(band), threads), threads)
        return [
            (self._uses[BLOCK * at :], start[at : at + len(own) + 1], *passes, own.ravel(), *rest, work())
            for at, own, *rest in shares
        ]

    def _located(self, first: Integers, rows: np.ndarray, size: int, places: np.ndarray, room: int) -> tuple:
        others, factors = np.empty((room, 3), dtype=np.int64), np.empty(room)
        listed = _locate(self._pairs, self._uses, self._around, *self._ties, first, rows, size, places, others, factors)
        return listed, others, factors


def _share(places: np.ndarray, others: np.ndarray, factors: Floats, size: int, threads: int, thread: int) -> tuple:
    """The first batch that adds to one thread's part of the band, and the tables from there for that part alone."""
    low, high = ((size - ALL_SPARE) * number // threads for number in (thread, thread + 1))
    own, listed = (places >= low) & (places < high), (others[:, 2] >= low) & (others[:, 2] < high)
    needed = np.asarray(own.any(axis=(1, 2)))
    needed[others[listed, 0]] = True
    first, end = needed.argmax(), len(needed) - needed[::-1].argmax()
    spare = (size - (2 * thread + 1) * SPARE + np.arange(SPARE)).astype(places.dtype)
    return first, np.where(own[first:end], places[first:end], spare), others[listed] - [first, 0, 0], factors[listed]


@kernel
def _products(along: Integers, weights: Floats, group: Integers, stations: int) -> tuple:
    """Every two entries of one ring that H can couple.

    H is symmetric, so a ring keeps one line of it for each two rows of a group. Each product has the number of its pair
    of stations, its bit of their uses, and its line. One half stands for both where an entry meets itself.
    """
    line, kept, lines = np.zeros((len(group), len(group)), np.int32), np.zeros((len(group) ** 2, 2), np.int32), 0
    for i in range(len(group)):
        for j in range(i + 1):
            if group[i] == group[j]:
                line[i, j] = line[j, i] = lines
                kept[lines, 0], kept[lines, 1] = i, j
                lines += 1
    first = room = span = 0
    for e in range(len(along)):
        first = first if along[e, 0] == along[first, 0] else e
        room, span = room + e - first + 1, max(span, abs(along[e, 2] - along[first, 2]))
    span = 2 * span + 1
    found, weight = np.empty((room, 3), np.int32), np.empty(room)
    number, pairs = np.zeros((stations, span), np.int32), np.zeros((stations * span, 2), np.int32)
    uses = np.zeros(stations * span, np.int64)
    first = count = total = 0
    for e in range(len(along)):
        first = first if along[e, 0] == along[first, 0] else e
        for other in range(first, e + 1):
            a, b = (np.uintp(e), np.uintp(other)) if along[e, 2] < along[other, 2] else (np.uintp(other), np.uintp(e))
            row, other_row = np.uintp(along[a, 1]), np.uintp(along[b, 1])
            if group[row] == group[other_row]:
                station, distance = np.uintp(along[a, 2]), np.uintp(along[b, 2] - along[a, 2])
                if not number[station, distance]:
                    pairs[count, 0], pairs[count, 1] = along[a, 2], along[b, 2]
                    count += 1
                    number[station, distance] = count
                pair, bit, at = number[station, distance] - 1, BLOCK * along[a, 3] + along[b, 3], np.uintp(total)
                uses[np.uintp(pair)] |= 1 << bit
                found[at, 0], found[at, 1], found[at, 2] = pair, bit, along[e, 0] * lines + line[row, other_row]
                weight[at] = weights[a] * weights[b] * (0.5 if a == b else 1.0)
                total += 1
    return kept[:lines], found[:total], weight[:total], pairs[:count], uses[:count]


@kernel
def _in_batches(found: Integers, weight: Floats, rank: np.ndarray, width: int) -> tuple[Integers, Integers, Floats]:
    """The products sorted by batch, each as the places of its target and its source."""
    padded, start = width + -width % BLOCK, np.zeros((len(rank) + BLOCK - 1) // BLOCK + 2, np.int32)
    for n in range(len(found)):
        start[np.uintp(item(rank, found[n, 0]) // BLOCK + 2)] += 1
    for n in range(2, len(start)):
        start[n] += start[n - 1]
    entries, weights = np.empty((len(found), 2), np.int32), np.empty(len(found))
    for n in range(len(found)):
        batch, lane = np.uintp(item(rank, found[n, 0]) // BLOCK + 1), item(rank, found[n, 0]) % BLOCK
        at = np.uintp(start[batch])
        entries[at, 0], entries[at, 1], weights[at] = (
            (found[n, 1] * BLOCK + lane) * padded,
            found[n, 2] * padded,
            weight[n],
        )
        start[batch] += 1
    return start[:-1], entries, weights


@kernel
def _locate(
    pairs: Integers,
    uses: np.ndarray,
    around: Floats,
    tie_start: Integers,
    tie_unknown: Integers,
    tie_weight: Floats,
    first: Integers,
    rows: np.ndarray,
    size: int,
    places: np.ndarray,
    others: np.ndarray,
    factors: Floats,
) -> int:
    """Where in the band each value goes; or, without `rows`, only how far each row reaches, in `first`.

    A value stands for an entry and its mirror image, so twice on the diagonal. One that goes to one place as it is
    gets that in `places`. The rest are counted, and listed in `others` as far as there is room: the batch, the value's
    number in it, and the place.
    """
    formulas, width, _ = around.shape
    reach, reads = np.zeros((BLOCK * formulas, width), np.int32), np.zeros((formulas, width), np.int32)
    for c in range(formulas):
        for j in range(width):
            for k in range(SPAN):
                reads[c, j] |= (around[c, j, k] != 0.0) << k
    for c in range(formulas):
        for j in range(width):
            for k in range(SPAN):
                node = (j + k - REACH) % width
                for d in range(formulas * (reads[c, j] >> k & 1)):
                    reach[BLOCK * c + d, node] |= reads[d, j] << (SPAN - 1 - k)
    unknown, wrapped = np.zeros(len(tie_start) - 1, np.int32), np.zeros(width + _OFFSETS, np.int32)
    for node in range(len(unknown)):
        plain = tie_start[node + 1] == tie_start[node] + 1 and tie_weight[tie_start[node]] == 1.0
        unknown[node] = tie_unknown[tie_start[node]] if plain else -1
    for j in range(len(wrapped)):
        wrapped[j] = (j - SPAN + 1) % width
    for at in range(0, len(places), SPARE):
        for value in range(SPARE):
            places[np.uintp(at + value)] = size - SPARE + value

    coupled, listed = np.zeros(width, np.int32), 0
    for pair in range(len(pairs)):
        if pair == 0 or uses[pair] != uses[pair - 1]:
            coupled[:] = 0
            for bit in range(len(reach)):
                for j in range(width * (uses[pair] >> bit & 1)):
                    coupled[j] |= reach[bit, j]
        batch, lane, beside = pair // BLOCK, pair % BLOCK, pairs[pair, 1] * width
        for j in range(width):
            node, offsets = pairs[pair, 0] * width + j, coupled[j]
            one = item(unknown, node)
            for offset in range(_OFFSETS):
                if not offsets >> offset & 1:
                    continue
                other_node, value = beside + item(wrapped, j + offset), j * SPARE + offset * BLOCK + lane
                low, high = min(one, item(unknown, other_node)), max(one, item(unknown, other_node))
                if 0 <= low < high:
                    if len(rows):
                        places[np.uintp(batch * width * SPARE + value)] = place_of(rows, high, low)
                    elif low < item(first, high):
                        first[np.uintp(high)] = low
                    continue
                for tie in range(tie_start[node], tie_start[node + 1]):
                    for other in range(tie_start[other_node], tie_start[other_node + 1]):
                        low, high = min(tie_unknown[tie], tie_unknown[other]), max(tie_unknown[tie], tie_unknown[other])
                        if not len(rows):
                            first[high] = min(first[high], low)
                        elif listed < len(others):
                            others[listed, 0], others[listed, 1], others[listed, 2] = (
                                batch,
                                value,
                                place_of(rows, high, low),
                            )
                            factors[listed] = tie_weight[tie] * tie_weight[other] * (1 + (low == high))
                        listed += 1
    return listed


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
        sums[7],
    )


@kernel
def _add(
    band: Floats,
    moduli: Floats,
    kept: Integers,
    uses: np.ndarray,
    start: Integers,
    entries: Integers,
    weight: Floats,
    around: Floats,
    places: np.ndarray,
    others: np.ndarray,
    factors: Floats,
    work: Floats,
) -> None:
    formulas, width, _ = around.shape
    padded, other = width + -width % BLOCK, 0
    # `work` holds the pass along the axis, part of it turned, its products with one formula, the values, and H.
    turned = formulas * BLOCK * BLOCK * padded
    half = turned + BLOCK * BLOCK * padded
    values = half + formulas * BLOCK * BLOCK * padded
    lines = values + SPARE * (width + 1)
    for line in range(len(kept)):
        source = moduli[:, kept[line, 0], kept[line, 1]]
        for ring in range(len(moduli) // width):
            at, of = np.uintp(lines + (ring * len(kept) + line) * padded), np.uintp(ring * width)
            for j in range(np.uintp(width)):
                work[at + j] = source[of + j]

    zero, left, right = 0.0 * load8(around, 0), np.zeros(BLOCK, np.int64), np.zeros(BLOCK, np.int64)
    none = (zero, zero, zero, zero, zero, zero, zero, zero)
    for batch in range(len(start) - 1):
        used = lefts = 0
        for pair in range(batch * BLOCK, min(len(uses), (batch + 1) * BLOCK)):
            used |= uses[pair]
        for entry in range(start[batch], start[batch + 1]):
            to, of, factor = item(entries, 2 * entry), lines + item(entries, 2 * entry + 1), item(weight, entry)
            for j in range(0, padded, BLOCK):
                store(work, to + j, load8(work, to + j) + factor * load8(work, of + j))

        for c in range(formulas):
            rights = 0
            for d in range(formulas):
                if used >> (BLOCK * c + d) & 1:
                    at = (BLOCK * c + d) * BLOCK * padded
                    for j in range(0, padded, BLOCK):
                        store_transposed(work, turned + (rights * padded + j) * BLOCK, BLOCK, work, at + j, padded)
                        for lane in range(BLOCK):
                            store(work, at + lane * padded + j, zero)
                    right[rights] = d * width * BLOCK
                    rights += 1
            for j in range(width * (rights > 0)):
                sums = none
                for n in range(rights):
                    sums = _add_outer(
                        sums, load8(work, turned + (n * padded + j) * BLOCK), around, right[n] + j * BLOCK
                    )
                for k in range(SPAN):
                    store(work, half + ((lefts * width + j) * BLOCK + k) * BLOCK, sums[k])
            left[lefts] = c * width * BLOCK
            lefts += rights > 0

        for node in range(width):
            sums, at = none, values + node * SPARE
            for offset in range(SPAN):  # A window that slides over the offsets, one point at a time.
                j = node + offset - REACH
                j += width * ((j < 0) - (j >= width))
                for n in range(lefts):
                    factor = item(around, left[n] + j * BLOCK + SPAN - 1 - offset)
                    if factor != 0.0:
                        sums = add_columns(sums, work, half + (n * width + j) * BLOCK * BLOCK, factor)
                store(work, at + offset * BLOCK, sums[0])
                sums = (sums[1], sums[2], sums[3], sums[4], sums[5], sums[6], zero, zero)
            for k in range(SPAN - 1):
                store(work, at + (SPAN + k) * BLOCK, sums[k])
        for value in range(width * SPARE):
            band[item(places, batch * width * SPARE + value)] += item(work, values + value)
        while other < len(others) and others[other, 0] == batch:
            band[np.uintp(others[other, 2])] += factors[other] * item(work, values + others[other, 1])
            other += 1
