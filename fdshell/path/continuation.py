"""Predictor-corrector continuation with control of the step (Allgower and Georg, 1990, chapters 2 and 6)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from fdshell.cpu.compiled import Floats
from fdshell.materials.extrapolation import flow_share
from fdshell.path.controls import LoadControl
from fdshell.path.metric import Metric
from fdshell.path.modes import scattered_force, tracked_mode
from fdshell.path.newton import Equilibrium, Newton
from fdshell.path.points import Point, lagrange, sag
from fdshell.structure import State, Structure

# Steps are lengths in the metric, where 1 is about the way to first yield. The fineness scales them.
FIRST_STEP = 0.5
_LONGEST_STEP = 0.5  # as a share of the path so far
_MOST_GROWTH = 2.0  # from one step to the next. The two-step flow rule is stable up to 2.41.
_MOST_CUT = 0.3  # A step that finds no equilibrium is cut to this share.
# What one step aims for. studies/step_error.py measures the error that they leave.
_AIMED_TURN = 0.3  # the predictor's error, over the step
_AIMED_SAG = 0.01  # of the load from its chord, over the load at first yield
_AIMED_LOSS = 0.7  # of the logarithm of the softest mode's stiffness: a flaw may double in one step
# A yielding wall can stay soft for long, and a flaw grows all the while, with the rise of the load over the softness.
_AIMED_RISE = 0.25
_FALSE_FALL = 1e-3  # of the load. Between two stable points, a larger fall has passed a peak unseen.
_WORST = 2.5  # A step that is so many times too long is taken again.
_NEGLIGIBLE_SOFTNESS = 0.02  # Without it, steps would never reach the critical point.
_NEGLIGIBLE_STEP = 0.1  # So short a step may turn as sharply as it likes.
_TINY_STEP = 1e-3  # Over so short a step, a loss of stiffness only means that a softer mode has been found.
_SMOOTH = 0.03  # Below this error of the predictor no new yielding bends the path, and a parabola beats a line.
_FRESH_MODES = 0.3  # the share of all modes in each search for the softest, so that a new one can take over
_STATES_KEPT = 6  # with their material state, which takes most of the memory


class NoEquilibriumError(Exception):
    """Not even the start of the path could be found."""


class Path:
    """A list of equilibria, from zero load factor. It starts from `start`, or from the unloaded structure."""

    def __init__(
        self,
        structure: Structure,
        fineness: float = 1.0,
        start: State | None = None,
        on_step: Callable[[Point], None] | None = None,
    ) -> None:
        self.structure, self.fineness, self.on_step = structure, fineness, on_step
        self.newton, self.control = Newton(structure, fineness), LoadControl()
        self._origin = base = start or structure.unloaded()
        state = structure.evaluate(base.displacement, 0.0, base) if start else base
        response = self.newton.refactor(state).response
        scale = 1 / structure.strain_used(response)
        self.metric = Metric(structure.slopes, state.load, scale * abs(float(state.load @ response)), scale)
        self.scatter = scattered_force(structure)
        self.mode = tracked_mode(structure, tracked_mode(structure, self.scatter).geometric_force)
        self._first_stiffness = self.mode.stiffness
        found = self.newton.balance(base, state, self.metric)
        if found is None or found.negative_pivots:
            raise NoEquilibriumError
        self.points = [Point(found.state, 0.0, 0.0, 0.0, 0, float(state.load @ response), 1.0)]
        self.set_off(response, 1.0)

    @property
    def last(self) -> Point:
        return self.points[-1]

    def set_off(self, response: Floats, sign: float) -> None:
        """Begin again at a corner, along the `response` to a load of this sign."""
        self.last.slope = sign / self.metric.length(response)
        self._tangent: Floats | None = self.last.slope * response
        self.step = FIRST_STEP * min(self.fineness, 1.0)

    def predict(self, step: float) -> tuple[Floats, float]:
        last = self.last
        if self._tangent is not None:
            return last.state.displacement + step * self._tangent, last.load_factor + step * last.slope
        return lagrange(self.points[-3 if last.predictor_error < _SMOOTH else -2 :], last.position + step)

    def attempt(self, target: float = math.inf) -> tuple[Point, bool] | None:
        """The next equilibrium, and whether it is at the control's `target`. If the step fails, it is shortened."""
        last, control, step = self.last, self.control, self.step
        guess, start = self.predict(step), control.at(last.state)
        advance = control.value(*guess) - start
        if landing := start + (1 + _NEGLIGIBLE_STEP) * advance >= target:  # That leaves no sliver of a step.
            share = (target - start) / advance
            step *= share
            guess = (
                (1 - share) * last.state.displacement + share * guess[0],
                (1 - share) * last.load_factor + share * guess[1],
            )
        onward = control.plane(self.metric, guess[0] - last.state.displacement)
        flow = flow_share(step, last.step) if self._tangent is None and math.isfinite(last.predictor_error) else 0.0
        base = _gone_on(self.structure, last.state, self.points[-2].state, flow) if flow else last.state
        reach = max(step, _NEGLIGIBLE_STEP**2 * 2 * self.fineness)  # The last point is not exact either.
        found = self.newton.correct(base, *guess, control.plane_of_target if landing else onward, self.metric, reach)
        excess, self.tried = math.inf, step
        # Where a prescribed travel turns back, the predictor does too. That would retrace the path.
        advances = found and float(onward.dot(found.state.displacement - last.state.displacement)) > 0
        if found and (landing or (advances and control.at(found.state) < target)):
            if found.negative_pivots and not last.negative_pivots:
                # Even near equilibrium a thin wall can have false membrane stresses, so its own tangent must confirm.
                found = self.newton.refactor(found.state)
            point = self.point_at(found, onward)
            missed = self.metric.length(found.state.displacement - guess[0])
            point.predictor_error = missed / (point.step + _NEGLIGIBLE_STEP * self.fineness)
            point.repeated_flow = flow
            if (excess := self._excess(point)) <= _WORST:
                longest = _LONGEST_STEP * self.fineness * max(point.position, 1.0)
                self.step = min(min(point.step, step) / max(excess, 1 / _MOST_GROWTH), longest)
                return point, landing
        self.step = step * max(1 / excess, _MOST_CUT)
        self.newton.forget()
        return None

    def _excess(self, point: Point) -> float:
        """The length of the step to this point, over the length that it should have had."""
        last, direction = self.last, self.control.direction
        fall = direction * (last.load_factor - point.load_factor) / self.metric.load_factor
        unloads = direction * point.slope < 0 or (fall > _FALSE_FALL and not last.negative_pivots)
        if unloads and not point.negative_pivots:  # Elastic unloading is always there, and is never the way on.
            return math.inf
        turn, bend = point.predictor_error / _AIMED_TURN, sag(last, point) / (_AIMED_SAG * self.metric.load_factor)
        loss = 0.0
        if last.softness is not None and point.softness is not None:
            before, after = last.softness + _NEGLIGIBLE_SOFTNESS, point.softness + _NEGLIGIBLE_SOFTNESS
            loss = math.log(before / after) / _AIMED_LOSS * point.step / (point.step + _TINY_STEP * self.fineness)
            rise = -fall / (before + after) * 2 / _AIMED_RISE
            if rise > loss and self.structure.has_yielded(point.state):
                loss = rise
        return max(turn, math.sqrt(bend), loss) / self.fineness

    def point_at(self, found: Equilibrium, onward: Floats | None = None) -> Point:
        """The next point, for an equilibrium whose tangent is the one last factored."""
        last, (state, negative_pivots, response) = self.last, found
        increment = state.displacement - last.state.displacement
        step = self.metric.length(increment) or math.ulp(1.0)
        onward = self.control.plane(self.metric, increment) if onward is None else onward
        slope = math.copysign(1 / self.metric.length(response), float(onward.dot(response)))
        point = Point(state, last.position + step, step, slope, negative_pivots, float(state.load.dot(response)))
        if not negative_pivots:
            self.mode = tracked_mode(self.structure, self.mode.geometric_force + _FRESH_MODES * self.scatter)
            point.softness = max(self.mode.stiffness / self._first_stiffness, 0.0)
        return point

    def accept(self, point: Point) -> None:
        self.points.append(point)
        self._tangent = None
        if len(self.points) > _STATES_KEPT:
            old = self.points[-_STATES_KEPT - 1]
            old.state = State(old.state.displacement, old.load_factor, *(old.state.load[:0],) * 2, None, None)
        if self.on_step:
            self.on_step(point)

    def state_at(self, index: int) -> State:
        """With its material state, which is found again if it has been dropped."""
        if (state := self.points[index].state).memory is None:
            *_, state = self.states(self.structure, self._origin, index + 1)
        return state

    def state_at_load(self, load_factor: float) -> State:
        """Where the load factor first has this value, between two points."""
        above = next((at for at, each in enumerate(self.points) if at and each.load_factor >= load_factor), -1)
        low, high = self.points[above - 1 :][:2]
        share = (load_factor - low.load_factor) / (high.load_factor - low.load_factor)
        displacement = (1 - share) * low.state.displacement + share * high.state.displacement
        return self.structure.evaluate(displacement, load_factor, self.state_at((above - 1) % len(self.points)))

    def states(
        self, structure: Structure, origin: State, count: int, lift: Callable[[Floats], Floats] = lambda same: same
    ) -> Iterator[State]:
        """The states of a structure that is taken through the first `count` points. That needs no iteration."""
        before = state = origin
        for point in self.points[:count]:
            base = _gone_on(structure, state, before, point.repeated_flow) if point.repeated_flow else state
            before, state = state, structure.evaluate(lift(point.state.displacement), point.load_factor, base)
            yield state

    def replayed(self, structure: Structure, start: State | None, lift: Callable[[Floats], Floats]) -> "Path":
        """The same path on a structure with more freedom. `lift` maps the displacements to its unknowns."""
        other = Path(structure, self.fineness, start)
        other.points, states = [], self.states(structure, other._origin, len(self.points), lift)
        for point, state in zip(self.points, states, strict=True):
            other.accept(replace(point, state=state, softness=None))
        other.step, other.on_step, other.control.direction = self.step, self.on_step, self.control.direction
        other._tangent = None if self._tangent is None else lift(self._tangent)
        other.newton.forget()
        return other


def _gone_on(structure: Structure, state: State, before: State, share: float) -> State:
    """The state, with this share of its last plastic flow repeated. That makes the next step second order."""
    memory = structure.extrapolated(state.memory, before.memory, share)
    return State(state.displacement, state.load_factor, state.residual, state.load, memory, state.base_memory)
