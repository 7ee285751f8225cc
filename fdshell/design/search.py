"""The search for a light wall that carries its loads. Each trial may cost minutes, so all strakes change at once.

Membrane theory says how well each strake is used. A trial corrects that for the strake in which the wall fails, and
by analogy for the others. Once a wall passes, the strakes with most to spare are tried thinner, several together.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats

Wall = tuple[int, ...]  # the number of each part's plate; a part is a strake, or several that share a thickness

_RATIO = 1.01  # between plates, if there is no step
_POWER = 1.3  # of the thickness in the strength: 1 in yield, 2 to 2.5 in elastic buckling
_AIM = 0.995  # of the highest utilisation that passes
_LEAST_SHARE = 0.1  # of the thickest strake, in a first guess: membrane theory would leave an unloaded one nothing
_BLIND_STEP = 1.3  # on the utilisations, after a wall that has none
_ROUNDS = 8  # of the fixed point that finds the thickness for a utilisation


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
    """One wall under all loads. `utilisation` is None without an answer, and infinite if held loads are too much.

    `part` is the one in which it fails, if that is known. `parts` has the utilisation of each, if a rule gives that.
    """

    passes: bool
    utilisation: float | None
    error: float = 0.0
    part: int | None = None
    status: str = "ok"
    parts: Sequence[float] = ()

    @property
    def is_finite(self) -> bool:
        return 0 < (self.utilisation or 0.0) < math.inf


class NoWall(Exception):
    """The arguments are the last wall, and its trial."""


@dataclass
class Search:
    """`ranges` are each part's plates, from the bottom up. `estimate` gives rough utilisations for some thicknesses.

    It tries up to `most_walls` if one of them passes, and gives up after `patience` that have no answer.
    `failures` holds for a part the thickest plate with which it was blamed, and that trial.
    """

    plates: Plates
    ranges: Sequence[range]
    estimate: Callable[[Floats], Floats]
    judge: Callable[[Wall], Trial]
    thin_upward: bool
    most_walls: float
    patience: float
    trials: dict[Wall, Trial] = field(default_factory=dict)
    failures: dict[int, tuple[int, Trial]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._correction = np.ones(len(self.ranges))
        self._has_governed = np.zeros(len(self.ranges), dtype=bool)
        self._aim = _AIM

    def lightest(self, sizes: Sequence[float]) -> Wall:
        """`sizes` are thicknesses to start the estimate from."""
        best = self._first_to_pass(self._estimated(np.array(sizes)))
        while len(self.trials) < self.most_walls and (wall := self._thinner(best)) != best:
            if (trial := self._tried(wall)).passes:
                best = wall
            else:
                self._blame(wall, best, trial)
        return best

    def is_held_from_above(self, wall: Wall, part: int) -> bool:
        return self.thin_upward and wall[part] <= max(wall[part + 1 :], default=-math.inf)

    def _first_to_pass(self, wall: Wall) -> Wall:
        thickest = tuple(own[-1] for own in self.ranges)
        while not (trial := self._tried(wall)).passes:
            unanswered = sum(each.utilisation is None for each in self.trials.values())
            if wall == thickest or unanswered >= self.patience:
                raise NoWall(wall, trial)
            if len(wall) == 1:
                self.failures[0] = wall[0], trial
            # Every further failure widens the margin, so that a search which learns nothing still ends soon.
            margin = 1 + 0.01 * (2 ** max(len(self.trials) - 2, 0) - 1)
            thicker = self._allowed(np.maximum(self._estimated(self._sizes(wall), margin), wall))
            local = self._allowed([n + (trial.part == part) for part, n in enumerate(wall)])
            wall = next(each for each in (thicker, local, self._allowed(np.add(wall, 1))) if each != wall)
        return wall

    def _thinner(self, best: Wall) -> Wall:
        """By the estimate or, where that finds nothing, the half of the parts with most to spare a step thinner."""
        floors = [self.failures[p][0] + 1 if p in self.failures else own[0] for p, own in enumerate(self.ranges)]
        halfway = [(floor + own) // 2 for floor, own in zip(floors, best, strict=True)]
        estimated = self._estimated(self._sizes(best))
        aimed = [
            middle if part in self.failures and number < floor - 1 else max(number, floor)
            for part, (number, floor, middle) in enumerate(zip(estimated, floors, halfway, strict=True))
        ]
        wall = self._allowed(np.minimum(aimed, best))
        if wall != best:
            return wall
        stepped = self._allowed(np.maximum(np.subtract(best, 1), floors))
        used = self._correction * self.estimate(self._sizes(stepped))
        free = sorted((part for part in range(len(best)) if stepped[part] < best[part]), key=used.__getitem__)
        for number in range(math.ceil(len(free) / 2), len(free) + 1):
            if (wall := self._allowed([n - (part in free[:number]) for part, n in enumerate(best)])) != best:
                return wall
        return best

    def _blame(self, wall: Wall, best: Wall, trial: Trial) -> None:
        """The thinned part in which it fails, or the nearest to that. If no place is known, the most used."""
        thinned = [part for part in range(len(wall)) if wall[part] < best[part]]
        used = self._correction * self.estimate(self._sizes(wall))
        part = min(thinned, key=lambda part: -used[part] if trial.part is None else abs(part - trial.part))
        self.failures[part] = wall[part], trial

    def _tried(self, wall: Wall) -> Trial:
        if wall not in self.trials:
            self.trials[wall] = self.judge(wall)
        trial, rough = self.trials[wall], np.maximum(self.estimate(self._sizes(wall)), 1e-12)
        if trial.parts:
            self._correction = np.array(trial.parts) / rough
        elif trial.is_finite:
            utilisation, self._aim = trial.utilisation or 0.0, _AIM - trial.error
            known = np.minimum(self._correction, utilisation / rough)
            self._correction = np.where(self._has_governed, known, utilisation / rough.max())
            if trial.part is not None:
                self._correction[trial.part], self._has_governed[trial.part] = utilisation / rough[trial.part], True
        elif not trial.passes and not any(each.passes for each in self.trials.values()):
            self._correction = np.full(len(wall), _BLIND_STEP / rough.max())
        return trial

    def _estimated(self, sizes: Floats, margin: float = 1.0) -> Wall:
        least, most = (self._sizes([own[end] for own in self.ranges]) for end in (0, -1))
        sizes = np.clip(sizes, least, most)
        for _ in range(_ROUNDS):
            needed = sizes * (margin * self._correction * self.estimate(sizes) / self._aim) ** (0.8 / _POWER)
            sizes = np.clip(np.maximum(needed, _LEAST_SHARE * needed.max()), least, most)
        return self._allowed([self.plates.at_least(size) for size in sizes])

    def _allowed(self, numbers: Sequence[int] | np.ndarray) -> Wall:
        if self.thin_upward:
            numbers = np.maximum.accumulate(np.array(numbers)[::-1])[::-1]
        return tuple(int(min(max(n, own[0]), own[-1])) for n, own in zip(numbers, self.ranges, strict=True))

    def _sizes(self, wall: Sequence[int]) -> Floats:
        return np.array([self.plates.thickness(number) for number in wall])
