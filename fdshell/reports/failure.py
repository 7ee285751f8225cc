"""Where the wall fails, and its stresses there."""

import math
from typing import Any, NamedTuple

import numpy as np

from fdshell.case import Case
from fdshell.case.fittings import Rib
from fdshell.case.wall import radius_at
from fdshell.readers.units import LENGTH
from fdshell.reports.fittings import is_open, outlines, rib_runs
from fdshell.reports.views import Array, bulge_of, can_sway, strakes_at, sway_of, von_mises
from fdshell.results.result import Result, Shape
from fdshell.shell.beam import E_OVER_G
from fdshell.wording.inputs import in_unit, length_unit
from fdshell.wording.table import Table

_WITH_THE_WALL = 0.5  # of the panel's buckle, from which a rib counts as buckling too
_BESIDE = 3.0  # classical half-waves, within which a buckle still touches a place
_UNIFORM = 0.99  # of the largest displacement, all round: a ring


class Place(NamedTuple):
    """A point of a shape's grid. `angle` is None if the whole ring moves alike."""

    ring: int
    meridian: int
    height: float
    angle: float | None
    strake: int


def place_of(result: Result) -> Place | None:
    """The point that the solver names. If it names none, the one that has bulged furthest at the limit."""
    shape = result.shape
    if result.critical_height is None:
        return None if shape is None else furthest_moved(result.case, shape, bulge_of(result.case, shape))
    if shape is None:  # as in a sweep, which keeps none
        return Place(0, 0, result.critical_height, result.critical_angle, result.critical_strake or 1)
    strakes = strakes_at(result.case, shape.x)
    elsewhere = strakes != result.critical_strake if result.critical_strake in strakes else False
    ring = int(np.where(elsewhere, np.inf, abs(shape.x - result.critical_height)).argmin())
    meridian = int(abs((shape.angle - (result.critical_angle or 0.0) + 180) % 360 - 180).argmin())
    angle = None if _is_ring(shape, ring) else result.critical_angle
    return Place(ring, meridian, result.critical_height, angle, int(strakes[ring]))


def furthest_moved(case: Case, shape: Shape, radial: Array) -> Place:
    ring, meridian = map(
        int, np.unravel_index(abs(radial * ~is_open(case, shape.x[:, None], shape.angle)).argmax(), radial.shape)
    )
    angle = None if _is_ring(shape, ring) else float(shape.angle[meridian])
    return Place(ring, meridian, float(shape.x[ring]), angle, int(strakes_at(case, shape.x)[ring]))


def in_words(case: Case, place: Place) -> str:
    height = in_unit(float(f"{place.height:.3g}"), LENGTH, length_unit(case.to_dict()))
    strake = f", in strake {place.strake}" if case.strakes[1:] else ""
    return f"{height} above the bottom{strake}, " + ("all round" if place.angle is None else f"at {place.angle:.0f}°")


def cause_of(result: Result) -> str:
    """Which part fails, in a wall with ribs or openings. Empty for any other, or if the result holds no shape."""
    case, shape = result.case, result.shape
    if not (case.ribs or case.openings) or shape is None or (place := place_of(result)) is None:
        return ""
    radius = float(radius_at(case.strakes, place.height))
    half_wave, beside = 1.73 * math.sqrt(radius * case.strakes[place.strake - 1].thickness), ""
    if case.openings:
        angle = shape.angle[place.meridian]
        edges = [np.hypot(x - place.height, radius * _apart(angles, angle)).min() for x, angles in outlines(case)]
        name = f"opening.{np.argmin(edges) + 1}" if edges[1:] else "the opening"
        if min(edges) < half_wave:
            return f"the edge of {name}"
        beside = f", beside {name}" if min(edges) < _BESIDE * half_wave else ", away from any opening"
    return _ribbed_part(case, shape, result.final_shape or shape, place, half_wave) + beside


