"""The four uses of a path: up to its strength, down from there, along a plateau, and to a prescribed travel."""

import math
from collections.abc import Sequence
from typing import Literal

from fdshell.cpu.compiled import Floats
from fdshell.path.branching import jump, switch
from fdshell.path.continuation import Path
from fdshell.path.controls import TravelControl
from fdshell.path.events import Event, Limit, deformation, follow, instability, peak
from fdshell.path.points import Point

_MOST_BRANCHINGS = 20
_STEPS_DOWN = 200  # for a fall of the whole load. Many equal buckles can take far more, and the strength needs none.
_ROUGHLY = 0.03  # the precision of events that decide no strength
_STEP_BACK = 1e-3  # of the last step. There the wall unloads as it is about to.

Descent = Literal["done", "recovered", "lost"]


def climb(
    path: Path, precision: float, others: Sequence[Event] = (), target: float = math.inf, branching: bool = True
) -> Limit:
    """Extend the path to its first loss of stability, to the end of its range, or to one of the `others`.

    A yielded wall stays stable on a branch that still gains load (Shanley, 1947), so with `branching` that is followed.
    """
    ends = [deformation(path), *others]
    loads: list[float] = []
    # A wall with many buckles may branch at every step. Only branchings that gain no load are a failure.
    while len(loads) < _MOST_BRANCHINGS or loads[-1] > (1 + precision) * loads[-_MOST_BRANCHINGS]:
        limit = follow(path, [peak(path), instability(path), *ends], precision, target)
        plastic = limit.kind == "bifurcation" and branching and path.structure.has_yielded(path.last.state)
        if not (plastic or limit.kind == "stalled"):
            return limit
        if not switch(path, limit.beyond):
            return limit._replace(branch_lost=True) if plastic else limit._replace(kind="failed")
        if path.last.negative_pivots or path.last.load_factor < (1 - precision) * limit.load_factor:
            if path.last.load_factor > limit.load_factor + limit.doubt:  # The branch has its peak within one step.
                return Limit("peak", limit.at + 1, path.last.load_factor, limit.doubt)
            return limit._replace(kind="bifurcation" if plastic else "peak", beyond=None)
        if ended := next((end for end in ends if end.margin(path.last) <= 0), None):
            return limit._replace(
                kind=ended.kind, doubt=abs(path.last.load_factor - limit.load_factor), beyond=path.last
            )
        loads.append(path.last.load_factor)
    return Limit("failed", len(path.points) - 1, path.last.load_factor)


def descend(path: Path, beyond: Point | None, floor: float, ceiling: float, branching: bool) -> Descent:
    """Follow the path on from a limit, until the load is down to `floor`, is back at `ceiling`, or the range ends.

    With `branching`, the path takes the branch of each further mode that turns unstable. That is how the buckles of an
    ideal wall localize.
    """
    bounds = Event("target", lambda point: min(point.load_factor - floor, ceiling - point.load_factor))
    most = len(path.points) + _STEPS_DOWN * max(1 - floor / ceiling, _ROUGHLY) / min(path.fineness, 1.0)
    ends = [bounds, deformation(path)]
    tired = Event("failed", lambda point: most - len(path.points))
    leave = beyond is not None or (branching and path.control.has_branch(path.last))  # Twin buckles part at the peak.
    for _ in range(_MOST_BRANCHINGS):
        if leave and not switch(path, beyond):
            break
        if path.last.load_factor >= ceiling:
            return "lost" if path.last.negative_pivots else "recovered"
        if min(end.margin(path.last) for end in ends) <= 0:
            return "done"
        limit = follow(path, [*ends, tired, *[instability(path)] * branching], _ROUGHLY)
        if limit.kind == "failed":
            break
        leave, beyond = limit.kind in ("bifurcation", "stalled"), limit.beyond
    return "lost"


def flow(path: Path, precision: float, target: float = math.inf) -> Limit:
    """Extend a convex problem's path until the last doubling of the deformation added less load than the precision.

    The load nears its limit at least as fast as 1/deformation, so that is also about what it still lacks.
    """

    def rising(point: Point) -> float:  # The slope would mislead: the tangent of a long plastic step is far too soft.
        halfway = max(at for at, each in enumerate(path.points) if each.position <= point.position / 2)
        # Every load since then counts, as one that was lost at a corner can match the first by chance.
        change = max(abs(point.load_factor - each.load_factor) for each in path.points[halfway:])
        return change - precision * point.load_factor if point.position else 1.0

    for _ in range(_MOST_BRANCHINGS):
        limit = follow(path, [Event("deformation", rising)], math.inf, target)
        # Where a whole strake yields at once, the path has a corner that no step can turn.
        if limit.kind != "stalled" or not jump(path, None) or rising(path.last) <= 0:
            break
    last = path.last
    level = (
        limit.kind == "stalled"
        and min(rising(last), abs(last.slope) * last.position - precision * last.load_factor) <= 0
    )
    if level or limit.kind == "deformation":
        return Limit("peak", len(path.points) - 1, last.load_factor, precision * last.load_factor)
    return limit if limit.kind == "target" else limit._replace(kind="failed")


def drive(
    path: Path, pattern: Floats, travel: float, precision: float, ends: Sequence[Event], jumps: dict[int, Limit]
) -> Limit:
    """Move the load `pattern` to this travel, through stable states only, unless one of the `ends` comes first.

    `jumps` takes the number of each point that was reached by leaving an unstable path, with the limit before it.
    """
    direction = math.copysign(1.0, travel - float(pattern.dot(path.last.state.displacement)))
    if direction != path.control.direction:
        _reverse(path, direction)
    path.control = TravelControl(pattern, path.metric.stroke, direction)
    while True:
        limit = follow(path, [peak(path), instability(path), *ends], precision, direction * travel)
        if limit.kind == "peak" and path.control.has_branch(path.last):  # Twin buckles part at the peak itself.
            limit = limit._replace(kind="bifurcation")
        if limit.kind in ("bifurcation", "stalled"):
            if not jump(path, limit.beyond):
                return limit._replace(kind="failed")
            jumps[len(path.points) - 1] = limit
            if ended := next((end for end in ends if end.margin(path.last) <= 0), None):
                return Limit(ended.kind, len(path.points) - 1, path.last.load_factor, beyond=path.last)
        elif limit.kind != "peak":
            return limit
        if path.control.at(path.last.state) >= direction * travel - abs(travel) * math.ulp(1e6):
            return Limit("target", len(path.points) - 1, path.last.load_factor)


def _reverse(path: Path, direction: float) -> None:
    last = path.last.state
    back = path.points[-2:][0].state.displacement - last.displacement
    unloading = path.structure.evaluate(last.displacement + _STEP_BACK * back, last.load_factor, last)
    response = path.newton.refactor(unloading).response
    path.set_off(response, direction * math.copysign(1.0, float(last.load.dot(response))))
