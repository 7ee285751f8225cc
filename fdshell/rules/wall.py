"""A rule's resistances along the wall, and the section that governs."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fdshell.rules.rule import Resistance, root_beyond
from fdshell.rules.sections import Section
from fdshell.rules.tube import Loads

_LOAD_NAMES = dict(zip(Loads._fields, ("compression", "bending", "external pressure", "shear", "torque"), strict=True))


class Place(NamedTuple):
    """A section, with what the rule allows there and the forces that grow and are held in it."""

    section: Section
    resistance: Resistance
    growing: Loads
    held: Loads

    @classmethod
    def under(cls, section: Section, resistance: Resistance, growing: Loads, held: Loads) -> "Place":
        """With these loads on the top, and those of the wall."""
        own = section.forces(growing).plus(section.growing).plus(section.along)
        return cls(section, resistance, own, section.forces(held).plus(section.held))

    def forces(self, factor: float = 1.0) -> Loads:
        return self.held.plus(self.growing, factor).unsigned()

    def load_factor(self) -> float | None:
        """On the growing forces at the limit: 0 if the held ones exceed it, None if nothing grows towards it."""
        alone = self.resistance.utilisation(self.growing.unsigned())
        if alone == 0:
            return None
        if not any(self.held):
            return 1 / alone
        if self.resistance.utilisation(self.forces(0.0)) >= 1:
            return 0.0
        return root_beyond(lambda share: self.resistance.utilisation(self.forces(share / alone)) - 1, 0, 2) / alone

    def gap(self) -> str | None:
        """Why the rule cannot take these forces."""
        tube, resistance = self.section.tube, self.resistance
        for loads in (self.growing.unsigned(), self.held.unsigned()):
            thrust = loads.pressure * tube.membrane_modulus / tube.thickness * (1 + 1e-9)
            for key, name in _LOAD_NAMES.items():
                allowed = thrust if key == "axial_force" and resistance.includes_thrust else 0.0
                if getattr(loads, key) > allowed and getattr(resistance, key) is None:
                    return resistance.gaps.get(key, f"does not cover {name}")
        return None


def first_gap(places: Iterable[Place]) -> str | None:
    return next(filter(None, (place.gap() for place in places)), None)


def least(values: Iterable[float | None]) -> float | None:
    return min((value for value in values if value is not None), default=None)


def resistance_to(name: str, places: Sequence[Place]) -> float | None:
    """To one load on the top alone, with all the forces that it causes; or to a uniform pressure."""
    unit = Loads(**{name: 1.0})
    alone = [place._replace(growing=place.section.forces(unit), held=Loads()) for place in places]
    return None if first_gap(alone) else least(place.load_factor() for place in alone)
