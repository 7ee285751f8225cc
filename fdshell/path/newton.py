"""Modified Newton-Raphson, accelerated by BFGS updates, on a plane across the path."""

import math
from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.cpu.vectors import add_low_rank, add_multiples, combine, dot, fused
from fdshell.path.metric import Metric
from fdshell.structure import State, Structure

_MOST_ITERATIONS = 40
_MOST_FACTORIZATIONS = 4
# Unknowns from which twice as many are allowed. So many points take longer to settle between yielding and unloading,
# and a shorter step does not hasten that.
_MANY = 10_000
MOST_UPDATES = 12  # of one factorization
_SLOW, _MOST_SLOW = 0.6, 5  # a correction above this share of the one before is slow; so many call for a new tangent
_OVERSHOT = 0.1  # as does a line search that keeps less of its move
# Lengths, as shares of the step.
_TOLERANCE = 0.03  # of the last correction
_CLOSE = 0.05  # a correction after which the tangent is worth factoring
_NEARBY = 0.3  # from where the tangent was taken, for it to vouch for convergence and stability
_LONGEST_MOVE = 0.5
_ASTRAY = 2.0  # from the guess
_STIFFENING = 1.0  # of the tangent, over the distance that is likely to be left
_TRUE_ENOUGH = 0.1  # the distance left at which that stiffening does not hide an instability
_FADE = 0.1  # the distance below which that stiffening fades faster, to leave Newton's rate at the end
_FIRST_DOUBT = 0.3  # the distance taken to be left at a guess: the miss that steps aim for
_LOAD_TOLERANCE = 4e-4  # as a share of the load


class Equilibrium(NamedTuple):
    """A converged state, with what its tangent says."""

    state: State
    negatives: int  # eigenvalues of the tangent
    response: Floats  # the displacement per unit of load factor


