"""The strength of a cylinder under every mix of compression and bending."""

import os
import time
from collections.abc import Callable
from numbers import Integral
from pathlib import Path
from typing import Any

from fdshell.analyses import strength
from fdshell.batch.batch import Batch
from fdshell.batch.spacing import Pair, even_ratios
from fdshell.batch.store import Store
from fdshell.batch.variants import Variants
from fdshell.batch.workers import open_workers
from fdshell.case import Case, require_case, require_true_loads
from fdshell.case.loads import DesignLoad
from fdshell.case.parts import growing_actions, held_end_loads
from fdshell.design.comparison import Rules, rule_limits
from fdshell.design.fitting import fit_interaction
from fdshell.design.loads import angles_of, check_of, labelled, stated, under, with_load
from fdshell.errors import AnalysisError, InputError
from fdshell.notices import announcing
from fdshell.results.interaction import Curve, Interaction
from fdshell.results.result import Result
from fdshell.results.showing import check_format
from fdshell.wording.table import name_settings

MOST_POINTS = 201
MOST_CURVES = 200


@announcing
def interaction(
    case: Case,
    *,
    points: int = 9,
    rules: Rules = False,
    quality: str = "B",
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    figures: str = "png",
    workers: int | None = None,
    scheduler: Any = None,
    progress: Callable[[str, float], None] | None = None,
) -> Interaction:
    """The curve from pure compression to pure bending, and the utilisation of each design load.

    A [sweep] in the case gives a family of curves. The other parameters are those of `sweep`.
    If any point has no strength, AnalysisError is raised, and its `result` holds the other points.
    """
    require_case(case)
    check_format(figures)
    folder = None if out is None else Path(out)
    found = solve_interaction(case, points, folder, workers, scheduler, progress, rules, quality)
    if out is not None:
        found.save(out, overwrite=overwrite, figures=figures)
    if found.status != "ok":
        raise AnalysisError(found.status, found)
    return found


def solve_interaction(
    case: Case,
    points: int,
    folder: Path | None,
    workers: int | None,
    scheduler: Any,
    progress: Callable[[str, float], None] | None,
    rules: Rules = False,
    quality: str = "B",
) -> Interaction:
    """Solve in two rounds: the ends and the middle of each curve show its shape, and so where the other points go."""
    if not isinstance(points, Integral) or not 2 <= points <= MOST_POINTS:
        raise InputError(f"points = {points!r}: give a whole number from 2 to {MOST_POINTS}.")
    started = time.perf_counter()
    members = _members(case)
    limits = [rule_limits(_at_ratio(member, (1.0, 0.0)), rules, quality) for _, member in members]
    middle = points // 2
    guess = even_ratios(points)
    first_round = {i: guess[i] for i in (0, middle, points - 1)}
    cases = {(c, i): _at_ratio(member, r) for c, (_, member) in enumerate(members) for i, r in first_round.items()}
    # Design loads are numbered after the curve's points. Each is solved at its own ratio, not read off the curve.
    for c, (_, member) in enumerate(members):
        for i, load in enumerate(_design_loads(member), points):
            if (loaded := under(member, load)) is not None:
                cases[c, i] = loaded

    with open_workers(strength.run, workers, scheduler) as solver:
        batch = Batch(solver, Store(folder), len(cases) + len(members) * (points - len(first_round)), progress)
        results = batch.solve(cases)
        cases = {}
        for c, (_, member) in enumerate(members):
            ratios = _ratios(points, middle, results[c, 0], results[c, middle], results[c, points - 1])
            cases |= {(c, i): _at_ratio(member, ratio) for i, ratio in enumerate(ratios) if i not in first_round}
        results |= batch.solve(cases)

    curves = [
        Curve(
            settings,
            tuple(results[c, i] for i in range(points)),
            tuple(check_of(load, results.get((c, i))) for i, load in enumerate(_design_loads(member), points)),
            limits[c],
            *fit_interaction([_relative_strength(results[c, i]) for i in range(points)]),
        )
        for c, (settings, member) in enumerate(members)
    ]
    return Interaction(case, tuple(curves), time.perf_counter() - started)


def _members(case: Case) -> list[tuple[dict[str, Any], Case]]:
    """The swept settings and the case of each curve."""
    variants = Variants(case)
    if len(variants) > MOST_CURVES:
        raise InputError(f"[sweep] makes {len(variants)} curves. The limit is {MOST_CURVES}; use a sweep for more.")
    if ratios := [key for key in variants.keys if key in ("load.axial", "load.bending")]:
        raise InputError(f"[sweep] varies {ratios[0]}, which an interaction sets itself. Remove it.")
    members = []
    for changes in variants:
        settings = variants.settings(changes)
        try:
            member = variants.base.replace(changes)
        except InputError as error:
            raise InputError(f"[sweep] with {name_settings(settings)}: {error}") from None
        _refuse_other_loading(member)
        require_true_loads(member)
        members.append((settings, member))
    if len({member.plastic_force is None for _, member in members}) > 1:
        raise InputError("[sweep] mixes elastic and yielding materials, whose diagrams have different axes.")
    return members


def _refuse_other_loading(case: Case) -> None:
    if case.history is not None:
        raise InputError("an interaction sets its own loads. Remove [history].")
    if case.analysis.theory == "axisymmetric":
        raise InputError('an interaction includes bending, so it needs analysis.theory = "shell".')
    if any(held_end_loads(case)[:2]):
        raise InputError("in an interaction N and M grow, so [held_load] can hold only a shear and a torque.")
    for name in growing_actions(case):
        raise InputError(f"in an interaction only N and M grow. Set {name}.held = true, or remove [{name}].")


def _ratios(points: int, middle: int, compression: Result, between: Result, bending: Result) -> list[Pair]:
    (n, _), known, (_, m) = map(_relative_strength, (compression, between, bending))
    if points < 3 or min(n, m, *known) <= 0:
        return even_ratios(points)
    return even_ratios(points, n, m, (middle, known))


def _relative_strength(result: Result) -> Pair:
    """In the units of a load ratio, and zero if there is none. A held load's end thrust is not counted."""
    load, factor = result.case.load, result.load_factor or 0.0
    assert load is not None
    return factor * (load.axial or 0.0), factor * (load.bending or 0.0)


def _at_ratio(case: Case, ratio: Pair) -> Case:
    return with_load(case, {"axial": ratio[0], "bending": ratio[1]} | (angles_of(case.load) if case.load else {}))


def _design_loads(case: Case) -> list[DesignLoad]:
    return labelled(case) + stated(case)
