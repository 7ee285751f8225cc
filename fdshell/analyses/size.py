"""The thinnest wall that carries every design load."""

import math
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any, Unpack

from fdshell.analyses import strength
from fdshell.analyses.check import check
from fdshell.batch.batch import Batch
from fdshell.batch.store import Store
from fdshell.batch.workers import open_workers
from fdshell.case import Case, require_case
from fdshell.case.loads import DesignLoad
from fdshell.case.parts import growing_actions, is_loaded
from fdshell.case.wall import SIZE
from fdshell.design.as_given import Judged, as_given
from fdshell.design.loads import bare, check_of, likeness, under
from fdshell.design.table import with_table
from fdshell.design.thinning import NoWall, Plates, Search, Trial, Wall
from fdshell.design.verdict import HELD_FAILURE, loads_to_carry, of_any_verdict, units_in_doubt, verification_of
from fdshell.design.walls import first_guess, thickness_limits, with_thicknesses
from fdshell.errors import AnalysisError, InputError
from fdshell.notices import announcing, withholding
from fdshell.readers.load_tables import LoadOptions
from fdshell.results.check import rule_utilisation, sentences
from fdshell.results.design_loads import DesignCheck
from fdshell.results.result import Result
from fdshell.results.sizing import FAILS_THINNER, KEPT, NO_ANSWER_THINNER, THINNEST_PLATE, Sizing
from fdshell.rules.catalogue import find_rule
from fdshell.rules.rule import Choices
from fdshell.wording.table import ratio

Progress = Callable[[str, float], None]
# Judges one wall under some loads. An analysis also gives its results.
Judge = Callable[[Case, list[DesignLoad]], list[Judged]]

_SUSPECT = 0.85  # of a strake's highest rough utilisation: lesser loads are tried only on a finished wall
_PATIENCE = 4
_ROUGH = 0.03  # a tolerance that two grids nearly always meet. A third costs several times as much.


@announcing
def size(
    case: Case,
    *,
    step: float | str | None = None,
    factor: float = 1.0,
    rule: str | None = None,
    quality: str = "B",
    uniform: bool = False,
    keep: Sequence[int] = (),
    loads: Any = None,
    where: Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **reading: Unpack[LoadOptions],
) -> Sizing:
    """The wall that passes `verify`, and would not with any one strake a step thinner. The result's `case` has it.

    Parameters
    ----------
    step
        Thicknesses are multiples of this, in mm or with a unit. By default they are about 1 % apart.
    rule, quality
        Size by this design rule, with its own safety factor, in place of the analysis.
    uniform, keep
        Give the strakes one thickness; leave these strakes, counted from 1, as they are.

    The others are those of `verify`. If no wall will do, AnalysisError is raised.
    """
    require_case(case)
    brief = Brief(*with_table(case, loads, where, **reading), step, factor, rule, quality, uniform, keep)
    found = solve_sizing(brief, None if out is None else Path(out), workers, scheduler, progress)
    if out is not None:
        found.save(out, overwrite=overwrite)
    if found.status != "ok":
        raise AnalysisError(found.status, found)
    return found


@dataclass(frozen=True)
class Brief:
    """What is asked for. `notes` and `doubts` are about the table of loads."""

    case: Case
    notes: Sequence[str]
    doubts: Sequence[str]
    step: float | str | None
    factor: float
    rule: str | None
    quality: str
    uniform: bool
    keep: Sequence[int]


def solve_sizing(
    brief: Brief, folder: Path | None, workers: int | None, scheduler: Any, progress: Progress | None
) -> Sizing:
    started, case, loads = time.perf_counter(), brief.case, loads_to_carry(brief.case, brief.factor)
    for doubt in units_in_doubt(case):
        raise InputError(doubt)
    brief = replace(brief, rule=brief.rule and find_rule(brief.rule).name, quality=Choices(brief.quality).quality)
    plates, parts = Plates(None if brief.step is None else SIZE.read(brief.step, "step", {})), _parts(brief)
    distinct = [
        load for load in {likeness(case, e): e for e in loads}.values() if is_loaded(load) or growing_actions(case)
    ]
    guess, rough = first_guess(bare(case), distinct, brief.factor)
    suspects = [_suspects(rough[:, part].max(axis=1).tolist()) for part in parts]
    with _judge_of(brief, folder, workers, scheduler) as judge:
        trials = _Trials(brief, plates, parts, distinct, judge)

        def try_wall(wall: Wall, numbers: list[int], rough: bool = False) -> list[Trial]:
            if progress is not None:
                done = (1 + search.settled) / (2 + len(parts)) if trials.count else 0.0
                found = f", {search.settled} of {len(parts)} strakes done" * (len(parts) > 1)
                progress(f"trial {trials.count + 1}, t = {trials.in_words(wall)} mm{found}", done)
            return trials.of(wall, numbers, rough)

        patience = math.inf if brief.rule else _PATIENCE
        search = Search(plates, _ranges(case, parts, plates), len(distinct), suspects, try_wall, trials.alike, patience)
        saves = len(parts) > 1 and not brief.rule and case.analysis.tolerance < _ROUGH
        try:
            wall = search.thinnest(
                [guess[part].max() for part in parts], partial(try_wall, rough=True) if saves else None
            )
        except NoWall as refusal:
            found = _refused(brief, trials, search, *refusal.args)
        else:
            found = _sized(brief, loads, trials, search, wall)
    return replace(found, step=plates.step, trials=trials.count, seconds=time.perf_counter() - started)


