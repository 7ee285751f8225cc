"""Following a path to the point where the structure stops carrying more, and down from there."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

from fdshell.path.crest import add_crest
from fdshell.path.steps import Path, Point
from fdshell.path.switching import switch
from fdshell.structure import State

# A fall of less than this share of the load, after which it rises again, is a ripple and no failure.
REAL_FALL = 0.003
# Well below the strength of a coarser grid, it may be deeper. Grids would otherwise differ on a ripple of that size.
_WELL_BELOW, _PASSED_FALL = 0.95, 0.015
_CREST = 0.15  # of the precision. A peak is found closer than that asks, as its error jumps with the steps.
_MOST_STEPS = 400
_MOST_BRANCHINGS = 20
_SHORTEST = 2e-4  # step, as a share of the path so far
_CUT = 0.35  # of a step that found no equilibrium
_TOO_STEEP = 4.0  # times the safe rise: a step may have passed a branch unseen
_LIMP = 0.015  # the stiffness left to the softest mode, as a share of that at the start

Stable = Callable[[State], bool]


class Limit(NamedTuple):
    """What ended the climb, and at which point of the path."""

    kind: Literal["peak", "bifurcation", "deformation", "hidden", "target", "failed"]
    at: int
    beyond: Point | None = None  # the first unstable equilibrium, where the path has not been taken further
    branch_lost: bool = False  # that of a plastic bifurcation, which might have carried more


def climb(
    path: Path,
    precision: float,
    stable_elsewhere: Stable | None = None,
    target: float = math.inf,
    branching: bool = True,
    far_enough: Stable | None = None,
    expected: float = 0.0,
) -> Limit:
    """Extend the path to its strength, located to the share `precision` of the load.

    A wall that has yielded can gain load on a new branch, so with `branching` that is followed. Otherwise a
    bifurcation is the strength. The climb also ends where `stable_elsewhere` fails, and at its target: that load
    factor, or a state that is `far_enough`. `expected` is the strength on a coarser grid.
    """
    best, highest = Limit("failed", 0), 0.0
    for _ in range(_MOST_BRANCHINGS):
        limit = _rise(path, precision, stable_elsewhere, target, far_enough)
        load_factor = path.points[limit.at].load_factor
        if limit.kind not in ("peak", "bifurcation"):
            return best if load_factor < highest * (1 + precision * (limit.kind == "failed")) else limit
        if load_factor >= highest:
            yielded = path.structure.has_yielded(path.points[limit.at].state)
            if limit.kind == "bifurcation" and not (branching and yielded):
                return limit
            best, highest = limit._replace(beyond=None), load_factor
        fall = _PASSED_FALL if highest < _WELL_BELOW * expected else REAL_FALL
        outcome = descend(path, limit.beyond, (1 - fall) * highest, highest)
        if outcome != "recovered":
            if best.kind == "peak":
                best = best._replace(at=add_crest(path, best.at, _CREST * precision))
            return best._replace(branch_lost=outcome == "lost" and best.kind == "bifurcation")
    return Limit("failed", len(path.points) - 1)


def _rise(
    path: Path, precision: float, stable_elsewhere: Stable | None, target: float, far_enough: Stable | None
) -> Limit:
    """Take stable steps, and shorten the one that crosses a critical point until its load is known."""
    step, barrier, longest = path.next_step(), math.inf, math.inf
    for _ in range(int(_MOST_STEPS / min(path.fineness * path.caution, 1))):
        last, at = path.last, len(path.points) - 1
        allowed = precision * max(abs(last.load_factor), 1e-6 * path.metric.load_factor)
        if last.load_factor >= target or (far_enough and far_enough(last.state)):
            return Limit("target", at)
        if last.load_factor + 0.9 * step * last.slope >= target:
            if path.reach(target) and (stable_elsewhere is None or stable_elsewhere(path.last.state)):
                return Limit("target", at + 1)
            del path.points[at + 1 :]
            step = 0.5 * (target - last.load_factor) / last.slope
        point = path.attempt(step)
        rise = point.load_factor - last.load_factor if point else 0.0
        if point is None or point.load_factor > target or (rise < -allowed and not point.negatives):
            step = longest = _CUT * step
            if step > max(_SHORTEST * path.fineness * last.position, 1e-7):
                continue
            if (point := switch(path, None)) is None:
                return Limit("failed", at)
            path.accept(point)
            if point.negatives or point.load_factor < last.load_factor - allowed:
                return Limit("peak", at)
            step = path.next_step()
            continue

        step = min(step, point.step)
        turned = point.negatives == 1 and point.slope < 0
        if point.negatives and not turned and rise < allowed:
            # A long plastic increment makes its own tangent too soft. Hill's solid decides.
            point = path.with_rate_tangent(point)
        used = path.structure.range_used(point.state)
        if used > 1 and rise > allowed / 4 and (share := _share_in_range(path, used, allowed / rise)) < 1:
            step *= min(max(share, 0.1), 0.9)
        elif not point.negatives and last.on_guide is None and rise > _TOO_STEEP * path.safe_rise(point):
            step *= max(0.45, 0.8 - 1.8 * path.safe_rise(point) / rise)
        elif not point.negatives and (stable_elsewhere is None or stable_elsewhere(point.state)):
            path.accept(point)
            # The slightest asymmetry rounds off a stable bifurcation, so that no tangent is singular.
            buckled = None if path.light_below else outlived_buckle(path.points)
            if buckled and not path.structure.has_yielded(path.points[buckled].state):
                return Limit("bifurcation", buckled)
            if used >= 1:
                return Limit("deformation", at + 1)
            # Halve what is left of a step that was unstable, down to the length that locates the load well enough.
            step, longest, left = min(path.next_step(), longest), math.inf, barrier - point.position
            if left > 0:
                step = min(step, max(left / 2, 0.9 * allowed / point.slope))
        else:
            share, gain = _crossing(path, last, point, turned)
            if gain > allowed and step > 1e-7:
                barrier, step = point.position, step * min(max(share, 0.1), 0.9)
                path.newton.forget()
            elif turned:
                path.accept(point)
                return Limit("peak", at + (rise > 0))
            else:
                return Limit("bifurcation" if point.negatives else "hidden", at, point)
    return Limit("failed", len(path.points) - 1)


def _share_in_range(path: Path, used: float, margin: float) -> float:
    """What share of the step to try, to end just past the range; 1 if it is past by at most the share `margin`."""
    growth = max(used - path.structure.range_used(path.last.state), 1e-9)
    beyond, margin = (used - 1) / growth, min(margin, 0.02 / growth)
    return 1.0 if beyond <= margin else 1 - beyond + margin / 2


def outlived_buckle(points: list[Point]) -> int | None:
    """The first place where the softest mode all but lost its stiffness, and then regained some."""
    softest = None
    for at, point in enumerate(points):
        if not point.mode or point.negatives:
            continue
        if point.softness < (_LIMP if softest is None else points[softest].softness):
            softest = at
        elif softest is not None and point.softness > 2 * _LIMP:
            return softest
    return None


def _crossing(path: Path, last: Point, point: Point, turned: bool) -> tuple[float, float]:
    """What share of the step to try, to stop just short of the critical point; and how much higher that may lie."""
    rise, linear_rise = point.load_factor - last.load_factor, max(last.slope, 0.0) * point.step
    if turned:
        share = max(last.slope, 0.0) / (abs(last.slope) - point.slope)
        from_beyond = rise - 0.5 * point.slope * (1 - share) * point.step if rise > 0 else 0.0
        return 0.85 * share, max(from_beyond, 0.5 * share * linear_rise)
    before, after = last.softness, point.softness
    share = 0.97 * before / (before - after) if before > 0 > after and point.slope > 0 else 0.5
    return share, max(rise, 0.5 * linear_rise)


def descend(
    path: Path,
    beyond: Point | None,
    floor: float,
    strength: float,
    stable_elsewhere: Stable | None = None,
    reserve: float = 0.0,
) -> Literal["done", "recovered", "hidden", "lost"]:
    """Follow the path on from a limit, until the load factor is down to `floor` or the theory's range ends.

    Where another mode becomes unstable, the path takes that branch: that is how a buckle localizes. It has
    "recovered" once it is stable again, with a load above `reserve`, and stops short of a "hidden" instability.
    """
    if beyond is not None:
        if (point := switch(path, beyond)) is None:
            return "lost"
        path.accept(point)
    step, switches = path.next_step(), _MOST_BRANCHINGS // 4
    for _ in range(int(_MOST_STEPS / 4 / min(path.fineness * path.caution, 1))):
        last = path.last
        if last.load_factor <= floor or path.structure.range_used(last.state) >= 1:
            return "done"
        if not last.negatives and last.load_factor > reserve:
            return "recovered"
        if last.load_factor > 1.02 * strength:
            break
        point = path.attempt(step, with_mode=False)
        stuck = point is None and step < 10 * _SHORTEST * path.fineness * last.position
        if point and point.load_factor > last.load_factor and _has_other_mode(point, last):
            point = path.with_rate_tangent(point)
        if switches and (stuck or (point and _has_other_mode(point, last))):
            switches -= 1
            # An unstable path that still gains load would hide the strength, so that must be left at any cost.
            other = switch(path, point, decisive=point is None or point.load_factor > strength)
            point = other if other and (point is None or other.negatives <= point.negatives) else point
        if point and stable_elsewhere and not stable_elsewhere(point.state):
            return "hidden"
        if point:
            path.accept(point)
            step = path.next_step()
        elif stuck:
            break
        else:
            step *= _CUT
    return "lost"


def _has_other_mode(point: Point, last: Point) -> bool:
    """A falling load accounts for one negative eigenvalue."""
    return point.negatives > (point.slope < 0 or point.load_factor < last.load_factor)
