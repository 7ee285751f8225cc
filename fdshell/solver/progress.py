"""How an analysis tells its caller how far it has come."""

from collections.abc import Callable
from typing import Any

Progress = Callable[[str, float], None]  # the stage, and the share of the work that is done

_LEFT = 0.7  # Each grid is taken to leave this share of the work that was left before it.


def tell(report: Progress, number: int, mesh: Any, share: float = 0.0) -> None:
    """Report that this `share` of the work on a grid is done. The first has the `number` 0."""
    stage = f"grid {number + 1}, {mesh.spacing.axial} x {mesh.spacing.circumferential}"
    report(stage, 1 - _LEFT**number * (1 - (1 - _LEFT) * share))


def step_reporter(report: Progress, number: int, mesh: Any, expected: float | None = None) -> Callable[[Any], None]:
    """To be called with each point of a path. Most steps lie close below the load that is `expected`."""
    return lambda point: tell(report, number, mesh, min(point.load_factor / expected, 1.0) ** 4 if expected else 0.0)
