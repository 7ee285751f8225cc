"""What acts on the cylinder: end loads, loads on the wall, and prescribed histories."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

from fdshell.case.flaws import DIRECTION
from fdshell.case.keys import Key, MissingKey, Raw, Table
from fdshell.case.kinds import Flag, Number, Rows, Series, Text
from fdshell.case.wall import POSITION, Cylinder, on_the_wall
from fdshell.errors import InputError
from fdshell.readers import limits
from fdshell.readers.units import ANGLE, FORCE, LENGTH, MOMENT, STRESS, UNIT_WEIGHT

_WEIGHT = Number(UNIT_WEIGHT, above=0)
_Level = Annotated[float, Key(POSITION, "Height of the surface", "the top")]
_Shear = Annotated[float, Key(Number(FORCE), "Sideways force on the top, towards `shear_angle`")]
_MomentAngle = Annotated[float, Key(DIRECTION, "The angle that a positive moment compresses")]
_ShearAngle = Annotated[float, Key(DIRECTION, "The angle that a positive shear pushes towards, and compresses")]
_Torque = Annotated[float, Key(Number(MOMENT), "Torque on the top, towards rising angles")]


_SECTION = Rows(
    height=Number(LENGTH, at_least=0),
    force=Number(FORCE),
    moment=Number(MOMENT),
    shear=Number(FORCE),
    torque=Number(MOMENT),
    moment_angle=DIRECTION,
    shear_angle=DIRECTION,
)
_Sections = Annotated[
    tuple[tuple[float, ...], ...] | None,
    Key(_SECTION, "[Section forces](towers.md#loads-along-the-height) below the top of a cantilever", "none"),
]

ANGLES = ("moment_angle", "shear_angle")


class EndLoads(NamedTuple):
    """In N and N mm."""

    force: float = 0.0
    moment: float = 0.0
    shear: float = 0.0
    torque: float = 0.0

    def with_units(self) -> dict[str, str]:
        """As keys of [load]. The units keep a small one from being taken for a slip."""
        loads = zip(self._fields, self, ("N", "N mm", "N", "N mm"), strict=True)
        return {name: f"{value} {unit}" for name, value, unit in loads if value or name in ("force", "moment")}


class Load(Table):
    """End loads that grow together: a ratio, or loads on which the result has a load factor. They keep their direction.

    With no `[load]`, no `[history]` and nothing else that grows, the cylinder is in pure compression.
    """

    alternatives = ((("axial", "bending"), (*EndLoads._fields, "sections")),)

    axial: Annotated[float | None, Key(Number(), "N/Np, or N/Ncl if elastic; negative is tension", "`0`")] = None
    bending: Annotated[float | None, Key(Number(), "M/Mp, or M/Mcl if elastic", "`0`")] = None
    force: Annotated[float | None, Key(Number(FORCE), "Axial force, compression positive", "`0`")] = None
    moment: Annotated[float | None, Key(Number(MOMENT), "Bending moment", "`0`")] = None
    shear: _Shear = 0.0
    torque: _Torque = 0.0
    moment_angle: _MomentAngle = 0.0
    shear_angle: _ShearAngle = 0.0
    sections: _Sections = None
    arm: Annotated[
        float, Key(Number(LENGTH, at_least=0), "Height of a rigid post on the top, where all force and shear act")
    ] = 0.0


class HeldLoad(Table):
    """End loads that are applied first, and kept while the others grow."""

    alternatives = ((("force",), ("axial",)),)

    force: Annotated[float, Key(Number(FORCE), "Axial force, compression positive")] = 0.0
    axial: Annotated[float | None, Key(Number(at_least=-10, at_most=10), "That force over Np, or Ncl if elastic")] = (
        None
    )
    moment: Annotated[float, Key(Number(MOMENT), "Bending moment")] = 0.0
    shear: _Shear = 0.0
    torque: _Torque = 0.0
    moment_angle: _MomentAngle = 0.0
    shear_angle: _ShearAngle = 0.0


class Action(Table):
    held: Annotated[bool, Key(Flag(), "Apply it first, and keep it while the other loads grow")] = False


class Pressure(Action):
    """Pressure on the wall, external positive, linear from bottom to top."""

    bottom: Annotated[float, Key(Number(STRESS), "Pressure at the bottom", "that at the top")]
    top: Annotated[float, Key(Number(STRESS), "Pressure at the top", "that at the bottom")]
    on_ends: Annotated[bool, Key(Flag(), "Add the end thrust of the larger value")] = False


class Friction(Action):
    """Downward traction on the wall, linear from bottom to top."""

    bottom: Annotated[float, Key(Number(STRESS), "Traction at the bottom", "that at the top")]
    top: Annotated[float, Key(Number(STRESS), "Traction at the top", "that at the bottom")]


class Solid(Action):
    """A stored solid, which presses on the wall and drags it down by Janssen's theory."""

    unit_weight: Annotated[float, Key(_WEIGHT, 'Weight per volume, such as "9 kN/m3"')]
    lateral_ratio: Annotated[float, Key(Number(above=0, at_most=10), "Horizontal over vertical pressure")]
    wall_friction: Annotated[float, Key(Number(above=0, at_most=2), "Coefficient of friction on the wall")]
    level: _Level


