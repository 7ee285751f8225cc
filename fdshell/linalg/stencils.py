"""The fixed sparse operator G that turns the unknowns into a few local derivatives at each point."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats, Integers, allocating_kernel, kernel
from fdshell.cpu.loops import few
from fdshell.cpu.tile import BLOCK
from fdshell.linalg.assembly import add_to_band


class Operator(NamedTuple):
    """A difference formula along one direction: value i is the sum of weight[i] * nodal[index[i]]."""

    index: Integers  # type: ignore[assignment]  # hides tuple.index, which has no use here
    weight: Floats

    def __call__(self, nodal: Floats) -> Floats:
        """Apply the formula along the first axis."""
        nodal = np.ascontiguousarray(nodal, float)
        values = np.empty((len(self.index), *nodal.shape[1:]))
        _apply_formula(self.index, self.weight, nodal.reshape(len(nodal), -1), values.reshape(len(values), -1))
        return values

    def scaled(self, factor: float | Floats) -> "Operator":
        """The formula times a number, or times one number per point."""
        return Operator(self.index, self.weight * (factor[:, None] if isinstance(factor, np.ndarray) else factor))


@kernel
def _apply_formula(index: Integers, weight: Floats, nodal: Floats, values: Floats) -> None:
    for i in few(len(values)):
        for j in few(values.shape[1]):
            total = 0.0
            for k in few(index.shape[1]):
                total += weight[i, k] * nodal[index[i, k], j]
            values[i, j] = total


class Term(NamedTuple):
    """One part of the derivative `row`: the product of a formula along the axis and one round it."""

    row: int
    along: Operator
    around: Operator


class Ties(NamedTuple):
    """Each node as a sum of unknowns, in compressed rows. Node `station * width + j` is entry j of a station."""

    start: Integers
    unknown: Integers
    weight: Floats
    width: int
    size: int


class Stencils:
    """G, point by point: the derivatives at point p are weights[kind[p]] @ displacement[unknowns[p]].

    Each point's unknowns rise; unused places repeat the last one, with no weight. Points that are alike share a kind,
    which keeps the weights in the processor's cache. Points that do not lie ring by ring name their `hosts`: the
    nearest points of the whole wall.
    """

    hosts: Integers | None = None

    def __init__(self, unknowns: Integers, kind: Integers, weights: Floats, size: int) -> None:
        self._table, self.size = (unknowns, kind, weights), size

    @property
    def unknowns(self) -> Integers:
        return self._table[0]

    @property
    def kind(self) -> Integers:
        return self._table[1]

    @property
    def weights(self) -> Floats:
        return self._table[2]

    def apply(self, displacement: Floats) -> Floats:
        """G q, as (points, derivatives)."""
        return np.einsum("prs,ps->pr", self.weights[self.kind], displacement[self.unknowns])

    def transposed(self, forces: Floats, onto: Floats | None = None) -> Floats:
        """G^T s: the forces on the unknowns, from those that do work on the derivatives. It adds them `onto` others."""
        shares = np.einsum("prs,pr->ps", self.weights[self.kind], forces)
        result = np.zeros(self.size) if onto is None else onto
        result += np.bincount(self.unknowns.ravel(), shares.ravel(), self.size)
        return result

    def widen_profile(self, first: Integers) -> None:
        """Lower first[row] to the first column in which G^T H G can have an entry."""
        np.minimum.at(first, self.unknowns, self.unknowns[:, :1])

    def add_to_band(self, band: Floats, rows: np.ndarray, moduli: Floats, threads: int = 1) -> None:
        """Add G^T H G to the lower triangle of a band, at the places that `place_of` finds from its `rows`."""
        add_to_band(band, rows, *self._table, np.asfortranarray(moduli))


def tabulate(terms: Sequence[Term], ties: Ties) -> tuple[Integers, Integers, Floats]:
    """The unknowns, kind and weights of every point, ring by ring."""
    rows = np.array([term.row for term in terms], dtype=np.int32)
    along, around = stack([term.along for term in terms]), stack([term.around for term in terms])
    start, unknown, weight, width, size = ties
    return _build(rows, *along, *around, start, unknown, weight, width, size)


def stack(operators: Sequence[Operator]) -> tuple[Integers, Floats]:
    """Indices and weights as (points, formulas, reach). Shorter formulas are filled up with zeros."""
    shape = (len(operators[0].index), len(operators), max(operator.index.shape[1] for operator in operators))
    index, weight = np.zeros(shape, dtype=np.int32), np.zeros(shape)
    for term, operator in enumerate(operators):
        reach = operator.index.shape[1]
        index[:, term, :reach], weight[:, term, :reach] = operator
    return index, weight


@allocating_kernel
def _build(
    rows: Integers,
    along_index: Integers,
    along_weight: Floats,
    around_index: Integers,
    around_weight: Floats,
    tie_start: Integers,
    tie_unknown: Integers,
    tie_weight: Floats,
    width: int,
    size: int,
) -> tuple[Integers, Integers, Floats]:
    rings, per_ring, derivatives = len(along_index), len(around_index), rows.max() + 1
    room = BLOCK
    while True:  # Start again with more room whenever a point outgrows it; the first rings settle it.
        unknowns = np.zeros((rings * per_ring, room), np.int32)
        kind = np.empty(rings * per_ring, np.int32)
        weights = np.empty((rings * per_ring, derivatives, room))
        place = np.full(size, -1, np.int32)
        found, sums = np.empty(size, np.int32), np.zeros((room + 1, derivatives))
        kinds = count = 0
        for point in range(rings * per_ring):
            ring, j = point // per_ring, point % per_ring
            count = 0
            for term in range(len(rows)):
                for a in range(along_index.shape[2]):
                    if along_weight[ring, term, a] == 0.0:
                        continue
                    for b in range(around_index.shape[2]):
                        weight = along_weight[ring, term, a] * around_weight[j, term, b]
                        if weight == 0.0:
                            continue
                        node = along_index[ring, term, a] * width + around_index[j, term, b]
                        for tie in range(tie_start[node], tie_start[node + 1]):
                            unknown = tie_unknown[tie]
                            if place[unknown] < 0:
                                place[unknown], found[count] = count, unknown
                                count += 1
                            sums[min(place[unknown], room), rows[term]] += weight * tie_weight[tie]
            if count > room:
                break
            for slot in range(1, count):
                unknown = found[slot]
                while slot > 0 and found[slot - 1] > unknown:
                    found[slot] = found[slot - 1]
                    slot -= 1
                found[slot] = unknown
            below = kind[point - per_ring] if ring > 0 else kinds
            alike = ring > 0
            for slot in range(room):
                source = place[found[slot]] if slot < count else room
                unknowns[point, slot] = found[min(slot, count - 1)] if count else 0
                for row in range(derivatives):
                    weights[kinds, row, slot] = weight = sums[source, row]
                    alike = alike and abs(weight - weights[below, row, slot]) <= 1e-11 * abs(weight)
                    sums[source, row] = 0.0
            for slot in range(count):
                place[found[slot]] = -1
            kind[point] = below if alike else kinds
            kinds += 0 if alike else 1
        if count <= room:
            return unknowns, kind, weights[:kinds].copy()
        room = (count + BLOCK - 1) // BLOCK * BLOCK
