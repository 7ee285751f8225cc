"""Forces and moments in the wall, from the stresses through its thickness."""

from functools import cache
from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats, pointwise
from fdshell.cpu.lanes import any_lane
from fdshell.materials.elastic import ACCUMULATED_STRAIN, FIRST_YIELD, YOUNGS_MODULUS, Response, elastic, mises_squared
from fdshell.materials.laws import respond

Vector = tuple[float, float, float]
Symmetric = tuple[float, float, float, float, float, float]


class Material(NamedTuple):
    """The material at one point. The states of its layers follow one another in `old` and in `new`."""

    constants: Floats
    layers: Floats  # a row for each: its depth and its share
    state_size: int
    old: Floats
    new: Floats
    rate: bool  # whether the tangent is that of Hill's comparison solid
    stiffening: float  # see `elastic_share`


@cache
def layer_rule(layers: int) -> Floats:
    """Gauss points through a wall of unit thickness: one row of depth and share for each layer."""
    depth, share = np.polynomial.legendre.leggauss(layers)
    return np.column_stack([depth, share]) / 2


@pointwise
def _add3(total: Vector, factor: float, part: Vector) -> Vector:
    return total[0] + factor * part[0], total[1] + factor * part[1], total[2] + factor * part[2]


@pointwise
def _add6(total: Symmetric, factor: float, part: Symmetric) -> Symmetric:
    return _add3(total[:3], factor, part[:3]) + _add3(total[3:], factor, part[3:])


@pointwise
def elastic_share(constants: Floats, flow: float, stiffening: float) -> float:
    """A layer that has flowed by less than the `stiffening`, in yield strains, may well unload before equilibrium is
    found. So its tangent is moved by this share towards the elastic one.
    """
    stress, doubt = flow * constants[YOUNGS_MODULUS], stiffening * constants[FIRST_YIELD]
    return doubt * doubt / (doubt * doubt + stress * stress)


@pointwise
def layer_response(kind: int, material: Material, layer: int, e_x: float, e_t: float, g: float) -> Response:
    """The law's stress, and its stiffened tangent."""
    constants, _, state_size, old, new, rate, stiffening = material
    at = layer * state_size
    response = respond(kind, constants, e_x, e_t, g, old, new, at, rate)
    if stiffening == 0.0:
        return response
    share = elastic_share(constants, new[at + ACCUMULATED_STRAIN] - old[at + ACCUMULATED_STRAIN], stiffening)
    return response[:3] + _add6(response[3:], share, _add6(elastic(constants, 0.0, 0.0, 0.0)[3:], -1.0, response[3:]))


@pointwise
def _may_yield(constants: Floats, strain: Vector, accumulated: float) -> bool:
    stress, limit = elastic(constants, strain[0], strain[1], strain[2]), constants[FIRST_YIELD]
    return (accumulated > 0.0) | (mises_squared(stress[0], stress[1], stress[2]) > limit * limit)


@pointwise
def section(
    kind: int, material: Material, thickness: float, strain: Vector, curvature: Vector
) -> tuple[Vector, Vector, Symmetric, Symmetric, Symmetric]:
    """Membrane forces, moments, and their stretching, coupling and bending stiffness.

    The strain at outward depth z is strain + z * curvature.
    """
    constants, layers, state_size, old, new, _, _ = material
    none3, none6 = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    outer, outer_at = layers[-1, 0] * thickness, (len(layers) - 1) * state_size
    # The Mises stress is convex in z, so the inner layers are elastic while the outer two are.
    inside = _may_yield(constants, _add3(strain, -outer, curvature), old[ACCUMULATED_STRAIN])
    outside = _may_yield(constants, _add3(strain, outer, curvature), old[outer_at + ACCUMULATED_STRAIN])
    if not any_lane(inside | outside):
        for slot in range(len(layers) * state_size):
            new[slot] = 0.0
        stretch = elastic(constants, strain[0], strain[1], strain[2])
        bend = elastic(constants, curvature[0], curvature[1], curvature[2])
        inertia = thickness * thickness * thickness * (1 / 12)
        return (
            _add3(none3, thickness, stretch[:3]),
            _add3(none3, inertia, bend[:3]),
            _add6(none6, thickness, stretch[3:]),
            _add6(none6, 0.0 * thickness, none6),
            _add6(none6, inertia, stretch[3:]),
        )

    forces = moments = _add3(none3, 0.0 * thickness, none3)
    stretching = coupling = bending = forces + forces
    for layer in range(len(layers)):
        z, share = layers[layer, 0] * thickness, layers[layer, 1] * thickness
        e_x, e_t, g = _add3(strain, z, curvature)
        response = layer_response(kind, material, layer, e_x, e_t, g)
        forces, moments = _add3(forces, share, response[:3]), _add3(moments, share * z, response[:3])
        stretching = _add6(stretching, share, response[3:])
        coupling, bending = _add6(coupling, share * z, response[3:]), _add6(bending, share * z * z, response[3:])
    return forces, moments, stretching, coupling, bending
