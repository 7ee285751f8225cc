"""The one place that lists the material laws, for every theory and back end."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from fdshell.cpu.compiled import Floats, pointwise
from fdshell.materials.closest_point import STATE_SIZE
from fdshell.materials.elastic import Response
from fdshell.materials.linear_hardening import linear_hardening
from fdshell.materials.piecewise_linear import piecewise_linear
from fdshell.materials.ramberg_osgood import NEGLECTED_STRAIN, ramberg_osgood
from fdshell.materials.two_surface import STATE_SIZE as TWO_SURFACE_STATE_SIZE
from fdshell.materials.two_surface import two_surface

LINEAR_HARDENING, PIECEWISE_LINEAR, RAMBERG_OSGOOD, TWO_SURFACE = 0, 1, 2, 3


@dataclass(frozen=True)
class Law:
    """A material as the kernels see it: which law, its constants, and the size of its state at one point."""

    kind: int
    constants: tuple[float, ...]
    state_size: int


def perfectly_plastic_law(youngs_modulus: float, poisson_ratio: float, yield_stress: float) -> Law:
    return bilinear_law(youngs_modulus, poisson_ratio, yield_stress, 0.0, kinematic=True)


def elastic_law(youngs_modulus: float, poisson_ratio: float) -> Law:
    """A steel that never reaches yield."""
    return perfectly_plastic_law(youngs_modulus, poisson_ratio, float("inf"))


def bilinear_law(
    youngs_modulus: float, poisson_ratio: float, yield_stress: float, plastic_modulus: float, *, kinematic: bool
) -> Law:
    """Linear hardening. `plastic_modulus` is the slope of stress against plastic strain."""
    moving, growing = (plastic_modulus, 0.0) if kinematic else (0.0, plastic_modulus)
    return Law(LINEAR_HARDENING, (youngs_modulus, poisson_ratio, yield_stress, moving, growing), STATE_SIZE)


def table_law(youngs_modulus: float, poisson_ratio: float, curve: Sequence[tuple[float, float]]) -> Law:
    """Isotropic hardening through (plastic strain, stress) points, the first at zero strain; level after the last."""
    slopes = [(end[1] - start[1]) / (end[0] - start[0]) for start, end in pairwise(curve)] + [0.0]
    rows = [value for point, slope in zip(curve, slopes, strict=True) for value in (*point, slope)]
    constants = (youngs_modulus, poisson_ratio, curve[0][1], float(len(curve)), *rows)
    return Law(PIECEWISE_LINEAR, constants, STATE_SIZE)


def ramberg_osgood_law(youngs_modulus: float, poisson_ratio: float, secant_stress: float, exponent: float) -> Law:
    """Flow theory. `secant_stress` is where the secant modulus is 0.7 E."""
    first_yield = secant_stress * NEGLECTED_STRAIN ** (1.0 / exponent)
    return Law(RAMBERG_OSGOOD, (youngs_modulus, poisson_ratio, first_yield, secant_stress, exponent), STATE_SIZE)


def two_surface_law(
    youngs_modulus: float,
    poisson_ratio: float,
    yield_stress: float,
    bounding_stress: float,
    plastic_modulus: float,
    shape_modulus: float,
) -> Law:
    """The stress nears the line bounding_stress + plastic_modulus * plastic strain; sooner if the shape is stiff."""
    constants = (youngs_modulus, poisson_ratio, yield_stress, bounding_stress, plastic_modulus, shape_modulus)
    return Law(TWO_SURFACE, constants, TWO_SURFACE_STATE_SIZE)


@pointwise
def respond(
    kind: int | None, constants: Floats, e_x: float, e_t: float, g: float, old: Floats, new: Floats, at: int, rate: bool
) -> Response:
    """Stress and tangent of the law `kind`. None is linear hardening too, and keeps the rest from being compiled."""
    if kind is None:
        return linear_hardening(constants, e_x, e_t, g, old, new, at, rate)
    if kind == LINEAR_HARDENING:
        return linear_hardening(constants, e_x, e_t, g, old, new, at, rate)
    if kind == PIECEWISE_LINEAR:
        return piecewise_linear(constants, e_x, e_t, g, old, new, at, rate)
    if kind == RAMBERG_OSGOOD:
        return ramberg_osgood(constants, e_x, e_t, g, old, new, at, rate)
    return two_surface(constants, e_x, e_t, g, old, new, at, rate)
