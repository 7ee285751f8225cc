"""From an unstable state to a stable one with the same travel of the load, by going down in energy.

At a plastic bifurcation the energy falls along the critical mode until part of the wall unloads, which is Hill's
branch. In a snap-back it falls much further, as a specimen jumps in a stiff testing machine.
The descent follows directions of negative curvature (Nocedal and Wright, Numerical Optimization, section 3.4).
"""

import math

from fdshell.cpu.compiled import Floats
from fdshell.path.metric import Metric
from fdshell.path.modes import Holding, scattered_force, softest_mode
from fdshell.structure import State, Structure

_MOST_ITERATIONS = 300
_TOLERANCE = 1e-4  # on the last correction, in the metric


class Restrained(Holding):
    """The tangent at a state, with the load's travel held and the load free.

    It solves with the structure's own factorization, so it lasts until that is replaced.
    """

    def __init__(self, structure: Structure, state: State) -> None:
        negative_pivots = structure.factor(state)
        super().__init__(structure, state.load)
        # The restraint takes away the one mode in which the load falls as it travels.
        self.stable = negative_pivots == (self.flexibility < 0)


def settle(structure: Structure, metric: Metric, base: State, state: State, reach: float) -> State | None:
    """The stable equilibrium below `state`, one increment from `base`. `reach` is the length of the first move.

    The critical mode is tried with both signs, and the one that carries less is taken.
    """
    found = [end for sign in (1, -1) if (end := _descend(structure, metric, base, state, reach, sign))]
    onward = math.copysign(1.0, float(state.load @ (state.displacement - base.displacement)))
    # Mirror images differ only by the tolerance, which must not choose between them.
    return min(found, key=lambda end: round(1e4 * onward * end.load_factor / metric.load_factor), default=None)


def _descend(structure: Structure, metric: Metric, base: State, state: State, reach: float, sign: int) -> State | None:
    scatter = scattered_force(structure)
    for iteration in range(_MOST_ITERATIONS):
        tangent = Restrained(structure, state)
        move, load_change = tangent.correction(state.residual)
        if not math.isfinite(length := metric.length(move)):
            return None
        # A mode that is only just unstable may have no way down, since the slightest move unloads some points.
        if length < _TOLERANCE and (tangent.stable or reach < _TOLERANCE):
            return structure.evaluate(state.displacement + move, state.load_factor + load_change, base)

        escape: Floats | None = None
        if not tangent.stable:
            mode = softest_mode(tangent, scatter)
            if mode.stiffness < 0:
                # Newton's move would climb along this mode, back to the saddle.
                pull = float(mode.shape @ state.residual)
                move += pull / (mode.stiffness * float(mode.shape @ mode.geometric_force)) * mode.shape
                escape = (-math.copysign(reach, pull) if iteration else sign * reach) * mode.shape
            move *= -math.copysign(1.0, float(move @ state.residual))
            length = metric.length(move)
        move *= min(1.0, reach / (length or reach))
        if escape is not None:
            move += escape
        state, share = _lowest_along(structure, base, state, move, forced=not iteration)
        reach *= (
            1.5
            if share == 1 and (escape is not None or length > reach)
            else max(share, 0.5 if escape is not None else 1.0)
        )
    return None


def _lowest_along(structure: Structure, base: State, state: State, move: Floats, forced: bool) -> tuple[State, float]:
    """Go the whole `move`, or to about where the energy stops falling. With `forced`, it may rise a little first."""
    low, high, share = 0.0, 1.0, 1.0
    falling = 0.0 if forced else min(float(move @ state.residual), 0.0)
    for _ in range(6):
        trial = structure.evaluate(state.displacement + share * move, state.load_factor, base)
        slope = float(move @ trial.residual)
        if (slope <= 0 and share == 1) or abs(slope) <= -0.5 * falling:
            break
        if slope < 0:
            low, falling = share, min(falling, slope)
        else:  # Also for NaN.
            high = share
        share = (low + high) / 2
    return trial, share
