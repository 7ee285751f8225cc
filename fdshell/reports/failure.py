"""Where the wall fails, and its stresses there."""

from typing import NamedTuple

import numpy as np

from fdshell.case import Case
from fdshell.readers.units import LENGTH
from fdshell.reports.views import Array, bulge_of, can_sway, strakes_at, sway_of, von_mises
from fdshell.results.result import Result, Shape
from fdshell.wording.inputs import in_unit, length_unit
from fdshell.wording.table import Table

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
    ring, meridian = map(int, np.unravel_index(abs(radial).argmax(), radial.shape))
    angle = None if _is_ring(shape, ring) else float(shape.angle[meridian])
    return Place(ring, meridian, float(shape.x[ring]), angle, int(strakes_at(case, shape.x)[ring]))


def in_words(case: Case, place: Place) -> str:
    height = in_unit(float(f"{place.height:.3g}"), LENGTH, length_unit(case.to_dict()))
    strake = f", in strake {place.strake}" if case.strakes[1:] else ""
    return f"{height} above the bottom{strake}, " + ("all round" if place.angle is None else f"at {place.angle:.0f}°")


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
    rows = []
    for name, field, unit in fields:
        decimals = 0 if unit == "%" else int(np.clip(2 - np.floor(np.log10(abs(field).max() or 1)), 0, 3))
        values = (field[place.ring, place.meridian], field.min(), field.max())
        rows.append([f"{name} ({unit})", *(f"{value:z.{decimals}f}" for value in values)])
    return Table(rows, ["At the limit; tension is positive", "There", "Least in the wall", "Greatest in the wall"])


def _is_ring(shape: Shape, ring: int) -> bool:
    radial = shape.radial[ring]
    return bool(np.ptp(radial) <= (1 - _UNIFORM) * abs(radial).max())
