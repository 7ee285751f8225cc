"""What a rule sees of a cylinder and its loads. Units are mm, N and MPa."""

import math
from dataclasses import dataclass
from typing import NamedTuple

# Our own limit on angle times sqrt(r/t). A kink adds a hoop stress of 0.64 times that times the meridional stress.
_SHARPEST_KINK = 0.5
SLIGHT_TAPER = 2.5  # degrees, up to which a rule for tubes takes a cone as one; its cosine is then above 0.999


class Loads(NamedTuple):
    """On the top, or in a cross-section. Compression and external pressure are positive.

    In a cross-section, `axial_force` includes any thrust of the pressure. A moment or a shear out of the main plane is
    a complex number, whose phase is its direction. A rule gets them `unsigned`.
    """

    axial_force: float = 0.0
    moment: float = 0.0
    pressure: float = 0.0
    shear: float = 0.0
    torque: float = 0.0

    def plus(self, other: "Loads", factor: float = 1.0) -> "Loads":
        return Loads(*[own + factor * added for own, added in zip(self, other, strict=True)])

    def times(self, factor: float) -> "Loads":
        return Loads(*[factor * load for load in self])

    def unsigned(self) -> "Loads":
        """A round section resists a moment, a shear and a torque alike in both directions."""
        return Loads(self.axial_force, abs(self.moment), self.pressure, abs(self.shear), abs(self.torque))


@dataclass(frozen=True)
class Cone:
    """A strake of a tapered wall. Its radius runs from `narrow` to `wide`, and grows by `taper` per unit of height.

    `slant` is the length of the whole wall's meridian. `kink` is the larger change of direction at the strake's two
    joints, in radians.
    """

    narrow: float
    wide: float
    taper: float
    slant: float
    kink: float = 0.0


@dataclass(frozen=True)
class Rings:
    """Equal, evenly spaced rings. `eccentricity` runs outward from the wall's mid-surface to the ring's centroid."""

    spacing: float
    area: float
    second_moment: float
    eccentricity: float

    def with_wall(self, radius: float, thickness: float) -> tuple[float, float]:
        """Second moment and centroid radius of one ring with 1.5 sqrt(R t) of wall (Miller 1977)."""
        wall = min(1.5 * math.sqrt(radius * thickness), self.spacing) * thickness
        shift = self.area * self.eccentricity / (self.area + wall)
        own = self.second_moment + wall * thickness**2 / 12
        return own + wall * shift**2 + self.area * (self.eccentricity - shift) ** 2, radius + shift


