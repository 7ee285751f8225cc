"""Leaving an unstable path, by holding the amplitude of its critical mode (Seydel, 2010, section 5.6)."""

import math

from fdshell.path.continuation import FIRST_STEP, Path
from fdshell.path.modes import softest_mode
from fdshell.path.points import Point
from fdshell.path.settling import settle
from fdshell.structure import State

_AMPLITUDE = 0.1  # of the mode on the new branch, in the metric
_OTHER_AMPLITUDES = 4.0  # If that finds no branch, one so many times smaller is tried, and one larger.
_MOST_GAIN = 0.015  # of the load. Beyond it the mode has acted as a flaw, and the point is on no branch.
_SAME_LOAD = 3e-4  # Mirror images differ only by the iteration's tolerance, which must not choose between them.


def switch(path: Path, beyond: Point | None) -> bool:
    """Go onto the lowest branch that leaves the path's end in its critical mode, of either sign.

    `beyond` is an unstable equilibrium just ahead on the old path, if one was found. Where no branch can be held, the
    structure falls to the next stable state, as it would in a stiff testing machine.
    """
    point = _hold_mode(path, (beyond or path.last).state)
    path.newton.forget()
    if point is None or (point.negative_pivots and point.slope > 0 and point.load_factor > path.last.load_factor):
        return jump(path, point or beyond)  # Unstable and still rising: there is a lower branch yet.
    path.accept(point)
    path.step = point.step
    return True


def jump(path: Path, beyond: Point | None) -> bool:
    """Fall from just ahead of the path's end to a stable state, with the travel of the load held."""
    structure, last, amplitude = path.structure, path.last.state, _amplitude(path)
    path.last.predictor_error = math.inf  # A corner: the prediction goes straight on, and never turns back.
    ahead = beyond.state if beyond else structure.evaluate(*path.predict(_AMPLITUDE * amplitude), last)
    if (state := settle(structure, path.metric, last, ahead, amplitude)) is None:
        return False
    found = path.newton.refactor(state)
    path.accept(point := path.point_at(found))
    path.set_off(found.response, path.control.direction * math.copysign(1.0, point.flexibility))
    path.step = amplitude
    return True


def _amplitude(path: Path) -> float:
    return _AMPLITUDE * math.sqrt(path.fineness) * max(1.0, 2 * _AMPLITUDE * path.last.position)


def _hold_mode(path: Path, ahead: State) -> Point | None:
    last, metric, usual = path.last.state, path.metric, _amplitude(path)
    path.newton.refactor(ahead)
    mode = softest_mode(path.structure, path.scatter).shape
    # Measure the mode's amplitude so that going on along the old path cannot change it.
    old = path.predict(FIRST_STEP * usual)[0] - last.displacement
    across, along = metric.normal(mode), metric.normal(old)
    across = across - float(across @ old) / (float(along @ old) or math.nan) * along
    most = ahead.load_factor + _MOST_GAIN * path.fineness * abs(ahead.load_factor)
    for amplitude in (usual, usual / _OTHER_AMPLITUDES, usual * _OTHER_AMPLITUDES):
        points = []
        for sign in (1, -1):
            path.newton.forget()
            guess = ahead.displacement + sign * amplitude * mode
            if found := path.newton.correct(last, guess, ahead.load_factor, across, metric, amplitude):
                points.append(path.point_at(found))
        # A stable point must be on its way up.
        if points := [each for each in points if (each.negative_pivots or each.slope > 0) and each.load_factor < most]:
            return min(
                points, key=lambda each: round((each.load_factor - last.load_factor) / metric.load_factor / _SAME_LOAD)
            )
    return None
