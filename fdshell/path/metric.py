"""The length of an increment along the path."""

import math

from fdshell.compiled import Floats
from fdshell.structure import Slopes
from fdshell.vectors import add_multiples, dot, fused


class Metric:
    """Combines the movement of the loads with the deepest buckle anywhere.

    The movement alone turns back in a snap-back, and a mean over the wall would overlook one dent in a long tube.
    `stroke` is the work-conjugate movement of `load` that counts as 1; `load_factor` is the load of the same order.
    """

    def __init__(self, slopes: Slopes, load: Floats, stroke: float, load_factor: float) -> None:
        self.slopes, self.movement, self.load_factor = slopes, load / stroke, load_factor

    def length(self, increment: Floats) -> float:
        return math.hypot(float(self.movement.dot(increment)), self.slopes.largest(increment))

    def normal(self, increment: Floats) -> Floats:
        """A vector whose product with any displacement tells how far that goes the way of `increment`."""
        slopes = self.slopes.apply(increment)
        buckle, total = self.slopes.transposed(slopes), float(slopes.ravel().dot(slopes.ravel()))
        _blend(buckle, self.slopes.largest(increment) ** 2 / total if total else 0.0, self.movement, increment)
        return buckle


@fused
def _blend(buckle: Floats, weight: float, movement: Floats, increment: Floats) -> None:
    add_multiples(buckle, weight - 1.0, buckle, dot(movement, increment), movement)
