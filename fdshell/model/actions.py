"""From a case's loads on the wall to fields of pressure and traction."""

import math

import numpy as np

from fdshell.case import Case
from fdshell.case.loads import Friction, Liquid, Pressure, Solid, Wind
from fdshell.cpu.compiled import Floats
from fdshell.model.imperfection import summed
from fdshell.shell.description import Field, Loads


def wall_loads(case: Case, held: bool, turn: float) -> Loads:
    """Those that are held, or those that grow, with angles measured from `turn`."""
    radius, length = case.cylinder.radius, case.cylinder.length
    pressures, tractions, thrust, unit_weight = [], [], 0.0, 0.0
    if (pressure := case.pressure) and pressure.held == held and (pressure.bottom or pressure.top):
        pressures.append(_linear(pressure, length))
        thrust = pressure.on_ends * math.pi * case.cylinder.top_radius**2 * max(pressure.bottom, pressure.top, key=abs)
    if (friction := case.friction) and friction.held == held and (friction.bottom or friction.top):
        tractions.append(_linear(friction, length))
    if (solid := case.solid) and solid.held == held and solid.level:
        pressures.append(_janssen(solid, radius, -1.0))
        tractions.append(_janssen(solid, radius, solid.wall_friction))
    if (liquid := case.liquid) and liquid.held == held and liquid.level:
        pressures.append(_hydrostatic(liquid))
    if (wind := case.wind) and wind.held == held and any(wind.coefficients):
        pressures.append(_cosine_series(wind))
    if case.self_weight and case.self_weight.held == held:
        unit_weight = case.self_weight.unit_weight
    return Loads(
        thrust=thrust, pressure=summed(pressures, turn), traction=summed(tractions, turn), unit_weight=unit_weight
    )


def _linear(action: Pressure | Friction, length: float) -> Field:
    return lambda x, angle: action.bottom + (action.top - action.bottom) * x / length


def _janssen(solid: Solid, radius: float, factor: float) -> Field:
    """`factor` times the outward pressure, which tends to that at which friction carries all further weight."""
    greatest = solid.unit_weight * radius / (2 * solid.wall_friction)
    depth = radius / (2 * solid.lateral_ratio * solid.wall_friction)
    return lambda x, angle: -factor * greatest * np.expm1(np.minimum(x - solid.level, 0.0) / depth)


def _hydrostatic(liquid: Liquid) -> Field:
    return lambda x, angle: liquid.unit_weight * np.minimum(x - liquid.level, 0.0)


def _cosine_series(wind: Wind) -> Field:
    def field(x: Floats, angle: Floats) -> Floats:
        cosine = np.cos(angle - math.radians(wind.angle))
        return wind.pressure * np.asarray(np.polynomial.chebyshev.chebval(cosine, wind.coefficients), dtype=float)

    return field
