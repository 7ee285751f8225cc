"""The wall: [cylinder], [[strake]] and [[ring]]."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate
from typing import Annotated, Any

from pydantic import Field

from fdshell.case.keys import Inner, Key, MissingKey, Raw, Table, numbered
from fdshell.case.kinds import Choice, Number, is_bare
from fdshell.case.material import Material, resolve_material
from fdshell.errors import InputError
from fdshell.readers.units import LENGTH

SIZE = Number(LENGTH, above=0)
POSITION = Number(LENGTH, at_least=0, multiples=("length",))
_EDGE = Choice("BC1r", "BC1f", "BC2r", "BC2f", "free", "symmetry", clamped="BC1r", pinned="BC1f")
BAR_SIZE = Number(LENGTH, above=0, multiples=("thickness",))
_STEEPEST = 70  # degrees between a cone's wall and its axis
THICKEST, THINNEST = 10, 10_000  # R/t
_DENSITY = 7850e-9  # of steel, in kg/mm3
_CHOOSE_A_UNIT = 'Bare numbers are mm; write "0.5 m" or "0.375 in" to choose a unit.'


class Ends(Table):
    bottom: Annotated[str, Key(_EDGE, "The edge at position 0")] = "BC1r"
    top: Annotated[str, Key(_EDGE, "The other edge")] = "BC1r"


class Cylinder(Table):
    """Size and edges. The theory needs a radius of at least 10 thicknesses."""

    alternatives = (
        (("radius",), ("outer_diameter",)),
        (("thickness",), ("radius_over_thickness",)),
        (("thickness", "radius_over_thickness"), ("diameter_over_thickness",)),
        (("length",), ("radius_over_length",)),
        (("top_radius",), ("top_outer_diameter",)),
    )

    radius: Annotated[float, Key(SIZE, "Radius R of the mid-surface, at the bottom")]
    outer_diameter: Annotated[float, Key(SIZE, "Outside diameter, at the bottom")]
    top_radius: Annotated[float, Key(SIZE, "Radius at the top, for a cone", "that at the bottom")]
    top_outer_diameter: Annotated[float, Key(SIZE, "Outside diameter at the top", "that at the bottom")]
    thickness: Annotated[float, Key(SIZE, "Wall thickness t", "required, unless there are strakes")]
    radius_over_thickness: Annotated[float, Key(Number(above=0), "R/t")]
    diameter_over_thickness: Annotated[float, Key(Number(above=1), "Outside diameter over t"), Field(exclude=True)]
    length: Annotated[float, Key(SIZE, "Length L", "required, unless there are strakes")]
    radius_over_length: Annotated[float, Key(Number(above=0), "R/L")]
    ends: Annotated[
        Ends,
        Key(
            Inner(Ends, _EDGE),
            "BC1 edges follow a rigid plate and BC2 edges are free to warp axially; r restrains the edge's rotation "
            "and f frees it. Clamped is BC1r and pinned is BC1f. Symmetry is a mirror plane",
            '`"clamped"`',
        ),
    ]
    support: Annotated[
        str,
        Key(
            Choice("simple", "cantilever", "guided"),
            "Simple: both ends turn, and neither sways. Cantilever: the bottom is fixed and the top is free. "
            "Guided: the same, but the top cannot tilt",
            '`"simple"`, or `"cantilever"` with a free end',
        ),
    ]


class Strake(Table):
    """Courses of the wall from the bottom up, in place of `cylinder.thickness` and `cylinder.length`.

    The strake with the least thickness times yield stress (the thinnest, if elastic) defines Np, Mp, Ncl and Mcl,
    and `thickness` as a unit. In a tapered wall the radius at each strake's narrower end counts too.
    """

    alternatives = ((("top_radius",), ("top_outer_diameter",)),)

    height: Annotated[float, Key(SIZE, "Height of the strake, along the axis")]
    thickness: Annotated[float, Key(SIZE, "Its thickness, normal to the wall")]
    bottom_radius: float = 0.0  # that of the strake below, and the offset
    top_radius: Annotated[float, Key(SIZE, "Radius of its mid-surface at the top", "that at its bottom")] = 0.0
    top_outer_diameter: Annotated[float, Key(SIZE, "Outside diameter there", "that at its bottom")] = 0.0
    material: Annotated[Material, Key(Inner(Material), "Keys that override `[material]`, in the same model", "none")]
    offset: Annotated[
        float,
        Key(
            Number(LENGTH, multiples=("thickness",)),
            "Outward shift of its mid-surface from that of the strake below; here `thickness` is its own",
        ),
    ] = 0.0
    joint: Annotated[str, Key(Choice("rigid", "hinged"), "Joint to the strake below")] = "rigid"


class Ring(Table):
    """A ring stiffener of the wall's material: a flat bar, or a tee with a flange at the bar's free edge."""

    position: Annotated[float, Key(POSITION, "Height above the bottom")]
    depth: Annotated[float, Key(BAR_SIZE, "Radial size of the bar")]
    thickness: Annotated[float, Key(BAR_SIZE, "Axial size of the bar")]
    flange_width: Annotated[float | None, Key(BAR_SIZE, "Axial size of the flange", "none")] = None
    flange_thickness: Annotated[float | None, Key(BAR_SIZE, "Radial size of the flange", "none")] = None
    side: Annotated[str, Key(Choice("outside", "inside", "centred", centered="centred"), "Side of the wall")] = (
        "outside"
    )


def is_tapered(strakes: tuple[Strake, ...]) -> bool:
    return any(strake.top_radius != strake.bottom_radius for strake in strakes)


def reference_strake(strakes: tuple[Strake, ...]) -> Strake:
    tapered = is_tapered(strakes)

    def strength(strake: Strake) -> float:
        material, radius = strake.material, min(strake.bottom_radius, strake.top_radius) if tapered else 1.0
        return radius * strake.thickness * (1.0 if material.model == "elastic" else material.yield_stress or 1.0)

    return min(strakes, key=strength)


def reference_radius(strakes: tuple[Strake, ...]) -> float:
    """The R of Np, Mp, Ncl and Mcl."""
    strake = reference_strake(strakes) if is_tapered(strakes) else strakes[0]
    return min(strake.bottom_radius, strake.top_radius)


def radius_at(strakes: tuple[Strake, ...], heights: Any) -> Any:
    """Of the mid-surface, at a height or an array of them."""
    import numpy as np  # Reading a case does not need it.

    joints = np.cumsum([0.0, *(strake.height for strake in strakes)]).repeat(2)[1:-1]
    return np.interp(heights, joints, [each for s in strakes for each in (s.bottom_radius, s.top_radius)])


def steel_mass(strakes: tuple[Strake, ...]) -> float:
    """In kg."""
    slants = (math.hypot(each.height, each.top_radius - each.bottom_radius) for each in strakes)
    areas = (math.pi * (each.bottom_radius + each.top_radius) * each.thickness for each in strakes)
    return _DENSITY * sum(slant * area for slant, area in zip(slants, areas, strict=True))


def resolve_wall(raw: Raw) -> tuple[Cylinder, Material, tuple[Strake, ...]]:
    values = Cylinder.read(raw.get("cylinder", {}), "cylinder")
    hint = _unit_hint([raw["cylinder"], *(table for _, table in numbered(raw, "strake"))]) if values else ""
    ends = Ends(**Ends.read(values.get("ends", {}), "cylinder.ends"))
    if ends.bottom == ends.top == "free":
        raise InputError('cylinder.ends: with both ends "free" nothing holds the cylinder. Support one of them.')
    if "outer_diameter" not in values:
        Cylinder.require(values, "cylinder", "radius")
    if tables := numbered(raw, "strake"):
        for name in ("thickness", "radius_over_thickness", "diameter_over_thickness", "length", "radius_over_length"):
            if name in values:
                raise InputError(f"cylinder.{name} cannot be given with [[strake]], which sets it. Remove one of them.")
        material, strakes = _resolve_strakes(tables, raw.get("material", {}))
        if strakes[0].offset or strakes[0].joint != "rigid":
            raise InputError(f"{tables[0][0]} has no strake below it, so it takes no offset or joint. Remove them.")
        radius = values.get("radius") or (values["outer_diameter"] - strakes[0].thickness) / 2
        for (where, _), strake in zip(tables, strakes, strict=True):
            if strake.height < strake.thickness:
                raise InputError(f"{where}.height = {strake.height:g} mm is less than its thickness.{hint}")
    else:
        radius, thickness, length = _plain_sizes(values, hint)
        material = resolve_material(raw.get("material", {}), "material")
        strakes = (Strake(height=length, thickness=thickness, material=material),)
    strakes = _stacked(radius, strakes, values, [where for where, _ in tables], hint)
    thickness, length = reference_strake(strakes).thickness, math.fsum(strake.height for strake in strakes)
    size_key = "radius" if "radius" in values else "outer_diameter"
    if radius < 5 and thickness < 0.1 and is_bare(raw["cylinder"][size_key]):
        raise InputError(f"cylinder.{size_key} = {values[size_key]:g} mm looks like a unit slip. {_CHOOSE_A_UNIT}")
    _check_length(radius, thickness, length, "radius_over_length" in values, hint)
    cylinder = Cylinder(
        radius=radius,
        outer_diameter=2 * radius + strakes[0].thickness,
        top_radius=strakes[-1].top_radius,
        top_outer_diameter=strakes[-1].top_outer_diameter,
        thickness=thickness,
        radius_over_thickness=values.get("radius_over_thickness", radius / thickness),
        diameter_over_thickness=values.get("diameter_over_thickness", 2 * radius / strakes[0].thickness + 1),
        length=length,
        radius_over_length=values.get("radius_over_length", radius / length),
        ends=ends,
        support=_support(values.get("support"), ends),
    )
    return cylinder, material, strakes


def _support(given: str | None, ends: Ends) -> str:
    edges = ends.bottom, ends.top
    usual = "cantilever" if "free" in edges else "simple"
    if given in (None, usual):
        return usual
    stated = f'cylinder.support = "{given}"'
    if "free" in edges or "symmetry" in edges:
        edge = "free" if "free" in edges else "symmetry"
        raise InputError(f'{stated} cannot have a "{edge}" edge. Remove the key, or make that end "clamped".')
    if not ends.bottom.startswith("BC1") or (given == "guided" and not ends.top.startswith("BC1")):
        raise InputError(f'{stated} holds an end against turning, which a BC2 edge cannot. Make it "clamped".')
    return given


def _stacked(
    radius: float, strakes: tuple[Strake, ...], cylinder: dict[str, Any], names: list[str], hint: str
) -> tuple[Strake, ...]:
    """The strakes with their radii. A top radius of the cylinder tapers them all alike."""
    key = "top_radius" if "top_radius" in cylinder else "top_outer_diameter"
    taper = 0.0
    if key in cylinder:
        if any(strake.top_radius or strake.top_outer_diameter for strake in strakes):
            raise InputError(f"cylinder.{key} cannot be given where a [[strake]] has its own. Remove one of them.")
        top = cylinder.get("top_radius") or (cylinder[key] - strakes[-1].thickness) / 2
        taper = (top - radius) / math.fsum(strake.height for strake in strakes)
    stacked, lapped = [], 0.0
    for where, strake in zip(names or ["cylinder"], strakes, strict=True):
        bottom, thickness, lapped = radius + strake.offset, strake.thickness, lapped + strake.offset
        radius = strake.top_radius or bottom + taper * strake.height
        if strake.top_outer_diameter:
            radius = (strake.top_outer_diameter - thickness) / 2
        if abs(radius - bottom) < 1e-9 * bottom:
            radius = bottom
        elif (angle := math.degrees(math.atan(abs(radius - bottom) / strake.height))) > _STEEPEST:
            raise InputError(
                f"{where}: a top radius of {radius:g} mm makes the wall lean by {angle:.0f} degrees. The limit is "
                f"{_STEEPEST}.{hint}"
            )
        if radius != bottom:
            _check_thickness(radius, thickness, f"{where}: at the top radius of {radius:g} mm, thickness", hint)
        if names:
            _check_thickness(bottom - lapped, thickness, f"{where}.thickness", hint)
        sizes = {"bottom_radius": bottom, "top_radius": radius, "top_outer_diameter": 2 * radius + thickness}
        stacked.append(strake.model_copy(update=sizes))
    return tuple(stacked)


def _plain_sizes(values: dict[str, Any], hint: str) -> tuple[float, float, float]:
    if name := next((name for name in values if name.endswith("_over_thickness")), None):
        ratio = values[name] if name == "radius_over_thickness" else (values[name] - 1) / 2
        if not THICKEST <= ratio <= THINNEST:
            raise InputError(
                f"cylinder.{name} = {values[name]:g} is outside the range of the thin-shell theory, "
                f"R/t from {THICKEST} to {THINNEST}."
            )
        radius = values.get("radius") or values["outer_diameter"] / (2 + 1 / ratio)
        thickness = radius / ratio
    else:
        Cylinder.require(values, "cylinder", "thickness")
        thickness = values["thickness"]
        radius = values.get("radius") or (values["outer_diameter"] - thickness) / 2
        _check_thickness(radius, thickness, "cylinder.thickness", hint)
    if "radius_over_length" in values:
        return radius, thickness, radius / values["radius_over_length"]
    Cylinder.require(values, "cylinder", "length")
    return radius, thickness, values["length"]


def _unit_hint(tables: list[Any]) -> str:
    """The end of a message about sizes. There is no slip to suspect if each has its unit."""
    names = ("radius", "outer_diameter", "top_radius", "top_outer_diameter", "thickness", "length", "height", "depth")
    sizes = [table[name] for table in tables if isinstance(table, dict) for name in names if name in table]
    with suppress(InputError):  # a size that is no number is refused by its own table
        if not any(map(is_bare, sizes)):
            return ""
    return f" Is it a unit slip? {_CHOOSE_A_UNIT}"


def _check_thickness(radius: float, thickness: float, where: str, hint: str) -> None:
    stated, ratio = f"{where} = {thickness:g} mm", radius / thickness
    if ratio < 1:
        raise InputError(f"{stated} is more than the radius, {radius:g} mm.{hint}")
    if ratio < THICKEST * (1 - 1e-9):
        raise InputError(
            f"{stated} gives R/t = {math.floor(ratio * 100) / 100:g}, too thick for the thin-shell theory, which needs "
            f"R/t of at least {THICKEST}. Such a wall needs a solid model.{hint if ratio < THICKEST / 2 else ''}"
        )
    if ratio > THINNEST:
        raise InputError(f"{stated} gives R/t = {ratio:.6g}, above the limit of {THINNEST}.{hint}")


def _check_length(radius: float, thickness: float, length: float, from_ratio: bool, hint: str) -> None:
    where = "cylinder.radius_over_length gives a length" if from_ratio else "cylinder.length"
    if length < (least := max(2 * thickness, 0.3 * math.sqrt(radius * thickness))):
        raise InputError(f"{where} = {length:g} mm, too short to be a shell, which needs {least:.3g} mm.{hint}")
    if length > 1000 * radius:
        raise InputError(f"{where} = {length:g} mm, above the limit of 1000 radii.{hint}")


def _resolve_strakes(tables: list[tuple[str, Any]], common: Any) -> tuple[Material, tuple[Strake, ...]]:
    model = Material.read(common, "material").get("model", Material.model_fields["model"].default)
    strakes = tuple(_resolve_strake(table, where, common) for where, table in tables)
    for (where, _), strake in zip(tables, strakes, strict=True):
        if strake.material.model != model:
            raise InputError(f'{where}.material.model must be that of [material], "{model}".')
    try:
        return resolve_material(common, "material"), strakes
    except MissingKey:  # each strake has supplied the key itself
        return reference_strake(strakes).material, strakes


def _resolve_strake(table: Any, where: str, common: Raw) -> Strake:
    own = Strake.read(table, where, {"thickness": 1.0})
    Strake.require(own, where, "height", "thickness")
    values = Strake.read(table, where, {"thickness": own["thickness"]})
    changes = values.get("material", {})
    displaced = {other for name in changes for other in Material.displaced_by(name)}
    kept = {name: value for name, value in common.items() if name not in displaced}
    material = resolve_material(kept | changes, f"{where}.material" if changes else "material")
    if abs(values.get("offset", 0)) > 10 * values["thickness"]:
        raise InputError(
            f"{where}.offset = {values['offset']:g} mm is more than 10 thicknesses, which is no lap joint."
        )
    return Strake.build(values | {"material": material}, where)


def resolve_ring(table: Any, where: str, cylinder: Cylinder) -> Ring:
    values = Ring.read(table, where, {"length": cylinder.length, "thickness": cylinder.thickness})
    ring = Ring.build(on_the_wall(values, "position", where, cylinder), where)
    if ring.flange_width or ring.flange_thickness:
        Ring.require(values, where, "flange_width", "flange_thickness")
        if ring.side == "centred":
            raise InputError(f'{where}.side = "centred" leaves no free edge for a flange. Use "inside" or "outside".')
    check_bar_sizes(ring, ("depth", "thickness", "flange_width", "flange_thickness"), table, where, cylinder)
    return ring


def check_bar_sizes(bar: Table, names: tuple[str, ...], table: Any, where: str, cylinder: Cylinder) -> None:
    for name in names:
        if (size := getattr(bar, name)) and not 0.05 * cylinder.thickness <= size <= 0.5 * cylinder.radius:
            raise InputError(
                f"{where}.{name} = {size:g} mm must lie between 0.05 wall thicknesses and half the radius."
                + _unit_hint([table])
            )


def thinner_strake_at(strakes: Sequence[Strake], height: float) -> Strake:
    """The strake at this height; at a joint, the thinner of the two."""
    tops = list(accumulate(strake.height for strake in strakes))
    slack = 1e-9 * tops[-1]
    beside = [each for each, top in zip(strakes, tops, strict=True) if -slack <= top - height <= each.height + slack]
    return min(beside, key=lambda strake: strake.thickness)


def on_the_wall(values: dict[str, Any], name: str, where: str, cylinder: Cylinder) -> dict[str, Any]:
    """Refuse a height above the top, or so near the bottom that it was surely meant in metres."""
    position = values.get(name, 0.0)
    if position > cylinder.length * (1 + 1e-9):
        raise InputError(f"{where}.{name} = {position:g} mm is beyond the top, at {cylinder.length:g} mm.")
    if 0 < position <= cylinder.length / 1000:
        raise InputError(f"{where}.{name} = {position:g} mm looks like a unit slip. {_CHOOSE_A_UNIT}")
    return values | {name: cylinder.length} if position > cylinder.length else values
