"""The forces, moments and stresses in the wall, for a result."""

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.materials.elastic import ACCUMULATED_STRAIN, POISSON_RATIO, YOUNGS_MODULUS, mises_squared
from fdshell.shell import strains
from fdshell.shell.part import Part

_FORCES, _MOMENTS = [strains.U_X, strains.STRETCH, strains.U_Y], slice(strains.K_X, strains.RIPPLE)


def wall_stresses(wall: Part, derivatives: Floats, old: Floats) -> Floats:
    """Rows of N_x, N_y, N_xy, M_x, M_y, M_xy and the von Mises stress of the inner and the outer face, at each point.

    Tension is positive, and so is a moment that stretches the outer face. A face that has yielded has the stress of
    the layer next to it.
    """
    new, fixed = np.empty(len(old)), wall.fixed.T
    works = wall.respond(derivatives, old, new).T / np.where(fixed[strains.AREA] > 0, fixed[strains.AREA], 1.0)
    forces, moments, thickness = works[_FORCES], works[_MOMENTS], fixed[strains.THICKNESS]
    moments[0] -= fixed[strains.SPREAD] * (derivatives[:, strains.K_X] + fixed[strains.K0_X]) * forces[0]

    constants = wall.constants[wall.strake, : POISSON_RATIO + 1].repeat(len(thickness) // len(wall.strake), axis=0).T
    modulus, poisson = constants[YOUNGS_MODULUS], constants[POISSON_RATIO]
    states, (depth, share) = wall.states(new), wall.layers.T
    # Total strain is linear through the wall, so stress departs from a line only as the plastic strain does.
    linear = (1 + 12 * np.outer(depth[[0, -1]], depth)) * share
    e_x, e_t, g = (np.tensordot(linear, states[:, :3], 1) - states[[0, -1], :3]).swapaxes(0, 1)
    departure = modulus / (1 - poisson**2) * np.array([e_x + poisson * e_t, e_t + poisson * e_x, (1 - poisson) / 2 * g])
    elastic = states[[0, -1], ACCUMULATED_STRAIN] == 0
    z = np.where(elastic, [[-0.5], [0.5]], depth[[0, -1], None])
    stress = (forces[:, None] + 12 * z * moments[:, None] / thickness) / thickness + departure
    mises = np.sqrt(mises_squared(*stress))
    first_yield = wall.constants[wall.strake, 2].repeat(len(thickness) // len(wall.strake))
    return np.vstack([forces, moments, np.where(elastic, np.minimum(mises, first_yield), mises)])
