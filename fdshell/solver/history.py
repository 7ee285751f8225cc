"""A prescribed history, on grids refined until they agree."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.model.problem import Problem
from fdshell.path.driven import DrivenPath, Outcome
from fdshell.path.steps import Path
from fdshell.shell.grading import EVEN
from fdshell.shell.grid import Symmetry
from fdshell.solver.convergence import refine
from fdshell.solver.ladder import Level, Progress
from fdshell.solver.levels import RATIO
from fdshell.solver.solution import Solution
from fdshell.structure import State

# The loops may differ by this multiple of the tolerance. Past a peak they converge slowly, and get fewer grids.
LOOP_TOLERANCES = 3.0
_MOST_GRIDS_FOR_LOOPS = 3
_JUMP_SLACK = 0.02  # of the way so far
_CYCLIC_STEP = 0.7  # Each stroke magnifies the error in the buckle that the last one left.
# A folding wall leaves the 2-D shell's range early, and its load then drifts low. It goes on, with a warning, so far.
SHELL_OVERRUN = 2.5


def stops_of(turning_points: tuple[float, ...]) -> list[tuple[float, bool]]:
    """Where the path must have a point, and whether a cycle ends there.

    A cycle ends where the deformation, going its first way again, is nearest to zero.

    >>> stops_of((2.0, -2.0, 3.0, 1.0, 4.0))
    [(2.0, False), (-2.0, False), (0.0, True), (3.0, False), (1.0, True), (4.0, True)]
    """
    stops: list[tuple[float, bool]] = []
    first, returned = math.copysign(1.0, next(filter(None, turning_points))), False
    legs = [(start, end) for start, end in pairwise((0.0, *turning_points)) if start != end]
    for (start, end), (_, following) in zip(legs, [*legs[1:], (0.0, legs[-1][0])], strict=True):
        if first * (end - start) < 0:
            returned = True
        elif returned and first * start >= 0:
            stops[-1], returned = (start, True), False
        elif returned and first * end > 0:
            stops.append((0.0, True))
            returned = False
        elif returned and first * (following - end) < 0:
            stops.append((end, True))
            returned = False
            continue
        stops.append((end, False))
    return [*stops[:-1], (stops[-1][0], True)]


@dataclass
class HistorySolution(Solution):
    """Follows a history on one grid. `reached` holds the point at each stop, and `cycle_ends` those that end one."""

    outcome: Outcome = "failed"
    reached: list[int] = field(default_factory=list)
    cycle_ends: list[int] = field(default_factory=list)
    released_at: int | None = None  # the point after which the wall lost the symmetry that it began with

    def follow(self, progress: Callable[[float], None]) -> None:
        problem, history = self.problem, self.problem.case.history
        assert history is not None
        structure = self._structure(problem.symmetry)
        self._preload = self._apply_held_loads(structure.grid)
        start = Path(structure, self.fineness, self._preload[-1] if self._preload else None)
        self.driven = DrivenPath(structure, start.last.state, start.metric, self.precision, self.fineness)
        hidden = self.hidden(structure)

        loads = problem.growing
        unit = loads.shear or loads.moment * math.pi / 180 or loads.force * problem.shell.length
        stops = stops_of(history.turning_points)
        whole = unit * sum(abs(end - begin) for begin, end in pairwise([0.0, *(value for value, _ in stops)]))
        done, most_range = 0.0, SHELL_OVERRUN if problem.case.analysis.theory == "shell" else 1.0

        def on_step() -> None:
            nonlocal done
            done += abs(self.driven.stations[-1].travel - self.driven.stations[-2].travel)
            progress(min(done / whole, 1.0))

        for value, ends_cycle in stops:
            self.outcome = self.driven.advance(unit * value, most_range, hidden.stable if hidden else None, on_step)
            if hidden and self.driven.beyond and (needed := hidden.needed_symmetry(self.driven.beyond)):
                # The wall is now free to turn its lobes about the axis, which a further test would take for buckling.
                self._give_up_symmetry(needed)
                hidden = None
                self.outcome = self.driven.advance(unit * value, most_range, None, on_step)
            if self.outcome != "reached":
                break
            self.reached.append(len(self.driven.stations) - 1)
            self.cycle_ends += self.reached[-1:] * ends_cycle

    def _give_up_symmetry(self, symmetry: Symmetry) -> None:
        structure, held, lifted = self._with_room_for(symmetry)
        state = structure.evaluate(lifted(self.driven.stations[0].displacement), 0.0, held or structure.unloaded())
        metric = Path(structure, self.fineness, state).metric
        self.released_at = len(self.driven.stations) - 1
        self.driven = self.driven.replayed(structure, state, metric, lifted)

    @property
    def load_factors(self) -> Floats:
        return np.array([station.load_factor for station in self.driven.stations])

    @property
    def way(self) -> Floats:
        """The travel up to each point, both ways together."""
        return np.cumsum(abs(np.diff([station.travel for station in self.driven.stations], prepend=0.0)))

    def strokes(self, start: int, end: int) -> slice:
        """The points of a cycle's whole stroke forward, from the reversal before `start`, and of its stroke back."""
        steps = np.diff([station.travel for station in self.driven.stations[: end + 1]])
        reversals = np.flatnonzero(steps * steps[0] < 0) + 1
        earlier = reversals[reversals <= start]
        return slice(earlier.max(initial=0), (reversals[-1] if len(reversals) > len(earlier) else end) + 1)

    @property
    def strongest(self) -> State:
        """With the largest moment, shear or compression; the largest tension if there is no compression."""
        lowest, highest = self.driven.lowest, self.driven.highest
        weight = 1e-6 if self.problem.growing.force else 1.0
        return lowest if -weight * lowest.load_factor > highest.load_factor else highest

    @property
    def load_factor(self) -> float | None:
        return self.strongest.load_factor if self.outcome in ("reached", "deformation") else None