def _parts(brief: Brief) -> list[list[int]]:
    """The strakes, from 0, that share each thickness to be found."""
    count, keep = len(brief.case.strakes), [brief.keep] if isinstance(brief.keep, int | str) else list(brief.keep)
    if bad := [number for number in keep if not isinstance(number, Integral) or not 1 <= number <= count]:
        raise InputError(f"keep = {bad[0]!r}: give the number of a strake, from 1 at the bottom to {count}.")
    if not (free := [number for number in range(count) if number + 1 not in keep]):
        raise InputError("keep names every strake, which leaves nothing to size. Use `fdshell verify`.")
    return [free] if brief.uniform else [[number] for number in free]


def _ranges(case: Case, parts: list[list[int]], plates: Plates) -> list[range]:
    limits = thickness_limits(case, parts)
    ranges = [range(plates.at_least(least), plates.at_least(most * (1 + 1e-8))) for least, most in limits]
    if not all(ranges):
        most = min(most for _, most in limits)
        raise InputError(f"step = {plates.step:g} mm is more than the thickest wall in range, {most:.3g} mm. Lower it.")
    return ranges


def _suspects(rough: list[float]) -> list[int]:
    order = sorted(range(len(rough)), key=lambda load: -rough[load])
    return [load for load in order if rough[load] >= _SUSPECT * max(rough)]


@contextmanager
def _judge_of(brief: Brief, folder: Path | None, workers: int | None, scheduler: Any) -> Iterator[Judge]:
    if brief.rule:
        yield lambda wall, loads: [Judged(_by_rule(brief, wall, load)) for load in loads]
        return
    if brief.quality != "B":
        raise InputError(f'quality = "{brief.quality}" only sets a class for a rule. Name one, with --rule.')
    with open_workers(strength.run, workers, scheduler) as solver:
        store = Store(folder)

        def solve(cases: dict[Any, Case]) -> dict[Any, Result]:
            return Batch(solver, store, len(cases), None).solve(cases) if cases else {}

        yield lambda wall, loads: as_given(wall, loads, brief.factor, solve)


def _by_rule(brief: Brief, wall: Case, load: DesignLoad) -> DesignCheck:
    if (loaded := under(wall, load)) is None:
        return check_of(load, None)
    with withholding():
        checked = check(loaded, rules=brief.rule, quality=brief.quality)
    verdict = checked.rules[brief.rule or ""]
    utilisation = rule_utilisation(verdict) if verdict.in_scope else None
    return replace(
        check_of(load, None),
        utilisation=None if utilisation is None else brief.factor * utilisation,
        error_estimate=None,
        critical_strake=verdict.critical_strake,
        status=f"{brief.rule} {verdict.reason or 'gives no utilisation'}" if utilisation is None else "ok",
        warnings=(*checked.warnings, *(text for text in sentences(verdict) if "[load]" not in text)),
    )


@dataclass
class _Trials:
    """Turns the search's numbered plates into cases, and keeps what they gave."""

    brief: Brief
    plates: Plates
    parts: list[list[int]]
    loads: list[DesignLoad]
    judge: Judge
    results: dict[tuple[Wall, int], Judged] = field(default_factory=dict)
    count: int = 0
    _cases: dict[Wall, Case] = field(default_factory=dict)

    def thicknesses(self, wall: Wall) -> dict[int, float]:
        return {
            number: self.plates.thickness(plate)
            for part, plate in zip(self.parts, wall, strict=True)
            for number in part
        }

    def in_words(self, wall: Wall) -> str:
        return " to ".join(dict.fromkeys(f"{self.plates.thickness(plate):g}" for plate in (min(wall), max(wall))))

    def case_of(self, wall: Wall) -> Case:
        if wall not in self._cases:
            self._cases[wall] = with_thicknesses(bare(self.brief.case), self.thicknesses(wall))
        return self._cases[wall]

    def of(self, wall: Wall, numbers: list[int], rough: bool) -> list[Trial]:
        self.count += len(numbers)
        try:
            case = (
                self.case_of(wall).replace({"analysis.tolerance": _ROUGH, "analysis.stop_at": 1})
                if rough
                else self.case_of(wall)
            )
            judged = self.judge(case, [self.loads[number] for number in numbers])
        except InputError as error:
            if not self.results:  # It would say the same of any wall.
                raise InputError(f"with a first wall of {self.in_words(wall)} mm: {error}") from None
            return [Trial(False, None, status=str(error))] * len(numbers)
        self.results |= {(wall, number): each for number, each in zip(numbers, judged, strict=True)}
        return [self._trial(found) for found, _ in judged]

    def alike(self, one: Wall, other: Wall) -> bool:
        """Sizes that are multiples of the thickness may make a thinner wall the stronger. A rule is cheap to ask."""
        if self.brief.rule:
            return False
        try:
            first, second = map(self.case_of, (one, other))
        except InputError:
            return False
        return (first.imperfections, first.rings) == (second.imperfections, second.rings)

    def _trial(self, found: DesignCheck) -> Trial:
        part = next((i for i, own in enumerate(self.parts) if (found.critical_strake or 0) - 1 in own), None)
        utilisation = math.inf if HELD_FAILURE in found.status else found.utilisation
        return Trial(found.passes, utilisation, found.error_estimate or 0.0, part, found.status)


