"""The guard against unit slips: numbers without a unit that are out of all proportion to the cylinder.

Every way in builds a Case, so every value passes here. A value with its unit is never questioned. Sizes that make no
shell at all are refused earlier, by their own tables.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from fdshell.case.keys import Raw, numbered
from fdshell.case.kinds import is_bare
from fdshell.case.loads import ACTIONS, ANGLES
from fdshell.case.parts import Parts, arm_of, end_loads_of, growing_actions
from fdshell.errors import InputError

_SLIP = 1 / 1000  # of the capacity: a load that the cylinder can carry, in kN, reads as less than this
_DOUBT = 1 / 200  # and a fivefold overload as less than this


class UnitSlip(InputError):
    """`literal` holds the change that takes the number at its word."""

    literal: dict[str, str]


class Suspect(NamedTuple):
    """A value out of proportion, by `reason`. One that is not `certain` could be meant, and earns only a warning."""

    key: str
    written: Any
    value: float
    unit: str
    likely: str
    reason: str
    certain: bool = False

    @property
    def kind(self) -> str:
        """The key without the number of its table."""
        return ".".join(part for part in self.key.split(".") if not part.isdecimal())

    def __str__(self) -> str:
        return (
            f"{self.key} = {self.value:g} {self.unit} {self.reason}: a unit slip? "
            f'Write "{self.value:g} {self.likely}", or "{self.value:g} {self.unit}" if that is meant.'
        )


def suspects(case: Parts, raw: Raw, capacity: float) -> list[Suspect]:
    """With a unit or without. `capacity` is the axial force at which the wall yields or buckles."""
    found = [*_end_loads(case, raw, capacity), *_wall_loads(case, raw), *_sizes(case, raw), *_steel(case, raw)]
    return [suspect for suspect in found if suspect.written is not None]


def judge(case: Parts, found: list[Suspect]) -> list[Suspect]:
    """Refuse a slip, and return the values that deserve a warning.

    A load that grows has a strength at any size, so it is never refused here. A unit load is usual, and passes.
    """
    bare = doubted(found)
    growing = ("load", "friction", *growing_actions(case))
    _refuse([each for each in bare if each.unit in ("mm", "N/mm3") or each.key.partition(".")[0] not in growing])
    whole = _all_of_the_load(case, bare)
    return [each for each in bare if each not in whole] if _is_a_unit_load(whole) else bare


def judge_at_face_value(case: Parts, found: list[Suspect], each_load: bool) -> None:
    """For a utilisation: refuse a [load] that is a slip as a whole or, with `each_load`, any load that is one."""
    bare = judge(case, found)
    _refuse(bare if each_load else _all_of_the_load(case, bare))


def doubted(found: list[Suspect]) -> list[Suspect]:
    return [suspect for suspect in found if is_bare(suspect.written)]


def _refuse(found: list[Suspect]) -> None:
    for suspect in found:
        if suspect.certain:
            slip = UnitSlip(str(suspect))
            slip.literal = {suspect.key: f"{suspect.value!r} {suspect.unit}"}
            raise slip


def _is_a_unit_load(whole: list[Suspect]) -> bool:
    return any(abs(suspect.value) == 1 for suspect in whole)


def _all_of_the_load(case: Parts, found: list[Suspect]) -> list[Suspect]:
    """The suspects of the one table that grows, if none of its loads is sound."""
    growing = growing_actions(case) + ["load"] * bool(case.load)
    own = [each for each in found if [each.key.partition(".")[0]] == growing and each.unit in ("N", "N mm", "MPa")]
    return own if len(own) >= sum(map(bool, end_loads_of(case.load))) else []


def _end_loads(case: Parts, raw: Raw, capacity: float) -> Iterator[Suspect]:
    tables: list[tuple[tuple[str, Raw], Any]] = [*zip(numbered(raw, "design_load"), case.design_loads, strict=True)]
    tables += [((name, raw[name]), getattr(case, name)) for name in ("load", "held_load", "history") if name in raw]
    # The last number is the largest unit in use, MN or MN m. A value too small even in that is a rounded zero.
    forces, moments, moment = ("N", "kN", 1e6), ("N mm", "kN*m", 1e9), capacity * case.cylinder.radius / 2
    shear = min(capacity / 4, moment / (case.cylinder.length + arm_of(case)))
    # A thin wall buckles in torsion at a tenth of its axial stress, or less.
    scales = {"force": (capacity, *forces), "shear": (shear, *forces)}
    scales |= {"moment": (moment, *moments), "torque": (moment / 2, *moments)}
    for (where, table), loads in tables:
        for name, (most, unit, likely, largest) in scales.items():
            if name in table and _SLIP / largest < (share := abs(value := getattr(loads, name)) / most) < _DOUBT:
                reason = f"is {'under a thousandth' if share < _SLIP else f'{share:.1%}'} of what the cylinder carries"
                likely = "N*m" if unit == "N mm" and share > 1e-5 else likely
                yield Suspect(f"{where}.{name}", table[name], value, unit, likely, reason, share < _SLIP)
        for name in ANGLES:
            yield from _radians(f"{where}.{name}", table.get(name), getattr(loads, name, 0.0))


def _radians(key: str, written: Any, angle: float) -> Iterator[Suspect]:
    if any(abs(abs(angle) - quarters * math.pi / 2) < 0.005 for quarters in (1, 2, 3)):
        yield Suspect(key, written, angle, "degrees", "rad", "looks like radians")


def _wall_loads(case: Parts, raw: Raw) -> Iterator[Suspect]:
    membrane = max((s.material.yield_stress or s.material.youngs_modulus / 100) * s.thickness for s in case.strakes)
    spans = {"pressure": case.cylinder.radius, "wind": case.cylinder.radius, "friction": case.cylinder.length / 2}
    for top in [top for top in ACTIONS if top in raw]:
        for name, written in raw[top].items():
            key, value = f"{top}.{name}", getattr(getattr(case, top), name)
            if name in ("bottom", "top", "pressure") and (share := abs(value) * spans[top] / membrane) > 10:
                likely = "Pa" if share > 2000 or (top == "wind" and value > 100) else "kPa"
                yield Suspect(key, written, value, "MPa", likely, "is over ten times what the wall can hold", True)
            elif name == "pressure" and value > 0.1:
                yield Suspect(key, written, value, "MPa", "kPa", "is over ten times that of a hurricane")
            elif name == "unit_weight" and value > 1e-3:
                yield Suspect(key, written, value, "N/mm3", "kN/m3", "is over a hundred times that of water", True)
            elif name == "unit_weight" and value < (1e-5 if top == "self_weight" else 1e-7):
                likely = "kgf/mm3" if value > 1e-7 else "tf/mm3"
                yield Suspect(key, written, value, "N/mm3", likely, "looks like a density and not a weight")


def _sizes(case: Parts, raw: Raw) -> Iterator[Suspect]:
    thickness = case.cylinder.thickness
    for (where, table), flaw in zip(numbered(raw, "imperfection"), case.imperfections, strict=True):
        if 0 < abs(flaw.amplitude) < thickness / 1000 and not flaw.fabrication:
            reason = "is under a thousandth of the thickness"
            yield Suspect(f"{where}.amplitude", table.get("amplitude"), flaw.amplitude, "mm", "m", reason)
            if flaw.points and "scale" not in table:
                written = max(zip(flaw.points, table["points"], strict=True), key=lambda pair: abs(pair[0][2]))[1][2]
                yield Suspect(f"{where}: the largest deviation", written, flaw.amplitude, "mm", "m", reason)
    for (where, table), strake in zip(numbered(raw, "strake"), case.strakes, strict=False):
        if 0 < abs(strake.offset) < strake.thickness / 100:
            reason = "is under a hundredth of the thickness"
            yield Suspect(f"{where}.offset", table["offset"], strake.offset, "mm", "m", reason)
    for name, parts in (("weld", case.welds), ("imperfection", case.imperfections), ("wind", [case.wind])):
        for (where, table), part in zip(numbered(raw, name), parts, strict=False):
            yield from _radians(f"{where}.angle", table.get("angle"), getattr(part, "angle", None) or 0.0)
    if 0 < arm_of(case) < thickness:
        yield Suspect("load.arm", raw["load"]["arm"], arm_of(case), "mm", "m", "is less than the thickness", True)
    if case.history and case.history.sway:
        largest, turns = max(case.history.sway, key=abs), raw["history"]["sway"]
        written = turns[case.history.sway.index(largest)] if isinstance(turns, list) else turns
        if abs(largest) < 1e-4 * case.cylinder.length:
            yield Suspect("history.sway", written, largest, "mm", "m", "at most, under 0.0001 of the length")
    if case.history and case.history.rotation and (fy := case.material.yield_stress):
        largest, turns = max(case.history.rotation, key=abs), raw["history"]["rotation"]
        written = turns[case.history.rotation.index(largest)] if isinstance(turns, list) else turns
        first_yield = math.degrees(fy / case.material.youngs_modulus / case.cylinder.radius_over_length)
        if abs(largest) < first_yield / 5:
            reason = "at most, under a fifth of that at first yield"
            yield Suspect("history.rotation", written, largest, "degrees", "rad", reason)


def _steel(case: Parts, raw: Raw) -> Iterator[Suspect]:
    tables = [("material", raw.get("material", {}), case.material)]
    for (where, table), strake in zip(numbered(raw, "strake"), case.strakes, strict=False):
        tables.append((f"{where}.material", table.get("material", {}), strake.material))
    for where, table, material in tables:
        key, written, fy = f"{where}.yield_stress", table.get("yield_stress"), material.yield_stress or 0.0
        if material.youngs_modulus > 150e3 and fy < 100:
            yield Suspect(key, written, fy, "MPa", "ksi", "is less than any structural steel has")
        elif material.youngs_modulus > 150e3 and fy > 2000:
            yield Suspect(key, written, fy, "MPa", "kgf/cm2", "is more than any structural steel has")
