"""The weakest of branches that lie close together."""

import math
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import Any, cast

from fdshell.compiled import Floats
from fdshell.path.limits import Limit, climb
from fdshell.path.modes import softest_dent
from fdshell.path.steps import Path, Point
from fdshell.structure import State, Structure

# What the nudge would deflect the unloaded wall, on the gauge: a bending stress of about 1.5 % of yield.
_NUDGE = 0.015
# A nudge can itself cost about 1 % by starting a dent early. Only a larger loss shows another branch.
_DISTINCT = 0.02
_REJOINED = 0.15  # the distance from the old path, after the nudge, at which it has had no lasting effect


def weakest_branch(path: Path, limit: Limit, precision: float) -> tuple[Path, Limit]:
    """Where the path came close to a bifurcation well below its limit, try the critical mode with both signs.

    There any small flaw decides which dent grows, and that can move the strength by 5 % or more. The nudge is gone
    again before the limit, so that it chooses a branch and does not act as an imperfection.
    """
    candidates = [(path, limit)]
    for soft in soft_points(path, limit):
        path.newton.refactor(soft.state)
        drive = softest_dent(path.structure, path.scatter)
        path.newton.forget()
        travels: list[float] = []
        for sign in (1, -1):
            force = sign * _NUDGE * path.first_mode.stiffness * drive
            if weaker := _nudged(path, limit, soft, force, precision, travels):
                candidates.append(_nudged(path, limit, soft, force / 4, precision, []) or weaker)
                break
    return min(candidates, key=lambda found: found[0].points[found[1].at].load_factor)


def soft_points(path: Path, limit: Limit) -> list[Point]:
    """The first dip in the softest mode's stiffness, and the deepest if that is another."""
    points, strength = path.points[: limit.at + 1], path.points[limit.at].load_factor
    points = list(takewhile(lambda point: math.isfinite(point.miss), points))  # A switch has tried both signs.
    # On the way to an ordinary limit that stiffness falls no faster than the load uses up its margin.
    soft = [
        (point, after)
        for point, after in pairwise(points[1:])
        if point.load_factor < (1 - _DISTINCT) * strength
        and 0 < path.softness(point) < min(0.9 * (1 - point.load_factor / strength), 0.1)
        and path.structure.has_yielded(point.state)
    ]
    dips = [point for point, after in soft if path.softness(point) < path.softness(after)]
    dips = dips or [point for point, _ in soft[-1:]]  # Long steps can pass over the dip itself.
    deepest = min(dips, key=path.softness, default=None)
    if deepest and deepest.load_factor > dips[0].load_factor + 0.005 * strength:
        return [dips[0], deepest]
    return dips[:1]


def _nudged(
    path: Path, limit: Limit, soft: Point, force: Floats, precision: float, travels: list[float]
) -> tuple[Path, Limit] | None:
    """The path with `force` acting on its way through the soft point, if that ends distinctly lower.

    `travels` collects how far the load has moved at the height of each nudge. One that repeats is a mirror image.
    """
    points, strength = path.points[: limit.at + 1], path.points[limit.at].load_factor
    middle, width = soft.load_factor - 0.005 * strength, 0.02 * strength
    count = sum(point.load_factor <= middle - width for point in points)
    other = path.cut(max(count, 1), cast(Structure, _Nudged(path.structure, force, middle, width)))
    later = next((point for point in points if point.load_factor >= middle + width), None)
    enough = (1 - _DISTINCT) * strength
    found = climb(other, precision, target=middle)
    travels.append(float(path.metric.movement @ other.last.state.displacement))
    if any(math.isclose(travels[-1], earlier, rel_tol=1e-9) for earlier in travels[:-1]):
        return None
    if found.kind == "target":
        found = climb(other, precision, target=min(later.load_factor if later else math.inf, enough))
    if later and found.kind == "target" and later.load_factor < enough:
        if path.metric.length(other.last.state.displacement - later.state.displacement) < _REJOINED:
            return None
        found = climb(other, precision, target=enough)
    if found.kind in ("target", "failed"):
        return None
    return other.cut(len(other.points), path.structure), found


class _Nudged:
    """A structure with a small extra force, which swells and fades within `width` of the load factor `middle`."""

    def __init__(self, structure: Structure, force: Floats, middle: float, width: float) -> None:
        self._structure, self._force, self._middle, self._width = structure, force, middle, width

    def evaluate(self, displacement: Floats, load_factor: float, base: State) -> State:
        state = self._structure.evaluate(displacement, load_factor, base)
        phase = math.pi * (load_factor - self._middle) / self._width
        if not abs(phase) < math.pi:
            return state
        size, growth = 0.5 * (1 + math.cos(phase)), -0.5 * math.pi / self._width * math.sin(phase)
        return replace(state, residual=state.residual - size * self._force, load=state.load + growth * self._force)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._structure, name)
