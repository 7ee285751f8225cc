"""A path as a list of equilibria, and the steps that extend it."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile

from fdshell.cpu.compiled import Floats
from fdshell.materials.extrapolation import flow_share
from fdshell.path.metric import Metric
from fdshell.path.modes import Mode, scattered_force, softest_mode, tracked_mode
from fdshell.path.newton import Equilibrium, Newton
from fdshell.path.predictor import Guide, lagrange
from fdshell.structure import State, Structure

# Steps are lengths in the metric, where 1 is about the way to first yield. `fineness` scales them.
_FIRST_STEP, _LONGEST_FIRST = 0.5, 0.7
_FAR_START = 2.0  # Weld stress alone can move a thin, imperfect wall by more than its thickness.
_LONGEST_STEP = 0.4  # as a share of the path so far
_MOST_GROWTH = 2.0  # from one step to the next
# How far the predictor misses, as a share of the step: where a parabola pays, the aim, and where it is on another path.
_SMOOTH_MISS, _AIMED_MISS, _WORST_MISS = 0.03, 0.3, 0.8
_LEAST_AIM = 0.05  # The iteration's own error is nearly as large, and would shorten the steps without end.
_LOST_MISS = 0.5  # from which a guide no longer shows the way
_STIFF = 0.06  # a guide's softness above which no mode is about to buckle
# Of the first slope. So near its peak no guide is stiff: a tower's softest mode is its sway, until the wall gives way.
_LEVEL = 0.03
# The share of the load that a step may add, over the softness. That is about the share that is left to a branch.
_RISE, _LEAST_RISE = 0.6, 0.008
_BUCKLED_RISE = 2.0  # A wall that has stiffened again after a local buckle stays soft, however far its next branch is.
_OVERSHOOT = 1.1  # of a guide's first load: a step that aims higher may land on another branch
_FORKING, _UNFORKING = 0.3, 0.7  # the softness at which a cautious path has its shortest steps, and its usual ones
_FALL = 0.05  # of the highest load, in one step


class NoEquilibriumError(Exception):
    """Not even the start of the path could be found."""


@dataclass(eq=False, slots=True)
class Point:
    """An equilibrium on the path."""

    state: State
    position: float  # the length of the path up to here
    step: float  # the length of the last step
    miss: float  # of the predictor, over the step; infinite where the path has a corner
    negatives: int  # eigenvalues of the tangent: 0 is stable under a load that is held
    slope: float  # of the load factor along the path
    mode: Mode | None  # the softest
    softness: float = 0.0  # the stiffness of that mode, as a share of the softest at the start
    repeated_flow: float = 0.0  # the share of the step before that the step to here began with
    on_guide: float | None = None  # the position on the guide that this point answers to

    @property
    def load_factor(self) -> float:
        return self.state.load_factor


class Path:
    """Starts at zero load factor, from `start` or from the unloaded structure. `fineness` scales every step."""

    caution = 1.0  # The share of their length that steps keep where the wall is soft, and paths may part.
    light_below = 0.0  # Of the points below this share of the present load, all but the last are lightened.

    def __init__(
        self,
        structure: Structure,
        fineness: float = 1.0,
        start: State | None = None,
        on_step: Callable[[Point], None] | None = None,
        guide: Guide | None = None,
    ) -> None:
        self.structure, self.fineness, self.on_step, self.guide = structure, fineness, on_step, guide
        self.newton = Newton(structure)
        base = start or structure.unloaded()
        state = structure.evaluate(base.displacement, 0.0, base) if start else base
        self.first_response = response = self.newton.refactor(state).response
        scale = 1 / structure.strain_used(response)
        self.metric = Metric(structure.slopes, state.load, scale * abs(float(state.load @ response)), scale)
        self.scatter = scattered_force(structure)
        self.first_mode = tracked_mode(structure, tracked_mode(structure, self.scatter).geometric_force)
        correct = partial(self.newton.correct, base, load_factor=0.0, normal=None, metric=self.metric)
        settled = correct(state.displacement, step=_FIRST_STEP, trusted=True)
        if settled is None and (near := correct(state.displacement, step=_FAR_START)):
            settled = correct(near.state.displacement, step=_FIRST_STEP)
        if settled is None or settled.negatives:
            raise NoEquilibriumError
        self.points = [Point(settled.state, 0.0, 0.0, 0.0, 0, 1 / self.metric.length(response), self.first_mode, 1.0)]
        self.last.on_guide = 0.0 if guide and guide.step_from(0.0) else None

    @property
    def last(self) -> Point:
        return self.points[-1]

    def as_guide(self, carry: Callable[[Floats], Floats] = lambda same: same, softest: float = -math.inf) -> Guide:
        """Up to its first corner; or only above the `softest`, so that another flaw is free to take another way."""
        points = list(takewhile(lambda p: math.isfinite(p.miss) and p.softness > softest, self.points))
        softness = [p.softness * (p.slope > _LEVEL * self.points[0].slope) for p in points]
        return Guide([p.position for p in points], [p.state for p in points], softness, carry)

    def _fineness_at(self, point: Point) -> float:
        stiff = min(max((point.softness - _FORKING) / (_UNFORKING - _FORKING), 0.0), 1.0)
        return self.fineness * (self.caution + (1 - self.caution) * stiff)

    def safe_rise(self, point: Point) -> float:
        """How much load one step may add next to this point without stepping over a branch."""
        buckled = any(0 < each.softness < point.softness / 2 for each in self.points)
        share = max(_LEAST_RISE, (_BUCKLED_RISE if buckled else _RISE) * point.softness)
        return self._fineness_at(point) * share * max(point.load_factor, 0.5 * self.metric.load_factor)

    def cut(self, count: int, structure: Structure | None = None) -> "Path":
        """A new path with the first `count` points, to go on from there; `structure` must have the same unknowns."""
        other = copy.copy(self)
        other.points, other.structure = self.points[:count], structure or self.structure
        other.newton = Newton(other.structure)
        return other

    def replayed(self, structure: Structure, start: State | None, lift: Callable[[Floats], Floats]) -> "Path":
        """The same path on a structure with more freedom, which needs no iteration to find."""
        other = Path(structure, self.fineness, start, self.on_step)
        base, other.points, other.caution = start or structure.unloaded(), [], self.caution
        for point in self.points:
            base = other._base(point.repeated_flow) if other.points else base
            state = structure.evaluate(lift(point.state.displacement), point.load_factor, base)
            other.points.append(replace(point, state=state, mode=None, on_guide=None))
        other.newton.forget()
        return other

    def lighten(self, count: int) -> None:
        """Keep only the displacement and the load of the first `count` points, which frees most of their memory."""
        for point in self.points[: max(min(count, len(self.points) - 3), 0)]:
            state = point.state
            if state.memory is not None:
                point.state = State(state.displacement, state.load_factor, state.load[:0], state.load[:0], None, None)

    def accept(self, point: Point) -> None:
        self.points.append(point)
        if self.light_below:
            near = self.light_below * point.load_factor
            self.lighten(len(list(takewhile(lambda each: each.load_factor < near, self.points))) - 1)
        if self.on_step:
            self.on_step(point)

    def next_step(self) -> float:
        """Long where the path was easy to predict, and short where the tangent is nearly singular."""
        last = self.last
        if self.guide and last.on_guide is not None:
            return self.guide.step_from(last.on_guide)
        if len(self.points) == 1:
            return min(_FIRST_STEP * self.fineness, _LONGEST_FIRST)
        fineness = self._fineness_at(last)
        aim = max(_AIMED_MISS * fineness, _LEAST_AIM)
        growth = 1.5 if math.isinf(last.miss) else math.sqrt(aim / max(last.miss, 1e-3))
        step = min(last.step * min(max(growth, 0.5), _MOST_GROWTH), fineness * _LONGEST_STEP * max(1.0, last.position))
        if last.slope > 0 and last.mode and not last.negatives:
            return min(step, self.safe_rise(last) / last.slope)
        if last.slope < 0:
            highest = max(abs(point.load_factor) for point in self.points)
            return min(step, _FALL * self.fineness * highest / -last.slope)
        return step

    def predict(self, step: float) -> tuple[Floats, float]:
        """Displacement and load factor `step` further on. A parabola pays only where no new yielding bends the path."""
        last = self.last
        if self.guide and last.on_guide:
            return self.guide.predict([(each.on_guide or 0.0, each.state) for each in self.points[-2:]], step)
        if len(self.points) == 1:
            if load_factor := self._first_load(step):
                step = load_factor / last.slope
            return last.state.displacement + step * last.slope * self.first_response, step * last.slope
        known = self.points[-3:] if last.miss < _SMOOTH_MISS and step < 3 * last.step else self.points[-2:]
        return lagrange([point.state for point in known], [point.position for point in known], last.position + step)

    def _first_load(self, step: float) -> float | None:
        """The guide's load after a first step, if the wall softens so soon that its tangent would lead far beyond."""
        if not self.guide or self.last.on_guide != 0:
            return None
        load_factor = self.guide.load_factor_at(step)
        return load_factor if step * self.last.slope > _OVERSHOOT * load_factor else None

    def attempt(self, step: float, with_mode: bool = True) -> Point | None:
        """The equilibrium about `step` further on. None if there is none, or none where the predictor points."""
        displacement, load_factor = self.predict(step)
        normal = self.metric.normal(displacement - self.last.state.displacement)
        share = flow_share(step, self.last.step) if len(self.points) > 1 and math.isfinite(self.last.miss) else 0.0
        guide, start = self.guide, self.last.on_guide
        softness = guide.softness_after(start) if guide and start is not None else 0.0
        if trusted := softness > _STIFF:
            self.newton.forget_if_unstable()
        plane = None if trusted and self._first_load(step) else normal
        found = self.newton.correct(self._base(share), displacement, load_factor, plane, self.metric, step, trusted)
        if found is None:
            self._give_up(trusted)
            return None
        miss = self.metric.length(found.state.displacement - displacement)
        point = self.point_at(found, miss, with_mode and not trusted, normal)
        if trusted and not point.negatives:  # Its tangent is an old one.
            point.slope = (point.load_factor - self.last.load_factor) / point.step
            point.mode, point.softness = self.last.mode, softness
        # Elastic unloading is always there to be found, and is never the way on.
        if point.miss > _WORST_MISS or (not point.negatives and point.slope < 0):
            self._give_up(trusted)
            return None
        point.repeated_flow = share
        if guide and start is not None and point.miss < _LOST_MISS and guide.step_from(start + step):
            point.on_guide = start + step
        return point

    def _give_up(self, trusted: bool) -> None:
        """A step that fails where the guide is stiff shows that this path is not. Old tangents would hide its peak."""
        self.newton.forget()
        if trusted:
            self.last.on_guide = None

    def _base(self, share: float) -> State:
        """The last state, gone on by `share` of its last plastic flow, which makes the next step second order."""
        state = self.last.state
        if not share:
            return state
        memory = self.structure.extrapolated(state.memory, self.points[-2].state.memory, share)
        return State(state.displacement, state.load_factor, state.residual, state.load, memory, state.base_memory)

    def reach(self, load_factor: float) -> bool:
        """Take one step to exactly this load, if the structure is stable there."""
        last = self.last
        change = load_factor - last.load_factor
        guess = last.state.displacement + change * self.newton.refactor(last.state).response
        found = self.newton.correct(last.state, guess, load_factor, None, self.metric, abs(change / last.slope))
        if found is None or found.negatives:
            self.newton.forget()
            return False
        self.accept(self.point_at(found, self.metric.length(found.state.displacement - guess)))
        return True

    def with_rate_tangent(self, point: Point) -> Point:
        """The point, with the stability of Hill's comparison solid."""
        if not self.structure.has_yielded(point.state):
            return point
        return replace(point, negatives=self.newton.refactor(point.state, rate=True).negatives)

    def point_at(self, found: Equilibrium, miss: float, with_mode: bool = True, normal: Floats | None = None) -> Point:
        """The next point, for an equilibrium whose tangent is the one last factored. `normal` points onward."""
        last = self.last
        increment = found.state.displacement - last.state.displacement
        step = self.metric.length(increment) or 1e-12
        onward = float(
            (self.metric.normal(increment) if normal is None or miss > _AIMED_MISS * step else normal).dot(
                found.response
            )
        )
        slope = math.copysign(1 / self.metric.length(found.response), onward)
        mode = None
        if with_mode and not (found.negatives and slope < 0):  # Past a peak it has nothing to tell.
            geometric_force = self.scatter if last.mode is None else last.mode.geometric_force + 0.3 * self.scatter
            mode = (
                softest_mode(self.structure, geometric_force, 2, True)
                if found.negatives
                else tracked_mode(self.structure, geometric_force)
            )
        softness = mode.stiffness / self.first_mode.stiffness if mode else 0.0
        miss /= step + 0.1 * self.fineness  # A very short step may turn as sharply as it likes.
        return Point(found.state, last.position + step, step, miss, found.negatives, slope, mode, softness)
