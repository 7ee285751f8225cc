"""Extrapolation of the path."""

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from fdshell.arrays import beside
from fdshell.cpu.compiled import Floats
from fdshell.structure import State

# How much of its last departure from a guide a path is expected to repeat. More would magnify the iteration's errors.
_OWN_WAY = 0.3


def lagrange(states: Sequence[State], positions: Sequence[float], position: float) -> tuple[Floats, float]:
    """Displacement and load factor at `position`, on the polynomial through `states`."""
    weights = [
        math.prod((position - other) / (own - other) for j, other in enumerate(positions) if j != i)
        for i, own in enumerate(positions)
    ]
    return _sum(list(zip(weights, states, strict=True)))


class Guide:
    """A path like the one sought, such as that of a coarser grid. It shows how long to step, and how the way bends."""

    def __init__(
        self,
        positions: Sequence[float],
        states: Sequence[State],
        softness: Sequence[float],
        carry: Callable[[Floats], Floats],
    ) -> None:
        """`carry` maps its displacements to the unknowns of the new path."""
        self._positions, self._states, self._softness, self._carry = positions, states, softness, carry

    def step_from(self, position: float) -> float:
        """The way to its next point; 0 at its end."""
        following = bisect(self._positions, position * (1 + 1e-9))
        return self._positions[following] - position if following < len(self._positions) else 0.0

    def softness_after(self, position: float) -> float:
        """At its next point."""
        return self._softness[min(bisect(self._positions, position * (1 + 1e-9)), len(self._positions) - 1)]

    def load_factor_at(self, position: float) -> float:
        return float(np.interp(position, self._positions, [state.load_factor for state in self._states]))

    def predict(self, known: Sequence[tuple[float, State]], step: float) -> tuple[Floats, float]:
        """Go on in line with two states, which answer to these positions, and bend as the guide does."""
        (start, before), (position, last) = known
        ratio = _OWN_WAY * step / (position - start)
        shares: defaultdict[int, float] = defaultdict(float)
        for at, weight in ((start, ratio), (position, -1 - ratio), (position + step, 1.0)):
            upper = min(bisect(self._positions, at), len(self._positions) - 1)
            part = (at - self._positions[upper - 1]) / (self._positions[upper] - self._positions[upper - 1])
            shares[upper - 1] += weight * (1 - part)
            shares[upper] += weight * part
        used = [(share, self._states[number]) for number, share in shares.items() if abs(share) > 1e-7]
        bend = _sum(used or [(0.0, self._states[0])])
        line = _sum([(1 + ratio, last), (-ratio, before)])
        return line[0] + beside(line[0], self._carry(bend[0])), line[1] + bend[1]


def _sum(terms: Sequence[tuple[float, State]]) -> tuple[Floats, float]:
    displacement = terms[0][0] * terms[0][1].displacement
    for weight, state in terms[1:]:
        displacement += weight * state.displacement
    return displacement, sum(weight * state.load_factor for weight, state in terms)
