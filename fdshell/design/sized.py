"""Sizing a case: its strakes as the parts of a search, and the wall that is found as a result."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from fdshell.case import Case
from fdshell.case.wall import SIZE
from fdshell.cpu.compiled import Floats
from fdshell.design.judging import HELD_FAILURE, Judged, Solvers, Terms
from fdshell.design.loads import bare, likeness
from fdshell.design.search import NoWall, Plates, Search, Trial, Wall
from fdshell.design.verdict import (
    is_by_formulas,
    judged,
    loads_to_carry,
    of_any_verdict,
    units_in_doubt,
    verification_of,
)
from fdshell.design.walls import rough_utilisations, thickness_limits, with_thicknesses
from fdshell.errors import InputError
from fdshell.results.sizing import (
    AS_ABOVE,
    FAILS_THINNER,
    KEPT,
    NO_ANSWER_THINNER,
    NOT_TRIED,
    THINNEST_PLATE,
    Sizing,
)
from fdshell.wording.table import ratio

_MOST_WALLS = 12  # that are analysed. Most cost one solution, and those that pass a few.
_MOST_BY_FORMULAS = 100
_PATIENCE = 4  # walls with no answer, where each is analysed


@dataclass(frozen=True)
class Brief:
    """What is asked for. `notes` and `doubts` are about the table of loads."""

    case: Case
    notes: Sequence[str]
    doubts: Sequence[str]
    terms: Terms
    step: float | str | None
    uniform: bool
    keep: Sequence[int]
    thin_upward: bool


def sized(brief: Brief, solvers: Solvers) -> Sizing:
    """The search always screens the loads. If the whole check then fails its wall, it is made again without."""
    started, trials = time.perf_counter(), _Trials(brief, solvers)
    for doubt in units_in_doubt(brief.case):
        raise InputError(doubt)
    found = _searched(brief, trials, screen=True)
    if found.verification and not found.verification.passes:
        found = _searched(brief, trials, screen=False)
    return replace(found, step=trials.plates.step, trials=len(trials.solved), seconds=time.perf_counter() - started)


class _Trials:
    """Turns the search's numbered plates into cases, and judges them. `solved` has each wall and load that was."""

    def __init__(self, brief: Brief, solvers: Solvers) -> None:
        self._case, self._terms, self.solvers = bare(brief.case), brief.terms, solvers
        self.loads = loads_to_carry(brief.case, brief.terms.factor)
        self.plates = Plates(None if brief.step is None else SIZE.read(brief.step, "step", {}))
        self.parts = _parts(brief)
        self.solved = set[tuple[Wall, object]]()

    def thicknesses(self, sizes: Sequence[float]) -> dict[int, float]:
        return {number: size for part, size in zip(self.parts, sizes, strict=True) for number in part}

    def sizes(self, wall: Wall) -> list[float]:
        return [self.plates.thickness(plate) for plate in wall]

    def in_words(self, wall: Wall) -> str:
        return " to ".join(dict.fromkeys(f"{self.plates.thickness(plate):g}" for plate in (min(wall), max(wall))))

    def estimate(self, sizes: Floats) -> Floats:
        case = with_thicknesses(self._case, self.thicknesses(sizes.tolist()))
        used = rough_utilisations(case, self.loads, self._terms.factor, self._terms.quality)
        return np.array([used[part].max() for part in self.parts])

    def judged(self, wall: Wall, screen: bool) -> list[Judged]:
        self.solvers.tell(f"trying {self.in_words(wall)} mm")
        case = with_thicknesses(self._case, self.thicknesses(self.sizes(wall)))
        found = judged(case, self.loads, self._terms._replace(screen=screen), self.solvers, decide=True)
        self.count(wall, [each.check.solved for each in found])
        return found

    def count(self, wall: Wall, solved: Sequence[bool]) -> None:
        self.solved |= {(wall, likeness(self._case, load)) for load, was in zip(self.loads, solved, strict=True) if was}

    def trial(self, wall: Wall, screen: bool) -> Trial:
        try:
            found = [each for each in self.judged(wall, screen) if each.check.solved]
        except InputError as error:
            if not self.solved:  # It would say the same of any wall.
                raise InputError(f"with a first wall of {self.in_words(wall)} mm: {error}") from None
            return Trial(False, None, status=str(error))
        worst = max((each.check for each in found), key=lambda check: (not check.passes, check.utilisation or 0.0))
        part = next((i for i, own in enumerate(self.parts) if (worst.critical_strake or 0) - 1 in own), None)
        utilisation = math.inf if HELD_FAILURE in worst.status else worst.utilisation
        strakes = [each.route.strakes for each in found if each.route and each.route.strakes]
        # Beside the column's utilisation, those of a rule's strakes would mislead.
        tell_all = utilisation and strakes and np.isclose(np.max(strakes), utilisation)
        parts = [float(np.max(strakes, axis=0)[own].max()) for own in self.parts] if tell_all else []
        return Trial(worst.passes, utilisation, worst.error_estimate or 0.0, part, worst.status, parts)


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


