"""A design check to EN 1993-1-6: its terms, and the case that its routes are given."""

import cmath
import math
from collections.abc import Sequence
from numbers import Real

from fdshell.case import Case
from fdshell.case.loads import ACTIONS, DesignLoad
from fdshell.case.parts import bending_of, end_loads_of, held_end_loads, single_imperfections
from fdshell.design.equivalent import depression_depth, equivalent_bow
from fdshell.design.judging import Terms
from fdshell.errors import InputError
from fdshell.results.standard import ROUTES, Standard
from fdshell.rules.catalogue import find_rule
from fdshell.rules.en1993_2007 import PARTIAL_FACTOR
from fdshell.rules.rule import Choices

_NAMES = ("en1993-1-6", "en1993-1-6:2007")
_MOST_CALIBRATION = 1.2  # The standard, from memory, rejects a GMNIA whose factor is not between 0.8 and this.


def terms_of(
    factor: float,
    standard: str | None,
    route: str,
    quality: str,
    gamma_m: float,
    k_gmnia: float,
    screen: bool | None,
    rule: str | None = None,
) -> Terms:
    """From the options of `verify` and `size`."""
    quality = Choices(quality).quality
    if standard and rule:
        raise InputError("give a standard or a rule, not both. A standard's formulas are its --route stress.")
    if quality != "B" and not (standard or rule):
        raise InputError(f'quality = "{quality}" is a class of --standard {_NAMES[0]} or, in `size`, of a --rule.')
    chosen = _standard(standard, quality, route, gamma_m, k_gmnia)
    return Terms(factor, chosen, bool(chosen) if screen is None else screen, rule and find_rule(rule).name, quality)


def _standard(name: str | None, quality: str, route: str, gamma_m: float, k_gmnia: float) -> Standard | None:
    if name is None:
        given = {"route": route != "gmnia", "gamma_m": gamma_m != PARTIAL_FACTOR, "k_gmnia": k_gmnia != 1}
        for option in (option for option, is_given in given.items() if is_given):
            raise InputError(f"{option} belongs to a design check. Ask for one with --standard {_NAMES[0]}.")
        return None
    if str(name).lower().replace(" ", "") not in _NAMES:
        raise InputError(f'standard = "{name}" is not known. Give {_NAMES[0]}; `fdshell check` has other rules.')
    if (route := str(route).lower().replace("/", "-")) not in ROUTES:
        raise InputError(f'route = "{route}" is not known. Choose one of {", ".join(ROUTES)}.')
    if not (isinstance(gamma_m, Real) and 1 <= gamma_m < math.inf):
        raise InputError(f"gamma_m = {gamma_m!r}: give a partial factor of 1 or more, such as {PARTIAL_FACTOR}.")
    if not (isinstance(k_gmnia, Real) and 0 < k_gmnia <= _MOST_CALIBRATION):
        raise InputError(f"k_gmnia = {k_gmnia!r}: give a factor above 0 and up to {_MOST_CALIBRATION}, such as 0.9.")
    return Standard(_NAMES[0], quality, route, float(gamma_m), float(k_gmnia))


def refuse_unfit(case: Case) -> None:
    if case.analysis.theory == "axisymmetric":
        raise InputError('a GMNIA must allow for lobes, so it needs analysis.theory = "shell".')
    if any(strake.material.model == "elastic" for strake in case.strakes):
        raise InputError('material.model = "elastic" has no plastic limit. Remove it and give material.yield_stress.')


def as_the_standard_takes(case: Case, loads: Sequence[DesignLoad], quality: str) -> tuple[Case, list[DesignLoad]]:
    """A resistance is a factor on all that acts, so nothing is held. Only flaws beyond the class stay in the case."""
    changes: dict[str, object] = {f"{name}.held": False for name in ACTIONS if getattr(case, name)}
    changes |= {"held_load": None, "weld": None} | ({} if is_beyond_class(case, quality) else {"imperfection": None})
    if case.load is None:  # Loads of zero on the wall would leave nothing to grow.
        changes["load"] = {"axial": 1}
    return case.replace(changes), [_with_held(case, load) for load in loads]


def is_beyond_class(case: Case, quality: str) -> bool:
    """Whether one of the case's own imperfections is deeper than the equivalent one."""
    for flaw in single_imperfections(case):
        height = case.cylinder.length if flaw.position is None else flaw.position
        depth = equivalent_bow(case, quality) if flaw.shape == "bow" else depression_depth(case, height, quality)
        if abs(flaw.amplitude) > depth:
            return True
    return False


def _with_held(case: Case, load: DesignLoad) -> DesignLoad:
    if not any(held := held_end_loads(case)):
        return load
    held_moment, held_shear = bending_of(held, case.held_load)

    def added(part: DesignLoad, lever: float) -> dict[str, float]:
        moment, shear = bending_of(end_loads_of(part), part)
        moment, shear = moment + held_moment + held_shear * lever, shear + held_shear
        sizes = part.force + held.force, abs(moment), abs(shear), part.torque + held.torque
        angles = (math.degrees(cmath.phase(each)) for each in (moment, shear))
        return dict(zip(names, (*sizes, *angles), strict=True))

    names = "force", "moment", "shear", "torque", "moment_angle", "shear_angle"
    sections = tuple(
        (x, *added(DesignLoad.model_validate(dict(zip(names, row, strict=True))), case.cylinder.length - x).values())
        for x, *row in load.sections or ()
    )
    return load.model_copy(update={**added(load, 0.0), "sections": sections or None})


def notes_on(case: Case, standard: Standard) -> tuple[list[str], list[str]]:
    """Notes and warnings on what the standard does with the case's own tables."""
    notes = ["The resistance is a factor on all loads together, held ones included. They must be design values."]
    warnings = []
    if fittings := " or ".join(["ribs"] * bool(case.ribs) + ["openings"] * bool(case.openings)):
        warnings.append(
            f"The standard's imperfections and curves are those of a plain wall, and do not cover {fittings}. They are "
            "applied here to an analysis that has them. Agree on that with your certifier."
        )
    if is_beyond_class(case, standard.quality):
        only = "The GMNIA solves it too" if standard.route == "gmnia" else "This route leaves it out; use --route gmnia"
        warnings.append(f"The case's own imperfection is deeper than class {standard.quality} allows for. {only}.")
    elif case.imperfections:
        notes.append("The case's own imperfections are left out: those of the class are deeper.")
    notes += ["[weld] is left out: the equivalent imperfections stand in for residual stress."] * bool(case.welds)
    return notes, warnings
