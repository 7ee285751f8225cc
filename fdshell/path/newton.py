"""Modified Newton-Raphson, accelerated by BFGS updates, on a plane across the path.

See Matthies and Strang (1979), and Crisfield, Non-linear Finite Element Analysis, volume 1, chapter 9.
"""

import math
from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.cpu.vectors import add_low_rank, add_multiples, combine, dot, fused
from fdshell.path.metric import Metric
from fdshell.structure import State, Structure

_MOST_ITERATIONS = 40
_MOST_FACTORIZATIONS = 6
MOST_UPDATES = 12  # of one factorization
_SLOW = 0.6  # A correction above this share of the one before is slow.
_MOST_SLOW = 5  # So many slow corrections call for a new tangent.
_LINE_SEARCH = 0.8  # of the energy's slope, that a move may leave. Matthies and Strang advise 0.5 to 0.9.
# Lengths, as shares of the step.
_TOLERANCE = 0.03  # of the last correction
_NEAR = 0.1  # The tangent of a state that is so near equilibrium shows its stability.
_FAR = 0.3  # The predictor aims to miss by this much. A tangent is current until the iteration has moved so far.
_LONGEST_MOVE = 0.5
_ASTRAY = 2.0  # from the guess
_LONGEST_UNIT = 1.5  # A longer step counts as this for nearness. Further off, a thin wall has false membrane stresses.
_LOAD_TOLERANCE = 4e-4  # as a share of the load


class Equilibrium(NamedTuple):
    """A converged state, with what its tangent says."""

    state: State
    negative_pivots: int
    response: Floats  # the displacement per unit of load factor


class Newton:
    """Finds equilibria of one structure. A factorization serves until convergence slows, also into the next step."""

    def __init__(self, structure: Structure, fineness: float = 1.0) -> None:
        self.structure, self._strictness = structure, min(fineness, 1.0)
        self._factored: Equilibrium | None = None
        self._inverse = getattr(structure, "inverse", Inverse)  # A GPU has its own, which runs the same `correction`.

    def refactor(self, state: State, rate: bool = False, stiffening: float = 0.0) -> Equilibrium:
        negative_pivots = self.structure.factor(state, rate, stiffening)
        self._factored = Equilibrium(state, negative_pivots, self.structure.solve(state.load))
        return self._factored

    def forget(self) -> None:
        """The factorization in hand belongs to a state that was given up."""
        self._factored = None

    def balance(self, base: State, state: State, metric: Metric) -> Equilibrium | None:
        """The equilibrium at the load of the `state` last factored. Weld stress alone can move a thin wall far."""
        assert self._factored
        distance = metric.length(self.structure.solve(state.residual))
        if distance < _TOLERANCE * _NEAR:
            return self._factored
        return self.correct(base, state.displacement, state.load_factor, None, metric, max(distance, _LONGEST_MOVE))

    def correct(
        self, base: State, displacement: Floats, load_factor: float, normal: Floats | None, metric: Metric, step: float
    ) -> Equilibrium | None:
        """The equilibrium one increment from `base`, starting at the guess given, or None.

        Corrections are perpendicular to `normal`; without one the load stays as it is. They end when they are small
        by a current tangent. An old one could not say that, being too stiff in just the mode about to buckle.
        Far from equilibrium, layers yield that are yet to unload, so there the tangent is stiffened.
        """
        state = self.structure.evaluate(displacement, load_factor, base)
        reach, step = step, min(step, _LONGEST_UNIT)
        factored, since_factored, distance_left = self._factored, math.inf, _FAR
        if factored is None:
            factored, since_factored = self.refactor(state, stiffening=_stiffening(distance_left) * step), 0.0
        inverse = self._inverse(self.structure, state, factored.response, normal, metric)
        factorizations, slow, share, previous, moved = 0, 0, 1.0, math.inf, _FAR
        for _ in range(_MOST_ITERATIONS):
            size = inverse.length() / step
            slow += not size < _SLOW * previous
            tangent_is_current = since_factored <= _FAR and distance_left <= _NEAR
            overshot = share < _NEAR
            if overshot or slow > _MOST_SLOW or (size < _NEAR / 2 and not tangent_is_current):
                factorizations += 1
                if factorizations > _MOST_FACTORIZATIONS:
                    break
                if metric.length(state.displacement - displacement) > _ASTRAY * reach:
                    break
                if overshot and since_factored < math.inf:
                    distance_left = min(max(3 * distance_left, moved), 1.0)
                else:
                    distance_left = min(size, moved)
                factored = self.refactor(state, stiffening=_stiffening(distance_left) * step)
                inverse = self._inverse(self.structure, state, factored.response, normal, metric)
                size, share, since_factored, slow = inverse.length() / step, 1.0, 0.0, 0
                tangent_is_current = distance_left <= _NEAR
            load_error = abs(inverse.load_change) / max(abs(state.load_factor), _NEAR * metric.load_factor)
            if tangent_is_current and max(size / _TOLERANCE, load_error / _LOAD_TOLERANCE) < self._strictness:
                # The next change of the load needs no evaluation, and is most of its error. Nobody has this state yet.
                state.load_factor += inverse.load_change
                state.residual = state.residual - inverse.load_change * state.load
                return Equilibrium(state, factored.negative_pivots, factored.response)
            if not math.isfinite(size):
                break
            share = min(1.0, _LONGEST_MOVE * reach / (size * step or 1.0), 2.5 * share)  # An overshoot may recur.
            state, share = self._search(base, state, inverse, share)
            moved, previous = share * size, size
            since_factored += moved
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
            if start >= 0 or end <= -_LINE_SEARCH * start or not retries:
                break
            share *= max(0.2, start / (start - end))
        inverse.update(trial, share, end)
        return trial, share


def _stiffening(distance_left: float) -> float:
    """It fades faster near equilibrium, to leave Newton's rate of convergence at the end."""
    return distance_left * min(1.0, distance_left / _NEAR)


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
