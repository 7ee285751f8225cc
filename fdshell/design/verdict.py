"""From the checks of the design loads to one verdict."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real

from fdshell.case import Case, require_true_loads
from fdshell.case.loads import ACTIONS, DesignLoad
from fdshell.case.model import doubted_units
from fdshell.case.parts import growing_actions, held_end_loads, is_loaded, unused_tables
from fdshell.design.as_given import Judged
from fdshell.design.doubts import of_signs
from fdshell.design.loads import check_of, labelled, likeness, stated
from fdshell.errors import InputError
from fdshell.results.design_loads import DesignCheck
from fdshell.results.verification import Verification

_ELASTIC = "The steel is taken as elastic, and real steel may yield first. Give material.model and a yield_stress."
HELD_FAILURE = "held loads alone"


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


def verification_of(
    case: Case,
    loads: Sequence[DesignLoad],
    judged: Mapping[DesignLoad, Judged],
    factor: float,
    notes: Sequence[str],
    doubts: Sequence[str],
    seconds: float,
) -> Verification:
    """`judged` goes by each load's `likeness`."""
    # A load of zero is not solved. It is carried only if the held loads are.
    collapse = next((each for each in judged.values() if HELD_FAILURE in each.check.status), None)
    units, checks = units_in_doubt(case), []
    for load in loads:
        idle = not (is_loaded(load) or growing_actions(case))
        found = (collapse or Judged(check_of(load, None))) if idle else judged[likeness(case, load)]
        checks.append(replace(_for_load(found.check, load), unit_in_doubt=bool(units)))
    solved = [each for each in judged.values() if each.result and each.check.utilisation]
    governing = max(solved, key=lambda each: each.check.utilisation or 0.0).result if solved else None
    cautions = [*units, *doubts, *[_ELASTIC] * (case.material.model == "elastic"), *of_any_verdict(case, factor)]
    return Verification(
        case, (*checks,), governing, seconds, float(factor), (*notes, *_of_wall_loads(case)), (*cautions,)
    )


def _for_load(check: DesignCheck, load: DesignLoad) -> DesignCheck:
    """The check of a like load, under this one's name and numbers."""
    own = check_of(load, None)
    names = ("label", "axial_force", "moment", "shear", "torque", "moment_angle", "shear_angle")
    return replace(check, **{name: getattr(own, name) for name in names})


def of_any_verdict(case: Case, factor: float) -> list[str]:
    warnings = of_signs(labelled(case) or stated(case)) + unused_tables(case, "verify")
    if factor != 1 and _held(case):
        warnings.append(f"The safety factor is not applied to {', '.join(_held(case))}. Give those as factored values.")
    return warnings


def _held(case: Case) -> list[str]:
    names = [name for name in ACTIONS if getattr(case, name) and name not in growing_actions(case)]
    return [f"[{name}]" for name in ["held_load"] * any(held_end_loads(case)) + names]


def _of_wall_loads(case: Case) -> list[str]:
    kinds = {"Held under every load": _held(case), "Growing with every load": [f"[{n}]" for n in growing_actions(case)]}
    return [f"{kind}: {', '.join(names)}." for kind, names in kinds.items() if names]