class Liquid(Action):
    """A stored liquid."""

    unit_weight: Annotated[float, Key(_WEIGHT, 'Weight per volume, such as "9.81 kN/m3"')]
    level: _Level


class Wind(Action):
    """Wind: `pressure` times the sum of c[k] cos(k a), inward, at an angle a from the windward line.

    The default series is that of an isolated silo with a closed roof in EN 1993-4-1, Annex C, equation C.1, as
    quoted in public analysis scripts. With d = 2 R/L, capped here at 2, the coefficients are
    -0.54 + 0.16 d, 0.28 + 0.04 d, 1.04 - 0.20 d, 0.36 - 0.05 d and -0.14 + 0.05 d. `suction` adds to c[0].
    """

    pressure: Annotated[float, Key(Number(STRESS, above=0), 'Stagnation pressure, such as "1.2 kPa"')]
    coefficients: Annotated[
        tuple[float, ...], Key(Series(Number(), 64), "The series c[0], c[1], ...", "EN 1993-4-1, equation C.1")
    ]
    angle: Annotated[float, Key(DIRECTION, "Angle of the windward line")] = 180.0
    suction: Annotated[
        float, Key(Number(at_least=-2, at_most=2), "Suction inside over `pressure`, such as 0.6 under an open top")
    ] = 0.0


class SelfWeight(Action):
    """The wall's own weight."""

    unit_weight: Annotated[float, Key(_WEIGHT, "Weight per volume", '`"77 kN/m3"`')] = 77e-6


class History(Table):
    """A prescribed deformation with reversals, starting from 0, in place of `[load]`. Other loads must be held."""

    alternatives = (
        (("shortening",), ("rotation",)),
        (("shortening", "rotation"), ("sway",)),
        (("force",), ("axial",)),
    )

    shortening: Annotated[
        tuple[float, ...] | None,
        Key(
            Series(Number(at_least=-0.5, at_most=0.5), limits.HISTORY_POINTS),
            "Turning points of shortening over length",
            "required",
        ),
    ] = None
    rotation: Annotated[
        tuple[float, ...] | None,
        Key(
            Series(Number(ANGLE, at_least=-45, at_most=45), limits.HISTORY_POINTS),
            "Turning points of the rotation of one end relative to the other",
        ),
    ] = None
    sway: Annotated[
        tuple[float, ...] | None,
        Key(
            Series(Number(LENGTH, multiples=("length", "yield_sway")), limits.HISTORY_POINTS),
            "Turning points of the sideways displacement of the top, or of its `load.arm`",
        ),
    ] = None
    force: Annotated[float, Key(Number(FORCE), "Axial force held during a rotation or a sway")] = 0.0
    axial: Annotated[float | None, Key(Number(at_least=-1, at_most=1), "That force as a fraction of Np")] = None
    arm: float = 0.0  # from [load], which then holds nothing else

    @property
    def driven(self) -> str:
        return "sway" if self.sway else "rotation" if self.rotation else "shortening"

    @property
    def turning_points(self) -> tuple[float, ...]:
        return self.sway or self.rotation or self.shortening or ()


class DesignLoad(Table):
    """A load case that the structure must carry. It takes the place of `[load]`, and gets a utilisation."""

    force: Annotated[float, Key(Number(FORCE), "Axial force, compression positive")] = 0.0
    moment: Annotated[float, Key(Number(MOMENT), "Bending moment")] = 0.0
    shear: _Shear = 0.0
    torque: _Torque = 0.0
    moment_angle: _MomentAngle = 0.0
    shear_angle: _ShearAngle = 0.0
    sections: _Sections = None
    label: Annotated[str, Key(Text(), "Its name", "none")] = ""


ACTIONS: dict[str, type[Action]] = {
    "pressure": Pressure,
    "friction": Friction,
    "solid": Solid,
    "liquid": Liquid,
    "wind": Wind,
    "self_weight": SelfWeight,
}


