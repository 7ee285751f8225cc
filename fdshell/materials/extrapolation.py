"""Plastic flow to second order in the step, by the two-step backward differentiation formula.

A law's backward Euler step takes all of its flow along the final normal. That makes a buckle grow too fast, by an
error of first order. Started from a state that has gone on a little along its last step, the same law is of second.
For the formula, see Hairer, Norsett and Wanner, Solving Ordinary Differential Equations I, section III.5.
"""

from fdshell.cpu.compiled import Floats
from fdshell.materials.elastic import FIRST_YIELD, mises_squared
from fdshell.materials.laws import Law
from fdshell.materials.two_surface import BOUNDING_CENTRE, BOUNDING_STRESS, CENTRE, INITIAL_GAP, STRESS


def flow_share(step: float, last_step: float) -> float:
    """How much of the last step's flow to repeat.

    >>> flow_share(1.0, 1.0) == 1 / 3
    True
    """
    ratio = step / last_step
    return ratio**2 / (1 + 2 * ratio)


def keep_inside(law: Law, states: Floats, change: Floats, share: float) -> None:
    """Let the gap between the two surfaces go on closing by the same factor, since a straight line would cross it."""
    spare = law.constants[BOUNDING_STRESS] / law.constants[FIRST_YIELD] - 1
    closing = change[:, BOUNDING_CENTRE:STRESS]
    gap = states[:, BOUNDING_CENTRE:STRESS] + spare * states[:, STRESS:INITIAL_GAP]
    tiny = (1e-6 * law.constants[FIRST_YIELD]) ** 2
    closed = (((closing**2).sum(axis=1) + tiny) / ((gap**2).sum(axis=1) + tiny)) ** 0.5 / share  # over what is left
    excess = closing * (1 - (1 - (1 + closed) ** -share) / (share * closed))[:, None]
    # The yield surface takes back only the normal part: the rest was the bounding surface's own move.
    direction = states[:, STRESS:INITIAL_GAP] / law.constants[FIRST_YIELD]
    normal_part = (mises_squared(*(direction + excess).T) - mises_squared(*(direction - excess).T)) / 4
    change[:, CENTRE:BOUNDING_CENTRE] += (normal_part * direction.T).T
    closing -= excess
    change[:, STRESS:] = 0.0  # What the law remembers of its excursion does not flow.
