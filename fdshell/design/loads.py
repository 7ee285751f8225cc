"""Design loads as cases to solve, and their results as utilisations."""

from typing import Any

from fdshell.case import Case
from fdshell.case.loads import DesignLoad
from fdshell.case.parts import arm_of, end_loads_of, growing_actions
from fdshell.results.design_loads import DesignCheck
from fdshell.results.result import Result

_UNITS = (("kN", 1e3), ("kN m", 1e6)) * 2  # of the end loads, as a report shows them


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
    return [DesignLoad(**end_loads_of(case.load)._asdict(), label="[load]")]


def with_load(case: Case, load: dict[str, Any]) -> Case:
    """With these keys in place of its [load], on the same arm."""
    arm = {"arm": f"{arm_of(case)} mm"} if arm_of(case) else {}
    return case.replace({"load": load | arm, "design_load": None})


def under(case: Case, load: DesignLoad) -> Case | None:
    """The case to solve, at the load's own ratio. None if nothing grows."""
    if any(loads := end_loads_of(load)):
        given = zip(loads._fields, loads, _UNITS, strict=True)
        return with_load(case, {name: f"{value / size!r} {unit}" for name, value, (unit, size) in given if value})
    if not growing_actions(case):
        return None
    if arm_of(case):  # Held loads act on it, and a [load] cannot be zero.
        return with_load(case, {"force": "1e-9 N"})
    return case.replace({"load": None, "design_load": None})


def check_of(load: DesignLoad, result: Result | None, factor: float = 1.0) -> DesignCheck:
    """`result` is None where nothing grows."""
    if result is None:
        return DesignCheck(load.label, load.force, load.moment, 0.0, 0.0, "ok", (), load.shear, load.torque)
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
    )
