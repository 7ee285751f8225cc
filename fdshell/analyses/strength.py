"""The ultimate strength, on grids refined until they agree."""

import time
from dataclasses import replace
from typing import Any

from fdshell.analyses.signs import compared_with_perfect
from fdshell.analyses.waves import compared_with_neighbour, with_worst_waves
from fdshell.case import Case, require_case
from fdshell.design.comparison import Rules, rule_limits
from fdshell.errors import AnalysisError, InputError
from fdshell.model.imperfection import summed
from fdshell.model.problem import Problem, problem_of
from fdshell.notices import announcing
from fdshell.outcomes.cautions import what_to_try
from fdshell.outcomes.history import history_failure, history_success
from fdshell.outcomes.strength import failure, success
from fdshell.path.continuation import NoEquilibriumError
from fdshell.results.result import Result
from fdshell.shell.description import Field
from fdshell.shell.grid import Symmetry
from fdshell.solver.backends import guarding_gpu
from fdshell.solver.flaws import with_symmetry_for_strength
from fdshell.solver.history import HistorySolution, follow_history
from fdshell.solver.progress import Progress
from fdshell.solver.refinement import Refinement, unsettled, usable
from fdshell.solver.resources import prepared
from fdshell.solver.solution import HeldLoadError
from fdshell.solver.strength import Strength, find_strength, rough_strength, weakest

_HELD_TOO_MUCH = "the held loads alone cause failure, at {:.3g} of their value"
_FIRST_GRID_DOUBT = 0.05  # by which the errors of two like walls on their first grids may differ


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


@guarding_gpu
def for_a_verdict(case: Case, needed: float, report: Progress) -> Result:
    """As `run`, but other shapes are compared only as far as they could fail below the load factor `needed`."""
    result = with_worst_waves(case, _solved_at_more_cost, report, _estimated)
    strength, first = result.load_factor or 0.0, result.grids[0].load_factor or 0.0
    if strength <= needed:
        return result
    enough = needed * max(first / strength, 1.0) * (1 + _FIRST_GRID_DOUBT)
    result = compared_with_perfect(result, report, enough)
    return compared_with_neighbour(result, _solved, _estimated, report, enough)


def _solved_at_more_cost(case: Case, report: Progress) -> Result:
    """One load with no strength leaves all without a verdict. So it gets twice the budget, unless the case sets one."""
    try:
        return _solved(case, report)
    except AnalysisError as error:
        if "analysis.budget" not in str(error) or "budget" in case.to_dict().get("analysis", {}):
            raise
    try:
        return replace(_solved(case.replace({"analysis.budget": 2 * case.analysis.budget}), report), case=case)
    except AnalysisError as error:
        raise AnalysisError(str(error), error.result and replace(error.result, case=case)) from None


def _solved(case: Case, report: Progress) -> Result:
    problem = _posed(case)
    with prepared(report, problem):
        return (_history if case.history else _strength)(problem, report, time.perf_counter())


def _estimated(case: Case, report: Progress, enough: float) -> float | None:
    problem = _posed(case)
    with prepared(report, problem):
        return rough_strength(problem, report, enough)


def governing_flaw(case: Case, report: Progress) -> Field | None:
    """The tiny flaw with which `run` finds the strength, or None if that is the ideal shape's."""
    problem = _posed(case)
    try:
        with prepared(report, problem):
            flaw = weakest(problem, report).flaw
    except NoEquilibriumError:
        raise AnalysisError("No strength: the solution did not converge to a limit.") from None
    return summed([flaw] if flaw else [], -problem.turn)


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
        return replace(problem, symmetry=replace(problem.symmetry, mid_length=mirror))
    return with_symmetry_for_strength(problem)


def _strength(problem: Problem, report: Progress, started: float) -> Result:
    found = Refinement[Strength]()
    try:
        find_strength(problem, found, report)
        status = _status(problem, found, "the solution did not converge to a limit")
    except HeldLoadError as error:
        status = _HELD_TOO_MUCH.format(*error.args)
    if status != "ok":
        raise AnalysisError(f"No strength: {status}.", failure(problem, found.runs, status, started))
    return success(problem, found, found.runs[-1].follow_falling_branch(), started)


def _history(problem: Problem, report: Progress, started: float) -> Result:
    found = Refinement[HistorySolution]()
    try:
        loop_error = follow_history(problem, found, report)
        status = _status(problem, found, "no stable equilibrium was found part of the way through the history")
    except HeldLoadError as error:
        status = _HELD_TOO_MUCH.format(*error.args)
    if status != "ok":
        raise AnalysisError(f"No strength: {status}.", history_failure(problem, found.runs, status, started))
    return history_success(problem, found, loop_error, started)


def _status(problem: Problem, found: Refinement[Any], without_answer: str) -> str:
    if not found.load_factor:
        return without_answer
    return "ok" if usable(problem, found.error) else unsettled(found)