def _searched(brief: Brief, trials: _Trials, screen: bool) -> Sizing:
    cheap, parts = is_by_formulas(brief.terms), trials.parts
    search = Search(
        trials.plates,
        _ranges(brief.case, parts, trials.plates),
        trials.estimate,
        lambda wall: trials.trial(wall, screen),
        brief.thin_upward,
        _MOST_BY_FORMULAS if cheap else _MOST_WALLS,
        math.inf if cheap else _PATIENCE,
    )
    try:
        wall = search.lightest([brief.case.strakes[part[0]].thickness for part in parts])
    except NoWall as refusal:
        return _refused(brief, trials, search, *refusal.args)
    return _with_wall(brief, trials, search, wall)


def _blank(brief: Brief, case: Case, status: str) -> Sizing:
    given, terms = tuple(strake.thickness for strake in brief.case.strakes), brief.terms
    cautions = (*brief.doubts, *of_any_verdict(brief.case, terms))
    return Sizing(case, status, given, Sizing.mass_of(brief.case), float(terms.factor), terms.rule, cautions=cautions)


def _refused(brief: Brief, trials: _Trials, search: Search, wall: Wall, trial: Trial) -> Sizing:
    thickness = trials.in_words(wall)
    if trial.utilisation is None:
        reason = next(each.status.rstrip(".") for each in search.trials.values() if each.utilisation is None)
        status = f"no wall was found that passes: {reason}. The last tried was {thickness} mm thick"
    else:
        outcome = f"the utilisation is {ratio(trial.utilisation)}" if trial.is_finite else trial.status
        advice = "Raise the radius or the yield stress" + ", or keep fewer strakes" * bool(brief.keep)
        status = f"no wall in the theory's range will do: at the thickest, {thickness} mm, {outcome}. {advice}"
    return _blank(brief, brief.case, status)


def _limit(search: Search, wall: Wall, part: int) -> tuple[str, float | None]:
    """What happens if this part is a step thinner, and the utilisation then."""
    plate, trial = search.failures.get(part, (None, None))
    if trial and plate == wall[part] - 1:
        return FAILS_THINNER if trial.utilisation else NO_ANSWER_THINNER, trial.utilisation if trial.is_finite else None
    if wall[part] == search.ranges[part][0]:
        return THINNEST_PLATE, None
    return AS_ABOVE if search.is_held_from_above(wall, part) else NOT_TRIED, None


def _with_wall(brief: Brief, trials: _Trials, search: Search, wall: Wall) -> Sizing:
    case = with_thicknesses(brief.case, trials.thicknesses(trials.sizes(wall)))
    by_strake = {number: _limit(search, wall, part) for part, own in enumerate(trials.parts) for number in own}
    limits, thinner = zip(*(by_strake.get(number, (KEPT, None)) for number in range(len(case.strakes))), strict=True)
    found = replace(_blank(brief, case, "ok"), limits=limits, thinner=thinner)
    cautions = _cautions(brief, case, limits)
    if brief.terms.rule:
        checks = tuple(each.check for each in trials.judged(wall, screen=False))
        return replace(found, design_loads=checks, notes=tuple(brief.notes), cautions=(*found.cautions, *cautions))
    verified = verification_of(case, brief.terms, trials.solvers, brief.notes, brief.doubts)
    trials.count(wall, [load.solved for load in verified.design_loads])
    found = replace(found, design_loads=verified.design_loads, verification=verified, notes=verified.notes)
    return replace(found, cautions=(*verified.cautions, *cautions))


def _cautions(brief: Brief, case: Case, limits: Sequence[str]) -> list[str]:
    cautions = []
    if open_ended := [str(number) for number, limit in enumerate(limits, 1) if limit == NO_ANSWER_THINNER]:
        cautions.append(
            f"With strake {', '.join(open_ended)} a step thinner there was no answer, so a thinner wall may do. "
            "The wall given here does pass."
        )
    pairs = zip(brief.case.imperfections, case.imperfections, strict=True)
    moved = [new for old, new in pairs if old.amplitude != new.amplitude and not new.joints]
    if moved and len({strake.thickness for strake in case.strakes}) > 1 and not brief.terms.standard:
        cautions.append(
            f"Imperfections given as multiples follow the weakest strake, now {case.cylinder.thickness:g} mm thick, "
            f"wherever they lie: the deepest is {max(abs(flaw.amplitude) for flaw in moved):.3g} mm. If that is too "
            "little for the thicker strakes, give imperfection.amplitude in mm, and size again."
        )
    return cautions
