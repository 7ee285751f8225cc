"""A path on which the travel of the load is prescribed, and may reverse. The load factor is the result."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

from fdshell.cpu.compiled import Floats
from fdshell.materials.extrapolation import flow_share
from fdshell.path.metric import Metric
from fdshell.path.predictor import lagrange
from fdshell.path.settling import Restrained, settle
from fdshell.structure import State, Structure

# Steps count in the metric's stroke, which is about the travel to first yield, and loads in the load there.
_FIRST_STEP = 0.6
_SHORTEST = 0.002
_AIMED_SAG = 0.005  # how far the load may lie from the straight line between two stations
_AIMED_MISS = 0.1  # of the predictor, as a share of the step's length plus _SMALL_BUCKLE
_SMALL_BUCKLE = 2.0
_WORST = 2.5  # multiple of those aims at which a step is taken again
_NOISY_MISS = 0.2  # after which a parabola would predict worse than a line
_LOCATED = 0.01  # how closely an instability is located, as a share of the travel since the last reversal
_JUMP = 0.01  # a fall of the load in one such step
# Newton's method ends on two corrections in a row with one tangent, as shares of the step's length plus _FLOOR.
_NEARLY_CONVERGED, _CONVERGED, _FLOOR = 0.15, 0.01, 0.25
_MOST_ITERATIONS = 10
_MOST_ATTEMPTS = 5000  # on the way to one target

Outcome = Literal["reached", "deformation", "hidden", "failed"]
Event = Literal["bifurcation", "jump"]


class Station(NamedTuple):
    """A stable equilibrium. It keeps no material memory, since a long history has thousands."""

    travel: float
    displacement: Floats
    load_factor: float
    range_used: float
    flow_share: float = 0.0  # of the step before, which the step to here began with
    event: Event | None = None  # how the step to here left the old path


class _Step(NamedTuple):
    state: State  # only a guess if the error is above _WORST
    stable: bool
    stiffness: float  # the slope of the load factor against the travel
    error: float  # 1 for a step that is as long as it should be; it goes as the square of the step
    miss: float = math.inf


class DrivenPath:
    """Starts from the equilibrium `start`. Travel is the product of the load pattern and the displacement since then.

    Peaks are located to the share `precision` of the load, and `fineness` scales every step.
    """

    def __init__(self, structure: Structure, start: State, metric: Metric, precision: float, fineness: float) -> None:
        self.structure, self.metric, self.precision, self.fineness = structure, metric, precision, fineness
        self.stroke = float(start.load @ start.load) / float(metric.movement @ start.load)
        self.state = self.lowest = self.highest = start  # the last, and those with the extreme load factors
        self.beyond: State | None = None  # where `stable_elsewhere` failed
        self.stations = [Station(0.0, start.displacement, start.load_factor, structure.range_used(start))]
        self._memory_before = start.memory
        self._direction = self._step = self._turned_at = self._miss = 0.0
        self._restart(start)
        self.flexibility = 1 / self._stiffness  # the travel for a unit of load factor, at the start

    def advance(
        self,
        target: float,
        most_range: float = 1.0,
        stable_elsewhere: Callable[[State], bool] | None = None,
        on_step: Callable[[], None] | None = None,
    ) -> Outcome:
        """Go to the travel `target`, unless `most_range` of the theory's range, or `stable_elsewhere`, ends first."""
        barrier = math.inf  # the way left to where an attempt was unstable, or passed a peak
        for _ in range(_MOST_ATTEMPTS):
            last = self.stations[-1]
            left = (target - last.travel) / self.stroke
            if abs(left) < 1e-9:
                return "reached"
            if last.range_used >= most_range:
                return "deformation"
            if left * self._direction <= 0:
                self._turn(math.copysign(1.0, left))
            count = max(1, math.ceil(abs(left) / min(self._step, barrier) - 0.1))
            step, travel = abs(left) / count, target - (target - last.travel) * (count - 1) / count
            shortest = _SHORTEST * self.fineness

            found = self._attempt(travel)
            if found.error > _WORST and step > 1.2 * shortest:
                self._step = max(step * max(0.1, 0.9 / math.sqrt(found.error)), shortest)
                continue
            if (used := self.structure.range_used(found.state)) > 1.005 * most_range and step > 1.2 * shortest:
                share = (1.002 * most_range - last.range_used) / (used - last.range_used)
                self._step = max(step * min(share, 0.9), shortest)
                continue
            hidden = found.stable and stable_elsewhere is not None and not stable_elsewhere(found.state)
            if step > 1.2 * shortest and not self._located(found, step, found.stable and not hidden):
                self._step, barrier = step / 2, step
                continue
            if hidden:
                self.beyond = found.state
                return "hidden"
            # A plastic increment makes its own tangent too soft. Hill's solid decides.
            if found.stable or (found.error <= _WORST and Restrained(self.structure, found.state, rate=True).stable):
                self._accept(travel, found.state, used)
                self._stiffness, self._miss = found.stiffness, found.miss
                growth = min(max(0.9 / math.sqrt(found.error + 1e-9), 0.6), 2.0 if found.stable else 1.0)
                self._step, barrier = max(step * growth, shortest), barrier - step if barrier > 1.1 * step else math.inf
            elif self._leave(travel, found.state):
                self._step, barrier = max(step, shortest), math.inf
            else:
                return "failed"
            if on_step:
                on_step()
        return "failed"

    def replayed(
        self, structure: Structure, start: State, metric: Metric, lift: Callable[[Floats], Floats]
    ) -> "DrivenPath":
        """The same path on a structure with more freedom, which needs no iteration to find."""
        other = DrivenPath(structure, start, metric, self.precision, self.fineness)
        for station in self.stations[1:]:
            other._begin(station.flow_share)
            state = structure.evaluate(lift(station.displacement), station.load_factor, other._base)
            other._accept(station.travel, state, station.range_used, station.event)
        other._direction, other._step, other._turned_at = self._direction, self._step, self._turned_at
        other._stiffness, other._smooth_from, other._tangent = self._stiffness, self._smooth_from, lift(self._tangent)
        return other

    def _turn(self, direction: float) -> None:
        """Set off the other way. A short way back along the last step, the wall unloads as it is about to."""
        last = self.stations[-1]
        if len(self.stations) > 1:
            back = self.stations[-2].displacement - last.displacement
            self._restart(self.structure.evaluate(last.displacement + 1e-3 * back, last.load_factor, self.state))
        self._direction, self._turned_at, self._step = direction, last.travel, _FIRST_STEP * self.fineness

    def _restart(self, state: State) -> None:
        """The path has a corner at its last station, so predict from the tangent at `state`."""
        tangent = Restrained(self.structure, state)
        self._tangent, self._stiffness = tangent.response / tangent.flexibility, 1 / tangent.flexibility
        self._smooth_from = len(self.stations) - 1  # the first station that the predictor may use

    def _begin(self, share: float) -> None:
        """Set the state that a step starts from."""
        memory = self.structure.extrapolated(self.state.memory, self._memory_before, share)
        self._base, self._share = _changed(self.state, self.state.displacement, self.state.load_factor, memory), share

    def _guess(self, travel: float) -> State:
        known = self.stations[max(self._smooth_from, len(self.stations) - (3 if self._miss < _NOISY_MISS else 2)) :]
        last, ahead = known[-1], travel - known[-1].travel
        if len(known) > 1:
            self._begin(flow_share(ahead, last.travel - known[-2].travel))
            guess = lagrange(known, [station.travel for station in known], travel)  # type: ignore[arg-type]
        else:
            self._begin(0.0)
            guess = last.displacement + ahead * self._tangent, last.load_factor + ahead * self._stiffness
        return self.structure.evaluate(*guess, self._base)

    def _attempt(self, travel: float) -> _Step:
        """One step by Newton's method, to an equilibrium that may be unstable.

        Cycles magnify what a step leaves unbalanced. Held to the same accuracy, `newton.Newton` took 1.2 to 1.7 times
        as long on six histories, and with its own tolerance the last load of a cyclic one drifted by 2 %.
        """
        last, metric, scale = self.stations[-1], self.metric, self.fineness**2
        guess = state = self._guess(travel)
        ahead, length = travel - last.travel, metric.length(guess.displacement - last.displacement) + _FLOOR
        error = 6.0  # Without convergence, the step shrinks to about a third.
        for iteration in range(_MOST_ITERATIONS):
            tangent = Restrained(self.structure, state)
            move, load_change = tangent.correction(state.residual)
            stiffness, size = 1 / tangent.flexibility, metric.length(move) / length
            if not iteration and abs(load_change) > 10 * _AIMED_SAG * scale * metric.load_factor:
                # The guess went past a knee, which lies where the two tangents cross.
                share = 1 - abs(load_change / ((self._stiffness - stiffness) * ahead or math.inf))
                error = max(1.1 * _WORST, (0.9 / max(0.05, share)) ** 2)
                break
            if not size < (1 if iteration > 1 else 20):
                break
            if size > 1:
                move, load_change = move / size, load_change / size
            state = self.structure.evaluate(state.displacement + move, state.load_factor + load_change, self._base)
            if size > _NEARLY_CONVERGED:
                continue
            # The metric hardly sees the stretch of a fold, so a small correction can still leave a large residual.
            move, load_change = tangent.correction(state.residual)
            settled = abs(load_change) < self.precision * metric.load_factor
            if not (settled and metric.length(move) < _CONVERGED * min(self.fineness, 1) * length):
                continue
            # Too small a change to matter to the material, but the predictor would magnify it.
            state = _changed(state, state.displacement + move, state.load_factor + load_change, state.memory)
            # The curve lies in the triangle between its chord and its two tangents.
            rise = state.load_factor - last.load_factor
            before, after = abs(self._stiffness * ahead - rise), abs(stiffness * ahead - rise)
            sag = before * after / (before + after or 1.0) / metric.load_factor
            miss = metric.length(state.displacement - guess.displacement)
            error = max(sag / _AIMED_SAG, miss / (length + _SMALL_BUCKLE) / _AIMED_MISS) / scale
            if error <= _WORST:
                return _Step(state, tangent.stable, stiffness, error, miss / length)
            break
        return _Step(guess, False, self._stiffness, error)

    def _located(self, found: _Step, step: float, stable: bool) -> bool:
        """Whether the step is short enough for the peak or the instability that it may hold."""
        last, travel = self.stations[-1], step * self.stroke
        allowed = self.precision * max(abs(last.load_factor), 0.1 * self.metric.load_factor)
        if not stable:
            since = abs(last.travel - self._turned_at) / self.stroke
            return step <= _LOCATED * self.fineness * max(since, 1.0) and self._stiffness * travel <= allowed
        if not self._stiffness > 0 > found.stiffness:
            return True
        # The peak lies below the two tangents; on a parabola, halfway to where they cross.
        rise = self._direction * (found.state.load_factor - last.load_factor)
        crossing = self._stiffness * (rise - found.stiffness * travel) / (self._stiffness - found.stiffness)
        return crossing - max(rise, 0.0) <= 2 * allowed

    def _leave(self, travel: float, unstable: State) -> bool:
        """Settle from an unstable state, onto a branch or after a jump."""
        structure, last = self.structure, self.stations[-1]
        reach = max(self.metric.length(unstable.displacement - last.displacement), 0.05)
        if (state := settle(structure, self.metric, self._base, unstable, reach)) is None:
            return False
        event: Event | None = None
        if self._direction * (last.load_factor - state.load_factor) > _JUMP * self.metric.load_factor:
            event = "jump"
        elif not Restrained(structure, unstable, rate=True).stable and Restrained(structure, state).stable:
            # Just after a switch, Newton's method can fall back onto the old path.
            event = None if any(station.event for station in self.stations[-4:]) else "bifurcation"
        self._accept(travel, state, structure.range_used(state), event)
        self._restart(state)
        return True

    def _accept(self, travel: float, state: State, used: float, event: Event | None = None) -> None:
        self._memory_before, self.state = self.state.memory, state
        if state.load_factor > self.highest.load_factor:
            self.highest = state
        if state.load_factor < self.lowest.load_factor:
            self.lowest = state
        self.stations.append(Station(travel, state.displacement, state.load_factor, used, self._share, event))


def _changed(state: State, displacement: Floats, load_factor: float, memory: Floats) -> State:
    return State(displacement, load_factor, state.residual, state.load, memory, state.base_memory)
