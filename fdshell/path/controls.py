"""What is prescribed: the load, or the travel of the load. That decides where a step ends, and what is stable."""

from dataclasses import dataclass

from fdshell.cpu.compiled import Floats
from fdshell.path.metric import Metric
from fdshell.path.points import Point
from fdshell.structure import State


class LoadControl:
    """A dead load. Steps end on a plane across the path (Riks, 1979), so that they can pass a peak."""

    direction = 1.0
    plane_of_target: Floats | None = None  # With no plane, the corrector keeps the load.

    def value(self, displacement: Floats, load_factor: float) -> float:
        return load_factor

    def plane(self, metric: Metric, increment: Floats) -> Floats:
        """The normal of the plane on which a step ends. It points onward."""
        return metric.normal(increment)

    def has_branch(self, point: Point) -> bool:
        """Whether a mode is unstable, beside the one that a falling load accounts for."""
        return point.negative_pivots > (point.slope < 0)

    def spans(self, before: Point, after: Point) -> float:
        """The change of what is prescribed, as a share of it, where the load itself does not show that."""
        return 0.0

    def at(self, state: State) -> float:
        return self.value(state.displacement, state.load_factor)


@dataclass
class TravelControl(LoadControl):
    """A stiff testing machine. The travel is the work of the load `pattern`, and it goes in this `direction`."""

    pattern: Floats
    stroke: float  # about the travel to first yield
    direction: float

    def __post_init__(self) -> None:
        self.plane_of_target = self._onward = self.direction * self.pattern

    def value(self, displacement: Floats, load_factor: float) -> float:
        return float(self._onward.dot(displacement))

    def plane(self, metric: Metric, increment: Floats) -> Floats:
        return self._onward

    def spans(self, before: Point, after: Point) -> float:
        return (self.at(after.state) - self.at(before.state)) / (abs(self.at(after.state)) + self.stroke)

    def has_branch(self, point: Point) -> bool:
        """The machine holds the one mode in which the load falls as it travels. It cannot hold a snap-back."""
        return point.negative_pivots != (point.flexibility < 0)
