"""The sign of an imperfection: solving with both, and noticing one that strengthens the wall."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, TypeVar

from fdshell.case import Case
from fdshell.case.flaws import SCALED, Imperfection, scaled_size
from fdshell.case.keys import numbered
from fdshell.case.loads import ACTIONS
from fdshell.case.model import growing_end_loads
from fdshell.case.parts import base_moment, held_end_loads
from fdshell.case.wall import is_tapered
from fdshell.errors import AnalysisError, InputError
from fdshell.model.problem import problem_of
from fdshell.results.result import Result
from fdshell.solver.flaws import with_symmetry_for_strength
from fdshell.solver.progress import Progress
from fdshell.solver.strength import rough_strength

Answer = TypeVar("Answer", bound=Any)  # a strength or a critical load

_MOST_OPEN_SIGNS = 4  # each doubles the work
# In sqrt(R t). In a longer wall the bulges at the two ends are far apart, and a flaw cannot hold back both.
_SHORT = 8


def with_worst_signs(case: Case, solve: Callable[[Case, Progress], Answer], report: Progress) -> Answer:
    """The lowest answer over the signs that `imperfection.sign = "worst"` leaves open."""
    choices = sign_choices(case)
    if not choices[1:]:
        return solve(case, report)
    answers = []
    for done, chosen in enumerate(choices):
        try:
            answer = solve(with_reversed(case, chosen), _as_part(report, done, len(choices)))
        except AnalysisError as error:  # The missing answer might have been the lowest.
            if error.result is not None:
                status = "with the sign reversed, " * bool(chosen) + error.result.status
                error.result = replace(error.result, case=case, status=status, reversed_imperfections=chosen)
            raise
        answers.append(replace(answer, case=case, reversed_imperfections=chosen))
    lowest, *_, highest = sorted(answers, key=lambda answer: abs(answer.load_factor or math.inf))
    return replace(lowest, other_sign_load_factor=highest.load_factor, seconds=sum(each.seconds for each in answers))


def sign_choices(case: Case) -> list[tuple[int, ...]]:
    """Each set of imperfections, counted from 1, that must be tried reversed. The first is empty."""
    numbers = [n for n, flaw in enumerate(case.imperfections, 1) if flaw.sign == "worst" and flaw.amplitude]
    if len(numbers) > _MOST_OPEN_SIGNS:
        raise InputError(
            f'imperfection.sign = "worst" in {len(numbers)} tables would take {2 ** len(numbers)} solutions. '
            f'Keep it in at most {_MOST_OPEN_SIGNS}, and write "given" in the others.'
        )
    if not numbers or signs_are_alike(case):
        return [()]
    return [chosen for count in range(len(numbers) + 1) for chosen in combinations(numbers, count)]


def with_reversed(case: Case, numbers: Sequence[int]) -> Case:
    """The case with these imperfections, counted from 1, turned inside out."""
    changes = {}
    for number in numbers:
        flaw = case.imperfections[number - 1]
        size = "scale" if flaw.shape in SCALED else "amplitude"
        written = numbered(case.to_dict(), "imperfection")[number - 1][1][size] if flaw.joints else getattr(flaw, size)
        changes[f"imperfection.{number}.{size}"] = scaled_size(written, -1)
    return case.replace(changes)


def signs_are_alike(case: Case, mode_has_lobes: bool = False) -> bool:
    """Whether reversing the only imperfection merely turns the cylinder about its axis, or upside down."""
    if len(case.imperfections) != 1:
        return False
    (flaw,) = case.imperfections
    lobed = flaw.shape in ("bow", "out_of_round") or (flaw.shape == "mode" and mode_has_lobes)
    if not (lobed or (flaw.half_waves or 0) % 2):
        return False
    symmetry = problem_of(case.replace({"imperfection": None})).symmetry
    return bool(symmetry.waves if lobed else symmetry.mid_length)


def _as_part(report: Progress, done: int, parts: int) -> Progress:
    name = "sign reversed, " * bool(done)
    return lambda stage, fraction: report(name + stage, (done + fraction) / parts)


def compared_with_perfect(result: Result, report: Progress, enough: float = math.inf) -> Result:
    """The result, with a warning if its imperfections make the wall stronger by more than the tolerance.

    There is none if the perfect wall carries the load factor `enough`.
    """
    case, started = result.case, time.perf_counter()
    if case.history or not any(_may_strengthen(case, flaw) for flaw in case.imperfections):
        return result
    perfect = with_symmetry_for_strength(problem_of(case.replace({"imperfection": None})))
    # Both on their first grids. A perfect shell is often the harder to solve, and the strength does not need it.
    own = result.grids[0].load_factor or 0.0
    rough = rough_strength(perfect, lambda stage, fraction: report(f"perfect shape, {stage}", 1.0), min(own, enough))
    gain = own / (rough or math.inf) - 1
    result = replace(result, seconds=result.seconds + time.perf_counter() - started)
    if gain <= case.analysis.tolerance or (rough or 0.0) >= (1 - case.analysis.tolerance) * enough:
        return result
    advice = 'Set imperfection.sign = "worst" to solve both signs, or "given" if this one is meant.'
    if _is_squeezed(case) and all(flaw.is_axisymmetric for flaw in case.imperfections):
        advice = 'Under pressure it acts as a ring stiffener. Use imperfection.shape = "mode" instead.'
    elif all(flaw.sign == "worst" for flaw in case.imperfections):
        advice = 'It does so with either sign. Try imperfection.shape = "mode".'
    warning = f"The imperfection strengthens the wall: it carries {gain:.1%} more than the perfect one. {advice}"
    return replace(result, warnings=(*result.warnings, warning))


def _may_strengthen(case: Case, flaw: Imperfection) -> bool:
    """False where the perfect shell need not be solved, as the flaw is sure to weaken it or to leave it as it is."""
    if not flaw.amplitude or flaw.sign == "given":
        return False
    if flaw.is_axisymmetric and _is_squeezed(case):
        return True
    if flaw.sign == "worst" or flaw.shape == "random":  # which has crests of both signs everywhere
        return False
    loads = growing_end_loads(case), held_end_loads(case)
    moment = next(filter(None, (base_moment(case, each.moment, each.shear) for each in loads)), 0.0)
    if flaw.shape == "bow":
        return (
            bool(moment)
            and flaw.amplitude
            * math.cos(math.radians(flaw.angle or 0.0) - problem_of(case.replace({"imperfection": None})).turn)
            < 0
        )
    if signs_are_alike(case):
        return False
    uneven = len(case.strakes) > 1 or is_tapered(case.strakes) or any(each.shear for each in loads)
    if uneven or case.rings or any(getattr(case, name) for name in ACTIONS):
        return True  # The wall fails at one place, where the flaw may lean either way.
    if flaw.half_waves:
        return flaw.half_waves <= 2  # More waves have crests of both signs.
    short = case.cylinder.length < _SHORT * math.sqrt(case.cylinder.radius * case.cylinder.thickness)
    is_dent = flaw.shape in ("weld_depression", "dimple") and flaw.amplitude > 0
    return short or (bool(moment) and not is_dent)


def _is_squeezed(case: Case) -> bool:
    return bool(case.wind or (case.pressure and max(case.pressure.bottom, case.pressure.top) > 0))
