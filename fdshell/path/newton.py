"""Modified Newton-Raphson, accelerated by BFGS updates, on a plane across the path."""

import math
from typing import NamedTuple

from fdshell.arrays import empty_beside
from fdshell.compiled import Floats
from fdshell.path.metric import Metric
from fdshell.structure import State, Structure

_MOST_ITERATIONS = 50
_MOST_FACTORIZATIONS = 7
# Unknowns from which twice as many are allowed. So many points take longer to settle between yielding and unloading,
# and a shorter step does not hasten that.
_MANY = 10_000
_MOST_UPDATES = 12  # of one factorization
# Lengths, as shares of the step.
_TOLERANCE = 0.01  # of the last correction
_CLOSE = 0.04  # a correction after which the true tangent is worth factoring
_NEARBY = 0.3  # from where the tangent was taken, for it to vouch for convergence and stability
_LONGEST_MOVE = 0.5
_LOAD_TOLERANCE = 2e-4
_STIFFENING = 0.005


class Equilibrium(NamedTuple):
    """A converged state, with what its tangent says."""

    state: State
    negatives: int  # eigenvalues of the tangent
    response: Floats  # the displacement per unit of load factor


class _Line(NamedTuple):
    """A share of a move, with the slopes of the energy before and after it, and the move's travel of the load."""

    move: Floats
    share: float
    start: float
    end: float
    travel: float


class Newton:
    """Finds equilibria of one structure. A factorization serves until convergence slows, also into the next step."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self._factored: Equilibrium | None = None

    def refactor(self, state: State, rate: bool = False, stiffening: float = 0.0) -> Equilibrium:
        negatives = self.structure.factor(state, rate, stiffening)
        self._factored = Equilibrium(state, negatives, self.structure.solve(state.load))
        return self._factored

    def forget(self) -> None:
        """The factorization in hand belongs to a state that was given up."""
        self._factored = None

    def correct(
        self, base: State, displacement: Floats, load_factor: float, normal: Floats | None, metric: Metric, step: float
    ) -> Equilibrium | None:
        """The equilibrium one increment from `base`, starting at the guess given, or None.

        Corrections are perpendicular to `normal`; without one the load stays as it is. They end when they are small
        by a tangent from nearby. An old one could not say that, being too stiff in just the mode about to buckle.
        Far from equilibrium too much of the wall has yielded and the tangent is too soft, so there it is stiffened.
        """
        state = self.structure.evaluate(displacement, load_factor, base)
        stiffening, drift = (0.0, math.inf) if self._factored else (_STIFFENING, 0.0)
        factored = self._factored or self.refactor(state, stiffening=stiffening)
        inverse = _Inverse(self.structure, state, factored.response)
        factorizations, slow, share, previous = 0, 0, 1.0, math.inf
        most_factorizations = _MOST_FACTORIZATIONS * (2 if len(displacement) >= _MANY else 1)
        for _ in range(_MOST_ITERATIONS):
            move, load_change = inverse.correction(normal)
            size = metric.length(move) / step
            slow += not size < 0.6 * previous
            overshot, close = share < 0.1, size < _CLOSE
            if overshot or slow > 4 or (close and (stiffening or drift > _NEARBY)):
                if factorizations == most_factorizations:
                    break
                stiffening = _next_stiffening(stiffening, overshot, close)
                factored, drift, slow = self.refactor(state, stiffening=stiffening), 0.0, 0
                inverse, factorizations = _Inverse(self.structure, state, factored.response), factorizations + 1
                move, load_change = inverse.correction(normal)
                size, share = metric.length(move) / step, 1.0 if stiffening else share
            load_error = abs(load_change) / max(abs(state.load_factor), 0.1 * metric.load_factor)
            if not stiffening and drift <= _NEARBY and size < _TOLERANCE and load_error < _LOAD_TOLERANCE:
                return factored._replace(state=state)
            if not math.isfinite(size):
                break
            share = min(1.0, _LONGEST_MOVE / (size or 1.0), 2.5 * share)  # A move that overshot is seldom the last.
            state, line = self._search(base, state, move, load_change, share)
            inverse.update(state, line)
            share, drift, previous = line.share, drift + line.share * size, size
        self.forget()
        return None

    def _search(self, base: State, state: State, move: Floats, load_change: float, share: float) -> tuple[State, _Line]:
        """Make the move, but stop near the lowest energy if points that unload make it overshoot.

        The load changes in full all the same: it is the reaction of the plane, and no part of the move.
        """
        travel = float(move @ state.load)
        start = float(move @ state.residual) - load_change * travel
        for retries in (2, 1, 0):
            trial = self.structure.evaluate(state.displacement + share * move, state.load_factor + load_change, base)
            end = float(move @ trial.residual)
            if start >= 0 or end <= -0.8 * start or not retries:
                break
            share *= max(0.2, start / (start - end))
        return trial, _Line(move, share, start, end, travel)


def _next_stiffening(stiffening: float, overshot: bool, close: bool) -> float:
    if overshot:
        return min(max(_STIFFENING / 2, 4 * stiffening), 0.3)
    if close and stiffening <= _STIFFENING:
        return 0.0
    return stiffening / 5 or _STIFFENING


class _Inverse:
    """The factored tangent, corrected by BFGS for what the iterates since have shown of the true one."""

    def __init__(self, structure: Structure, state: State, response: Floats) -> None:
        self._solve, self._response, self._unbalance = structure.solve, response, structure.solve(state.residual)
        # The correction is left^T right. Each update adds the rows a, b to one and b, a to the other.
        self._left, self._right = empty_beside(response, (2, 2 * _MOST_UPDATES, len(response)))
        self._rows = 0

    def correction(self, normal: Floats | None) -> tuple[Floats, float]:
        if normal is None:
            return -self._unbalance, 0.0
        load_change = float(normal @ self._unbalance) / (float(normal @ self._response) or math.nan)
        return load_change * self._response - self._unbalance, load_change

    def update(self, state: State, line: _Line) -> None:
        """`line` led to `state` along the last correction, so its slopes give most of the products."""
        left, right, rows, (move, share, start, end, travel) = self._left, self._right, self._rows, line
        self._unbalance = unbalance = self._solve(state.residual)
        if rows:
            unbalance += (right[:rows] @ state.residual) @ left[:rows]
        if not (rise := end - start) > 0 or rows == len(left):
            return
        energy, unbalanced_travel = float(unbalance @ state.residual), float(unbalance @ state.load)
        weight = 0.5 * (share + (energy + end) / rise - 1)
        other = (weight * move - unbalance) / rise
        left[rows] = right[rows + 1] = move
        right[rows] = left[rows + 1] = other
        self._rows += 2
        unbalance += (weight * end - energy) / rise * move + end * other
        self._response = self._response + (weight * travel - unbalanced_travel) / rise * move + travel * other
