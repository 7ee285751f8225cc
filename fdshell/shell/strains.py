"""Washizu's strains at one point of the wall, with the forces and the tangent that follow from its energy.

With w outward and y = R angle, the local derivatives are

    u_x, v_x, w_x, u_y, stretch = v_y + w/R, tilt = w_y - v/R,
    k_x = -w_xx, k_y = -tilt_y, k_xy = -2 tilt_x, ripple

The stress-free surface has the slopes w0_x, v0_x and tilt0, and Green's strains from there are

    e_x = u_x + (u_x^2 + v_x^2 + w_x^2)/2 + v0_x v_x + w0_x w_x
    e_y = stretch + (u_y^2 + stretch^2 + tilt^2)/2 + tilt0 tilt
    g   = v_x + u_y + u_x u_y + (v_x + v0_x) stretch + (w_x + w0_x) tilt + tilt0 w_x

Its meridians lean by v0_x, so the material takes g - 2 v0_x e_x and e_y - v0_x g + v0_x^2 e_x, across them.

A central difference makes w_x^2 too small by (cell k_x)^2/6 over a wave; `spread` = cell^2/6 restores that.
`ripple` is the shear that is lost on the way from the v nodes to the point. It keeps its elastic energy: without
that, a checkerboard becomes a mechanism once the wall yields.
"""

from fdshell.cpu.compiled import Floats, pointwise
from fdshell.cpu.lanes import any_lane
from fdshell.materials.elastic import POISSON_RATIO, moduli
from fdshell.materials.section import Material, Symmetric, Vector, section
from fdshell.shell.logarithmic import logarithmic_derivatives, logarithmic_strain

U_X, V_X, W_X, U_Y, STRETCH, TILT, K_X, K_Y, K_XY, RIPPLE = range(10)
DERIVATIVES = 10

# The columns of a point's fixed data.
AREA, THICKNESS, SPREAD, W0_X, V0_X, TILT0, K0_X, WELD_STRAIN, LOGARITHMIC = range(9)
FIXED = 9

Matrix = tuple[Vector, Vector, Vector]


@pointwise
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@pointwise
def _times(rows: Matrix, vector: Vector) -> Vector:
    return _dot(rows[0], vector), _dot(rows[1], vector), _dot(rows[2], vector)


@pointwise
def _rows(matrix: Symmetric) -> Matrix:
    return (matrix[0], matrix[1], matrix[2]), (matrix[1], matrix[3], matrix[4]), (matrix[2], matrix[4], matrix[5])


@pointwise
def _product(rows: Matrix, others: Matrix) -> Matrix:
    """The first times the transpose of the second."""
    return _times(others, rows[0]), _times(others, rows[1]), _times(others, rows[2])


@pointwise
def _across(e_x: float, e_y: float, g: float, lean: float) -> Vector:
    return e_x, e_y - lean * (g - lean * e_x), g - 2.0 * lean * e_x


