"""The number of half-waves of a sine: finding the weakest, and noticing a default that is not."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from fdshell.analyses.signs import Answer, sign_choices, with_reversed, with_worst_signs
from fdshell.case import Case
from fdshell.case.flaws import critical_half_waves
from fdshell.case.keys import numbered
from fdshell.errors import AnalysisError, InputError
from fdshell.results.result import Result
from fdshell.solver.progress import Progress

# Of a load factor, or None if it finds no limit. It may stop at the factor that it is given, and return that.
Estimate = Callable[[Case, Progress, float], float | None]

# Numbers from half to twice the critical one are open. In six welded walls, with R/t from 25 to 800, the weakest lay
# between 0.85 and 1.55 times that number.
_REACH = 2
_FIRST_STRIDE = 0.2  # of the critical number
_LAST_STRIDE = 0.05  # of the critical number: near the weakest, half of this moves the strength by under 0.5 %
_MUCH_WEAKER = 0.03  # three times the default tolerance


def with_worst_waves(
    case: Case, solve: Callable[[Case, Progress], Answer], report: Progress, estimate: Estimate | None = None
) -> Answer:
    """The lowest answer over the signs and the numbers of half-waves that the case leaves open.

    A cheap `estimate` leads the search. Without one, every trial is solved in full.
    """
    if (table := _open_table(case)) is None:
        return with_worst_signs(case, solve, report)
    started = time.perf_counter()

    @cache
    def answer(count: int) -> Answer:
        try:
            found = with_worst_signs(with_half_waves(case, count), solve, _naming(count, report))
        except AnalysisError as error:  # The missing answer might have been the lowest.
            if error.result is not None:
                error.result = replace(error.result, case=case, status=f"{error.result.status} (n = {count})")
            raise
        return replace(found, case=case, worst_half_waves=count)

    def size(count: int) -> float:
        return abs(answer(count).load_factor or math.inf)

    def guess(count: int) -> float:
        try:
            trial = _with_count(case, table, count)
        except InputError:  # An odd number where symmetry is imposed, or waves shorter than the wall is thick.
            return math.inf
        if estimate is None:
            return size(count)
        return _lowest_estimate(trial, estimate, _naming(count, lambda stage, fraction: report(stage, 0.0)))

    guesses = _search(guess, case.imperfections[table - 1].half_waves or 1, critical_half_waves(case.cylinder))
    weakest, *others = sorted(guesses, key=guesses.__getitem__)
    for count in others:  # An estimate can err, so solve every number that still promises less.
        if guesses[count] < (1 - case.analysis.tolerance) * size(weakest):
            weakest = min(weakest, count, key=size)
    return replace(answer(weakest), seconds=time.perf_counter() - started)


def with_half_waves(case: Case, count: int | None) -> Case:
    """The case with this number in place of "worst"."""
    table = _open_table(case)
    return case if table is None or count is None else _with_count(case, table, count)


def compared_with_neighbour(
    result: Result,
    solve: Callable[[Case, Progress], Result],
    estimate: Estimate,
    report: Progress,
    enough: float = math.inf,
) -> Result:
    """The result, with a warning if a sine has the default number of half-waves, and the next is much weaker.

    There is none if that carries the load factor `enough`.
    """
    case, started = result.case, time.perf_counter()
    written = [table for _, table in numbered(case.to_dict(), "imperfection")]
    if len(written) != 1 or "half_waves" in written[0] or not _depends_on_the_count(result):
        return result
    count = case.imperfections[0].half_waves or 1
    # A wall that yields is weakest with more waves than the critical number.
    yields = (case.slenderness or math.inf) < 1
    neighbour = count + 1 if yields or count < critical_half_waves(case.cylinder) else count - 1
    strength = result.load_factor or 0.0
    suspect = min((1 - _MUCH_WEAKER) * max(strength, result.grids[0].load_factor or 0.0), enough)
    quiet = _naming(neighbour, lambda stage, fraction: report(stage, 1.0))
    try:
        trial, loss = _with_count(case, 1, neighbour), 0.0
        if _lowest_estimate(trial, estimate, quiet, suspect) < suspect:
            loss = 1 - (with_worst_signs(trial, solve, quiet).load_factor or strength) / strength
    except (InputError, AnalysisError):  # The strength that was asked for stands without this comparison.
        return result
    warning = (
        f"With {neighbour} half-waves in place of the default {count}, the same amplitude gives {loss:.0%} less. "
        'A sweep jumps where the default changes. Set imperfection.half_waves = "worst", or the number that you mean.'
    )
    warnings = result.warnings + (warning,) * (loss > _MUCH_WEAKER)
    return replace(result, warnings=warnings, seconds=result.seconds + time.perf_counter() - started)


def _depends_on_the_count(result: Result) -> bool:
    """One more wave changes their length by 1/n. It can change the loss of strength by about that share."""
    (flaw,) = result.case.imperfections
    if result.case.history or flaw.shape != "sine" or not flaw.amplitude:
        return False
    pairs = (result.n_over_np, result.m_over_mp), (result.n_over_ncl, result.m_over_mcl)
    used = max((force or 0.0) + abs(moment or 0.0) for force, moment in pairs)
    return used > _MUCH_WEAKER and (1 - used) / (flaw.half_waves or 1) > _MUCH_WEAKER * used


def _search(guess: Callable[[int], float], start: int, critical: float) -> dict[int, float]:
    """Compass search: step to the lower side, and halve the stride where neither is lower. Returns every guess.

    >>> guesses = _search(lambda count: abs(count - 11), 8, 8.2)
    >>> min(guesses, key=guesses.get), list(guesses)
    (11, [8, 10, 12, 11])
    """
    fewest, most = math.floor(critical / _REACH), math.ceil(critical * _REACH)
    guesses, best = {start: guess(start)}, start
    stride = 2 * math.ceil(_FIRST_STRIDE * critical / 2)  # An even number keeps the mirror plane, and costs half.
    while stride >= max(1, _LAST_STRIDE * critical / 2):
        for count in (best + stride, best - stride):
            if count not in guesses and fewest <= count <= most:
                guesses[count] = guess(count)
            if guesses.get(count, math.inf) < guesses[best]:
                best = count
                break
        else:
            stride //= 2
    return guesses


def _lowest_estimate(case: Case, estimate: Estimate, report: Progress, enough: float = math.inf) -> float:
    """Over the open signs. A trial with no limit counts as zero, so that it is solved in full."""
    for chosen in sign_choices(case):
        enough = enough and min(enough, estimate(with_reversed(case, chosen), report, enough) or 0.0)
    return enough


def _open_table(case: Case) -> int | None:
    """The imperfection, counted from 1, that asks for the worst number."""
    tables = [number for number, flaw in enumerate(case.imperfections, 1) if flaw.seeks_worst_waves and flaw.amplitude]
    if tables[1:]:
        raise InputError(
            f'imperfection.half_waves = "worst" stands in {len(tables)} tables. '
            "Keep it in one, and give the others a number."
        )
    return tables[0] if tables else None


def _with_count(case: Case, table: int, count: int) -> Case:
    """The amplitude stays, even if it was written as a share of the half-wave."""
    amplitude = case.imperfections[table - 1].amplitude
    return case.replace({f"imperfection.{table}.half_waves": count, f"imperfection.{table}.amplitude": amplitude})


def _naming(count: int, report: Progress) -> Progress:
    return lambda stage, fraction: report(f"{count} half-waves, {stage}", fraction)
