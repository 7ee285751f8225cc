"""Assembly of G^T H G in two passes, where G is a sum of products of formulas along the axis and round it.

For two families of stations, the pass along the axis turns H into the stiffness between each pair of stations, channel
by channel. The pass round the wall turns that into the stiffness between each pair of their entries.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from fdshell.compiled import Floats, Integers, kernel
from fdshell.linalg.families import Family, Numbers
from fdshell.linalg.passes import Pass, compress, products, sweep
from fdshell.linalg.stencils import Ties
from fdshell.linalg.tile import ROWS, store_sum

_BATCH = 2 * ROWS  # pairs of stations that go round the wall together

_Targets = tuple[np.ndarray, np.ndarray, Floats]  # `places`, `others` and `other_weight` of `_locate`


class _Block(NamedTuple):
    """Two families: the pairs of stations, of entries and of channels that they couple, and the passes."""

    stations: Integers
    entries: Integers
    channels: int
    along: Pass
    around: Pass


class Couplings:
    """The passes for every two families."""

    def __init__(self, families: Sequence[Family], ties: Ties, apart: Sequence[int]) -> None:
        self._ties, self._points = ties[:3], len(families[0].around[0])
        counts, first = np.diff(ties.start), np.minimum(ties.start[:-1], len(ties.unknown) - 1)
        plain = (counts == 1) & (ties.weight[first] == 1)
        self._unknown = np.where(plain, ties.unknown[first], -1).astype(np.int32).reshape(-1, ties.width)
        self._kept, plans = _plan(tuple((family.row, family.channel) for family in families), tuple(apart))
        pairs = combinations_with_replacement(families, 2)
        self._blocks = [self._block(*pair, *plan) for pair, plan in zip(pairs, plans, strict=True)]
        self._layout = 0, 0  # of the band that `_targets` lead to

    def _block(self, one: Family, other: Family, lines: Integers, groups: Integers, channels: Integers) -> _Block:
        points, ring = self._points, len(self._kept) * self._points
        pairs, along = products(*one.along, *other.along, one is other, lines, points, ring, groups, _BATCH)
        entries, around = products(
            *one.around, *other.around, False, channels, points * _BATCH, _BATCH, 0 * channels, 1
        )
        pairs[:, 0], pairs[:, 1] = one.stations[pairs[:, 0]], other.stations[pairs[:, 1]]
        return _Block(pairs, entries, int(channels.max()) + 1, compress(*along), compress(*around))

    def widen_profile(self, first: Integers) -> None:
        start, unknown, _ = self._ties
        node, none = np.repeat(np.arange(len(start) - 1), np.diff(start)), len(first)
        lowest = np.full(self._unknown.shape, none, dtype=np.int32)
        np.minimum.at(lowest.reshape(-1), node, unknown)
        coupled = lowest.copy()
        for block in self._blocks:
            _least_coupled(lowest, block.stations, block.entries, coupled)
        np.minimum.at(first, unknown, coupled.ravel()[node])

    def add_to_band(self, band: Floats, step: int, moduli: Floats) -> None:
        """The band's last entry takes what belongs nowhere."""
        if self._layout != (len(band), step):
            self._layout = len(band), step
            self._targets = [self._targets_of(block.stations, block.entries) for block in self._blocks]
        lines = np.empty(len(moduli) * len(self._kept) + ROWS)
        _into_lines(moduli, self._kept, self._points, lines)
        for block, targets in zip(self._blocks, self._targets, strict=True):
            _add(band, self._points, lines, len(block.stations), block.channels, block.along, block.around, targets)

    def _targets_of(self, stations: Integers, entries: Integers) -> _Targets:
        size, step = self._layout
        shape = -(-len(stations) // _BATCH), len(entries), _BATCH
        places = np.full(shape, size - 1, dtype=np.uint32 if size < 2**32 else np.uint64)
        room, listed = -1, len(stations) * self._points + 16 * len(entries)
        while listed > room:
            room, others, weights = listed, np.empty((listed, 3), dtype=np.int64), np.empty(listed)
            listed = _locate(stations, entries, self._unknown, *self._ties, step, places, others, weights)
        return places, others[:listed].copy(), weights[:listed].copy()


@cache
def _plan(families: tuple[tuple[Numbers, Numbers], ...], apart: Numbers) -> tuple[Integers, list[tuple]]:
    """What follows from the rows and channels of each family's terms, whatever the grid.

    H is symmetric, so a ring keeps one line for each entry of a triangle that can be other than zero. For two families,
    the plan has the line and the pair of channels of each two terms, and the numbers of those pairs; -1 where unused.
    """
    group = np.zeros(max(max(rows) for rows, _ in families) + 1)
    group[list(apart)] = 1 + np.arange(len(apart))
    kept = np.argwhere(np.triu(group[:, None] == group)).astype(np.int32, order="C")
    line = np.full((len(group), len(group)), -1, dtype=np.int32)
    line[tuple(kept.T)] = line.T[tuple(kept.T)] = np.arange(len(kept))
    plans = []
    for (rows, channels), (other_rows, other_channels) in combinations_with_replacement(families, 2):
        lines, terms = line[np.ix_(rows, other_rows)], np.ix_(channels, other_channels)
        used = np.zeros((max(channels) + 1, max(other_channels) + 1), dtype=bool)
        np.logical_or.at(used, terms, lines >= 0)
        numbers = np.where(used, used.cumsum().reshape(used.shape) - 1, -1).astype(np.int32)
        plans.append((lines, numbers[terms], numbers))
    return kept, plans


@kernel
def _least_coupled(values: Integers, stations: Integers, entries: Integers, least: Integers) -> None:
    """Lower each node's `least` to the `values` of the nodes that it is coupled to."""
    for entry in range(len(entries)):
        j, other_j = np.uintp(entries[entry, 0]), np.uintp(entries[entry, 1])
        for pair in range(len(stations)):
            one, other = np.uintp(stations[pair, 0]), np.uintp(stations[pair, 1])
            least[one, j] = min(least[one, j], values[other, other_j])
            least[other, other_j] = min(least[other, other_j], values[one, j])


@kernel
def _into_lines(moduli: Floats, kept: Integers, points: int, lines: Floats) -> None:
    for ring in range(len(moduli) // points):
        for entry in range(len(kept)):
            at, first = np.uintp((ring * len(kept) + entry) * points), np.uintp(ring * points)
            row, column = np.uintp(kept[entry, 0]), np.uintp(kept[entry, 1])
            for j in range(np.uintp(points)):
                lines[at + j] = moduli[first + j, row, column]
    for spare in range(len(lines) - ROWS, len(lines)):
        lines[spare] = 0.0


@kernel
def _locate(
    stations: Integers,
    entries: Integers,
    unknown: Integers,
    tie_start: Integers,
    tie_unknown: Integers,
    tie_weight: Floats,
    step: int,
    places: np.ndarray,
    others: np.ndarray,
    other_weight: Floats,
) -> int:
    """Where in the band each value goes. It stands for an entry and its mirror image, so twice on the diagonal.

    A value that goes to one place as it is gets that in `places`. The rest are counted, and listed in `others` as far
    as there is room: the batch, the value's number in it, and the place.
    """
    width, listed = unknown.shape[1], 0
    for pair in range(len(stations)):
        batch, lane, station, other_station = pair // _BATCH, pair % _BATCH, stations[pair, 0], stations[pair, 1]
        for entry in range(len(entries)):
            j, other_j = entries[entry, 0], entries[entry, 1]
            one, other = unknown[np.uintp(station), np.uintp(j)], unknown[np.uintp(other_station), np.uintp(other_j)]
            if min(one, other) >= 0 and one != other:
                places[np.uintp(batch), entry, np.uintp(lane)] = max(one, other) + min(one, other) * step
                continue
            node, other_node = station * width + j, other_station * width + other_j
            for tie in range(tie_start[node], tie_start[node + 1]):
                for other_tie in range(tie_start[other_node], tie_start[other_node + 1]):
                    if listed < len(others):
                        one, other = tie_unknown[tie], tie_unknown[other_tie]
                        others[listed, 0], others[listed, 1] = batch, entry * _BATCH + lane
                        others[listed, 2] = max(one, other) + min(one, other) * step
                        other_weight[listed] = tie_weight[tie] * tie_weight[other_tie] * (1 + (one == other))
                    listed += 1
    return listed


@kernel
def _add(
    band: Floats, points: int, lines: Floats, pairs: int, channels: int, along: Pass, around: Pass, targets: _Targets
) -> None:
    (around_start, around_source, around_weight), (places, others, other_weight) = around, targets
    batches, entries, _ = places.shape
    between, line = np.empty(channels * points * _BATCH), np.empty(points + ROWS)
    values, other = np.empty(entries * _BATCH), 0
    for batch in range(batches):
        first = batch * _BATCH
        sweep(along, first * channels, channels, _BATCH, lines, points, between, line)
        count = min(_BATCH, pairs - first)
        for entry in range(entries):
            begin, end, here = around_start[entry], around_start[entry + 1], entry * _BATCH
            for at in range(0, count, ROWS):
                store_sum(values, here + at, between, at, around_source, around_weight, begin, end)
            for lane in range(np.uintp(count)):
                band[places[batch, entry, lane]] += values[np.uintp(here) + lane]
        while other < len(others) and others[other, 0] == batch:
            band[np.uintp(others[other, 2])] += other_weight[other] * values[np.uintp(others[other, 1])]
            other += 1
