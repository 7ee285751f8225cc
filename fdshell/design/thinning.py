"""The search for a wall that carries its loads, and no longer does if any one of its plates is a step thinner.

It knows a wall only by its trials. Each may cost minutes, so none is made twice, and each is aimed by the earlier ones.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

Wall = tuple[int, ...]  # the number of each part's plate; a part is a strake, or several that share a thickness

_RATIO = 1.01  # between plates, if there is no step
_AIM, _NEAR = 0.97, 0.9  # utilisations: what scaling the whole wall aims for, and settles for
_POWERS = 0.8, 1.3, 2.5  # of the thickness in the strength: least, usual and most
_FIRST_JUMP, _LONGEST_JUMP = 1.04, 1.5
_AIMED_TRIALS = 3  # of one plate, before bisection takes over


@dataclass(frozen=True)
class Plates:
    """The thicknesses on offer, numbered: the multiples of `step`, or else about 1 % apart.

    >>> [Plates(0.1).thickness(Plates(0.1).at_least(size)) for size in (0.3, 0.31)], Plates().thickness(250)
    ([0.3, 0.4], 12.0)
    """

    step: float | None = None

    def thickness(self, number: int) -> float:
        return float(f"{number * self.step:.10g}" if self.step else f"{_RATIO**number:.3g}")

    def at_least(self, size: float) -> int:
        number = math.floor(size / self.step if self.step else math.log(size, _RATIO)) - 1
        return next(each for each in count(number) if self.thickness(each) >= size * (1 - 1e-9))


class Trial(NamedTuple):
    """One wall under one load. `utilisation` is None without an answer, and infinite if held loads are too much.

    `part` is the one in which it fails, if that is known.
    """

    passes: bool
    utilisation: float | None
    error: float = 0.0
    part: int | None = None
    status: str = "ok"

    @property
    def fails_clearly(self) -> bool:
        return (self.utilisation or 0.0) > 1 + 2 * self.error

    @property
    def is_finite(self) -> bool:
        return 0 < (self.utilisation or 0.0) < math.inf


Judge = Callable[[Wall, list[int]], list[Trial]]


class NoWall(Exception):
    """The arguments are the last wall, and its worst trial."""


@dataclass
class Search:
    """`suspects` lists for each part the loads likely to govern it, the likeliest first. `ranges` are its plates.

    `judge` tries a wall under some of the `loads`. `comparable` says if one of two walls must be the weaker for being
    thinner throughout. The search gives up after `patience` walls in a row that have no answer.
    """

    plates: Plates
    ranges: Sequence[range]
    loads: int
    suspects: Sequence[Sequence[int]]
    judge: Judge
    comparable: Callable[[Wall, Wall], bool]
    patience: float
    trials: dict[tuple[Wall, int], Trial] = field(default_factory=dict)
    settled: int = 0  # parts, for progress
    _rough: dict[tuple[Wall, int], Trial] = field(default_factory=dict)  # the clear failures of a rough search
    _surprises: list[int] = field(default_factory=list)  # loads that failed where they were not suspected

    def thinnest(self, sizes: Sequence[float], rough_judge: Judge | None = None) -> Wall:
        """From a first guess at each part's thickness. The answer has passed under every load.

        A cheaper `rough_judge` does most of the work, but only its clear failures count in the end.
        """
        exact, self.judge = self.judge, rough_judge or self.judge
        try:
            wall = self._thinned(self._scaled(sizes), lenient=True)
        except NoWall as refusal:
            wall, trial = refusal.args
            if not trial.is_finite or trial.fails_clearly:
                raise
        if rough_judge:
            self._rough = {key: trial for key, trial in self.trials.items() if trial.fails_clearly}
            self.judge, self.trials = exact, {}
        while True:
            carrying = self._repaired(wall)
            if (wall := self._thinned(carrying, lenient=False)) == carrying:
                return wall

    def failure_below(self, wall: Wall, part: int, lenient: bool = False) -> tuple[int, Trial] | None:
        """The thickest of the part's thinner plates with which this wall is known not to pass.

        A wall that failed clearly with the other parts thicker is proof too.
        """
        found = []
        for (other, _), trial in (self._rough | self.trials).items():
            if trial.passes or other[part] >= wall[part] or (lenient and self._is_excused(trial, part)):
                continue
            thinner = _with(wall, part, other[part])
            clear = trial.fails_clearly and min(map(int.__sub__, other, thinner)) >= 0
            if other == thinner or (clear and self.comparable(other, thinner)):
                found.append((other[part], trial))
        return max(found, key=lambda each: (each[0], _severity(each[1])), default=None)

    def _worst(self, wall: Wall, loads: Sequence[int]) -> Trial:
        if new := [load for load in loads if (wall, load) not in self.trials]:
            self.trials |= zip(((wall, load) for load in new), self.judge(wall, new), strict=True)
        return max((self.trials[wall, load] for load in loads), key=_severity)

    def _rounded(self, sizes: Sequence[float]) -> Wall:
        numbers = map(self.plates.at_least, sizes)
        return tuple(min(max(number, own[0]), own[-1]) for number, own in zip(numbers, self.ranges, strict=True))

    def _scaled(self, sizes: Sequence[float]) -> Wall:
        """In the proportions of the guess, and with little to spare under the suspected loads."""
        loads = sorted({load for own in self.suspects for load in own})
        scale, failed, passed, growth, unanswered = 1.0, 0.0, math.inf, 1.02, 0
        points: list[tuple[float, float]] = []
        while True:
            trial = self._worst(wall := self._rounded([scale * size for size in sizes]), loads)
            points += [(scale, trial.utilisation or 0.0)] * trial.is_finite
            aimed = scale * _change(points, scale, _AIM) if trial.is_finite else scale * 1.3 ** (1 - 2 * trial.passes)
            unanswered = unanswered + 1 if trial.utilisation is None else 0
            if trial.passes:
                passed = scale
                if (trial.utilisation or 0.0) > _NEAR or self._rounded([aimed * size for size in sizes]) == wall:
                    return wall
            elif passed == math.inf and (wall == self._thickest() or unanswered >= self.patience):
                raise NoWall(wall, trial)
            else:
                failed, aimed = scale, max(aimed, scale * growth)
                growth **= 2 if trial.is_finite else 1
            if passed < 1.1 * failed:
                return self._rounded([passed * size for size in sizes])
            scale = aimed if 1.01 * failed < aimed < passed / 1.01 else math.sqrt(failed * passed) or passed / 1.1

    def _thickest(self) -> Wall:
        return tuple(own[-1] for own in self.ranges)

    def _thinned(self, wall: Wall, lenient: bool) -> Wall:
        """The thinnest part first, as imperfections that are multiples of the thickness follow it."""
        for done, part in enumerate(sorted(range(len(wall)), key=wall.__getitem__), 1):
            wall = self._thinned_part(wall, part, lenient)
            self.settled = max(self.settled, done)
        return wall

    def _thinned_part(self, wall: Wall, part: int, lenient: bool) -> Wall:
        size, loads = self.plates.thickness, list(dict.fromkeys([*self.suspects[part], *self._surprises]))
        below, jump, high = self.ranges[part][0] - 1, _FIRST_JUMP, wall[part]
        low, failure = self.failure_below(wall, part, lenient) or (below, None)
        now = max(
            (self.trials[wall, load] for load in loads if (wall, load) in self.trials), default=None, key=_severity
        )
        known, aimed = [(high, now), (low, failure)], 0
        while high - low > 1:
            own = [(size(n), each) for n, each in known if each and each.is_finite and self._is_due_to(each, part)]
            if own and aimed < _AIMED_TRIALS:
                aimed += 1
                points = [(thickness, each.utilisation or 0.0) for thickness, each in own]
                number = self.plates.at_least(size(high) * _change(points, size(high), 1 - own[-1][1].error))
            elif low > below:
                number = (low + high) // 2
            else:
                number, jump = self.plates.at_least(size(high) / jump), min(jump**2, _LONGEST_JUMP)
            number = min(max(number, low + 1), high - 1)
            for some in (loads[:1], loads):  # One failure is enough.
                trial = self._worst(_with(wall, part, number), some)
                if not (carried := trial.passes or (lenient and self._is_excused(trial, part))):
                    break
            low, high = (low, number) if carried else (number, high)
            known.append((number, trial))
        return _with(wall, part, high)

    def _is_due_to(self, trial: Trial, part: int) -> bool:
        return len(self.ranges) == 1 or trial.part == part or not (trial.passes or self._is_excused(trial, part))

    def _is_excused(self, trial: Trial, part: int) -> bool:
        """Another part with nothing to spare is tipped over by any change. It must not keep this one thick."""
        return trial.part not in (None, part) and (trial.utilisation or math.inf) <= 1 + trial.error

    def _repaired(self, wall: Wall) -> Wall:
        """Thickened where it fails, until it passes under every load."""
        for attempt in count():
            trial = self._worst(wall, range(self.loads))
            if trial.passes:
                break
            failing = [load for load in range(self.loads) if not self.trials[wall, load].passes]
            self._surprises = list(dict.fromkeys([*self._surprises, *failing]))
            if wall == self._thickest() or (trial.utilisation is None and attempt + 1 >= self.patience):
                raise NoWall(wall, trial)
            change = _change([(1.0, trial.utilisation or 0.0)], 1.0, 1 - trial.error) if trial.is_finite else 1.05
            thicker = self._rounded(
                [max(change, 1.001 ** (2 ** min(attempt, 9))) * self.plates.thickness(n) for n in wall]
            )
            local = trial.part is not None and thicker[trial.part] > wall[trial.part]
            wall = _with(wall, trial.part or 0, thicker[trial.part or 0]) if local else thicker
        return wall


def _with(wall: Wall, part: int, number: int) -> Wall:
    return (*wall[:part], number, *wall[part + 1 :])


def _severity(trial: Trial) -> tuple[bool, float]:
    return not trial.passes, trial.utilisation or 0.0


def _change(points: Sequence[tuple[float, float]], size: float, aim: float) -> float:
    """The factor on `size` for a utilisation of `aim`, by a power law through the two (size, utilisation) nearest."""
    (near, utilisation), *others = sorted(points, key=lambda point: abs(math.log(point[1] / aim)))
    least, power, most = _POWERS
    if others and others[0][0] != near:
        power = min(max(math.log(others[0][1] / utilisation) / math.log(near / others[0][0]), least), most)
    return float(min(max(near * (utilisation / aim) ** (1 / power) / size, 0.4), 4.0))
