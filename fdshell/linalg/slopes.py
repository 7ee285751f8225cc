"""A few short difference formulas of the unknowns, which path following applies in every iteration."""

from collections.abc import Sequence

import numpy as np

from fdshell.compiled import Floats, Integers, kernel
from fdshell.lanes import item
from fdshell.linalg.stencils import Stencils, Term, Ties, stack


class SlopeStencils(Stencils):
    """One value for each term at each point. A node that follows several unknowns counts as still."""

    def __init__(self, terms: Sequence[Term], ties: Ties) -> None:
        along, around = stack([term.along for term in terms]), stack([term.around for term in terms])
        unknowns, weights = _table(*along, *around, ties.start, ties.unknown, ties.weight)
        super().__init__(unknowns, np.arange(len(unknowns), dtype=np.int32), weights[:, None], ties.size)
        self._rows = unknowns, weights

    def apply(self, displacement: Floats) -> Floats:
        values = np.empty((len(self.kind), 1))
        _apply(*self._rows, displacement, values)
        return values

    def transposed(self, forces: Floats) -> Floats:
        result = np.zeros(self.size)
        _transposed(*self._rows, forces, result)
        return result

    def largest(self, displacement: Floats) -> float:
        return _apply(*self._rows, displacement, _NOWHERE)


_NOWHERE = np.empty((0, 1))


@kernel
def _table(
    station: Integers, along: Floats, entry: Integers, around: Floats, start: Integers, unknown: Integers, tie: Floats
) -> tuple[Integers, Floats]:
    (rings, terms, reach), (width, _, span) = station.shape, entry.shape
    unknowns, weights = (
        np.zeros((rings * width * terms, reach * span), np.int32),
        np.zeros((rings * width * terms, reach * span)),
    )
    for row in range(len(weights)):
        ring, j, term = row // (width * terms), row // terms % width, row % terms
        for a in range(reach):
            for b in range(span):
                node = station[ring, term, a] * width + entry[j, term, b]
                if start[node + 1] == start[node] + 1:
                    unknowns[row, a * span + b] = unknown[start[node]]
                    weights[row, a * span + b] = along[ring, term, a] * around[j, term, b] * tie[start[node]]
    return unknowns, weights


@kernel
def _apply(unknowns: Integers, weights: Floats, displacement: Floats, values: Floats) -> float:
    """Fill `values` unless it is empty, and return the largest size of one."""
    largest, reach = 0.0, weights.shape[1]
    for row in range(len(weights)):
        total = 0.0
        for first in range(0, reach, 3):  # Formulas along the axis have three terms.
            for at in range(3):
                total += item(weights, row * reach + first + at) * item(
                    displacement, item(unknowns, row * reach + first + at)
                )
        if len(values):
            values[row, 0] = total
        largest = largest if abs(total) <= largest else abs(total)
    return largest


@kernel
def _transposed(unknowns: Integers, weights: Floats, forces: Floats, result: Floats) -> None:
    for row in range(len(weights)):
        for at in range(weights.shape[1]):
            result[np.uintp(unknowns[row, at])] += weights[row, at] * forces[row, 0]