def resolve_action(name: str, table: Any, cylinder: Cylinder) -> Action:
    values = ACTIONS[name].read(table, name, {"length": cylinder.length})
    if name in ("pressure", "friction"):
        uniform = values.get("bottom", values.get("top"))
        if uniform is None:
            raise MissingKey(f"{name}.bottom and {name}.top are missing. Give both, or one for a uniform {name}.")
        values = {"bottom": uniform, "top": uniform} | values
    if name in ("solid", "liquid"):
        values = {"level": cylinder.length} | on_the_wall(values, "level", name, cylinder)
    if name == "wind":
        d = min(2 * cylinder.radius / cylinder.length, 2.0)
        series = (-0.54 + 0.16 * d, 0.28 + 0.04 * d, 1.04 - 0.20 * d, 0.36 - 0.05 * d, -0.14 + 0.05 * d)
        even, *waves = values.get("coefficients", series)
        values["coefficients"] = (even + values.get("suction", 0.0), *waves)
    return ACTIONS[name].build(values, name)


def resolve_load(raw: Raw, actions: dict[str, Action]) -> Load | None:
    growing = [name for name, action in actions.items() if not action.held]
    values = Load.read(raw.get("load", {}), "load")
    arm = values.pop("arm", None)
    if "history" in raw:
        if values or ("load" in raw and arm is None):
            raise InputError("[history] prescribes the deformation, so it cannot be combined with [load]. Remove one.")
        if growing:
            raise InputError(f"[{growing[0]}] cannot grow during a [history]. Set {growing[0]}.held = true.")
        return None
    if "load" not in raw and growing:
        if all(_is_zero(actions[name]) for name in growing):
            raise InputError(f"Nothing grows: [{growing[0]}] is zero and there is no [load]. Give one of them a value.")
        return None
    angles = {name: values.pop(name) for name in ANGLES if name in values}
    values = values or {"axial": 1.0}
    pair = ("axial", "bending") if "axial" in values or "bending" in values else ("force", "moment")
    if not any(values.values()):
        raise InputError(f"load.{pair[0]} and load.{pair[1]} are both zero. Give one a value, or remove [load].")
    values = dict.fromkeys(pair, 0.0) | values | angles
    return Load(**values, arm=arm or 0.0)


def resolve_held_load(table: Any, reference_force: float) -> HeldLoad:
    values = HeldLoad.read(table, "held_load")
    return HeldLoad(**{"force": values.get("axial", 0.0) * reference_force} | values)


def _is_zero(action: Action) -> bool:
    if isinstance(action, Pressure | Friction):
        return not (action.bottom or action.top)
    if isinstance(action, Solid | Liquid):
        return not action.level
    return isinstance(action, Wind) and not any(action.coefficients)


def resolve_history(
    raw: Raw, cylinder: Cylinder, plastic_force: float | None, yield_sway: Callable[[History], float | None]
) -> History:
    """The yield sway depends on the history's own force, so a history in multiples of it is read twice."""
    history, doubled = (_history(raw, cylinder, plastic_force, size) for size in (1e-9, 2e-9))
    if history == doubled:
        return history
    if (size := yield_sway(history)) is None:
        raise InputError(
            'history.sway in multiples of yield_sway needs cylinder.support = "cantilever" or "guided", a yield '
            "stress, and an axial force below the squash load. Change that, or give the sway as lengths."
        )
    return _history(raw, cylinder, plastic_force, size)


def _history(raw: Raw, cylinder: Cylinder, plastic_force: float | None, yield_sway: float) -> History:
    values = History.read(raw["history"], "history", {"length": cylinder.length, "yield_sway": yield_sway})
    values |= Load.read(raw.get("load", {}), "load")
    driven = next((name for name in ("sway", "rotation") if name in values), "shortening")
    History.require(values, "history", driven)
    if not any(values[driven]):
        raise InputError(f"history.{driven} never leaves zero. Give a turning point such as 0.01.")
    if driven == "sway" and max(map(abs, values["sway"])) > (most := (cylinder.length + values.get("arm", 0.0)) / 4):
        raise InputError(f"history.sway goes beyond a quarter of the height, {most:g} mm. Bare numbers are mm.")
    for name in ("force", "axial"):
        if name in values and driven == "shortening":
            raise InputError(
                f"history.{name} goes with history.rotation or a sway. Under a shortening the force is the result."
            )
    if "axial" in values:
        if plastic_force is None:
            raise InputError("history.axial is a fraction of Np, which an elastic material lacks. Give history.force.")
        values["force"] = values["axial"] * plastic_force
    return History(**values)
