"""The resolved tables of a case, which the checks across tables read."""

import cmath
import math
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ConfigDict

from fdshell.case.fittings import Opening, Rib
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

Size = TypeVar("Size", float, complex)

_IN_PLANE = 1e-7  # rad; a table of loads keeps nine figures of an angle in degrees


class Parts(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    title: str
    cylinder: Cylinder
    material: Material
    strakes: tuple[Strake, ...]
    rings: tuple[Ring, ...]
    ribs: tuple[Rib, ...] = ()
    openings: tuple[Opening, ...] = ()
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


def single_imperfections(case: Parts) -> list[Imperfection]:
    """Those that have a size, with a depression at the joints counted once for each."""
    return [each for flaw in case.imperfections for each in flaw.singles if each.amplitude]


def tables_named(case: Parts, name: str) -> tuple[Any, ...]:
    """The resolved tables that the file knows by this name: none, one or several."""
    found = getattr(case, name) if hasattr(case, name) else getattr(case, f"{name}s")
    return found if isinstance(found, tuple) else (found,) * (found is not None)


def end_loads_of(table: Load | HeldLoad | History | DesignLoad | None) -> EndLoads:
    """Those that a table gives in units."""
    return EndLoads(*(getattr(table, name, None) or 0.0 for name in EndLoads._fields))


def is_loaded(load: DesignLoad) -> bool:
    return any(end_loads_of(load)) or bool(load.sections)


class Bending(NamedTuple):
    """A moment and a shear with their directions: the phase of each is the angle that it compresses."""

    moment: complex = 0j
    shear: complex = 0j

    def seen_from(self, angle: float) -> "Bending":
        """With angles measured from this one, in radians. Loads in its plane get no rounding error across it."""
        turned = [load * cmath.rect(1.0, -angle) for load in self]
        return Bending(*(complex(each.real) if abs(each.imag) < _IN_PLANE * abs(each) else each for each in turned))


def bending_of(loads: EndLoads, table: Load | HeldLoad | DesignLoad | None) -> Bending:
    """The moment and the shear of these loads, in the directions that the table gives."""
    angles = (table.moment_angle, table.shear_angle) if table else (0.0, 0.0)
    return Bending(*map(cmath.rect, (loads.moment, loads.shear), map(math.radians, angles))).seen_from(0.0)


def held_end_loads(case: Parts) -> EndLoads:
    held = end_loads_of(case.held_load)
    return held._replace(force=held.force + (case.history.force if case.history else 0.0))


def arm_of(case: Parts) -> float:
    """The height above the top at which force and shear act."""
    return table.arm if (table := case.load or case.history) else 0.0


def base_moment(case: Parts, moment: Size, shear: Size) -> Size:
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
    if cylinder.support == "cantilever" or "free" in (cylinder.ends.bottom, cylinder.ends.top):
        return 2 * (cylinder.length + arm_of(case))
    return cylinder.length * (1 + ((cylinder.ends.bottom == "symmetry") != (cylinder.ends.top == "symmetry")))


def growing_actions(case: Parts) -> list[str]:
    """The tables of loads on the wall that are not held."""
    return [name for name in ACTIONS if (action := getattr(case, name)) is not None and not action.held]
