"""The utilisation of a wall as the case gives it, with its own imperfections and no standard."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from fdshell.case import Case
from fdshell.case.loads import DesignLoad
from fdshell.design import doubts
from fdshell.design.loads import check_of, under
from fdshell.results.design_loads import DesignCheck
from fdshell.results.result import Result
from fdshell.wording.table import ratio

Solve = Callable[[dict[Any, Case]], dict[Any, Result]]


class Judged(NamedTuple):
    """A load's check, and the solution behind it if there is one."""

    check: DesignCheck
    result: Result | None = None


def as_given(case: Case, loads: Sequence[DesignLoad], factor: float, solve: Solve) -> list[Judged]:
    """A load does not pass where another of fdshell's own figures is below it. That figure is then its strength."""
    results = solve({i: loaded for i, load in enumerate(loads) if (loaded := under(case, load)) is not None})
    checks = [check_of(load, results.get(i), factor) for i, load in enumerate(loads)]
    opinions = {}
    for i, result in results.items():
        checks[i] = replace(checks[i], warnings=(*doubts.of_imperfections(result.case), *result.warnings))
        if checks[i].passes and (column := doubts.as_a_column(result)):
            checks[i] = _overruled(checks[i], factor, *column)
        if checks[i].passes and (opinion := doubts.second_opinion(result)):
            opinions[i] = opinion
    for i, other in solve({i: other for i, (other, _) in opinions.items()}).items():
        if other.status != "ok":
            checks[i] = replace(checks[i], utilisation=None, status=f"for {opinions[i][1]}, {other.status}")
        else:
            checks[i] = _overruled(checks[i], factor, other.load_factor or 0.0, opinions[i][1], other.error_estimate)
    return [Judged(check, results.get(i)) for i, check in enumerate(checks)]


def _overruled(
    check: DesignCheck, factor: float, strength: float, source: str, error: float | None = 0.0
) -> DesignCheck:
    if strength <= 0:
        return replace(check, utilisation=None, status=f"the held loads alone cause failure as {source}")
    warning = f"The utilisation is that of {source}. The solution of the case as given has {ratio(check.utilisation)}."
    lower = replace(check, utilisation=factor / strength, error_estimate=error, warnings=(warning, *check.warnings))
    return check if lower.passes else lower