def _ribbed_part(case: Case, shape: Shape, buckled: Shape, place: Place, half_wave: float) -> str:
    """Judged by the rib that is nearest to the place."""
    runs = [run for run in rib_runs(case) if run[2] - half_wave < place.height < run[3] + half_wave]
    if not runs:
        return "the wall" + " where it has no ribs" * bool(case.ribs)
    number, angle, low, high = min(runs, key=lambda run: _apart(run[1], shape.angle[place.meridian]))
    name = "a rib" + f" of rib.{number}" * (len(case.ribs) > 1)
    if any(abs(place.height - end) < half_wave and 0 < end < case.cylinder.length for end in (low, high)):
        return f"the wall at the end of {name}"
    at_rib, wall = int(_apart(shape.angle, angle).argmin()), case.strakes[place.strake - 1]
    squeeze = 0.0 if shape.axial_force is None else -shape.axial_force[place.ring, at_rib] / wall.thickness
    if squeeze > _tripping_stress(case.ribs[number - 1], wall.material.youngs_modulus, high - low):
        return f"{name}, which trips sideways"
    buckle = bulge_of(case, buckled)[abs(buckled.x - place.height) < _BESIDE * half_wave]
    if np.ptp(buckle[:, at_rib]) > _WITH_THE_WALL * np.ptp(buckle[:, place.meridian]):
        return f"{name}, which bends with the wall"
    return "the panel between the ribs"


def _apart(one: Any, other: Any) -> Any:
    """In radians, of two angles in degrees."""
    return np.radians(abs((one - other + 180) % 360 - 180))


def _tripping_stress(rib: Rib, modulus: float, length: float) -> float:
    """Beyond it, a rib that is hinged to the wall cannot stand by itself: (G J + E Cw (pi/L)^2)/Ip."""
    torsion = sum(max(depth, width) * min(depth, width) ** 3 / 3 for _, depth, width in rib.bars)
    about_the_wall = [
        (depth * width, (gap + depth / 2) ** 2 + depth**2 / 12, width**2 / 12) for gap, depth, width in rib.bars
    ]
    warping = sum(area * radial * sideways for area, radial, sideways in about_the_wall)
    polar = sum(area * (radial + sideways) for area, radial, sideways in about_the_wall)
    return modulus * (torsion / E_OVER_G + warping * (math.pi / length) ** 2) / polar


def membrane_stresses(case: Case, shape: Shape) -> dict[str, Array]:
    """Forces per unit length over the thickness, by name. Empty if the result holds none."""
    thickness = np.array([strake.thickness for strake in case.strakes])[strakes_at(case, shape.x) - 1, None]
    forces = {"Axial stress σx": shape.axial_force, "Hoop stress σθ": shape.hoop_force, "Shear τ": shape.shear_force}
    return {name: force / thickness for name, force in forces.items() if force is not None}


def state_table(case: Case, shape: Shape, place: Place) -> Table:
    """The wall at this place, beside the extremes of the whole wall."""
    fields = [(name, stress, "MPa") for name, stress in membrane_stresses(case, shape).items()]
    if shape.axial_moment is not None and shape.hoop_moment is not None:
        moments = (("Axial bending mx", shape.axial_moment), ("Hoop bending mθ", shape.hoop_moment))
        fields += [(name, moment / 1e3, "kN m/m") for name, moment in moments]
    if von_mises(shape) is not None:
        faces = (("inner", shape.mises_inner), ("outer", shape.mises_outer))
        fields += [(f"Von Mises, {face} face", stress, "MPa") for face, stress in faces if stress is not None]
    fields.append(("Radial displacement, outward" + ", without the sway" * can_sway(case), bulge_of(case, shape), "mm"))
    if can_sway(case):
        fields.append(("Sway of the section", abs(sway_of(case, shape)) + 0 * shape.radial, "mm"))
    if case.plastic_force:
        fields.append(("Yielded part of the thickness", 100 * shape.yielded, "%"))
    rows, solid = [], ~is_open(case, shape.x[:, None], shape.angle)
    for name, field, unit in fields:
        decimals = 0 if unit == "%" else int(np.clip(2 - np.floor(np.log10(abs(field).max() or 1)), 0, 3))
        values = (field[place.ring, place.meridian], field[solid].min(), field[solid].max())
        rows.append([f"{name} ({unit})", *(f"{value:z.{decimals}f}" for value in values)])
    return Table(rows, ["At the limit; tension is positive", "There", "Least in the wall", "Greatest in the wall"])


def _is_ring(shape: Shape, ring: int) -> bool:
    radial = shape.radial[ring]
    return bool(np.ptp(radial) <= (1 - _UNIFORM) * abs(radial).max())
