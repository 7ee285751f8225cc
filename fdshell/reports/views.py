"""What to draw of a result, as plain arrays. The report's plots and the page's both start here."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fdshell.case import Case
from fdshell.case.model import growing_end_loads
from fdshell.case.parts import arm_of
from fdshell.reports.fittings import is_open, lines, open_cells
from fdshell.results.design_loads import DesignCheck
from fdshell.results.interaction import Interaction
from fdshell.results.result import Result, Shape
from fdshell.shell.unfolding import bridge

Array = NDArray[np.float64]

_LARGEST_BULGE = 0.08  # as drawn, over the radius
_LARGEST_SWAY = 0.06  # as drawn, over the length


class PathView(NamedTuple):
    """How a load is drawn: its label and unit, and the name, label and unit of its deformation."""

    label: str
    unit: float
    deformation: str
    deformation_label: str
    deformation_unit: float


PATH_VIEWS = {
    "axial_force": PathView("Axial force N (kN)", 1e3, "shortening", "Shortening (mm)", 1.0),
    "moment": PathView("Moment M (kN m)", 1e6, "rotation", "End rotation (mrad)", 1e-3),
    "shear": PathView("Shear Q (kN)", 1e3, "sway", "Sway (mm)", 1.0),
    "torque": PathView("Torque T (kN m)", 1e6, "twist", "Twist (mrad)", 1e-3),
    "load_factor": PathView("Load factor", 1.0, "shortening", "Shortening (mm)", 1.0),
}


def acting_loads(result: Result) -> list[str]:
    """The loads that change by more than rounding: shear and torque first, and otherwise the larger."""
    case, path = result.case, result.path
    if case.load is None and case.history is None:
        return ["load_factor"]
    lever = max(case.cylinder.length + arm_of(case), case.cylinder.radius)
    units = {"axial_force": case.classical_force, "shear": case.classical_moment / lever}
    units |= dict.fromkeys(("moment", "torque"), case.classical_moment)
    sizes = {name: np.ptp(getattr(path, name)) / unit for name, unit in units.items() if len(path.load_factor)}
    noise = max(1e-7, 1e-3 * max(sizes.values(), default=0))
    order = sorted(sizes, key=lambda load: (load not in ("shear", "torque"), -sizes[load]))
    return [load for load in order if sizes[load] > noise] or ["load_factor"]


def sheared_strength(case: Case) -> str | None:
    """What measures the strength if shear or torque grows: that load if it grows alone, or else the load factor."""
    growing = [name for name, load in growing_end_loads(case)._asdict().items() if load]
    if not {"shear", "torque"} & set(growing):
        return None
    return "load_factor" if growing[1:] else growing[0]


def strakes_at(case: Case, x: Array) -> np.ndarray:
    """Counted from 1. Of a joint's two rings, the first belongs to the strake below."""
    joints = np.cumsum([strake.height for strake in case.strakes])[:-1]
    is_repeat = np.diff(x, prepend=-1.0) < 1e-9 * x[-1]
    return 1 + np.searchsorted(joints, x + np.where(is_repeat, 1e-7, -1e-7) * x[-1])


def radii_at(case: Case, x: Array) -> Array:
    """Of the perfect mid-surface, as a column. The two rings of a lap joint each have their own."""
    sizes = np.array([(strake.height, strake.bottom_radius, strake.top_radius) for strake in case.strakes])
    number = strakes_at(case, x) - 1
    height, bottom, top = sizes[number].T
    return (top + (top - bottom) * (x - sizes[:, 0].cumsum()[number]) / height)[:, None]


def can_sway(case: Case) -> bool:
    return case.cylinder.support != "simple"


def sway_of(case: Case, shape: Shape) -> NDArray[np.complex128]:
    """How far each ring has moved as a whole, as a column of x + iy. Zero on a simple support."""
    return can_sway(case) * _ring_means(shape, (shape.radial + 1j * shape.circumferential) * _directions(shape))


def bulge_of(case: Case, shape: Shape) -> Array:
    """The radial displacement without the sway, which would hide a buckle near the base."""
    return shape.radial - (sway_of(case, shape) / _directions(shape)).real


def on_wall(case: Case, shape: Shape, field: Array) -> Array:
    """A field of the wall, continued across the openings so that its colours hold up to their edges."""
    field = field.copy()
    bridge(field, np.radians(shape.angle), ~is_open(case, shape.x[:, None], shape.angle))
    return field


