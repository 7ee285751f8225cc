"""The resolved tables of a case, which the checks across tables read."""

from typing import Any

from pydantic import BaseModel, ConfigDict

from fdshell.case.flaws import Imperfection, Weld
from fdshell.case.loads import (
    ACTIONS,
    DesignLoad,
    EndLoads,
    Friction,
    HeldLoad,
    History,
    Liquid,
    Load,
    Pressure,
    SelfWeight,
    Solid,
    Wind,
)
from fdshell.case.material import Material
from fdshell.case.settings import Analysis, Grid
from fdshell.case.wall import Cylinder, Ring, Strake


class Parts(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    title: str
    cylinder: Cylinder
    material: Material
    strakes: tuple[Strake, ...]
    rings: tuple[Ring, ...]
    imperfections: tuple[Imperfection, ...]
    welds: tuple[Weld, ...]
    load: Load | None
    held_load: HeldLoad | None = None
    pressure: Pressure | None = None
    friction: Friction | None = None
    solid: Solid | None = None
    liquid: Liquid | None = None
    wind: Wind | None = None
    self_weight: SelfWeight | None = None
    history: History | None
    design_loads: tuple[DesignLoad, ...]
    analysis: Analysis
    grid: Grid
    sweep: dict[str, tuple[Any, ...]]


def tables_named(case: Parts, name: str) -> tuple[Any, ...]:
    """The resolved tables that the file knows by this name: none, one or several."""
    found = getattr(case, name) if hasattr(case, name) else getattr(case, f"{name}s")
    return found if isinstance(found, tuple) else (found,) * (found is not None)


def end_loads_of(table: Load | HeldLoad | History | DesignLoad | None) -> EndLoads:
    """Those that a table gives in units."""
    return EndLoads(*(getattr(table, name, None) or 0.0 for name in EndLoads._fields))


def held_end_loads(case: Parts) -> EndLoads:
    held = end_loads_of(case.held_load)
    return held._replace(force=held.force + (case.history.force if case.history else 0.0))


def arm_of(case: Parts) -> float:
    """The height above the top at which force and shear act."""
    return table.arm if (table := case.load or case.history) else 0.0


def base_moment(case: Parts, moment: float, shear: float) -> float:
    """Of a cantilever with these loads on its top."""
    return moment + shear * (case.cylinder.length + arm_of(case))


def unused_tables(case: Parts, used: str = "") -> list[str]:
    """A note for each table that only another command reads. `used` names the command that is running."""
    others = ("[sweep]", "sweep", case.sweep), ("[[design_load]]", "verify", case.design_loads)
    return [
        f"{table} is not used here; `fdshell {name}` uses it."
        for table, name, given in others
        if given and name != used
    ]


def column_length(case: Parts) -> float:
    """The effective length. Next to one mirror plane the wall is half of a column."""
    cylinder = case.cylinder
    if cylinder.support == "cantilever":
        return 2 * (cylinder.length + arm_of(case))
    return cylinder.length * (1 + ((cylinder.ends.bottom == "symmetry") != (cylinder.ends.top == "symmetry")))


def growing_actions(case: Parts) -> list[str]:
    """The tables of loads on the wall that are not held."""
    return [name for name in ACTIONS if (action := getattr(case, name)) is not None and not action.held]