def refine_history(problem: Problem, solutions: list[HistorySolution], report: Progress) -> tuple[float, float]:
    """Follow it on finer and finer grids, and return the errors of the strength and the loops; 1 if unknown."""
    analysis, history = problem.case.analysis, problem.case.history
    assert history is not None
    legs = np.diff(history.turning_points, prepend=0.0)
    reverses = legs.min() < 0 < legs.max()

    def solve(problem: Problem, level: Level) -> HistorySolution:
        spacing = level.spacing
        if not history.shortening and (reverses or min(history.turning_points) < 0):
            spacing = replace(spacing, grading=EVEN)  # Both sides take their turn in compression.
        fineness = analysis.step * RATIO ** (1 - level.density) * (_CYCLIC_STEP if reverses else 1.0)
        solution = HistorySolution(problem, spacing, analysis.tolerance / 10, fineness)
        solution.follow(partial(level.tell, report))
        return solution

    def errors() -> tuple[float, float]:
        return _errors(*solutions[-2:]) if len(solutions) > 1 else (1.0, 1.0)

    def agree() -> bool:
        strength, loops = errors()
        loops_agree = loops <= LOOP_TOLERANCES * analysis.tolerance or len(solutions) >= _MOST_GRIDS_FOR_LOOPS
        return strength <= analysis.tolerance and loops_agree

    refine(problem, solutions, solve, agree)
    return errors()


def _errors(coarse: HistorySolution, fine: HistorySolution) -> tuple[float, float]:
    if coarse.load_factor is None or not fine.load_factor:
        return 1.0, 1.0
    way = coarse.way[coarse.way <= fine.way[-1] * (1 + 1e-9)]
    # A jump that comes a little sooner on one grid is no error of its own height.
    slack = _JUMP_SLACK * any(station.event == "jump" for each in (coarse, fine) for station in each.driven.stations)
    near = np.interp(np.outer([1 - slack, 1, 1 + slack], way), fine.way, fine.load_factors)
    loads = coarse.load_factors[: len(way)]
    apart = abs(loads - loads.clip(near.min(axis=0), near.max(axis=0))).max()
    strength, loops = abs(coarse.load_factor - fine.load_factor), float(apart)
    return strength / abs(fine.load_factor) + fine.precision, loops / abs(fine.load_factor) + fine.precision