def _directions(shape: Shape) -> NDArray[np.complex128]:
    return np.exp(1j * np.radians(shape.angle))


def _ring_means(shape: Shape, field: np.ndarray) -> np.ndarray:
    """From a spline, since the angles need not be evenly spaced."""
    return around(shape, field, np.arange(0.0, 360.0)).mean(axis=1, keepdims=True)


class Surface:
    """The deformed wall as points `x`, `y`, `z` of closed rings. Its bulges and its sway are magnified apart.

    `open` marks the cells between the points that lie in an opening.
    """

    def __init__(self, case: Case, shape: Shape, most_rings: int, most_angles: int) -> None:
        self._case, self._shape = case, shape
        self._rings = rings = np.unique(np.linspace(0, len(shape.x) - 1, most_rings).round().astype(int))
        self.angle = np.linspace(-180, 180, int(np.clip(len(shape.angle), 72, most_angles)) + 1)
        if case.ribs or case.openings:  # The grid's own angles show what is narrow.
            self.angle = np.unique(np.append(self.angle, (shape.angle + 180) % 360 - 180).round(6))
        self.open = open_cells(case, shape.x[rings], self.angle)
        radius, length, direction = radii_at(case, shape.x)[rings], np.ptp(shape.x), np.exp(1j * np.radians(self.angle))
        radial, sway = self.sample(bulge_of(case, shape)), sway_of(case, shape)[rings]
        bulge = _LARGEST_BULGE * min(radius.max(), 2 * length)
        of_bulge = _rounded_factor(bulge / max(abs(radial).max(), 1e-9 * radius.max()))
        self.scales = f"Radial displacement × {of_bulge:g}"
        of_sway = min(of_bulge, _rounded_factor(_LARGEST_SWAY * length / max(abs(sway).max(), 1e-9 * length)))
        if can_sway(case):
            self.scales = f"Bulges × {of_bulge:g}, sway × {of_sway:g}"
        plan = (radius + self.sample(shape.imperfection) + of_bulge * radial) * direction + of_sway * sway
        tilt = 2 * can_sway(case) * _ring_means(shape, shape.axial * _directions(shape))[rings]
        self.x, self.y, self.z = plan.real, plan.imag, shape.x[rings, None] + of_sway * (tilt / direction).real

    def curves(self) -> list[Array]:
        """Along each rib and round each opening, as rows of x, y, z and the angle."""
        return curves_on(self._case, self._shape.x[self._rings], self.angle, self.x, self.y, self.z)

    def sample(self, field: Array) -> Array:
        return around(self._shape, field[self._rings], self.angle)


def curves_on(case: Case, heights: Array, angles: Array, *points: Array) -> list[Array]:
    """The ribs and the edges of openings, on a surface whose `points` lie at these heights and angles."""
    if not (case.ribs or case.openings):
        return []
    from scipy.ndimage import map_coordinates

    found = []
    for x, angle in lines(case):
        at = (
            np.interp(x, heights, np.arange(len(heights))),
            np.interp((angle + 180) % 360 - 180, angles, np.arange(len(angles))),
        )
        found.append(np.array([*(map_coordinates(each, at, order=1, mode="nearest") for each in points), angle]))
    return found


def _rounded_factor(factor: float) -> float:
    return max(1.0, float(f"{factor:.2g}"))


def around(shape: Shape, field: Array, angle: Array) -> Array:
    """The field at other angles, so that a coarse circumference is still drawn round."""
    from scipy.interpolate import CubicSpline

    closed = np.append(shape.angle, shape.angle[0] + 360)
    return CubicSpline(closed, np.hstack([field, field[:, :1]]), axis=1, bc_type="periodic")(angle)


def von_mises(shape: Shape) -> Array | None:
    """The larger stress of the two faces, if the result holds stresses."""
    if shape.mises_inner is None or shape.mises_outer is None:
        return None
    return np.maximum(shape.mises_inner, shape.mises_outer)


def worst_of_each(interaction: Interaction) -> list[DesignCheck]:
    """In the order of the table. With several curves, a load is judged on the weakest."""
    worst: dict[Any, DesignCheck] = {}
    for load in interaction.design_loads:
        key = (load.label, load.moment, load.axial_force, load.shear, load.torque)
        worst[key] = max(worst.get(key, load), load, key=severity)
    return list(worst.values())


def severity(load: DesignCheck) -> float:
    return np.inf if load.utilisation is None else load.utilisation
