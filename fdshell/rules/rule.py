"""The one interface of every rule."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from fdshell.errors import InputError
from fdshell.rules.tube import Loads, Tube

QUALITY_CLASSES = ("A", "B", "C")
SERVICE_LEVELS = ("design", "I", "II", "III", "IV", "test")

Basis = Literal["characteristic", "fit", "theory", "allowable"]
Extension = Literal["external pressure", "internal pressure", "rings", "a free edge", "strakes", "a cone", "bays"]


@dataclass(frozen=True)
class Choices:
    """What a rule leaves to the engineer: the Eurocode's quality class, and Iwata's service level and constant a."""

    quality: str = "B"
    level: str = "design"
    material_constant: float | None = None

    def __post_init__(self) -> None:
        for name, allowed in (("quality", QUALITY_CLASSES), ("level", SERVICE_LEVELS)):
            given = getattr(self, name)
            spelled = [choice for choice in allowed if choice.lower() == str(given).lower()]
            if not spelled:
                raise InputError(f'{name} = "{given}" is not known. Choose one of {", ".join(allowed)}.')
            object.__setattr__(self, name, spelled[0])
        a = self.material_constant
        if a is not None and not (isinstance(a, float) and 1e-4 <= a <= 2e-2):
            raise InputError(
                f"material_constant = {a!r} must lie between 0.0001 and 0.02. It is a stress over E, such as 5.5e-4."
            )


@dataclass(frozen=True)
class Resistance:
    """What a rule allows of each load alone in a cross-section, with no safety factor. None means "not covered".

    `interaction` gives the utilisation under loads together, in proportion to them; by default the shares add up.
    `safety_factor` is the rule's own divisor, which may depend on the loads. `gaps` says why a resistance is None,
    where the rule has a formula for it. `unconfirmed` names whatever could not be checked against a source.
    `includes_thrust` is set if `pressure` already allows for its own thrust on the ends.
    `clause` gives the name and the value of the standard's own interaction formula, with the rule's safety
    factor. Such a formula reaches 1 with the utilisation, but is not in proportion to the loads.
    """

    axial_force: float | None = None
    moment: float | None = None
    pressure: float | None = None
    values: dict[str, float] = field(default_factory=dict)
    safety_factor: float | Callable[[Loads], float] | None = None
    interaction: Callable[[Loads], float] | None = None
    notes: tuple[str, ...] = ()
    unconfirmed: tuple[str, ...] = ()
    gaps: dict[str, str] = field(default_factory=dict)
    includes_thrust: bool = False
    clause: Callable[[Loads], tuple[str, float] | None] | None = None
    shear: float | None = None
    torque: float | None = None

    def utilisation(self, loads: Loads) -> float:
        if self.interaction is not None:
            return self.interaction(loads)
        limits = self.axial_force, self.moment, self.pressure, self.shear, self.torque
        return sum(max(load, 0.0) / limit for load, limit in zip(loads, limits, strict=True) if limit is not None)

    def factor_under(self, loads: Loads) -> float | None:
        return self.safety_factor(loads) if callable(self.safety_factor) else self.safety_factor


@dataclass(frozen=True)
class Rule:
    """A design rule or strength formula. `resist` raises OutOfScope for a cylinder outside its range.

    Every rule takes a plain wall with both edges held, under compression and bending; `covers` lists what it takes
    besides. One that covers "bays" takes a stiff ring as an edge, and other current rules leave rings out.
    `includes_column` is set if it allows for buckling of the whole tube as a column.
    """

    name: str
    edition: str
    resist: Callable[[Tube, Choices], Resistance]
    basis: Basis = "characteristic"
    historical: bool = False
    steel_only: bool = False
    includes_column: bool = False
    covers: tuple[Extension, ...] = ()


def in_proportion(formula: Callable[[Loads], float], loads: Loads, least: float) -> float:
    """The divisor of all loads that brings an interaction formula down to 1, or `least` if that is enough."""

    def excess(scale: float) -> float:
        return formula(loads.times(1 / (scale * least))) - 1

    if least == 0 or excess(1) <= 1e-12:
        return least
    return least * root_beyond(lambda scale: -excess(scale), 1.0, 2.0)


def root_beyond(rising: Callable[[float], float], low: float, high: float) -> float:
    """The root of a function that is negative at `low`. `high` is a first guess at a bound."""
    from scipy.optimize import brentq

    while rising(high) < 0:
        low, high = high, 2 * high
    return float(brentq(rising, low, high))


def from_stresses(tube: Tube, axial: float, bending: float | None = None) -> tuple[float, float]:
    """The force and the moment at which the mid-surface reaches these stresses."""
    bending = axial if bending is None else bending
    return axial * tube.area * tube.cosine, bending * tube.membrane_modulus * tube.cosine


def from_shear_stress(tube: Tube, stress: float) -> tuple[float, float]:
    """The shear force and the torque at which the mid-surface reaches this stress."""
    return stress * tube.area / 2, stress * tube.area * tube.radius
