"""The grids that every analysis tries in turn, and what their agreement is worth."""

from dataclasses import dataclass
from functools import cached_property

from fdshell.case import Case
from fdshell.model.problem import Problem
from fdshell.shell.grid import Spacing
from fdshell.solver.levels import first_level
from fdshell.solver.progress import Progress
from fdshell.solver.refinement import spacing_at
from fdshell.solver.resources import affordable

_MOST_GRIDS = 5


@dataclass
class Level:
    """One grid of a problem, how many came before it, and its place among the densities."""

    problem: Problem
    number: int

    @property
    def density(self) -> int:
        return first_level(self.problem.case.analysis.tolerance) + self.number

    @cached_property
    def spacing(self) -> Spacing:
        return spacing_at(self.problem, self.density, coarsened=grid_is_given(self.problem.case) and not self.number)

    def tell(self, report: Progress, share: float = 0.0) -> None:
        """Report that this `share` of the grid's work is done."""
        stage = f"grid {self.number + 1}, {self.spacing.axial} x {self.spacing.circumferential}"
        report(stage, 1 - 0.5**self.number * (1 - 0.5 * share))

    def on(self, problem: Problem) -> "Level":
        """The same level, for the problem with another symmetry."""
        return self if problem is self.problem else Level(problem, self.number)


def grid_is_given(case: Case) -> bool:
    return bool(case.grid.axial or case.grid.circumferential or case.grid.layers)


def levels(problem: Problem) -> range:
    """A coarser grid and the given one; or two grids, and finer ones as long as they are affordable."""
    return range(2 if grid_is_given(problem.case) else _MOST_GRIDS)


def level_of(problem: Problem, number: int, widest: Problem | None = None) -> Level | None:
    """None if it is not affordable, with the symmetry of `widest`. The first two are: an error estimate needs both."""
    level = Level(problem, number)
    return level if number < 2 or affordable(widest or problem, level.spacing) else None


def usable(case: Case, estimate: float) -> bool:
    """Whether there is an answer at all; 1 stands for no estimate. Above the tolerance it comes with a warning."""
    return estimate <= max(3 * case.analysis.tolerance, 0.03) or (grid_is_given(case) and estimate < 1)
