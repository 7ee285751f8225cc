"""From the checks of the design loads to one verdict."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real

import numpy as np

from fdshell.case import Case, require_true_loads
from fdshell.case.loads import ACTIONS, DesignLoad
from fdshell.case.model import doubted_units
from fdshell.case.parts import growing_actions, held_end_loads, is_loaded, unused_tables
from fdshell.design.as_given import as_given
from fdshell.design.by_rules import judged_by_rule
from fdshell.design.demand import demands_of
from fdshell.design.doubts import of_signs
from fdshell.design.judging import HELD_FAILURE, Judged, Solvers, Terms
from fdshell.design.loads import bare, check_of, labelled, likeness, stated
from fdshell.design.routes import by_route, why_they_differ
from fdshell.design.screening import screened
from fdshell.design.standard import as_the_standard_takes, notes_on, refuse_unfit
from fdshell.errors import InputError
from fdshell.results.design_loads import DesignCheck
from fdshell.results.standard import ROUTES
from fdshell.results.verification import Profile, Verification

_ELASTIC = "The steel is taken as elastic, and real steel may yield first. Give material.model and a yield_stress."


def loads_to_carry(case: Case, factor: float) -> list[DesignLoad]:
    """Refuses a case, or a safety factor, that can have no utilisation."""
    if isinstance(factor, bool) or not isinstance(factor, Real) or not 1 <= factor < math.inf:
        raise InputError(f"factor = {factor!r}: give a safety factor of 1 or more, such as 1.1.")
    if case.history is not None:
        raise InputError("a [history] prescribes a deformation, which has no utilisation. Remove it, and give loads.")
    loads = labelled(case) or stated(case) or [DesignLoad(label="the loads on the wall")] * (case.load is None)
    if not loads:
        raise InputError(
            'there is no load to carry. Add a [[design_load]] with, say, force = "4 MN" and moment = "30 MN*m", or '
            "give a table with --loads. load.axial and load.bending are only a ratio."
        )
    if not growing_actions(case) and not any(map(is_loaded, loads)):
        raise InputError("every design load is zero. Give one a force, a moment, a shear or a torque.")
    require_true_loads(case, each_load=True)
    return loads


def units_in_doubt(case: Case) -> list[str]:
    """Of the numbers that a verdict rests on. Design loads take the place of the [load]."""
    unused = tuple(f"load.{name}" for name in ("force", "moment", "shear", "torque")) * bool(case.design_loads)
    return [doubt for doubt in doubted_units(case) if not doubt.startswith(unused)]


def judged(
    case: Case, loads: Sequence[DesignLoad], terms: Terms, solvers: Solvers, decide: bool = False
) -> list[Judged]:
    """Each load's check. Like loads are solved once. To `decide`, screening stops once it knows if the wall passes."""
    base, taken = _as_taken(case, loads, terms)
    keys = [likeness(base, load) if is_loaded(load) or growing_actions(base) else None for load in taken]
    distinct = {key: load for key, load in zip(keys, taken, strict=True) if key is not None}

    def judge(some: Sequence[DesignLoad]) -> list[Judged]:
        if terms.rule:
            return [judged_by_rule(base, load, terms.rule, terms.quality, terms.factor) for load in some]
        if terms.standard:
            return by_route(base, some, terms.standard, terms.factor, solvers)
        return as_given(base, some, terms.factor, solvers)

    listed = list(distinct.values())
    screens = terms.screen and listed and not is_by_formulas(terms)
    found = dict(zip(distinct, screened(base, listed, terms, judge, decide) if screens else judge(listed), strict=True))
    # A load of zero is not solved. It is carried only if the held loads are.
    idle = next((each for each in found.values() if HELD_FAILURE in each.check.status), None)
    idle = idle or Judged(check_of(DesignLoad(), None))
    own = [idle if key is None else found[key] for key in keys]
    return [each._replace(check=_for_load(each.check, load)) for each, load in zip(own, loads, strict=True)]


def is_by_formulas(terms: Terms) -> bool:
    """Then a load costs next to nothing."""
    return bool(terms.rule or (terms.standard and terms.standard.route == "stress"))


