"""The equilibria of a path, and the curve between them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fdshell.cpu.compiled import Floats
from fdshell.structure import State


@dataclass(eq=False, slots=True)
class Point:
    """An equilibrium on the path, with what its tangent says."""

    state: State
    position: float  # the length of the path up to here
    step: float  # the length of the last step
    slope: float  # of the load factor along the path
    negative_pivots: int  # of the tangent: with none, it is stable under a load that is held
    flexibility: float  # the travel of the load for a unit of load factor
    softness: float | None = None  # the stiffness of the softest mode, as a share of that at the start
    predictor_error: float = math.inf  # over the step; infinite where the path has a corner
    repeated_flow: float = 0.0  # the share of the step before that the step to here began with

    @property
    def load_factor(self) -> float:
        return self.state.load_factor


def lagrange(points: Sequence[Point], position: float) -> tuple[Floats, float]:
    """The displacement and the load factor at `position`, on the polynomial through the points."""
    weights = [
        math.prod((position - other.position) / (own.position - other.position) for other in points if other is not own)
        for own in points
    ]
    displacement = weights[0] * points[0].state.displacement
    for weight, point in zip(weights[1:], points[1:], strict=True):
        displacement += weight * point.state.displacement
    return displacement, sum(weight * point.load_factor for weight, point in zip(weights, points, strict=True))


def load_between(before: Point, after: Point, share: float) -> float:
    """The load factor at this share of a step, on Hermite's cubic."""
    rise = after.load_factor - before.load_factor
    start, end = before.slope * after.step - rise, after.slope * after.step - rise
    return before.load_factor + share * (rise + (1 - share) * (start - share * (start + end)))


def sag(before: Point, after: Point) -> float:
    """How far the load may lie from the chord of a step. The curve lies between that and its two tangents."""
    rise = after.load_factor - before.load_factor
    start, end = abs(before.slope * after.step - rise), abs(after.slope * after.step - rise)
    return start * end / (start + end or 1.0)