@dataclass(frozen=True)
class Tube:
    """A cylinder of one thickness; or one cross-section of another wall, with the length of the whole.

    `known_length` is None for a test whose length was not recorded, and `known_yield_stress` for an elastic material.
    `exponent` is that of a Ramberg-Osgood curve through the 0.2 % proof stress; None means a sharp yield point.
    `amplitude` and `half_wave` describe a sine imperfection; `half_wave` is None for any other shape.
    `liquid_pressure` is the internal pressure at the base. `column_length` is the effective length, if it is not L.
    `stepped` is set if other strakes have another thickness, and `sheared` if any load case has shear or torque.
    `wall_length` is that of the whole wall, if this is a bay between rings.
    """

    radius: float
    thickness: float
    known_length: float | None
    youngs_modulus: float
    known_yield_stress: float | None
    poisson_ratio: float = 0.3
    ends: tuple[str, str] = ("BC1r", "BC1r")
    exponent: float | None = None
    welded: bool = False
    amplitude: float = 0.0
    half_wave: float | None = None
    rings: Rings | None = None
    liquid_pressure: float = 0.0
    column_length: float | None = None
    sways: bool = False
    sheared: bool = False
    stepped: bool = False
    cone: Cone | None = None
    has_internal_pressure: bool = False
    wall_length: float | None = None

    @property
    def length(self) -> float:
        if self.known_length is None:
            raise OutOfScope("needs the length")
        return self.known_length

    @property
    def yield_stress(self) -> float:
        if self.known_yield_stress is None:
            raise OutOfScope("needs a yield stress, and the material is elastic")
        return self.known_yield_stress

    @property
    def radius_over_thickness(self) -> float:
        return self.radius / self.thickness

    @property
    def outer_diameter(self) -> float:
        return 2 * self.radius + self.thickness

    @property
    def area(self) -> float:
        return 2 * math.pi * self.radius * self.thickness

    @property
    def membrane_modulus(self) -> float:
        """Moment over the largest mid-surface stress."""
        return math.pi * self.radius**2 * self.thickness

    @property
    def taper(self) -> float:
        return self.cone.taper if self.cone else 0.0

    @property
    def cosine(self) -> float:
        """Of the angle between the wall and the axis."""
        return 1 / math.hypot(1, self.taper)

    @property
    def plastic_modulus(self) -> float:
        return (self.outer_diameter**3 - (self.outer_diameter - 2 * self.thickness) ** 3) / 6

    @property
    def section_modulus(self) -> float:
        """Moment over the stress in the outer fibre."""
        outer = self.outer_diameter
        return math.pi / 32 * (outer**4 - (outer - 2 * self.thickness) ** 4) / outer

    @property
    def classical_stress(self) -> float:
        return self.youngs_modulus / self.radius_over_thickness / math.sqrt(3 * (1 - self.poisson_ratio**2))

    @property
    def relative_length(self) -> float:
        """L / sqrt(R t)."""
        return self.length / math.sqrt(self.radius * self.thickness)

    @property
    def batdorf_parameter(self) -> float:
        return math.sqrt(1 - self.poisson_ratio**2) * self.relative_length**2

    @property
    def plate_stress(self) -> float:
        """Buckling stress of a pinned flat strip as long and as thick as the wall."""
        rigidity = self.youngs_modulus / (12 * (1 - self.poisson_ratio**2))
        return rigidity * (math.pi * self.thickness / self.length) ** 2

    @property
    def effective_length(self) -> float:
        """L on simple supports: clamping holds the wall to its end plates, but the plates are free to turn."""
        return self.column_length or self.length

    @property
    def effective_length_note(self) -> str:
        if self.stepped or self.cone:
            return "Each section has the effective length at which it would buckle under the whole wall's Euler load."
        return f"The effective length is {self.effective_length / (self.wall_length or self.length):.3g} L."

    @property
    def euler_stress(self) -> float:
        gyration_squared = self.radius**2 / 2 + self.thickness**2 / 8
        return math.pi**2 * self.youngs_modulus * gyration_squared / self.effective_length**2

    @property
    def column_slenderness(self) -> float:
        return math.sqrt(self.yield_stress / self.euler_stress)


class OutOfScope(Exception):
    """Raised by a rule that does not cover the cylinder. The message says why, and `values` how far it got."""

    def __init__(self, reason: str, values: dict[str, float] | None = None) -> None:
        super().__init__(reason)
        self.values = values or {}


def require_within(quantity: str, value: float, low: float, high: float) -> None:
    """Leave the scope unless low <= value <= high, allowing for round-off in a ratio given at the limit."""
    if not low * (1 - 1e-9) <= value <= high * (1 + 1e-9):
        covered = f"up to {high:.4g}" if low == 0 else f"from {low:.4g} to {high:.4g}"
        raise OutOfScope(f"{quantity} = {value:.4g}; the rule covers {covered}")


def require_smooth(tube: Tube, steepest: float) -> None:
    """Leave the scope at a kink, or on a cone whose half-angle is above `steepest` degrees."""
    if tube.cone is None:
        return
    require_within("the cone's half-angle", math.degrees(math.acos(tube.cosine)), 0, steepest)
    if tube.cone.kink > (sharpest := _SHARPEST_KINK / math.sqrt(tube.radius_over_thickness)):
        raise OutOfScope(
            f"does not check the junction at a kink of {math.degrees(tube.cone.kink):.1f} degrees; "
            f"up to {math.degrees(sharpest):.1f} are taken as a smooth wall"
        )
