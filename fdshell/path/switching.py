"""Leaving a path that has become unstable, or that turns too sharply to be followed."""

import math

from fdshell.path.modes import Holding, softest_mode
from fdshell.path.settling import settle
from fdshell.path.steps import Path, Point
from fdshell.structure import State

_CLEAR_FALL = 0.01  # of the load. It settles the strength, however much further another branch may fall.


def switch(path: Path, beyond: Point | None, decisive: bool = True) -> Point | None:
    """The first point on the lowest branch that leaves the path's end in its critical mode, of either sign.

    `beyond` is an unstable equilibrium just ahead on the old path, if one was found. A switch that is not `decisive`
    for the strength takes the first branch that it finds. One that is, and can hold no branch, lets the structure fall
    to the next stable state, as it would in a stiff testing machine.
    """
    ahead = (beyond or path.last).state
    amplitude = 0.1 * math.sqrt(path.fineness) * max(1.0, 0.2 * path.last.position)
    if beyond and not decisive:
        point = _localize(path, beyond)
    else:
        point = _hold_mode(path, ahead, (amplitude, amplitude / 4, 4 * amplitude))
    if decisive and (
        point is None or (point.negatives and point.slope > 0 and point.load_factor > path.last.load_factor)
    ):
        if point:  # Still rising and unstable: there is a lower branch yet.
            ahead = point.state
        elif beyond is None:
            displacement, load_factor = path.predict(0.1 * amplitude)
            ahead = path.structure.evaluate(displacement, load_factor, path.last.state)
        failed = (1 - _CLEAR_FALL) * path.last.load_factor
        if state := settle(path.structure, path.metric, path.last.state, ahead, amplitude, failed):
            point = path.point_at(path.newton.refactor(state), math.inf)
    path.newton.forget()
    return point


def _localize(path: Path, beyond: Point) -> Point | None:
    """Repeat the step with enough of the critical mode to undo one buckle's growth, so that it unloads."""
    last, metric = path.last.state, path.metric
    path.newton.refactor(beyond.state)
    held = metric.normal(beyond.state.displacement - last.displacement)
    mode = softest_mode(Holding(path.structure, held), path.scatter, 12, negative=True).shape
    guess = beyond.state.displacement + beyond.step * mode
    path.newton.forget()
    normal = metric.normal(guess - last.displacement)
    found = path.newton.correct(last, guess, beyond.load_factor, normal, metric, 2 * beyond.step)
    return path.point_at(found, math.inf, with_mode=False) if found and found.negatives else None


def _hold_mode(path: Path, ahead: State, amplitudes: tuple[float, ...]) -> Point | None:
    last, metric = path.last.state, path.metric
    path.newton.refactor(ahead)
    mode = softest_mode(path.structure, path.scatter, 12, negative=True).shape
    # Measure the mode's amplitude so that going on along the old path cannot change it.
    old = last.displacement - path.points[-2].state.displacement if len(path.points) > 1 else path.first_response
    across, along = metric.normal(mode), metric.normal(old)
    across = across - float(across @ old) / (float(along @ old) or math.nan) * along
    for amplitude in amplitudes:
        points = []
        for sign in (1, -1):
            path.newton.forget()
            guess = ahead.displacement + sign * amplitude * mode
            if found := path.newton.correct(last, guess, ahead.load_factor, across, metric, amplitude):
                points.append(path.point_at(found, math.inf))
        # A stable point must be on its way up, and not so far up that the mode has been a flaw on the way.
        most = ahead.load_factor + 0.015 * path.fineness * abs(ahead.load_factor)
        if points := [point for point in points if (point.negatives or point.slope > 0) and point.load_factor < most]:
            # Mirror images differ only by the tolerance, which must not choose between them.
            return min(
                points, key=lambda point: round(3e3 * (point.load_factor - last.load_factor) / metric.load_factor)
            )
    return None