class Newton:
    """Finds equilibria of one structure. A factorization serves until convergence slows, also into the next step."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self._factored: Equilibrium | None = None
        self._inverse = getattr(structure, "inverse", Inverse)  # A GPU has its own, which runs the same `correction`.

    def refactor(self, state: State, rate: bool = False, stiffening: float = 0.0) -> Equilibrium:
        negatives = self.structure.factor(state, rate, stiffening)
        self._factored = Equilibrium(state, negatives, self.structure.solve(state.load))
        return self._factored

    def forget(self) -> None:
        """The factorization in hand belongs to a state that was given up."""
        self._factored = None

    def forget_if_unstable(self) -> None:
        if self._factored and self._factored.negatives:
            self.forget()

    def correct(
        self,
        base: State,
        displacement: Floats,
        load_factor: float,
        normal: Floats | None,
        metric: Metric,
        step: float,
        trusted: bool = False,
    ) -> Equilibrium | None:
        """The equilibrium one increment from `base`, starting at the guess given, or None.

        Corrections are perpendicular to `normal`; without one the load stays as it is. They end when they are small
        by a tangent from nearby. An old one could not say that, being too stiff in just the mode about to buckle.
        Far from equilibrium, layers yield that are yet to unload, so there the tangent is stiffened.
        Where no mode can be about to buckle, the tangent in hand may be `trusted`, until a new one is unstable.
        """
        state = self.structure.evaluate(displacement, load_factor, base)
        factored, drift, doubt = self._factored, math.inf, _FIRST_DOUBT
        if factored is None:
            factored, drift = self.refactor(state, stiffening=_stiffening(doubt) * step), 0.0
            trusted = trusted and not factored.negatives
        inverse = self._inverse(self.structure, state, factored.response, normal, metric)
        factorizations, slow, share, previous, moved = 0, 0, 1.0, math.inf, _NEARBY
        for _ in range(_MOST_ITERATIONS):
            size = inverse.length() / step
            slow += not size < _SLOW * previous
            vouches = trusted or (drift <= _NEARBY and doubt <= _TRUE_ENOUGH)
            overshot = share < _OVERSHOT
            if overshot or slow > _MOST_SLOW or (size < _CLOSE and not vouches):
                factorizations += 1
                if factorizations > _MOST_FACTORIZATIONS * (1 + (len(displacement) >= _MANY)):
                    break
                if metric.length(state.displacement - displacement) > _ASTRAY * step:
                    break
                doubt = min(max(3 * doubt, moved), 1.0) if overshot and drift < math.inf else min(size, moved)
                factored, drift, slow = self.refactor(state, stiffening=_stiffening(doubt) * step), 0.0, 0
                inverse = self._inverse(self.structure, state, factored.response, normal, metric)
                trusted = trusted and not factored.negatives
                size, share, vouches = inverse.length() / step, 1.0, trusted or doubt <= _TRUE_ENOUGH
            load_error = abs(inverse.load_change) / max(abs(state.load_factor), 0.1 * metric.load_factor)
            if vouches and size < _TOLERANCE and load_error < _LOAD_TOLERANCE:
                # The next change of the load needs no evaluation, and is most of its error. Nobody has this state yet.
                state.load_factor += inverse.load_change
                state.residual = state.residual - inverse.load_change * state.load
                return Equilibrium(state, factored.negatives, factored.response)
            if not math.isfinite(size):
                break
            share = min(1.0, _LONGEST_MOVE / (size or 1.0), 2.5 * share)  # A move that overshot is seldom the last.
            state, share = self._search(base, state, inverse, share)
            moved, previous = share * size, size
            drift += moved
        self.forget()
        return None

    def _search(self, base: State, state: State, inverse: "Inverse", share: float) -> tuple[State, float]:
        """Make a share of the move, but stop near the lowest energy if points that unload make it overshoot.

        The load changes in full all the same: it is the reaction of the plane, and no part of the move.
        """
        move, start, load_factor = inverse.move, inverse.slope, state.load_factor + inverse.load_change
        for retries in (2, 1, 0):
            trial = self.structure.evaluate(inverse.moved(state.displacement, share), load_factor, base)
            end = float(move.dot(trial.residual))
            if start >= 0 or end <= -0.8 * start or not retries:
                break
            share *= max(0.2, start / (start - end))
        inverse.update(trial, share, end)
        return trial, share


def _stiffening(doubt: float) -> float:
    return _STIFFENING * doubt * min(1.0, doubt / _FADE)


class Inverse:
    """The factored tangent, corrected by BFGS for what the iterates since have shown of the true one.

    `move` and `load_change` are its correction of the last state. `travel` is that of the load in the move, and `slope`
    that of the energy along it.
    """

    def __init__(
        self, structure: Structure, state: State, response: Floats, normal: Floats | None, metric: Metric
    ) -> None:
        self._metric = metric
        self._solve, self._response, self._count = structure.solve, 1.0 * response, 0
        self._normal = response[:0] if normal is None else normal
        self._updates, self.move = np.empty((2, MOST_UPDATES, len(response))), 0.0 * response
        self.load_change = self.travel = self.slope = 0.0
        self.update(state, 0.0, 0.0)

    def length(self) -> float:
        return self._metric.length(self.move)

    def moved(self, displacement: Floats, share: float) -> Floats:
        return displacement + (self.move if share == 1 else share * self.move)

    def update(self, state: State, share: float, end_slope: float) -> None:
        """`share` of the move led to `state`, where the energy has the slope `end_slope` along it."""
        vectors = self.move, self._response, self._updates, self._solve(state.residual), state.residual, state.load
        found = correction(*vectors, self._normal, self._count, share, self.slope, end_slope, self.travel)
        self._count, self.load_change, self.travel, self.slope = found


@fused
def correction(
    move: Floats,
    response: Floats,
    updates: Floats,
    unbalance: Floats,
    residual: Floats,
    load: Floats,
    normal: Floats,
    count: int,
    share: float,
    start: float,
    end: float,
    travel: float,
) -> tuple[int, float, float, float]:
    """Add the last move to the updates, and replace it by the next. Its slopes give most of the products."""
    add_low_rank(unbalance, updates, count, residual)
    rise = end - start
    if rise > 0 and count < updates.shape[1]:
        energy, unbalanced_travel = dot(unbalance, residual), dot(unbalance, load)
        weight, other = 0.5 * (share + (energy + end) / rise - 1), updates[1, count]
        combine(updates[0, count], 1.0, move, 0.0, move)
        combine(other, weight / rise, move, -1 / rise, unbalance)
        add_multiples(unbalance, (weight * end - energy) / rise, move, end, other)
        add_multiples(response, (weight * travel - unbalanced_travel) / rise, move, travel, other)
        count += 1
    load_change = dot(normal, unbalance) / (dot(normal, response) or math.nan) if len(normal) else 0.0
    combine(move, load_change, response, -1.0, unbalance)
    travel = dot(move, load)
    return count, load_change, travel, dot(move, residual) - load_change * travel
