"""What is welded to the wall along its length, or cut out of it: [[rib]] and [[opening]]."""

import math
from itertools import accumulate, combinations
from typing import Annotated, Any

from fdshell.case.keys import Key, Raw, Table, numbered
from fdshell.case.kinds import Choice, Number
from fdshell.case.wall import (
    BAR_SIZE,
    POSITION,
    Cylinder,
    Strake,
    check_bar_sizes,
    on_the_wall,
    radius_at,
    reference_strake,
)
from fdshell.errors import InputError
from fdshell.readers.units import ANGLE, LENGTH

_ANGLE = Number(ANGLE, at_least=-360, at_most=360)
_CLEAR_SIZE = Number(LENGTH, above=0, multiples=("thickness",))
_MOST_RIBS = 200  # Each panel takes several nodes round the wall.


class Rib(Table):
    """Equal longitudinal ribs of the wall's material, evenly spaced round it: flat bars, or tees.

    A rib ends where it meets an opening. Np and Mp count the ribs that run the whole length.
    """

    count: Annotated[int, Key(Number(at_least=1, at_most=_MOST_RIBS, whole=True), "Number of ribs")]
    depth: Annotated[float, Key(BAR_SIZE, "Size of the bar from the wall's face")]
    thickness: Annotated[float, Key(BAR_SIZE, "Size of the bar round the wall")]
    flange_width: Annotated[float | None, Key(BAR_SIZE, "Size of the flange round the wall", "none")] = None
    flange_thickness: Annotated[float | None, Key(BAR_SIZE, "Its size beyond the bar", "none")] = None
    side: Annotated[str, Key(Choice("inside", "outside"), "Side of the wall")] = "inside"
    angle: Annotated[float, Key(_ANGLE, "Where one of them stands")] = 0.0
    bottom: Annotated[float, Key(POSITION, "Height at which they start")] = 0.0
    top: Annotated[float, Key(POSITION, "Height at which they end", "the length")]

    @property
    def angles(self) -> list[float]:
        return [(self.angle + 360 * number / self.count) % 360 for number in range(self.count)]

    @property
    def bars(self) -> list[tuple[float, float, float]]:
        """The web and any flange: each one's gap to the wall's face, its depth, and its size round the wall."""
        flange = (
            [(self.depth, self.flange_thickness, self.flange_width)]
            if self.flange_thickness and self.flange_width
            else []
        )
        return [(0.0, self.depth, self.thickness), *flange]

    @property
    def outward(self) -> int:
        return 1 if self.side == "outside" else -1


class Opening(Table):
    """A door or a manhole. It takes no pressure, and rings and ribs end at it. Np and Mp ignore it."""

    selector = "shape"

    shape: Annotated[str, Key(Choice("ellipse", "rectangle"), "Shape of the opening")] = "ellipse"
    width: Annotated[float, Key(_CLEAR_SIZE, "Clear width, along the arc of the mid-surface")]
    height: Annotated[float, Key(_CLEAR_SIZE, "Clear height")]
    corner_radius: Annotated[
        float, Key(Number(LENGTH, at_least=0, multiples=("thickness",)), "Radius of the corners", only=("rectangle",))
    ] = 0.0
    position: Annotated[float, Key(POSITION, "Height of its centre")]
    angle: Annotated[float, Key(_ANGLE, "Angle of its centre")] = 0.0
    frame_depth: Annotated[
        float | None, Key(BAR_SIZE, "Radial size of a flat bar that lines it, centred on the wall", "no frame")
    ] = None
    frame_thickness: Annotated[float | None, Key(BAR_SIZE, "Thickness of that bar", "no frame")] = None

    @property
    def corner(self) -> tuple[float, float]:
        """The half axes of a corner: up, and along the arc."""
        return (self.height / 2, self.width / 2) if self.shape == "ellipse" else (self.corner_radius,) * 2

    @property
    def reach(self) -> tuple[float, float]:
        """From its centre to the far side of its frame: up, and along the arc."""
        return self.height / 2 + (self.frame_thickness or 0.0), self.width / 2 + (self.frame_thickness or 0.0)


def whole_length_bars(ribs: tuple[Rib, ...], strakes: tuple[Strake, ...]) -> list[tuple[float, float, float]]:
    """Each web and flange that runs the whole length: its area, its offset from the reference strake, and its angle."""
    length, wall = math.fsum(strake.height for strake in strakes), reference_strake(strakes).thickness
    return [
        (depth * width, rib.outward * (wall / 2 + gap + depth / 2), angle)
        for rib in ribs
        if rib.top - rib.bottom > length * (1 - 1e-9)
        for gap, depth, width in rib.bars
        for angle in rib.angles
    ]


def resolve_rib(table: Any, where: str, cylinder: Cylinder) -> Rib:
    values = Rib.read(table, where, {"length": cylinder.length, "thickness": cylinder.thickness})
    for name in ("bottom", "top"):
        values = on_the_wall(values, name, where, cylinder)
    rib = Rib.build({"top": cylinder.length} | values, where)
    if rib.flange_width or rib.flange_thickness:
        Rib.require(values, where, "flange_width", "flange_thickness")
    check_bar_sizes(rib, ("depth", "thickness", "flange_width", "flange_thickness"), table, where, cylinder)
    if rib.top - rib.bottom < rib.depth:
        raise InputError(
            f"{where} runs from bottom = {rib.bottom:g} mm to top = {rib.top:g} mm. "
            f"The top must lie higher, by at least the rib's depth of {rib.depth:g} mm."
        )
    return rib


