"""Linear elasticity in plane stress, and the conventions that all laws share.

A law is a pointwise function

    law(constants, e_x, e_t, g, old, new, at, rate) -> (s_x, s_t, s_g, c_xx, c_xt, c_xg, c_tt, c_tg, c_gg)

from the total axial, hoop and engineering shear strain to the stress and the upper triangle of its symmetric tangent.
`constants` starts with Young's modulus, Poisson's ratio and the stress at first yield. The law reads its last
committed state from `old[at:]` and writes all of its trial state to `new[at:]`. A state is zero before first yield,
and starts with the three plastic strains and the accumulated equivalent plastic strain. The tangent is the derivative
of the stress. With `rate` it is the continuum modulus of Hill's comparison solid instead, at the same stress.
"""

from fdshell.cpu.compiled import Floats, pointwise

Response = tuple[float, float, float, float, float, float, float, float, float]

YOUNGS_MODULUS, POISSON_RATIO, FIRST_YIELD = 0, 1, 2
ACCUMULATED_STRAIN = 3


@pointwise
def moduli(constants: Floats) -> tuple[float, float]:
    """The in-plane bulk modulus and the shear modulus, which diagonalise both elasticity and the yield function."""
    modulus, poisson = constants[YOUNGS_MODULUS], constants[POISSON_RATIO]
    return 0.5 * modulus / (1.0 - poisson), 0.5 * modulus / (1.0 + poisson)


@pointwise
def elastic(constants: Floats, e_x: float, e_t: float, g: float) -> Response:
    """Hooke's law."""
    bulk, shear = moduli(constants)
    mean, half_difference = bulk * (e_x + e_t), shear * (e_x - e_t)
    direct, cross = bulk + shear, bulk - shear
    return mean + half_difference, mean - half_difference, shear * g, direct, cross, 0.0, direct, 0.0, shear


@pointwise
def mises_squared(s_x: float, s_t: float, s_g: float) -> float:
    """The square of the von Mises stress."""
    return s_x * s_x - s_x * s_t + s_t * s_t + 3.0 * s_g * s_g
