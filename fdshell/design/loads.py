"""Design loads as cases to solve, and their results as utilisations."""

import cmath
import math
from typing import Any

from fdshell.case import Case
from fdshell.case.loads import ANGLES, DesignLoad, Load
from fdshell.case.parts import arm_of, bending_of, end_loads_of, growing_actions, held_end_loads, is_loaded
from fdshell.results.design_loads import DesignCheck
from fdshell.results.result import Result

_UNITS = (("kN", 1e3), ("kN m", 1e6)) * 2  # of the end loads, as a report shows them
_SECTION_UNITS = (("mm", 1.0), *_UNITS, ("deg", 1.0), ("deg", 1.0))


def bare(case: Case) -> Case:
    """Without what a strength alone does not need: other cases, and the falling branch."""
    stop = {} if "stop_at" in case.to_dict().get("analysis", {}) else {"analysis.stop_at": 1}
    return case.replace({"sweep": None, "design_load": None} | stop)


def labelled(case: Case) -> list[DesignLoad]:
    loads = enumerate(case.design_loads, 1)
    return [load.model_copy(update={"label": load.label or f"load {number}"}) for number, load in loads]


def stated(case: Case) -> list[DesignLoad]:
    """The [load] as a design load, if it is in units and not just a ratio."""
    if case.load is None or case.load.axial is not None:
        return []
    return [
        DesignLoad(
            **end_loads_of(case.load)._asdict(), **angles_of(case.load), sections=case.load.sections, label="[load]"
        )
    ]


def angles_of(load: Load | DesignLoad) -> dict[str, Any]:
    """Those that are not zero."""
    return {name: getattr(load, name) for name in ANGLES if getattr(load, name)}


def likeness(case: Case, load: DesignLoad) -> DesignLoad:
    """The same for all loads that have one strength: an envelope lists a load case several times.

    Where the wall and its other loads are the same all round, turning a load changes nothing.
    """
    bending = bending_of(end_loads_of(load), load)
    if is_round(case) and not load.sections:
        bending = bending.seen_from(cmath.phase(bending.moment or bending.shear))
    sizes = {name: float(f"{abs(each):.9g}") for name, each in bending._asdict().items()}
    angles = [round(math.degrees(cmath.phase(each)), 6) % 360 if each else 0.0 for each in bending]
    return DesignLoad.model_validate(dict(load) | {"label": ""} | sizes | dict(zip(ANGLES, angles, strict=True)))


def is_round(case: Case) -> bool:
    """Whether the wall, and all that acts beside the design loads, is the same at every angle."""
    held, shaped = held_end_loads(case), [flaw for flaw in case.imperfections if flaw.amplitude]
    lobed = any(not flaw.is_axisymmetric and flaw.shape != "mode" for flaw in shaped)  # A mode follows its load.
    return not (lobed or case.welds or case.ribs or case.openings or case.wind or held.moment or held.shear)


def with_load(case: Case, load: dict[str, Any]) -> Case:
    """With these keys in place of its [load], on the same arm."""
    arm = {"arm": f"{arm_of(case)} mm"} if arm_of(case) else {}
    return case.replace({"load": load | arm, "design_load": None})


def under(case: Case, load: DesignLoad) -> Case | None:
    """The case to solve, at the load's own ratio. None if nothing grows."""
    if is_loaded(load):
        loads = end_loads_of(load)
        given = zip(loads._fields, loads, _UNITS, strict=True)
        sizes: dict[str, Any] = {name: f"{value / size!r} {unit}" for name, value, (unit, size) in given if value}
        if load.sections:
            rows = (zip(row, _SECTION_UNITS, strict=True) for row in load.sections)
            sizes["sections"] = [[f"{value / size!r} {unit}" for value, (unit, size) in row] for row in rows]
        return with_load(case, sizes | {name: f"{angle!r} deg" for name, angle in angles_of(load).items()})
    if not growing_actions(case):
        return None
    if arm_of(case):  # Held loads act on it, and a [load] cannot be zero.
        return with_load(case, {"force": "1e-9 N"})
    return case.replace({"load": None, "design_load": None})


def check_of(load: DesignLoad, result: Result | None, factor: float = 1.0) -> DesignCheck:
    """`result` is None where nothing grows."""
    if result is None:
        return DesignCheck(
            load.label, load.force, load.moment, 0.0, 0.0, "ok", (), load.shear, load.torque, **angles_of(load)
        )
    strength = result.load_factor or 0.0
    return DesignCheck(
        load.label,
        load.force,
        load.moment,
        factor / strength if strength > 0 else None,
        result.error_estimate,
        "it carries no part of this load" if result.status == "ok" and strength <= 0 else result.status,
        result.warnings,
        load.shear,
        load.torque,
        result.critical_height,
        result.critical_strake,
        **angles_of(load),
    )