def _blank(brief: Brief, case: Case, status: str) -> Sizing:
    given = tuple(strake.thickness for strake in brief.case.strakes)
    # A rule's utilisation counts the held loads too, so there the factor is on all of them.
    cautions = (*brief.doubts, *of_any_verdict(brief.case, 1.0 if brief.rule else brief.factor))
    return Sizing(case, status, given, Sizing.mass_of(brief.case), float(brief.factor), brief.rule, cautions=cautions)


def _refused(brief: Brief, trials: _Trials, search: Search, wall: Wall, trial: Trial) -> Sizing:
    thickness = trials.in_words(wall)
    if trial.utilisation is None:
        reasons = dict.fromkeys(each.status.rstrip(".") for each in search.trials.values() if each.utilisation is None)
        status = f"no wall was found that passes: {next(iter(reasons))}. The last tried was {thickness} mm thick"
    else:
        outcome = f"the utilisation is {ratio(trial.utilisation)}" if trial.is_finite else trial.status
        advice = "Raise the radius or the yield stress" + ", or keep fewer strakes" * bool(brief.keep)
        status = f"no wall in the theory's range will do: at the thickest, {thickness} mm, {outcome}. {advice}"
    return _blank(brief, brief.case, status)


def _sized(brief: Brief, loads: list[DesignLoad], trials: _Trials, search: Search, wall: Wall) -> Sizing:
    case = with_thicknesses(brief.case, trials.thicknesses(wall))
    limits, thinner = [KEPT] * len(case.strakes), list[float | None]([None] * len(case.strakes))
    for part, strakes in enumerate(trials.parts):
        _, below = search.failure_below(wall, part) or (0, None)
        for number in strakes:
            limits[number] = (
                FAILS_THINNER if below and below.utilisation else NO_ANSWER_THINNER if below else THINNEST_PLATE
            )
            thinner[number] = below.utilisation if below and below.is_finite else None
    found = replace(_blank(brief, case, "ok"), limits=tuple(limits), thinner=tuple(thinner))
    cautions = _cautions(brief.case, case, limits)
    if brief.rule:
        checks = tuple(_by_rule(brief, trials.case_of(wall), load) for load in loads)
        return replace(found, design_loads=checks, notes=tuple(brief.notes), cautions=(*found.cautions, *cautions))
    results = {
        likeness(case, load): result for i, load in enumerate(trials.loads) if (result := trials.results[wall, i])
    }
    seconds = sum(each.result.seconds for each in results.values() if each.result)
    verified = verification_of(case, loads, results, brief.factor, brief.notes, brief.doubts, seconds)
    cautions = [*verified.cautions, *cautions]
    return replace(
        found, design_loads=verified.design_loads, verification=verified, notes=verified.notes, cautions=(*cautions,)
    )


def _cautions(given: Case, case: Case, limits: list[str]) -> list[str]:
    cautions = []
    if open_ended := [str(number) for number, limit in enumerate(limits, 1) if limit == NO_ANSWER_THINNER]:
        cautions.append(
            f"With strake {', '.join(open_ended)} a step thinner there was no answer, so a thinner wall may do. "
            "The wall given here does pass."
        )
    moved = [
        new for old, new in zip(given.imperfections, case.imperfections, strict=True) if old.amplitude != new.amplitude
    ]
    if moved and len({strake.thickness for strake in case.strakes}) > 1:
        cautions.append(
            f"Imperfections given as multiples follow the weakest strake, now {case.cylinder.thickness:g} mm thick, "
            f"wherever they lie: the deepest is {max(abs(flaw.amplitude) for flaw in moved):.3g} mm. If that is too "
            "little for the thicker strakes, give imperfection.amplitude in mm, and size again."
        )
    return cautions
