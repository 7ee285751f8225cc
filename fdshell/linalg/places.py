"""Where in a band the stiffness between the entries of two stations belongs."""

from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats, Integers, kernel
from fdshell.cpu.lanes import item
from fdshell.cpu.loops import few
from fdshell.cpu.tile import BLOCK
from fdshell.linalg.assembly import place_of
from fdshell.linalg.stencils import Ties

REACH = 3  # of a formula round the wall, in nodes to either side
SPAN = 2 * REACH + 1
_OFFSETS = 2 * SPAN - 1  # between two entries that are coupled
VALUES = 2 * SPAN * BLOCK  # of one entry, for BLOCK pairs of stations. An even number of offsets fills whole vectors.


class Places(NamedTuple):
    """Batch by batch, each `value` that goes to one `place` as it is, and the `others` of both with their `factors`.

    `bounds` has the start of each batch in the two lists.
    """

    bounds: np.ndarray
    value: np.ndarray
    place: np.ndarray
    others: np.ndarray
    factors: Floats


def located(
    pairs: np.ndarray, span: int, uses: np.ndarray, around: Floats, ties: Ties, rows: np.ndarray, size: int
) -> Places:
    """In a band of this `size`, with these `rows`."""
    width, most = ties.width, len(pairs) * ties.width * _OFFSETS
    bounds = np.zeros(((len(pairs) + BLOCK - 1) // BLOCK + 1, 2), np.int64)
    value = np.empty(most, np.uint16 if width * VALUES < 2**16 else np.uint32)
    place = np.empty(most, np.uint32 if size < 2**32 else np.uint64)
    reach, room = _reach(around), (len(pairs) + 800) * width // 2
    while True:
        others, factors = np.empty((room, 2), np.int64), np.empty(room)
        scratch = np.empty(len(ties.start) + 2 * width + _OFFSETS, np.int32)
        _locate(pairs, span, uses, reach, *ties[:3], rows, scratch, bounds, value, place, others, factors)
        plain, listed = bounds[-1].tolist()
        if listed <= room:
            return Places(bounds, value[:plain], place[:plain], others[:listed], factors[:listed])
        room = listed


def shared(whole: Places, size: int, threads: int, thread: int) -> Places:
    """Those in one thread's part of the band."""
    low, high = (size * number // threads for number in (thread, thread + 1))
    plain, other = (np.flatnonzero((each >= low) & (each < high)) for each in (whole.place, whole.others[:, 1]))
    bounds = np.column_stack([plain.searchsorted(whole.bounds[:, 0]), other.searchsorted(whole.bounds[:, 1])])
    return Places(bounds, whole.value[plain], whole.place[plain], whole.others[other], whole.factors[other])


def _reach(around: Floats) -> Integers:
    reach = np.zeros((BLOCK * len(around), around.shape[1]), np.int32)
    _mark_reach(around, reach)
    return reach


@kernel
def _mark_reach(around: Floats, reach: Integers) -> None:
    """For each two formulas and each entry, a bit for every offset at which they couple it to another."""
    formulas, width, _ = around.shape
    for d in few(formulas):
        for j in few(width):
            reads = 0
            for k in few(SPAN):
                reads |= (around[d, j, k] != 0.0) << k
            for k in few(SPAN):
                node = (j + k - REACH) % width
                for c in few(formulas):
                    reach[BLOCK * c + d, node] |= (reads << (SPAN - 1 - k)) * (around[c, j, k] != 0.0)


@kernel
def _locate(
    pairs: np.ndarray,
    span: int,
    uses: np.ndarray,
    reach: Integers,
    tie_start: Integers,
    tie_unknown: Integers,
    tie_weight: Floats,
    rows: np.ndarray,
    scratch: Integers,
    bounds: np.ndarray,
    values: np.ndarray,
    places: np.ndarray,
    others: np.ndarray,
    factors: Floats,
) -> None:
    """A value stands for an entry and its mirror image, so twice on the diagonal. `others` may be too short."""
    width, plain, listed = reach.shape[1], 0, 0
    coupled, wrapped, unknown = scratch[:width], scratch[width : 2 * width + _OFFSETS], scratch[2 * width + _OFFSETS :]
    for node in few(len(tie_start) - 1):
        tie = item(tie_start, node)
        own = item(tie_start, node + 1) == tie + 1 and item(tie_weight, tie) == 1.0
        unknown[node] = item(tie_unknown, tie) if own else -1
    for j in few(len(wrapped)):
        wrapped[j] = (j - SPAN + 1) % width
    for pair in few(len(pairs)):
        if pair == 0 or item(uses, pair) != item(uses, pair - 1):
            for j in few(width):
                offsets = 0
                for bit in few(len(reach)):
                    offsets |= item(reach, bit * width + j) * (item(uses, pair) >> bit & 1)
                coupled[j] = offsets
        station = item(pairs, pair) // span
        beside = (station + item(pairs, pair) % span) * width
        for j in few(width):
            node, offsets = station * width + j, item(coupled, j)
            one = item(unknown, node)
            for offset in few(_OFFSETS):
                if not offsets >> offset & 1:
                    continue
                other_node, value = beside + item(wrapped, j + offset), j * VALUES + offset * BLOCK + pair % BLOCK
                low, high = min(one, item(unknown, other_node)), max(one, item(unknown, other_node))
                if 0 <= low < high:
                    values[np.uintp(plain)], places[np.uintp(plain)] = value, place_of(rows, high, low)
                    plain += 1
                    continue
                for tie in few(item(tie_start, node), item(tie_start, node + 1)):
                    for other in few(item(tie_start, other_node), item(tie_start, other_node + 1)):
                        low = min(item(tie_unknown, tie), item(tie_unknown, other))
                        high = max(item(tie_unknown, tie), item(tie_unknown, other))
                        if listed < len(others):
                            others[listed, 0], others[listed, 1] = value, place_of(rows, high, low)
                            factors[listed] = item(tie_weight, tie) * item(tie_weight, other) * (1 + (low == high))
                        listed += 1
        bounds[pair // BLOCK + 1, 0], bounds[pair // BLOCK + 1, 1] = plain, listed


def widen_profile(first: Integers, along: Integers, ties: Ties, closed: bool) -> None:
    """Lower first[row] to the first column that a ring can couple it to. `along` has their entries, ring by ring."""
    _widen(first, along, *ties[:4], closed, np.full((2, len(ties.start) - 1 + 2 * ties.width), ties.size, np.int32))


@kernel
def _widen(
    first: Integers,
    along: Integers,
    tie_start: Integers,
    tie_unknown: Integers,
    tie_weight: Floats,
    width: int,
    closed: bool,
    room: Integers,
) -> None:
    lowest, reached, nodes, start = room[0], room[1], len(tie_start) - 1, 0
    for node in few(nodes):
        for tie in few(item(tie_start, node), item(tie_start, node + 1)):
            lowest[node] = min(lowest[node], item(tie_unknown, tie))
    for end in few(1, len(along) + 1):
        if end < len(along) and item(along, 5 * end) == item(along, 5 * start):
            continue
        for j in few(width):
            low = len(first)
            for entry in few(start, end):
                low = min(low, item(lowest, item(along, 5 * entry + 2) * width + j))
            lowest[nodes + j] = low
        for j in few(width):
            low = len(first)
            for k in few(j - 2 * REACH, j + SPAN):
                low = min(low, item(lowest, nodes + (k % width if closed else min(max(k, 0), width - 1))))
            for entry in few(start, end):
                at = np.uintp(item(along, 5 * entry + 2) * width + j)
                reached[at] = min(reached[at], low)
        start = end
    for node in few(nodes):
        for tie in few(item(tie_start, node), item(tie_start, node + 1)):
            first[item(tie_unknown, tie)] = min(first[item(tie_unknown, tie)], reached[node])
