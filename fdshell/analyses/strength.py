"""The ultimate strength, on grids refined until they agree."""

import time
from dataclasses import replace

from fdshell.analyses.signs import compared_with_perfect
from fdshell.analyses.waves import compared_with_neighbour, with_worst_waves
from fdshell.case import Case, require_case
from fdshell.design.comparison import Rules, rule_limits
from fdshell.errors import AnalysisError, InputError
from fdshell.model.problem import Problem, problem_of
from fdshell.notices import announcing
from fdshell.results.result import Result
from fdshell.shell.description import Field
from fdshell.shell.grid import Symmetry
from fdshell.solver.backends import guarding_gpu
from fdshell.solver.cautions import what_to_try
from fdshell.solver.convergence import refine_strength, rough_strength
from fdshell.solver.history import HistorySolution, refine_history
from fdshell.solver.history_outcome import history_failure, history_success
from fdshell.solver.ladder import usable
from fdshell.solver.outcome import failure, success
from fdshell.solver.progress import Progress
from fdshell.solver.resources import prepared
from fdshell.solver.solution import HeldLoadError, Solution

_HELD_TOO_MUCH = "the held loads alone cause failure, at {:.3g} of their value"


@announcing
@guarding_gpu
def run(case: Case, *, rules: Rules = False, quality: str = "B", progress: Progress | None = None) -> Result:
    """The strength of a cylinder, with the path to it and an estimate of its error.

    `progress(stage, fraction)` is called as the work goes on. Raises InputError for a case that cannot be run, and
    AnalysisError, which holds the path so far, when there is no trustworthy strength. `rules` puts design rules
    beside it: True for every current one, or their names. `quality` is then the Eurocode's fabrication class.
    """
    require_case(case)
    report = progress or (lambda stage, fraction: None)
    limits = rule_limits(case, rules, quality)
    try:
        result = with_worst_waves(case, _solved, report, None if case.history else _estimated)
        result = compared_with_neighbour(compared_with_perfect(result, report), _solved, _estimated, report)
    except AnalysisError as error:
        if error.result is None:
            raise
        status = error.result.status
        message = f"No strength: {status}. {what_to_try(case, status)}".strip()
        raise AnalysisError(message, replace(error.result, rules=limits)) from None
    return replace(result, rules=limits)


def _solved(case: Case, report: Progress) -> Result:
    problem = _posed(case)
    with prepared(report, problem):
        return (_history if case.history else _strength)(problem, report, time.perf_counter())


def _estimated(case: Case, report: Progress) -> float | None:
    problem = _posed(case)
    with prepared(report, problem):
        return rough_strength(problem, report)


def governing_flaw(case: Case, report: Progress) -> Field | None:
    """The tiny flaw with which `run` finds the strength, or None if that is the ideal shape's."""
    problem, solutions = _posed(case), list[Solution]()
    with prepared(report, problem):
        refine_strength(problem, solutions, report)
    if not solutions:
        raise AnalysisError("No strength: the solution did not converge to a limit.")
    return solutions[-1].flaw_shape


def _posed(case: Case) -> Problem:
    """A bulge may choose one end, so histories and the axisymmetric theory keep the mirror plane only if asked."""
    if any(flaw.mode for flaw in case.imperfections):
        from fdshell.analyses.buckling import imperfection_modes

        problem = problem_of(case, imperfection_modes(case))
    else:
        problem = problem_of(case)
    analysis = case.analysis
    mirror = int(analysis.mirror or analysis.symmetry == "quarter")
    if analysis.theory == "axisymmetric":
        problem = replace(problem, symmetry=Symmetry(mirror, waves=(0,)))
    if case.history:
        if analysis.stop_at != type(analysis)().stop_at:
            raise InputError("analysis.stop_at has no use in a [history], which runs to its end. Remove the key.")
        problem = replace(problem, symmetry=replace(problem.symmetry, mid_length=mirror))
    return problem


def _strength(problem: Problem, report: Progress, started: float) -> Result:
    solutions: list[Solution] = []
    try:
        estimate = refine_strength(problem, solutions, report)
        status = _status(problem.case, estimate, "the solution did not converge to a limit")
    except HeldLoadError as error:
        status = _HELD_TOO_MUCH.format(*error.args)
    if status != "ok":
        raise AnalysisError(f"No strength: {status}.", failure(problem, solutions, status, started))
    descent = solutions[-1].follow_falling_branch(problem.case.analysis.stop_at)
    return success(solutions, estimate, descent, started)


def _history(problem: Problem, report: Progress, started: float) -> Result:
    solutions: list[HistorySolution] = []
    try:
        errors = refine_history(problem, solutions, report)
        status = _status(problem.case, errors[0], "no stable equilibrium was found part of the way through the history")
    except HeldLoadError as error:
        status = _HELD_TOO_MUCH.format(*error.args)
    if status != "ok":
        raise AnalysisError(f"No strength: {status}.", history_failure(problem, solutions, status, started))
    return history_success(solutions, errors, started)


def _status(case: Case, estimate: float, without_estimate: str) -> str:
    if usable(case, estimate):
        return "ok"
    return f"the finest grids tried still differ by {estimate:.1%}" if estimate < 1 else without_estimate