@pointwise
def wall_point(
    derivatives: Floats, fixed: Floats, kind: int, material: Material, forces: Floats, tangent: Floats, stiffness: bool
) -> None:
    u_x, v_x, w_x = derivatives[U_X], derivatives[V_X], derivatives[W_X]
    u_y, stretch, tilt = derivatives[U_Y], derivatives[STRETCH], derivatives[TILT]
    curvature = derivatives[K_X], derivatives[K_Y], derivatives[K_XY]
    area, thickness, spread, weld = fixed[AREA], fixed[THICKNESS], fixed[SPREAD], fixed[WELD_STRAIN]
    w0_x, v0_x, tilt0, k0_x = fixed[W0_X], fixed[V0_X], fixed[TILT0], fixed[K0_X]
    logarithmic = any_lane(fixed[LOGARITHMIC] > 0.0)

    e_x = u_x + 0.5 * (u_x * u_x + v_x * v_x + w_x * w_x) + v0_x * v_x + w0_x * w_x
    e_x += spread * curvature[0] * (0.5 * curvature[0] + k0_x)
    e_y = stretch + 0.5 * (u_y * u_y + stretch * stretch + tilt * tilt) + tilt0 * tilt
    g = v_x + u_y + u_x * u_y + (v_x + v0_x) * stretch + (w_x + w0_x) * tilt + tilt0 * w_x
    green = _across(e_x, e_y, g, v0_x)
    e_x, e_y, g = logarithmic_strain(green) if logarithmic else green
    strain = e_x + weld, e_y - material.constants[POISSON_RATIO] * weld, g
    n, m, stretching, coupled, bending = section(kind, material, thickness, strain, curvature)

    # From here on, forces and stiffnesses are those that go with Green's strain.
    direct, coupling = _rows(stretching), _rows(coupled)
    zero = 0.0 * area
    curved = zero, zero, zero, zero, zero, zero
    if logarithmic:
        by_x, by_y, by_g, curved = logarithmic_derivatives(green, n)
        rates = by_x, by_y, by_g
        n, direct, coupling = _times(rates, n), _product(_product(rates, direct), rates), _product(coupling, rates)
    n_x, n_y, n_g = area * (n[0] - v0_x * (2.0 * n[2] - v0_x * n[1])), area * n[1], area * (n[2] - v0_x * n[1])

    # The gradient of (e_x, e_y, g) by each derivative up to k_x.
    gradient = (
        (1.0 + u_x, zero, u_y),
        (v_x + v0_x, zero, 1.0 + stretch),
        (w_x + w0_x, zero, tilt + tilt0),
        (zero, u_y, 1.0 + u_x),
        (zero, 1.0 + stretch, v_x + v0_x),
        (zero, tilt + tilt0, w_x + w0_x),
        (spread * (curvature[0] + k0_x), zero, zero),
    )
    ripple_stiffness = area * thickness * moduli(material.constants)[1]
    for i in range(K_X):
        forces[i] = _dot(gradient[i], (n_x, n_y, n_g))
    forces[K_X], forces[K_Y], forces[K_XY] = area * m[0] + gradient[K_X][0] * n_x, area * m[1], area * m[2]
    forces[RIPPLE] = ripple_stiffness * derivatives[RIPPLE]
    if not stiffness:
        return

    for i in range(3):
        for j in range(3):
            tangent[K_X + i, K_X + j] = area * _rows(bending)[i][j]
    for i in range(K_Y):
        rate = _across(area * gradient[i][0], area * gradient[i][1], area * gradient[i][2], v0_x)
        material_part, measure_part, dm = _times(direct, rate), _times(_rows(curved), rate), _times(coupling, rate)
        d_x, d_y, d_g = (
            material_part[0] + measure_part[0],
            material_part[1] + measure_part[1],
            material_part[2] + measure_part[2],
        )
        dn = d_x - v0_x * (2.0 * d_g - v0_x * d_y), d_y, d_g - v0_x * d_y
        if i < K_X:
            for j in range(K_X):
                tangent[i, j] = _dot(gradient[j], dn)
            tangent[i, K_X] = tangent[K_X, i] = dm[0] + gradient[K_X][0] * dn[0]
            tangent[i, K_Y] = tangent[K_Y, i] = dm[1]
            tangent[i, K_XY] = tangent[K_XY, i] = dm[2]
        else:
            tangent[K_X, K_X] += 2.0 * dm[0] + gradient[K_X][0] * dn[0] + spread * n_x
            for j in range(1, 3):
                tangent[K_X, K_X + j] = tangent[K_X + j, K_X] = tangent[K_X, K_X + j] + dm[j]
    for i in range(3):  # The stiffness of the stresses themselves: the same for u, v and w.
        tangent[U_X + i, U_X + i] += n_x
        tangent[U_Y + i, U_Y + i] += n_y
        tangent[U_X + i, U_Y + i] += n_g
        tangent[U_Y + i, U_X + i] += n_g
    for i in range(RIPPLE):
        tangent[i, RIPPLE] = tangent[RIPPLE, i] = 0.0
    tangent[RIPPLE, RIPPLE] = ripple_stiffness
