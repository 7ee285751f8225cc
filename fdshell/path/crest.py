"""The top of a peak, which lies between the equilibria that the steps happened to land on."""

import math
from dataclasses import replace
from itertools import pairwise

from fdshell.path.predictor import lagrange
from fdshell.path.steps import Path

_TRIES = 2


def add_crest(path: Path, at: int, precision: float) -> int:
    """Add equilibria about the peak `at`, while a parabola promises the share `precision` more. Return the highest."""
    points = path.points
    for _ in range(_TRIES):
        at += at + 2 < len(points) and points[at + 1].load_factor > points[at].load_factor
        if (higher := _add_higher(path, at, precision)) is None:
            break
        at = higher
    return at


def _add_higher(path: Path, at: int, precision: float) -> int | None:
    near = path.points[at - 1 : at + 2] if at > 1 else []
    if len(near) < 3 or not all(math.isfinite(each.miss) and each.state.memory is not None for each in near):
        return None
    before, after = ((b.load_factor - a.load_factor) / (b.position - a.position) for a, b in pairwise(near))
    if not before > 0 > after:
        return None
    positions, top = [each.position for each in near], near[1]
    crest = (positions[0] + positions[1] + (positions[2] - positions[0]) * before / (before - after)) / 2
    guess = lagrange([each.state for each in near], positions, crest)
    if guess[1] < (1 + precision) * top.load_factor:
        return None
    place = at + (crest > top.position)
    low, high = path.points[place - 1 : place + 1]
    step = crest - low.position
    # A part of a step repeats the square of that part of the flow that the whole step began with.
    memory = low.state.memory + (step / (high.position - low.position)) ** 2 * (
        high.state.base_memory - low.state.memory
    )
    normal = path.metric.normal(high.state.displacement - low.state.displacement)
    found = path.newton.correct(replace(low.state, memory=memory), *guess, normal, path.metric, high.step, True)
    if found is None or found.state.load_factor < top.load_factor:
        return None
    path.points.insert(place, replace(top, state=found.state, position=crest, step=step, negatives=0, slope=0.0))
    return place