def _as_taken(case: Case, loads: Sequence[DesignLoad], terms: Terms) -> tuple[Case, list[DesignLoad]]:
    if not terms.standard:
        return bare(case), list(loads)
    refuse_unfit(case)
    return as_the_standard_takes(bare(case), loads, terms.standard.quality)


def verification_of(
    case: Case, terms: Terms, solvers: Solvers, notes: Sequence[str] = (), doubts: Sequence[str] = ()
) -> Verification:
    """`notes` and `doubts` are about the table of loads."""
    started, loads, units = time.perf_counter(), loads_to_carry(case, terms.factor), units_in_doubt(case)
    found = judged(case, loads, terms, solvers)
    checks = tuple(replace(each.check, unit_in_doubt=bool(units)) for each in found)
    at = max(range(len(loads)), key=lambda i: (checks[i].solved, checks[i].utilisation or 0.0))
    cautions = (*units, *doubts, *[_ELASTIC] * (case.material.model == "elastic"), *of_any_verdict(case, terms))
    governing = found[at].result if checks[at].utilisation else None
    verification = Verification(case, checks, governing, 0.0, float(terms.factor), tuple(notes), cautions)
    if terms.standard:
        verification = _with_the_standard(verification, loads[at], found[at], terms, solvers)
    else:
        verification = replace(verification, notes=(*notes, *_of_wall_loads(case)))
    if checks[at].utilisation:
        verification = replace(verification, profile=_profile(case, loads, terms, checks, at))
    return replace(verification, seconds=time.perf_counter() - started)


def _with_the_standard(
    verification: Verification, load: DesignLoad, own: Judged, terms: Terms, solvers: Solvers
) -> Verification:
    """With the other two routes under the governing load."""
    case, standard = verification.case, terms.standard
    assert standard is not None
    notes, cautions = notes_on(case, standard)
    base, taken = _as_taken(case, [load], terms)
    routes = {standard.route: own}
    for name in (name for name in ROUTES if name != standard.route):
        (routes[name],) = by_route(base, taken, replace(standard, route=name), terms.factor, solvers)
    return replace(
        verification,
        governing=routes["gmnia"].result,
        notes=(*verification.notes, *notes),
        cautions=(*verification.cautions, *cautions),
        standard=standard,
        governing_load=load.label,
        routes=tuple(route for name in ROUTES if (route := routes[name].route)),
        reasons=tuple(why_they_differ(demands_of(base, taken, standard.quality)[0])),
    )


def _profile(
    case: Case, loads: Sequence[DesignLoad], terms: Terms, checks: Sequence[DesignCheck], governing: int
) -> Profile:
    base, taken = _as_taken(case, loads, terms)
    demands = demands_of(base, taken, terms.standard.quality if terms.standard else "B")
    used = np.array([demand.used for demand in demands])
    used *= np.array(
        [[(check.utilisation or 0.0) / (own.max() or 1.0)] for check, own in zip(checks, used, strict=True)]
    )
    return Profile(demands[0].sections.heights, used[governing].round(4), used.max(axis=0).round(4))


def _for_load(check: DesignCheck, load: DesignLoad) -> DesignCheck:
    """The check of a like load, under this one's name and numbers."""
    own = check_of(load, None)
    names = ("label", "axial_force", "moment", "shear", "torque", "moment_angle", "shear_angle")
    return replace(check, **{name: getattr(own, name) for name in names})


def of_any_verdict(case: Case, terms: Terms) -> list[str]:
    warnings = of_signs(labelled(case) or stated(case)) + unused_tables(case, "verify")
    # A rule's or a standard's utilisation counts the held loads too, so there the factor is on all of them.
    if terms.factor != 1 and _held(case) and not (terms.rule or terms.standard):
        warnings.append(f"The safety factor is not applied to {', '.join(_held(case))}. Give those as factored values.")
    return warnings


def _held(case: Case) -> list[str]:
    names = [name for name in ACTIONS if getattr(case, name) and name not in growing_actions(case)]
    return [f"[{name}]" for name in ["held_load"] * any(held_end_loads(case)) + names]


def _of_wall_loads(case: Case) -> list[str]:
    kinds = {"Held under every load": _held(case), "Growing with every load": [f"[{n}]" for n in growing_actions(case)]}
    return [f"{kind}: {', '.join(names)}." for kind, names in kinds.items() if names]
