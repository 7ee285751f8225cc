"""The length of an increment along the path."""

import math

from fdshell.cpu.compiled import Floats
from fdshell.cpu.vectors import combine, dot, fused
from fdshell.structure import Slopes


class Metric:
    """Combines the movement of the loads with the deepest buckle anywhere.

    The movement alone turns back in a snap-back, and a mean over the wall would overlook one dent in a long tube.
    `stroke` is the work-conjugate movement of `load` that counts as 1; `load_factor` is the load of the same order.
    """

    def __init__(self, slopes: Slopes, load: Floats, stroke: float, load_factor: float) -> None:
        self.slopes, self.movement, self.stroke, self.load_factor = slopes, load / stroke, stroke, load_factor

    def length(self, increment: Floats) -> float:
        return math.hypot(float(self.movement.dot(increment)), self.slopes.largest(increment))

    def normal(self, increment: Floats) -> Floats:
        """A vector whose product with any displacement tells how far that goes the way of `increment`."""
        buckle, largest = self.slopes.squared(increment)
        _blend(buckle, largest, self.movement, increment)
        return buckle


@fused
def _blend(buckle: Floats, largest: float, movement: Floats, increment: Floats) -> None:
    weight = largest * largest / (dot(buckle, increment) or 1.0)
    combine(buckle, weight, buckle, dot(movement, increment), movement)