def resolve_opening(table: Any, where: str, cylinder: Cylinder, strakes: tuple[Strake, ...]) -> Opening:
    values = Opening.read(table, where, {"length": cylinder.length, "thickness": cylinder.thickness})
    opening = Opening.build(on_the_wall(values, "position", where, cylinder), where)
    low, high = (opening.position + sign * opening.reach[0] for sign in (-1, 1))
    if low < cylinder.thickness or high > cylinder.length - cylinder.thickness:
        raise InputError(
            f"{where} reaches from {low:g} to {high:g} mm{', with its frame' * bool(opening.frame_thickness)}, "
            "and must lie inside the wall, "
            f"which reaches from 0 to {cylinder.length:g} mm. {where}.position is the height of its centre. "
            f"Change that, or {where}.height."
        )
    if opening.width > (half := math.pi * radius_at(strakes, opening.position)):
        raise InputError(
            f"{where}.width = {opening.width:g} mm is more than half the circumference, {half:.0f} mm. Make it smaller."
        )
    tops = accumulate(strake.height for strake in strakes)
    wall = max(s.thickness for s, top in zip(strakes, tops, strict=True) if low < top and top - s.height < high)
    for name in ("width", "height"):
        if (size := getattr(opening, name)) < 2 * wall:
            raise InputError(
                f"{where}.{name} = {size:g} mm is less than two wall thicknesses, too small for a shell theory. "
                'Bare numbers are mm; write "0.5 m" to choose a unit.'
            )
    if 2 * opening.corner_radius > min(opening.width, opening.height) * (1 + 1e-9):
        raise InputError(
            f"{where}.corner_radius = {opening.corner_radius:g} mm is more than half of a side. Make it smaller."
        )
    if opening.frame_depth or opening.frame_thickness:
        Opening.require(values, where, "frame_depth", "frame_thickness")
        check_bar_sizes(opening, ("frame_depth", "frame_thickness"), table, where, cylinder)
        if values["frame_depth"] <= wall:
            raise InputError(
                f"{where}.frame_depth = {opening.frame_depth:g} mm must be more than the wall's {wall:g} mm. "
                "It is the frame's whole size across the wall."
            )
    return opening


def check_overlaps(raw: Raw, strakes: tuple[Strake, ...], ribs: tuple[Rib, ...], openings: tuple[Opening, ...]) -> None:
    """Ribs may cross rings and end at openings. Two ribs, or two openings, cannot be in one place."""
    radius = min(min(strake.bottom_radius, strake.top_radius) for strake in strakes)
    named = [(where, rib) for (where, _), rib in zip(numbered(raw, "rib"), ribs, strict=True)]
    for where, rib in named:
        if rib.count > 1 and 2 * _half_angle(rib, radius) >= 360 / rib.count:
            raise InputError(
                f"{where}.count = {rib.count} ribs of this size overlap each other. Use fewer, or smaller ones."
            )
    for (one, a), (other, b) in combinations(named, 2):
        if a.side == b.side and max(a.bottom, b.bottom) < min(a.top, b.top) * (1 - 1e-9):
            gap, angle = min((_apart(first, second), first) for first in a.angles for second in b.angles)
            if gap < _half_angle(a, radius) + _half_angle(b, radius):
                raise InputError(
                    f"{one} and {other} overlap at {angle:g} degrees. "
                    f"Change {other}.angle, or the heights between which they run."
                )
    cut = [(where, opening) for (where, _), opening in zip(numbered(raw, "opening"), openings, strict=True)]
    for (one, c), (other, d) in combinations(cut, 2):
        if _openings_meet(c, d, radius_at(strakes, (c.position + d.position) / 2)):
            raise InputError(f"{one} and {other} overlap, or touch. Change the position or the angle of one of them.")


def _apart(one: float, other: float) -> float:
    return abs((one - other + 180) % 360 - 180)


def _half_angle(rib: Rib, radius: float) -> float:
    """That a rib takes up, seen from the axis."""
    return max(
        math.degrees(width / 2 / (radius + min(rib.outward * (gap + depth), 0))) for gap, depth, width in rib.bars
    )


def _openings_meet(one: Opening, other: Opening, radius: float) -> bool:
    """Both are convex, so they are apart if their shadows on some line are."""
    up, aside = abs(one.position - other.position), radius * math.radians(_apart(one.angle, other.angle))

    def shadow(opening: Opening, cos: float, sin: float) -> float:
        high, wide = opening.corner
        straight = (opening.height / 2 - high) * cos + (opening.width / 2 - wide) * sin
        return straight + math.hypot(high * cos, wide * sin) + (opening.frame_thickness or 0.0)

    lines = [(math.cos(math.radians(degrees)), math.sin(math.radians(degrees))) for degrees in range(91)]
    return all(
        up * cos + aside * sin <= (shadow(one, cos, sin) + shadow(other, cos, sin)) * (1 + 1e-9) for cos, sin in lines
    )
