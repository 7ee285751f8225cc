"""Solving on finer and finer grids until they agree."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from fdshell.materials.laws import PERFECTLY_PLASTIC
from fdshell.model.problem import Problem
from fdshell.path.steps import NoEquilibriumError, Point
from fdshell.solver.flaws import finer, scout, weakest, worth_scouting
from fdshell.solver.ladder import Level, grid_is_given, level_of, levels, usable
from fdshell.solver.levels import step_fineness
from fdshell.solver.progress import Progress
from fdshell.solver.refinement import is_plain, spacing_at
from fdshell.solver.solution import HeldLoadError, Solution

Kind = TypeVar("Kind", bound=Solution)

# Of the tolerance. Two grids can agree by chance, and neither shows the error of the steps that they share.
_UNSEEN = 0.6
_FASTEST = 3.0  # ratio of one change to the next that is believed. Fourth order would give 3.8.
# A plain tube's first grid has about three times the error of its second. These are a fit to studies/random_cases.py:
# the share of their difference that is left, and the part that neither shows.
_FITTED_SHARE, _FITTED_UNSEEN, _FITTED_TOLERANCE = 0.5, 0.7, 0.01


def refine(
    problem: Problem,
    solutions: list[Kind],
    solve: Callable[[Problem, Level], Kind],
    agree: Callable[[], bool],
    focusing: bool = False,
) -> None:
    """Add a solution for one grid after another, until they `agree`. Each goes on with the problem of the last.

    `focusing` suits a wall that buckles once. A history buckles at many places, and a mechanism does not buckle.
    """
    for number in levels(problem):
        problem = solutions[-1].problem if solutions else problem
        used = solutions[-1].structure.grid.symmetry if solutions else problem.symmetry
        widest = problem if problem.symmetry.waves else replace(problem, symmetry=used)
        if (level := level_of(problem, number, widest)) is None:
            return
        with contextlib.suppress(NoEquilibriumError):
            solutions.append(solve(problem, level))
            if agree():
                return
            if focusing:
                solutions[-1].focus()


def refine_strength(problem: Problem, solutions: list[Solution], report: Progress) -> float:
    """Return the error estimate of the last solution; 1 if it has none."""
    problem, share = _scouted(problem, report)

    def done() -> bool:
        return agree(solutions) or (
            solutions[-1].fine_enough_unasked and usable(problem.case, error_estimate(solutions))
        )

    refine(problem, solutions, partial(_solve, solutions, report, share), done, focusing=True)
    return error_estimate(solutions)


def _scouted(problem: Problem, report: Progress) -> tuple[Problem, float]:
    """Where even the first grid takes long, a coarser one shows where the wall fails, and its share of the flaw."""
    first, tolerance = Level(problem, 0), problem.case.analysis.tolerance
    if worth_scouting(first):
        coarser = replace(spacing_at(problem, first.density - 1), layers=first.spacing.layers)

        def rough(own: Problem) -> Solution:
            return replace(unsolved(Solution, own, first, report), spacing=coarser, precision=tolerance)

        with contextlib.suppress(NoEquilibriumError, HeldLoadError):
            found, share = scout(problem, rough)
            found.focus()
            return replace(problem, focus=found.problem.focus), share
    return problem, 0.0


def rough_strength(problem: Problem, report: Progress) -> float | None:
    """The load factor on the first grid alone."""
    try:
        return _solve([], report, 0.0, problem, Level(problem, 0)).load_factor
    except (NoEquilibriumError, HeldLoadError):
        return None


def _solve(solutions: list[Solution], report: Progress, share: float, problem: Problem, level: Level) -> Solution:
    coarser = solutions[-1] if solutions and solutions[-1].load_factor else None
    if coarser is None:
        return weakest(problem, lambda own: unsolved(Solution, own, level.on(own), report), share)
    return finer(coarser, lambda own: unsolved(Solution, own, level.on(own), report, coarser.load_factor))


def unsolved(kind: type[Kind], problem: Problem, level: Level, report: Progress, expected: float | None = None) -> Kind:
    analysis = problem.case.analysis

    def on_step(point: Point) -> None:
        share = min(point.load_factor / expected, 1.0) ** 4 if expected else point.position / (point.position + 2)
        level.tell(report, share)

    return kind(problem, level.spacing, analysis.tolerance / 10, analysis.step * step_fineness(level.density), on_step)


def agree(solutions: list[Kind]) -> bool:
    return error_estimate(solutions) <= solutions[-1].problem.case.analysis.tolerance


def error_estimate(solutions: list[Kind]) -> float:
    """With second-order convergence and a ratio of 1.4, the error left is about the last change.

    Where three grids show a faster convergence, it is the sum of the changes that are to come at that rate.
    """
    if len(solutions) < 2:
        return 1.0
    coarse, fine = solutions[-2:]
    if coarse.load_factor is None or not fine.load_factor:
        return 1.0
    # The coarse path answers to one of the flaw's phases. The gap between them is their spread, not the grid's error.
    change = min(abs(coarse.load_factor / each - 1) for each in (fine.load_factor, *fine.rivals))
    tolerance = fine.problem.case.analysis.tolerance
    if len(solutions) == 2 and _like_the_fitted(fine):
        # With a seam in bending, one in twenty is off by the whole tolerance, however well the two grids agree.
        least = tolerance if fine.problem.shell.seams and fine.problem.growing.moment else 0.0
        return max(math.hypot(_FITTED_SHARE * change, _FITTED_UNSEEN * tolerance), least)
    if len(solutions) > 2 and (first := solutions[-3].load_factor):
        rate = (first - coarse.load_factor) / (coarse.load_factor - fine.load_factor or math.inf)
        change /= min(max(rate, 2.0), _FASTEST) - 1
    return math.hypot(change, _UNSEEN * tolerance)


def _like_the_fitted(solution: Solution) -> bool:
    """Whether it is a short, plain tube of perfectly plastic steel that yields, on the usual grids."""
    case, shell = solution.problem.case, solution.problem.shell
    usual_grids = case.analysis.tolerance >= _FITTED_TOLERANCE and not grid_is_given(case)
    waves_alone = all(each.shape == "sine" for each in case.imperfections if each.amplitude)
    short = not shell.finite_plates and {shell.bottom, shell.top} <= {"BC1r", "BC1f"}
    yields = solution.flaw is not None and shell.laws[0].kind == PERFECTLY_PLASTIC
    return usual_grids and waves_alone and short and yields and is_plain(solution.problem)
