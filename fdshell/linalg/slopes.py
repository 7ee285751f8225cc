"""A few short difference formulas of the unknowns, which path following applies in every iteration."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from fdshell.cpu.compiled import Floats, Integers, kernel, pointwise
from fdshell.cpu.lanes import item
from fdshell.cpu.loops import few
from fdshell.linalg.stencils import Stencils, Term, Ties, stack


class SlopeStencils(Stencils):
    """One value for each term at each point. A node that follows several unknowns counts as still, and a
    point that is not `counted` has zeros."""

    def __init__(self, terms: Sequence[Term], ties: Ties, counted: np.ndarray | None = None) -> None:
        along, around = stack([term.along for term in terms]), stack([term.around for term in terms])
        shape = len(along[0]) * ties.width * len(terms), along[0].shape[2] * around[0].shape[2]
        unknowns, weights = np.zeros(shape, np.int32), np.zeros(shape)
        _tabulate(*along, *around, ties.start, ties.unknown, ties.weight, unknowns, weights)
        if counted is not None:
            weights *= counted.reshape(-1, 1).repeat(len(terms), axis=0)
        super().__init__(unknowns, np.arange(len(unknowns), dtype=np.int32), weights[:, None], ties.size)
        self._ones = np.ones((len(unknowns), 1))
        self.largest, self._squared = partial(_largest, unknowns, weights), partial(_squared, unknowns, weights)

    def squared(self, displacement: Floats, weights: Floats | None = None) -> tuple[Floats, float]:
        forces = np.zeros(self.size)
        return forces, self._squared(displacement, self._ones if weights is None else weights, forces)


@kernel
def _tabulate(
    station: Integers,
    along: Floats,
    entry: Integers,
    around: Floats,
    start: Integers,
    unknown: Integers,
    tie: Floats,
    unknowns: Integers,
    weights: Floats,
) -> None:
    (rings, terms, reach), (width, _, span), at = station.shape, entry.shape, np.uintp(0)
    for ring in few(rings):
        for j in few(width):
            for term in few(terms):
                for a in few(reach):
                    for b in few(span):
                        one, other = (ring * terms + term) * reach + a, (j * terms + term) * span + b
                        node = item(station, one) * width + item(entry, other)
                        if item(start, node + 1) == item(start, node) + 1:
                            unknowns[at, a * span + b] = item(unknown, item(start, node))
                            weights[at, a * span + b] = (
                                item(along, one) * item(around, other) * item(tie, item(start, node))
                            )
                at += np.uintp(1)


@pointwise
def _value(unknowns: Integers, weights: Floats, displacement: Floats, row: int) -> float:
    total, reach = 0.0, weights.shape[1]
    for first in few(row * reach, (row + 1) * reach, 3):  # Formulas along the axis have three terms.
        for at in range(3):
            total += item(weights, first + at) * item(displacement, item(unknowns, first + at))
    return total


@kernel
def _largest(unknowns: Integers, weights: Floats, displacement: Floats) -> float:
    largest = 0.0
    for row in few(len(weights)):
        size = abs(_value(unknowns, weights, displacement, row))
        largest = largest if size <= largest else size
    return largest


@kernel
def _squared(unknowns: Integers, weights: Floats, displacement: Floats, shares: Floats, forces: Floats) -> float:
    largest, reach = 0.0, weights.shape[1]
    for row in few(len(weights)):
        value = _value(unknowns, weights, displacement, row)
        largest = largest if abs(value) <= largest else abs(value)
        for first in few(row * reach, (row + 1) * reach, 3):
            for at in range(3):
                forces[np.uintp(item(unknowns, first + at))] += item(weights, first + at) * (item(shares, row) * value)
    return largest
