"""What a deck describes, in mm, N, MPa and radians. Compression and external pressure are positive."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fdshell.shell.along import Along
from fdshell.shell.description import Rib
from fdshell.shell.outline import Opening
from fdshell.shell.residual_stress import Seam

Array = NDArray[np.float64]
Deviation = Callable[[Array, Array], Array]

DENSITY = 7.85e-9  # t/mm3


@dataclass(frozen=True)
class Steel:
    """`curve` has rows of stress and plastic strain, level after the last; it is empty for an elastic material."""

    youngs_modulus: float
    poisson_ratio: float
    yield_stress: float
    curve: tuple[tuple[float, float], ...] = ()
    kinematic: bool = False


@dataclass(frozen=True)
class Course:
    """The wall from the course below up to the height `top`. Its radius grows by `taper` for each unit of height."""

    top: float
    thickness: float
    steel: Steel
    taper: float = 0.0

    @property
    def slant(self) -> float:
        """Length along the wall over height; also the level width of the wall over its thickness."""
        return math.hypot(1.0, self.taper)


@dataclass(frozen=True)
class FlatBar:
    """A ring `thickness` high that stands `width` proud of the wall's face: outside if positive, inside if negative.

    A tee has a flange, `flange_width` high, on the free edge of that bar.
    """

    position: float
    width: float
    thickness: float
    flange_width: float = 0.0
    flange_thickness: float = 0.0

    @property
    def height(self) -> float:
        return max(self.thickness, self.flange_width)


@dataclass(frozen=True)
class Loads:
    """Loads on the end plates, and a pressure that is linear between its values at the bottom and the top.

    The moment and the shear compress the model's `plane`, and those `across` do so at a quarter turn from it.
    """

    force: float = 0.0
    moment: float = 0.0
    shear: float = 0.0
    torque: float = 0.0
    pressure: tuple[float, float] = (0.0, 0.0)
    moment_across: float = 0.0
    shear_across: float = 0.0
    unit_weight: float = 0.0
    along: Along | None = None


@dataclass(frozen=True)
class Model:
    """The whole cylinder, and the part of it that is meshed.

    `radius` is that at the bottom. `deviation(x, angle)` is outward, normal to the wall.
    `growing` is multiplied by the load factor, after `held` has been applied.
    A "half" model lies on one side of the plane through the axis at the angle `plane`; a `mirror` model is the
    part below mid-length. `elastic_work` is the growing end loads times their displacements, by beam theory.
    Force and shear act on a post of the height `arm`. Without `finite_plates`, the plates turn by linear theory.
    """

    title: str
    radius: float
    courses: tuple[Course, ...]
    edges: tuple[str, str]
    deviation: Deviation
    growing: Loads
    elastic_work: float
    held: Loads = Loads()
    rings: tuple[FlatBar, ...] = ()
    seams: tuple[Seam, ...] = ()
    around: Literal["axisymmetric", "half", "whole"] = "whole"
    plane: float = 0.0
    mirror: bool = False
    flawed: bool = False  # whether the deviation includes the solver's tiny flaw
    support: str = "simple"
    arm: float = 0.0
    finite_plates: bool = False
    ribs: tuple[Rib, ...] = ()
    openings: tuple[Opening, ...] = ()

    @property
    def length(self) -> float:
        return self.courses[-1].top

    def radius_at(self, x: ArrayLike) -> Array:
        joints = np.array([0.0, *(course.top for course in self.courses)])
        growth = np.diff(joints) * [course.taper for course in self.courses]
        return self.radius + np.asarray(np.interp(np.asarray(x, float), joints, np.append(0.0, growth.cumsum())))

    def course_at(self, x: float) -> Course:
        return next((course for course in self.courses if x <= course.top), self.courses[-1])

    @property
    def twisted(self) -> bool:
        return bool(self.growing.torque or self.held.torque or (self.growing.along and any(self.growing.along.torque)))

    @property
    def weighs(self) -> bool:
        return bool(self.growing.unit_weight or self.held.unit_weight)

    @property
    def share(self) -> float:
        """The part of the cylinder's force that the mesh carries."""
        return 0.5 if self.around == "half" else 1.0

    @property
    def holds_loads(self) -> bool:
        return self.held != Loads()

    @property
    def load_controlled(self) -> bool:
        """No motion of the plates can drive loads on the wall, so growing ones rise until equilibrium is lost."""
        return any(self.growing.pressure) or bool(self.growing.unit_weight or self.growing.along)


@dataclass(frozen=True)
class Density:
    """How fine the mesh is.

    Elements are at most `length` mm long, along the wall. There are `around` of them to half the circumference, at
    the angles pi (i/around)^grading in a half model, and `through` of them across the wall. Beside an opening they
    are also at most `beside_openings` mm long.
    """

    length: float
    around: int
    through: int = 2
    grading: float = 1.0
    beside_openings: float = math.inf


@dataclass(frozen=True)
class Stage:
    """One step of the analysis, in at least `increments` increments.

    It ends where a wall that stayed elastic and straight would be at the load factor `reach`.
    """

    reach: float
    increments: float
