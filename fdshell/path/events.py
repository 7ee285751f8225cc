"""One search for whatever ends a stretch of path: a test function changes its sign, and the step is bracketed.

See Seydel, Practical Bifurcation and Stability Analysis (2010), section 5.3.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from fdshell.path.continuation import Path
from fdshell.path.points import Point, load_between
from fdshell.structure import State

Kind = Literal["peak", "bifurcation", "deformation", "hidden", "target", "stalled", "failed"]

_MOST_ATTEMPTS = 1000  # at a fineness of 1
_SHORTEST_STEP = 2e-4  # as a share of the path so far
_NEAREST_END = 0.1  # A new step keeps this share of the bracket from its ends, so that the bracket always shrinks.


class Event(NamedTuple):
    """It happens where `margin` stops being positive. A margin that is True or False is bisected."""

    kind: Kind
    margin: Callable[[Point], float]


class Limit(NamedTuple):
    """What ended a stretch of path, and at which of its points. The load factor there is known to within `doubt`."""

    kind: Kind
    at: int
    load_factor: float
    doubt: float = 0.0
    beyond: Point | None = None  # the first equilibrium past it, where the path has not taken that
    branch_lost: bool = False  # that of a plastic bifurcation, which might have carried more


class _Beyond(NamedTuple):
    """The far end of a bracket."""

    point: Point
    margins: list[float]
    distance: float


def peak(path: Path) -> Event:
    return Event("peak", lambda point: path.control.direction * point.slope)


def instability(path: Path) -> Event:
    return Event("bifurcation", lambda point: not path.control.has_branch(point))


def deformation(path: Path, share: float = 1.0) -> Event:
    return Event("deformation", lambda point: share - path.structure.range_used(point.state))


def while_true(kind: Kind, test: Callable[[State], bool]) -> Event:
    return Event(kind, lambda point: bool(test(point.state)))


def follow(path: Path, events: Sequence[Event], precision: float, target: float = math.inf) -> Limit:
    """Extend the path to the first event, located to the share `precision` of the load, or to its control's target."""
    margins, beyond = [event.margin(path.last) for event in events], None
    watches_branches = any(event.kind == "bifurcation" for event in events)
    for _ in range(int(_MOST_ATTEMPTS / min(path.fineness, 1))):
        last, at = path.last, len(path.points) - 1
        shortest = _SHORTEST_STEP * path.fineness * max(last.position, _NEAREST_END)
        if (attempt := path.attempt(target)) is None:
            if path.step < shortest:
                return Limit("stalled", at, last.load_factor)
            continue
        point, landed = attempt
        allowed = precision * max(abs(last.load_factor), _NEAREST_END * path.metric.load_factor)
        if watches_branches and path.control.has_branch(point) and not path.control.has_branch(last):
            point = _by_hills_solid(path, point)
        after = [event.margin(point) for event in events]
        if crossed := _crossings(path, events, last, margins, point, after):
            first = crossed[0]
            if max(each.doubt for each in crossed) > allowed and point.step > shortest:
                beyond = _Beyond(point, after, point.step)
                path.step = min(point.step, path.tried) * first.aim(allowed)
                if point.negative_pivots != last.negative_pivots:
                    path.newton.forget()
                continue
            if not first.sudden:
                path.accept(point)
                nearer = abs(point.load_factor - first.load_factor) < abs(last.load_factor - first.load_factor)
                return Limit(first.kind, at + nearer, first.load_factor, first.doubt)
            return Limit(first.kind, at, first.load_factor, first.doubt, point)
        path.accept(point)
        margins = after
        if landed:
            return Limit("target", at + 1, point.load_factor)
        if beyond:
            left = path.metric.length(beyond.point.state.displacement - point.state.displacement)
            ahead = replace(beyond.point, step=left)
            for crossing in _crossings(path, events, point, margins, ahead, beyond.margins)[:1]:
                path.step = min(path.step, left * (crossing.aim(allowed) if crossing.doubt > allowed else 1.0))
            beyond = beyond._replace(distance=left) if left < beyond.distance else None  # The path may pass it by.
    return Limit("failed", len(path.points) - 1, path.last.load_factor)


def _crossings(
    path: Path, events: Sequence[Event], before: Point, start: list[float], after: Point, end: list[float]
) -> list["_Crossing"]:
    """Of the events whose margins go from `start` to `end` in a step, in their order along it."""
    found = [
        _Crossing(path, *each, before, after) for each in zip(events, start, end, strict=True) if each[1] > 0 >= each[2]
    ]
    return sorted(found, key=lambda each: each.share)


class _Crossing:
    """Where in a step an event lies, and at what load."""

    def __init__(self, path: Path, event: Event, start: float, end: float, before: Point, after: Point) -> None:
        self.kind, self.sudden = event.kind, isinstance(start, bool)
        self.share = 0.5 if self.sudden else start / (start - end)
        self.load_factor = load_between(before, after, self.share)
        distances = abs(self.load_factor - before.load_factor), abs(self.load_factor - after.load_factor)
        self.doubt = max(distances) if self.sudden else min(distances)
        self._rise = abs(after.load_factor - before.load_factor)
        if self.kind == "peak":
            # The crest lies between the higher end and the crossing of the two tangents; on a parabola, halfway.
            sign, rise = math.copysign(1.0, before.slope), after.load_factor - before.load_factor
            tangents = before.slope * (rise - after.slope * after.step) / (before.slope - after.slope)
            highest = max(sign * rise, 0.0)
            self.doubt = abs(sign * tangents - highest) / 2
            crest = min(max(sign * (self.load_factor - before.load_factor), highest), highest + 2 * self.doubt)
            self.load_factor = before.load_factor + sign * crest
        if self.sudden or self.kind == "peak":  # On a plateau the load says little of the place, so the travel counts.
            self.doubt = max(self.doubt, _NEAREST_END * path.control.spans(before, after) * abs(self.load_factor))

    def aim(self, allowed: float) -> float:
        """The share of the step to try next. One that ends just past the event closes the bracket."""
        if self.sudden:
            return self.share
        past = min(_NEAREST_END * self.share, allowed / 2 / (self._rise or allowed), (1 - self.share) / 2)
        return min(max(self.share + past, _NEAREST_END), 1 - _NEAREST_END**2)


def _by_hills_solid(path: Path, point: Point) -> Point:
    """A long plastic increment makes its own tangent too soft. Hill's comparison solid (1958) decides on stability."""
    if not path.structure.has_yielded(point.state):
        return point
    _, negative_pivots, response = path.newton.refactor(point.state, rate=True)
    return replace(point, negative_pivots=negative_pivots, flexibility=float(point.state.load.dot(response)))
