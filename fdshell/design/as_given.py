"""The utilisation of a wall as the case gives it, with its own imperfections and no standard."""

from collections.abc import Sequence
from dataclasses import replace

from fdshell.case import Case
from fdshell.case.loads import DesignLoad
from fdshell.design import doubts
from fdshell.design.judging import Judged, Solvers
from fdshell.design.loads import check_of, under
from fdshell.wording.table import ratio


def as_given(case: Case, loads: Sequence[DesignLoad], factor: float, solvers: Solvers) -> list[Judged]:
    """A load does not pass where another of fdshell's own figures is below it. That figure is then its strength."""
    results = solvers.strengths({i: loaded for i, load in enumerate(loads) if (loaded := under(case, load))})
    judged = [Judged(check_of(load, results.get(i), factor), results.get(i)) for i, load in enumerate(loads)]
    opinions = {}
    for i, result in results.items():
        warnings = (*doubts.of_imperfections(result.case), *result.warnings)
        judged[i] = judged[i]._replace(check=replace(judged[i].check, warnings=warnings))
        if judged[i].check.passes and (column := doubts.as_a_column(result)):
            judged[i] = _beside(judged[i], factor, *column)
        if judged[i].check.passes and (opinion := doubts.second_opinion(result)):
            opinions[i] = opinion
    for i, other in solvers.strengths({i: other for i, (other, _) in opinions.items()}).items():
        source = opinions[i][1]
        if other.status == "ok":
            judged[i] = _beside(judged[i], factor, other.load_factor or 0.0, source, other.error_estimate)
        else:
            judged[i] = _without_answer(judged[i], f"for {source}, {other.status}")
    return judged


def _beside(own: Judged, factor: float, strength: float, source: str, error: float | None = None) -> Judged:
    if strength <= 0:
        return _without_answer(own, f"the held loads alone cause failure as {source}")
    check = own.check
    warning = f"The utilisation is that of {source}. The solution of the case as given has {ratio(check.utilisation)}."
    other = replace(check, utilisation=factor / strength, error_estimate=error, warnings=(warning, *check.warnings))
    return own._replace(check=check if other.passes else other, highest=max(own.highest, factor / strength))


def _without_answer(own: Judged, status: str) -> Judged:
    return own._replace(check=replace(own.check, utilisation=None, status=status))
